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
	_, multiplied := parseMultiple(unbracket(cell))
	return known || multiplied || len(cell) < 14 && len(cell) > 2 && strings.ContainsAny(cell[:1], "([") && strings.ContainsAny(cell[len(cell)-1:], ")]")
}

// isStrainUnit tells "uStrain" from "Strain", which is more often a name.
func isStrainUnit(cell string) bool {
	u, known := units.Lookup(unbracket(cell))
	return known && u.Kind == units.Ratio && u.SI != 1
}

// heading is a row above a block, judged by its cells over the numeric columns.
type heading struct {
	textRow
	filled, units, words int
	strains              int // of its words, those that are "strain": a name, or in a row of units a unit
}

func judge(row textRow, b *block, separator byte) heading {
	h := heading{textRow: textRow{row.line, slices.Clone(row.cells)}}
	if len(h.cells) > 0 {
		h.cells[0] = strings.TrimSpace(strings.TrimPrefix(h.cells[0], "#"))
	}
	if separator == ' ' {
		h.cells = regroup(h.cells, len(b.columns))
	}
	numbers, seen := 0, map[string]bool{}
	for i, c := range b.columns {
		cell := at(h.cells, i)
		if !c.numeric() || cell == "" {
			continue
		}
		switch _, k := parseCell([]byte(cell)); {
		case k.numeric():
			numbers++
		case isUnit(cell) && (knownWords(cell) == 0 || isStrainUnit(cell)):
			h.units++
		case knownWords(cell) > 0 && !seen[cell]: // notes on each channel repeat themselves
			h.words++
			if _, known := units.Lookup(unbracket(cell)); known {
				h.strains++
			}
		case isUnit(cell):
			h.units++
		}
		h.filled, seen[cell] = h.filled+1, true
	}
	if numbers > 0 && h.filled < 3 { // "Width, 12, mm" is no heading
		return heading{textRow: h.textRow}
	}
	return h
}

// findHeader looks above a block for its names and units. The names are the row
// with most words for a quantity, or else the one above the units, or else the
// nearest that is wide enough. The units are next to the names.
func findHeader(b *block, separator byte) header {
	rows := make([]heading, len(b.above))
	for i, row := range b.above {
		rows[i] = judge(row, b, separator)
	}
	wide := func(i int) bool { return i >= 0 && (2*rows[i].filled > b.width() || rows[i].filled > 1) }
	hasUnits := func(i int) bool {
		return i >= 0 && i < len(rows) && rows[i].units > 0 && rows[i].words <= rows[i].strains && 3*rows[i].units >= rows[i].filled
	}
	names, most := -1, 0
	for i, row := range slices.Backward(rows) {
		score := row.words
		if hasUnits(i + 1) {
			score = 3*score + 1
		}
		if wide(i) && !hasUnits(i) && (names < 0 || score > 2*most) {
			names, most = i, score
		}
	}
	var h header
	if names, ok := toa5Names(rows); ok {
		return header{names: rows[names].cells, units: rows[names+1].cells, line: rows[names].line}
	}
	switch {
	case names < 0 && hasUnits(len(rows)-1):
		h.units = rows[len(rows)-1].cells
	case names < 0:
	case hasUnits(names + 1):
		h.units = rows[names+1].cells
	case hasUnits(names-1) && wide(names-1):
		h.units = rows[names-1].cells
	}
	if names >= 0 {
		h.names, h.line = rows[names].cells, rows[names].line
	}
	if names > 0 {
		h.labels = rows[names-1].cells
	}
	return h
}

// toa5Names finds the names in Campbell's format, whose four rows are always a signature, names, units and processing.
func toa5Names(rows []heading) (int, bool) {
	i := slices.IndexFunc(rows, func(r heading) bool { return at(r.cells, 0) == "TOA5" })
	return i + 1, i >= 0 && i+2 < len(rows)
}

var spacedUnit = regexp.MustCompile(`^[(\[].*[)\]]$|^\d+$`)

// regroup joins the words of a row of names that spaces have torn apart. Each
// name is taken to end with a unit in brackets, or with the word for a quantity.
func regroup(words []string, width int) []string {
	words = slices.DeleteFunc(words, func(w string) bool { return w == "" })
	if len(words) <= width {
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
	heading = strings.NewReplacer("（", "(", "）", ")", "［", "[", "］", "]").Replace(undefuse(heading))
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
		if tons.MatchString(m[2]) && len(m[2]) > 1 {
			return m[1], m[2]
		}
		if known && (len(m[2]) > 1 && m[2] != "min" && !strings.EqualFold(m[2], "strain") && u.Symbol != "days" || m[2] == u.Symbol && u.Kind != units.Voltage && u.Kind != units.Current || u.Kind == units.Time && timeWords.in(m[1])) {
			return m[1], m[2]
		}
	}
	return heading, ""
}
