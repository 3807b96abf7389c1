package labfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq/units"
)

func (t *Table) findTime(o Options, c *Choice) error {
	var picked []string
	if o.Time != "" {
		picked = []string{o.Time}
	} else if len(t.Columns) > 0 && t.Columns[0].Time != nil {
		return nil
	}
	found, err := t.find(timeRole, picked, o.TimeUnit, c)
	if err != nil && o.Time == "" && o.TimeUnit == "" { // only the slip rate needs it
		c.Warnings = append(c.Warnings, "no time is used, since "+err.Error())
		return nil
	}
	if len(found) > 0 {
		c.Time = found[0]
	}
	return err
}

// applyTime gives the time column to the columns of its length. Channels of
// several devices, which never share a row, each keep their own rows alone.
func (t *Table) applyTime(c *Choice) {
	times, scale := c.Time.Values, units.Scale(c.Time.Unit)
	if scale != 1 {
		times = slices.Clone(times)
		for i := range times {
			times[i] *= scale
		}
	}
	if slices.ContainsFunc(times, func(v float64) bool { return !(math.Abs(v) < 9e9) }) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("no time is used, since some rows have none in %q", c.Time.Name))
		c.Time = nil
		return
	}
	if n := len(times); n > 2 && times[0] > times[n-1] && slices.IsSortedFunc(times, func(a, b float64) int { return cmp.Compare(b, a) }) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%q runs backwards, so the rows are read from the last to the first", c.Time.Name))
		times = slices.Clone(times)
		slices.Reverse(times)
		for _, column := range t.Columns {
			if len(column.Values) == n {
				slices.Reverse(column.Values)
			}
		}
	}
	sorted := slices.IsSorted(times)
	for _, column := range t.Columns {
		if len(column.Values) != len(times) {
			continue
		}
		if column.Time = times; sorted && interleaved(column.Values) {
			column.Time = nil
			kept := column.Values[:0]
			for i, v := range column.Values {
				if !math.IsNaN(v) {
					kept, column.Time = append(kept, v), append(column.Time, times[i])
				}
			}
			column.Values = kept
		}
	}
}

// interleaved reports whether a column's empty cells are a pattern, not dropouts.
func interleaved(values []float64) bool {
	filled, breaks := 0, 0
	for i, v := range values {
		if !math.IsNaN(v) {
			if filled++; i > 0 && math.IsNaN(values[i-1]) {
				breaks++
			}
		}
	}
	return breaks >= 5 && 8*breaks > filled
}
