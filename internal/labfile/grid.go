package labfile

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/sliprig/sliprig/daq/numeral"
)

// grid sorts a sheet's rows into blocks of numbers and the text between them,
// whichever program wrote it.
type grid struct {
	decode    func([]byte) string
	separator byte // zero in a workbook
	expected  int  // about how many rows there are

	blocks []*block
	open   *block
	above  []textRow // since the last block
	values int
	doubt  *Error // about the decimal mark

	numbers []float64
	kinds   []kind
	units   []string // that the row's cells carry; nil if none does
}

type textRow struct {
	line  int
	cells []string
}

func (r textRow) String() string { return strings.TrimSpace(strings.Join(r.cells, " ")) }

// block is consecutive rows of numbers.
type block struct {
	above   []textRow
	first   textRow
	rows    int
	columns []*cells
	lead    int       // its first numeric column
	dressed []textRow // its first rows, while every one has cells that carry a unit
}

// cells is one column of a block.
type cells struct {
	values []float64 // nil until it has a number
	seen   [maybeComma + 1]int
	firsts [maybeComma + 1]textRow // the first cell of each kind
	unsure [2][]int32              // the rows of each maybe kind, while its mark is in doubt

	dates    dates
	halves   halves
	measures []measure // where its cells carry their unit
}

func (c *cells) numeric() bool { return c.values != nil }

// count notes the kind of a row's cell.
func (c *cells) count(k kind, row int) {
	c.seen[k]++
	if k >= maybePoint && c.seen[k-(maybePoint-point)] == 0 {
		c.unsure[k-maybePoint] = append(c.unsure[k-maybePoint], int32(row))
	}
}

const maxTextRows = 300 // kept above a block

func (g *grid) add(line int, row [][]byte) error {
	g.numbers, g.kinds = g.numbers[:0], g.kinds[:0]
	numbers, filled := 0, 0
	g.units = nil
	for i, cell := range row {
		v, k := parseCell(cell)
		if k == text {
			v, k = g.measure(row, i)
		}
		if k == maybePoint && g.separator == 0 && !bytes.HasSuffix(bytes.TrimRightFunc(cell, isNoDigit), []byte("0")) {
			k = point // a workbook keeps its numbers with a point and no last zero; 1.200 is text
		}
		g.numbers, g.kinds = append(g.numbers, v), append(g.kinds, k)
		if k != empty {
			filled++
			if k.numeric() {
				numbers++
			}
		}
	}
	if filled == 0 {
		if g.open != nil && g.open.rows > 1 {
			g.close()
		}
		return nil
	}
	if labelled := g.labelsDates(row); labelled || !g.continues(numbers) {
		g.close()
		if labelled || numbers == 0 || g.interrupts() {
			g.keep(g.textOf(line, row))
			return nil
		}
		if len(g.blocks) >= maxBlocks {
			return problem(line, "the file is over the limit of %d blocks of numbers; check that this is a table", maxBlocks)
		}
		g.open = &block{above: g.above, first: g.textOf(line, row), lead: slices.IndexFunc(g.kinds, kind.numeric)}
		g.blocks, g.above = append(g.blocks, g.open), nil
	}
	return g.append(line, row)
}

func (g *grid) textOf(line int, row [][]byte) textRow {
	t := textRow{line: line}
	for _, cell := range row {
		t.cells = append(t.cells, strings.TrimSpace(g.decode(cell[:min(len(cell), 400)])))
	}
	return t
}

func (g *grid) keep(rows ...textRow) {
	g.above = append(g.above, rows...)
	if len(g.above) > 2*maxTextRows {
		g.above = slices.Delete(g.above, 0, maxTextRows)
	}
}

// continues reports whether the row has the shape of the open block's.
func (g *grid) continues(numbers int) bool {
	b := g.open
	if b == nil {
		return false
	}
	if g.units == nil && numbers > 0 && b.isHeading() {
		return false
	}
	if numbers == len(g.kinds) && b.lead == 0 && b.rows > 1 { // nearly always
		return true
	}
	against := 0
	for i, k := range g.kinds[:min(len(g.kinds), len(b.columns))] {
		c := b.columns[i]
		switch {
		case k == text && c.numeric():
			against++
			if i == b.lead { // such as "Max" under the times
				return false
			}
		case k.numeric() && c.seen[text] > 0 && !c.numeric() && (b.rows == 1 || i < b.lead):
			return false
		}
	}
	return against <= numbers && (numbers > 0 || !slices.Contains(g.kinds, text))
}

// interrupts reports whether a row with numbers in it is a label amid or under a
// table, which must not start a block of its own.
func (g *grid) interrupts() bool {
	if len(g.blocks) == 0 {
		return false
	}
	last := g.blocks[len(g.blocks)-1]
	return last.rows > 2 && len(g.above) < 8 && last.lead < len(g.kinds) && g.kinds[last.lead] == text
}

// labelsDates reports whether a row has a word, such as "Total", under the last table's dates, and no time beside it.
func (g *grid) labelsDates(row [][]byte) bool {
	if g.kinds[0] != text || len(g.blocks) == 0 || slices.Contains(g.kinds, clock) {
		return false
	}
	dates := g.blocks[len(g.blocks)-1].columns[0]
	isWord := bytes.ContainsFunc(row[0], unicode.IsLetter) && !bytes.ContainsFunc(row[0], unicode.IsDigit)
	return isWord && dates.halves.count > 1 && dates.stamped()
}

// close ends the open block. A lone row with text in it was a heading or a title.
func (g *grid) close() {
	b := g.open
	g.open = nil
	switch {
	case b == nil:
	case b.isHeading():
		g.blocks, g.above = g.blocks[:len(g.blocks)-1], b.above
		g.keep(b.dressed...)
	case b.rows == 1 && slices.ContainsFunc(b.columns, func(c *cells) bool { return c.seen[text] > 0 }):
		g.blocks, g.above = g.blocks[:len(g.blocks)-1], b.above
		g.keep(b.first)
	}
}

// fewDressed rows of numbers with their units are more likely the channels' ranges and rates than readings.
const fewDressed = 2

func (b *block) isHeading() bool { return b.rows <= fewDressed && len(b.dressed) == b.rows }

func (g *grid) append(line int, row [][]byte) error {
	b := g.open
	if g.units != nil && b.rows < fewDressed {
		b.dressed = append(b.dressed, g.textOf(line, row))
	}
	for len(b.columns) < len(row) {
		b.columns = append(b.columns, &cells{})
	}
	for i, c := range b.columns {
		v, k := math.NaN(), empty
		if i < len(row) {
			v, k = g.numbers[i], g.kinds[i]
		}
		c.count(k, b.rows)
		if c.seen[k] == 1 && k != empty {
			c.firsts[k] = g.textOf(line, row[i:i+1])
		}
		if k == clock {
			s, _ := parseStamp(strings.TrimSpace(numeral.Plain(string(row[i])))) // parseCell has read it
			c.dates.add(s, b.rows)
		}
		if k == text {
			g.values += c.noteText(row[i], b.rows)
		}
		if (g.units != nil || c.measures != nil) && k >= whole {
			c.noteUnit(at(g.units, i), b.rows, line)
		}
		if c.values == nil && k.numeric() {
			c.values, g.values = gaps(make([]float64, 0, b.rows+8), b.rows), g.values+b.rows
		}
		if c.values != nil {
			if b.rows == bulkFrom { // room is made once, and not with Grow, which would write to all of it
				room := min(max(0, g.expected-line), maxValues/len(b.columns)/8)
				c.values = append(make([]float64, 0, b.rows+room), c.values...)
			}
			c.values = append(c.values, v)
			g.values++
		}
	}
	b.rows++
	if g.values > maxValues {
		return problem(line, "the file is over the limit of %d million values; split it", maxValues/1_000_000)
	}
	return nil
}

// gaps appends n missing values.
func gaps(values []float64, n int) []float64 {
	for range n {
		values = append(values, math.NaN())
	}
	return values
}

func isNoDigit(r rune) bool { return r < '0' || r > '9' }
