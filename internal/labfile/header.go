package labfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
)

// header is the rows that name a block's columns. Any of them may be empty.
type header struct {
	labels, names, units []string
	line                 int
}

func (h header) same(other header) bool {
	filled := func(cells []string) []string {
		return slices.DeleteFunc(slices.Clone(cells), func(s string) bool { return s == "" })
	}
	return slices.Equal(filled(h.names), filled(other.names)) && (other.units == nil || slices.Equal(filled(h.units), filled(other.units)))
}

func at(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}

func unbracket(cell string) string { return strings.TrimSpace(strings.Trim(cell, "()[]{}<>")) }

func isUnit(cell string) bool {
	_, known := units.Lookup(unbracket(cell))
	return known || len(cell) < 14 && len(cell) > 2 && strings.ContainsAny(cell[:1], "([") && strings.ContainsAny(cell[len(cell)-1:], ")]")
}

// findHeader looks above a block for its names and units. Of the rows as wide as
// the block, the nearest with units has the names above it; failing that, the
// names are the row with most words that name a quantity, or the nearest.
func findHeader(b *block, separator byte) header {
	var numeric []int
	for i, c := range b.columns {
		if c.numeric() {
			numeric = append(numeric, i)
		}
	}
	tally := func(cells []string, test func(string) bool) (n int) {
		for _, i := range numeric {
			if cell := at(cells, i); cell != "" && test(cell) {
				n++
			}
		}
		return n
	}
	filled := func(string) bool { return true }
	rows := slices.Clone(b.above)
	for i := range rows {
		if rows[i].cells = slices.Clone(rows[i].cells); len(rows[i].cells) > 0 {
			rows[i].cells[0] = strings.TrimSpace(strings.TrimPrefix(rows[i].cells[0], "#"))
		}
		if separator == ' ' {
			rows[i].cells = regroup(rows[i].cells, len(b.columns))
		}
	}
	found := func(names int, unitCells []string) header {
		h := header{units: unitCells}
		if names >= 0 {
			h.names, h.line = rows[names].cells, rows[names].line
		}
		if names > 0 {
			h.labels = rows[names-1].cells
		}
		return h
	}
	best, most := -1, -1
	for i, row := range slices.Backward(rows) {
		cells := tally(row.cells, filled)
		// Over two columns, "Width, 12, mm" is no heading.
		if tally(row.cells, func(cell string) bool { _, k := parseCell([]byte(cell)); return k.numeric() }) >= max(1, cells-1) && cells < 3 {
			continue
		}
		if n := tally(row.cells, isUnit); n > 0 && 2*n >= cells && 4*cells >= len(numeric) && (most <= 0 || best == i+1) &&
			tally(row.cells, func(cell string) bool { return knownWords(cell) > 0 }) == 0 {
			if best == i+1 && most > 0 { // the units stand above the names
				return found(best, row.cells)
			}
			if i > 0 && 2*tally(rows[i-1].cells, filled) >= cells {
				return found(i-1, row.cells)
			}
			return found(-1, row.cells)
		}
		if 2*cells <= len(numeric) && len(numeric) > 1 && cells < 2 || cells == 0 {
			continue
		}
		distinct := slices.Compact(slices.Sorted(slices.Values(row.cells)))
		words := 0
		if len(distinct) > 2 || len(row.cells) <= 3 {
			words = tally(row.cells, func(cell string) bool { return knownWords(cell) > 0 })
		}
		if words > most && (most <= 0 || words > 2*most) {
			best, most = i, words
		}
	}
	return found(best, nil)
}

var spacedUnit = regexp.MustCompile(`^[(\[].*[)\]]$|^\d+$`)

// regroup joins the words of a row of names that spaces have torn apart. Each
// name is taken to end with a unit in brackets, or with the word for a quantity.
func regroup(words []string, width int) []string {
	if words = slices.DeleteFunc(words, func(w string) bool { return w == "" }); len(words) <= width {
		return words
	}
	var attached, ended []string
	for i, w := range words {
		if i > 0 && (spacedUnit.MatchString(w) || isUnit(w)) {
			attached[len(attached)-1] += " " + w
		} else {
			attached = append(attached, w)
		}
	}
	if len(attached) == width {
		return attached
	}
	open := false
	for _, w := range attached {
		if open {
			ended[len(ended)-1] += " " + w
		} else {
			ended = append(ended, w)
		}
		open = knownWords(w) == 0 && !strings.ContainsAny(w, ")]")
	}
	if len(ended) == width {
		return ended
	}
	return []string{strings.Join(words, " ")} // a title, or names that cannot be told apart
}

var (
	unitInBrackets = regexp.MustCompile(`^(.*?)\s*[(\[{<]([^()\[\]{}<>]*)[)\]}>]\s*(.*)$`)
	unitAtEnd      = regexp.MustCompile(`^(.+?)(?:\s+in\s+|\s*[_,/]\s*|\s+|-)([^\s_,]+)$`)
)

// SplitUnit parts a heading such as "Load (kN)", "load_kN" or "Kraft in kN" into
// a name and a unit.
func SplitUnit(heading string) (name, unit string) {
	heading = undefuse(heading)
	if last := strings.LastIndexAny(heading, "(["); last > 0 {
		if m := unitInBrackets.FindStringSubmatch(heading[last:]); m != nil && m[3] == "" {
			return strings.TrimSpace(heading[:last]), strings.TrimSpace(m[2])
		}
	}
	if m := unitInBrackets.FindStringSubmatch(heading); m != nil && m[1] != "" {
		if _, known := units.Lookup(m[2]); known {
			return strings.TrimSpace(m[1] + " " + m[3]), m[2]
		}
	}
	if m := unitAtEnd.FindStringSubmatch(heading); m != nil {
		// One letter may only be a label, as in "Load N" beside "Load S".
		u, known := units.Lookup(m[2])
		if known && (len(m[2]) > 1 && m[2] != "min" || m[2] == u.Symbol && u.Kind != units.Voltage && u.Kind != units.Current || u.Kind == units.Time && timeWords.in(m[1])) {
			return m[1], m[2]
		}
	}
	return heading, ""
}
