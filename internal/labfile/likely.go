package labfile

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/sliprig/sliprig/daq/units"
)

// These guesses are only for the command that is offered with a question.

// likelyUnit gives no answer rather than one that the heading speaks against.
func (t *Table) likelyUnit(column *Column, r role) []string {
	written, stated := writtenUnit(column, r.kind)
	_, multiplied := parseMultiple(column.Unit)
	likely := written.Symbol
	switch {
	case tons.MatchString(column.Unit):
		likely = "tf"
	case multiplied || column.namesMultiplier() || anyMultiplier.MatchString(superscripts.Replace(column.Unit)):
		likely = ""
		if stated {
			likely = likelyMultiple(column.leaf()+" "+column.Unit, written)
		}
	case !stated:
		likely = t.usualUnit(r.kind)
	}
	if likely == "" {
		return nil
	}
	return []string{likely}
}

// symbols splits text into words as they are written, where tokens would part "kN".
func symbols(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
}

// writtenUnit finds a unit among the words of a column's unit, or else of its name.
func writtenUnit(column *Column, kind units.Kind) (units.Unit, bool) {
	candidates := slices.Concat([]string{column.Unit, unitOfHeading(column.leaf())}, symbols(column.Unit))
	for _, word := range symbols(column.leaf()) {
		if len(word) > 1 || kind == units.Time { // one letter may only be a label, as in "Load N"
			candidates = append(candidates, word)
		}
	}
	for _, word := range candidates {
		if u, known := units.Lookup(word); known && u.Kind == kind && !strainWords.in(word) {
			return u, true
		}
	}
	return units.Unit{}, false
}

// usualUnit is in the system of the table's other columns.
func (t *Table) usualUnit(kind units.Kind) string {
	customary := func(c *Column) bool {
		return slices.ContainsFunc(append(symbols(c.Unit), c.Unit), func(word string) bool {
			u, _ := units.Lookup(word)
			return slices.Contains([]string{"kip", "lbf", "in", "mil", "ksi", "psi"}, u.Symbol)
		})
	}
	switch {
	case kind == units.Ratio:
		return "%"
	case slices.ContainsFunc(t.Columns, customary):
		return units.US.Unit(kind).Symbol
	}
	return units.SI.Unit(kind).Symbol
}

// likeliest picks from columns that could each play a role the one that stands for them all, or else the first.
func likeliest(r role, best, others []*Column) *Column {
	for _, column := range best {
		if r.name == "load" && isSum(column, best) {
			return column
		}
	}
	for _, column := range slices.Concat(best, others) {
		if r.whole.in(column.leaf()) && (r.name == "load" || slices.Contains(best, column)) {
			return column
		}
	}
	return best[0]
}

// isSum reports whether a column is the sum of the rest, of which there are several.
func isSum(total *Column, all []*Column) bool {
	const fewest = 3   // two parts and their total
	const slack = 0.01 // of the greatest total, for rounding and for cells that are not read at one instant
	if len(all) < fewest || slices.ContainsFunc(all, func(c *Column) bool { return len(c.Values) != len(total.Values) }) {
		return false
	}
	low, high := extremes(total.Values)
	allowed := slack * max(-low, high) * units.Scale(total.Unit)
	rest := make([]float64, len(total.Values))
	for _, c := range all {
		scale := units.Scale(c.Unit)
		if c == total {
			scale = -scale
		}
		for i, v := range c.Values {
			rest[i] += v * scale
		}
	}
	return count(rest) > 0 && !slices.ContainsFunc(rest, func(v float64) bool { return math.Abs(v) > allowed })
}
