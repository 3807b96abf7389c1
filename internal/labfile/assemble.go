package labfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// part is blocks that make one table.
type part struct {
	header  header
	blocks  []*block
	skipped []textRow // text amid its rows
}

// acquisition marks the blocks of MTS systems, in which time may start again.
var acquisition = regexp.MustCompile(`(?i)^(MTS.{3}\||(data|cyclic) acquisition|datenerfassung|adquisici|acquisition de)`)

// tables joins the blocks that carry on from each other, and parts those that
// are separate specimens, one above or beside the other.
func (g *grid) tables(o Options) ([]*Table, error) {
	if g.open != nil && (g.open.rows > 1 || len(g.blocks) > 1) {
		g.close()
	}
	var parts []*part
	var data []*block
	var carried []textRow
	mts := false
	for i, b := range g.blocks {
		mts = mts || slices.ContainsFunc(b.above, func(r textRow) bool { return acquisition.MatchString(r.String()) })
		between := b.above
		b.above = slices.Concat(carried, b.above)
		h := findHeader(b, g.separator)
		var last *part
		if len(parts) > 0 {
			last = parts[len(parts)-1]
		}
		carried = nil
		if b.rows < 3 && i+1 < len(g.blocks) && g.blocks[i+1].rows >= 3 {
			carried = b.above // it may be a few numbers among the lines of the next block's heading
		}
		if last != nil && last.continuedBy(b, h, between, mts) {
			last.blocks = append(last.blocks, b)
			if h.names == nil || !last.header.same(h) {
				last.skipped = append(last.skipped, between...)
			}
		} else {
			if last != nil && h.names == nil && b.lead == last.blocks[0].lead && b.width() == last.blocks[0].width() {
				h = last.header // another specimen under the same headings
			}
			parts = append(parts, &part{header: h, blocks: []*block{b}, skipped: b.spoiltStart(h)})
		}
	}
	if len(parts) > 0 {
		parts[len(parts)-1].skipped = append(parts[len(parts)-1].skipped, g.above...)
	}
	longest := 0
	for _, p := range parts {
		longest = max(longest, p.rows())
	}
	parts = slices.DeleteFunc(parts, func(p *part) bool { return p.rows() < min(3, longest) || p.preamble() && p.rows() < longest })
	for _, p := range parts {
		data = append(data, p.blocks...)
	}
	if err := g.settleMarks(data, o.Decimal); err != nil {
		return nil, err
	}
	var tables []*Table
	for _, p := range parts {
		t, err := p.table(g.separator)
		if err != nil {
			return nil, err
		}
		tables = append(tables, sideBySide(t, p.header.labels)...)
	}
	for _, t := range tables {
		t.doubt = g.doubt
	}
	return tables, nil
}

func (p *part) rows() (n int) {
	for _, b := range p.blocks {
		n += b.rows
	}
	return n
}

func (b *block) width() (n int) {
	for _, c := range b.columns {
		if c.numeric() {
			n++
		}
	}
	return n
}

// spoiltStart gives the rows between a block and its heading that would be its
// first readings but for some text in them.
func (b *block) spoiltStart(h header) (rows []textRow) {
	for _, row := range b.above {
		numbers := 0
		for _, cell := range row.cells {
			if _, k := parseCell([]byte(cell)); k.numeric() {
				numbers++
			}
		}
		if row.line > h.line && row.line == b.first.line-1 && numbers > 0 && numbers >= b.width()-1 && len(row.cells) == len(b.first.cells) {
			rows = append(rows, row)
		}
	}
	return rows
}

// preamble reports whether the part is lines of "label, value, unit".
func (p *part) preamble() bool {
	b := p.blocks[0]
	return b.lead > 0 && b.columns[0].seen[text] > 0 && !b.columns[0].stamped() && b.width() == 1 && p.rows() < 200
}

func (p *part) continuedBy(b *block, h header, between []textRow, mts bool) bool {
	last := p.blocks[len(p.blocks)-1]
	repeated := h.names != nil && p.header.same(h)
	headed := h.names != nil && !repeated && (h.units != nil || knownWords(strings.Join(h.names, " ")) > 1 || p.header.names == nil && len(between) > 0 && p.rows() < 30)
	alike := b.lead == last.lead && (b.width() == last.width() || p.rows() >= 3 && len(b.columns) == len(last.columns))
	if headed || !repeated && (!alike || p.preamble()) {
		return false
	}
	if !p.restartsAt(b) {
		return !mts || p.rows() > 2 || b.rows <= 2 && len(p.blocks) > 1 // two rows of extremes may come first
	}
	return mts && repeated && b.rows > 2 && p.rows() > 2
}

// restartsAt reports whether a block goes back to the beginning: in its time, or
// with no time, in its slip or its first column.
func (p *part) restartsAt(b *block) bool {
	first, last := p.blocks[0], p.blocks[len(p.blocks)-1]
	guide, timed := last.lead, false
	for i, name := range slices.Backward(p.header.names) {
		if c := p.header.column(i); c.headedAsTime() || !timed && slipRank(c) > 0 && name != "" {
			guide, timed = i, c.headedAsTime()
		}
	}
	for _, each := range []*block{first, last, b} {
		if guide >= len(each.columns) || !each.columns[guide].numeric() {
			return false
		}
	}
	began, ended, again := first.columns[guide].values[0], last.columns[guide].values[last.rows-1], b.columns[guide].values[0]
	if timed {
		ofDay := b.columns[guide].seen[clock] > 0
		return again < ended && (!ofDay || !laterDay(last, b))
	}
	return math.Abs(again-began) < 0.2*math.Abs(ended-began)
}

func (h header) column(i int) *Column {
	c := &Column{Header: at(h.names, i), Number: i + 1}
	c.Name, c.Unit = SplitUnit(c.Header)
	if stated := unbracket(at(h.units, i)); stated != "" && (stated != "-" || c.Unit == "") {
		if c.Unit != stated {
			c.Name = c.Header
		}
		c.Unit = stated
	}
	c.Name = cmp.Or(c.Name, fmt.Sprint("column ", i+1))
	return c
}

func (p *part) table(separator byte) (*Table, error) {
	t := &Table{Label: fmt.Sprint("from line ", p.blocks[0].first.line)}
	width, rows := 0, p.rows()
	for _, b := range p.blocks {
		width = max(width, len(b.columns))
	}
	var cal calendar
	for i := range width {
		c, sum := p.header.column(i), p.gather(i)
		c.Values = sum.values
		cal.add(c, sum, rows)
		if !sum.numeric() || sum.seen[text] > count(sum.values) {
			continue
		}
		// A comma that was a decimal or thousands mark has moved the cells after it.
		if named := len(p.header.names); separator == ',' && named > 0 && i >= named {
			return nil, problem(sum.firstNumber(), "the row has more cells than the %d headings of line %d; "+
				"if its numbers have commas in them, save the file with semicolons or quotes", named, p.header.line)
		}
		if sum.seen[text] > 0 {
			t.Warnings = append(t.Warnings, fmt.Sprintf("%q is not a number (line %d, %s); cells like it are gaps: %d",
				sum.firsts[text].String(), sum.firsts[text].line, c.Name, sum.seen[text]))
		}
		if err := sum.applyUnit(c); err != nil {
			return nil, err
		}
		if c.Name == simulatedColumn && c.Values[0] == 1 {
			t.Simulated = true
			continue
		}
		t.Columns = append(t.Columns, c)
	}
	cal.makeClocks(t)
	if skipped := slices.DeleteFunc(p.skipped, func(r textRow) bool { return !strings.ContainsAny(r.String(), "0123456789") }); len(skipped) > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("line %d, %.60q, is not a row of readings; lines like it were skipped: %d",
			skipped[0].line, skipped[0].String(), len(skipped)))
	}
	return t, nil
}

// gather joins one column of all the part's blocks.
func (p *part) gather(i int) *cells {
	if len(p.blocks) == 1 {
		return p.blocks[0].columns[i]
	}
	sum, rows := &cells{}, 0
	for _, b := range p.blocks {
		if i < len(b.columns) {
			c := b.columns[i]
			for k := range c.seen {
				if sum.seen[k] == 0 {
					sum.firsts[k] = c.firsts[k]
				}
				sum.seen[k] += c.seen[k]
			}
			sum.dates.join(c.dates, rows)
			sum.halves.join(c.halves, rows)
			for _, run := range c.measures {
				run.from += rows
				sum.measures = append(sum.measures, run)
			}
			if c.numeric() {
				sum.values = append(gaps(sum.values, rows-len(sum.values)), c.values...)
			}
		}
		rows += b.rows
	}
	if sum.numeric() {
		sum.values = gaps(sum.values, rows-len(sum.values))
	}
	return sum
}

func (c *cells) firstNumber() (line int) {
	for k := clock; k <= maybeComma; k++ {
		if at := c.firsts[k].line; at > 0 && (line == 0 || at < line) {
			line = at
		}
	}
	return line
}

// sideBySide parts a table whose headings repeat, a set for each specimen.
func sideBySide(t *Table, labels []string) []*Table {
	n := len(t.Columns)
	period := 1 + slices.IndexFunc(t.Columns[min(1, n):], func(c *Column) bool { return c.Header == t.Columns[0].Header })
	if period < 2 || n%period != 0 || t.Columns[0].Header == "" {
		return []*Table{t}
	}
	for i, c := range t.Columns {
		if c.Header != t.Columns[i%period].Header {
			return []*Table{t}
		}
	}
	var tables []*Table
	for set := range slices.Chunk(t.Columns, period) {
		rows := len(set[0].Values)
		for rows > 0 && !slices.ContainsFunc(set, func(c *Column) bool { return !math.IsNaN(c.Values[rows-1]) }) {
			rows--
		}
		label := cmp.Or(at(labels, set[0].Number-1), fmt.Sprint("from column ", set[0].Number))
		for i, c := range set {
			c.Values, c.Number = c.Values[:rows], i+1
		}
		tables = append(tables, &Table{Label: label, Columns: set, Warnings: t.Warnings})
	}
	return tables
}
