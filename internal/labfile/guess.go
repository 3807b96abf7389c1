package labfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// candidates gives the columns that could play a role. A constant one is an unused input or a dimension,
// unless the role may be held. Even then it gives way to one that changes, as a poor clock does to a
// good one; passed is those that gave way.
func (t *Table) candidates(r role, c *Choice) (all, passed []*Column) {
	var reserve []*Column
	for _, column := range t.Columns {
		switch {
		case r.rank(column) == 0 || slices.Contains(c.taken(), column):
		case column.lastResort(), r.held && holdsReading(column.Values):
			reserve = append(reserve, column)
		case !idle(column.Values):
			all = append(all, column)
		}
	}
	if all == nil {
		return reserve, nil
	}
	return all, reserve
}

// guess takes the one column that is most plainly of the role.
func (t *Table) guess(r role, c *Choice) []*Column {
	var best, others []*Column
	top := 1
	all, passed := t.candidates(r, c)
	for _, column := range all {
		rank := r.rank(column)
		if rank > top {
			best, others, top = nil, append(others, best...), rank
		}
		if rank == top {
			best = append(best, column)
		} else {
			others = append(others, column)
		}
	}
	labelled := func(c *Column) bool { return slipRank(c) == unnamedRank && len(tokens(c.leaf())) > 0 }
	if r.name == "slip" && top <= travelRank && slices.ContainsFunc(others, labelled) {
		best = append(best, others...) // a length such as "AC1" may be a gauge, and the displacement the machine's
	}
	if r.name == "load" && len(best) == 1 && !loadWords.in(best[0].leaf()) { // a force by its unit alone, beside a load by its name
		best = append(slices.DeleteFunc(slices.Clone(others), func(c *Column) bool { return c.Unit == "" }), best...)
	}
	if len(best) > 1 && r.name == "time" { // the finest, as an elapsed time beside a stamp in whole seconds
		best[0] = slices.MaxFunc(best, func(a, b *Column) int { return cmp.Compare(changes(a), changes(b)) })
	}
	if len(best) > 1 && r.name != "time" {
		likely := []*Column{likeliest(r, best, others)}
		c.ask(r.name, numbers(likely), "%s could each be the %s; choose with %s%s, or %s none", quoted(best), r.name, columnOption(r.name), r.several, flag(r.name))
		return likely
	}
	others = append(others, passed...)
	if len(best) == 1 && r.name != "time" && len(others) > 0 {
		c.warn(ColumnChoice, "the %s is taken from %q, not %s; name another column if that is wrong", r.name, best[0].Name, quoted(others))
	}
	if len(best) == 1 && r.name == "slip" && top == machineRank {
		text := fmt.Sprintf("%q is the machine's travel, which includes stretch of the frame and plates as well as slip", best[0].Name)
		c.Warnings = append(c.Warnings, Warning{Code: MachineTravel, Column: best[0].Name, Text: text})
	}
	return best[:min(1, len(best))]
}

// idle reports whether a column never changes, as an unused input or a dimension does not.
func idle(values []float64) bool {
	first := slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) })
	return first < 0 || len(values) > 1 && !slices.ContainsFunc(values[first:], func(v float64) bool { return v != values[first] && !math.IsNaN(v) })
}

// holdsReading reports whether a column is constant at something other than zero or a logger's code.
func holdsReading(values []float64) bool {
	if !idle(values) || count(values) == 0 {
		return false
	}
	_, v := extremes(values)
	return v != 0 && !isOverRangeCode(v)
}
