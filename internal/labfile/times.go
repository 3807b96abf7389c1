package labfile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
)

func (t *Table) findTime(o Options, c *Choice) {
	var picked []string
	if o.Time != "" {
		picked = []string{o.Time}
	} else if len(t.Columns) > 0 && !slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.Time == nil }) {
		return
	}
	own := *c
	own.questions = nil
	found := t.find(timeRole, picked, o.TimeUnit, &own)
	c.Warnings = own.Warnings
	if o.Time == "" && len(found) > 0 && found[0].unreadDates != "" {
		own.ask("time", nil, "the dates in %q cannot be read; write them as 2026-03-02, or if no pause lasts half a day, give %s %d",
			found[0].unreadDates, flag("time"), found[0].Number)
	}
	switch {
	case own.questions == nil && len(found) > 0:
		c.Time = found[0]
	case own.questions == nil:
	case o.Time == "" && o.TimeUnit == "" && !o.Creep && len(t.clocks(c)) < 2: // only the slip rate needs it
		c.warn(ColumnChoice, "no time is used, since %s", own.questions[0].text)
	default:
		c.questions = append(c.questions, own.questions...)
	}
}

// lastResort reports whether a column is dates with no times, or times with no dates, which any other clock betters.
func (c *Column) lastResort() bool { return c.daily || c.unreadDates != "" }

// changes counts the rows in which a column differs from the row before.
func changes(c *Column) (n int) {
	for i := 1; i < len(c.Values); i++ {
		if math.Abs(c.Values[i]-c.Values[i-1]) > 0 {
			n++
		}
	}
	return n
}

// clockColumn is a time column, and the columns that were read at its times.
type clockColumn struct {
	*Column
	serves []*Column
}

// clocks gives each column to a time column: one in its TDMS group, or else the nearest
// before it, or in a table that ends with a time, after it. Of time columns that stand
// together, as a date beside an elapsed time, the plainest serves.
func (t *Table) clocks(c *Choice) (all []clockColumn) {
	taken := c.taken()
	isTime := func(column *Column) bool {
		return column == c.Time || timeRank(column) > 0 && timeWords.in(column.leaf()) && !column.lastResort() && !slices.Contains(taken, column) && advances(column.Values)
	}
	columns := slices.Clone(t.Columns)
	if n := len(columns); n > 0 && isTime(columns[n-1]) && !isTime(columns[0]) {
		slices.Reverse(columns)
	}
	var waiting []*Column
	for _, column := range columns {
		n := len(all) - 1
		switch {
		case !isTime(column) && n < 0:
			waiting = append(waiting, column)
		case !isTime(column):
			all[n].serves = append(all[n].serves, column)
		case n < 0 || len(all[n].serves) > 0 || all[n].group() != column.group():
			all, waiting = append(all, clockColumn{column, waiting}), nil
		case column == c.Time || all[n].Column != c.Time && timeRank(column) > timeRank(all[n].Column):
			all[n].Column = column
		}
	}
	for i := range all { // a group's time may stand anywhere in it
		all[i].serves = slices.DeleteFunc(all[i].serves, func(column *Column) bool {
			own := slices.IndexFunc(all, func(k clockColumn) bool { return k.group() == column.group() })
			if own < 0 || all[i].group() == column.group() {
				return false
			}
			all[own].serves = append(all[own].serves, column)
			return true
		})
	}
	return slices.DeleteFunc(all, func(k clockColumn) bool { return len(k.serves) == 0 && k.Column != c.Time })
}

// group is a TDMS channel's, with its slash.
func (c *Column) group() string { return strings.TrimSuffix(c.Name, c.leaf()) }

// advances reports whether a column changes, and nearly always one way, as a time does and a cycle's duration does not.
func advances(values []float64) bool {
	const against = 10 // steps one way, for each the other
	up, down := 0, 0
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			up++
		} else if values[i] < values[i-1] {
			down++
		}
	}
	return up > against*down || down > against*up
}

// applyClocks gives the columns their times.
func (t *Table) applyClocks(c *Choice, o Options) {
	if c.Time == nil {
		return
	}
	clocks := t.clocks(c)
	roled := func(k clockColumn) bool {
		return slices.ContainsFunc(c.taken(), func(column *Column) bool { return slices.Contains(k.serves, column) })
	}
	if serving := slices.DeleteFunc(slices.Clone(clocks), func(k clockColumn) bool { return !roled(k) }); len(serving) == 1 && o.Time == "" {
		c.Time = serving[0].Column
	} else if len(serving) < 2 || sameInstants(serving, c.Time.Unit) { // the rows belong together
		clocks = []clockColumn{{c.Time, t.Columns}}
	} else {
		c.warn("", "each column is timed by the time column beside it, such as %q by %q and %q by %q",
			serving[0].serves[0].Name, serving[0].Name, serving[1].serves[0].Name, serving[1].Name)
	}
	for _, k := range clocks {
		if !k.is(units.Time) {
			k.Unit = cmp.Or(clocks[0].Unit, c.Time.Unit)
		}
		if !slices.Contains(k.serves, k.Column) {
			k.serves = append(k.serves, k.Column)
		}
		if !k.apply(c, o.Time != "" && len(clocks) == 1) && k.Column == c.Time {
			c.Time = nil
		}
	}
	for _, column := range t.Columns { // a time column that stood beside another
		if c.Time != nil && column.Time == nil && timeRank(column) > 0 && len(column.Values) == len(c.Time.Time) {
			column.Time = c.Time.Time
		}
	}
}

// sameInstants reports whether time columns agree in every row, but for their units.
func sameInstants(clocks []clockColumn, usual string) bool {
	scale := func(k clockColumn) float64 { return units.Scale(cmp.Or(k.Unit, usual)) }
	first := clocks[0]
	slack := math.Abs(usualStep(first.Values)) * scale(first) / 100
	for _, k := range clocks[1:] {
		if len(k.Values) != len(first.Values) {
			return false
		}
		for i, v := range k.Values {
			if math.Abs(v*scale(k)-first.Values[i]*scale(first)) > slack {
				return false
			}
		}
	}
	return true
}

// apply gives its times to those of its columns that are of its length, and unless told
// to replace them, have none of their own. Channels of several devices, which never share
// a row, each keep their own rows alone.
func (k clockColumn) apply(c *Choice, replace bool) (applied bool) {
	columns := slices.DeleteFunc(slices.Clone(k.serves), func(column *Column) bool {
		return len(column.Values) != len(k.Values) || column.Time != nil && !replace
	})
	rows := len(k.Values) // a clock that is shorter than its table is padded with empty cells
	for rows > 0 && !slices.ContainsFunc(columns, func(column *Column) bool { return !math.IsNaN(column.Values[rows-1]) }) {
		rows--
	}
	times, scale := k.Values[:rows], units.Scale(k.Unit)
	if scale != 1 || count(times) < rows {
		times = slices.Clone(times)
		for i := range times {
			times[i] *= scale
		}
	}
	const mostMissing = 5 // rows, for each that may lack its time
	filled := rows - count(times)
	if filled > max(1, rows/mostMissing) || !fillTimes(times) {
		c.warn(ColumnChoice, "no time is used, since many rows have none in %q", k.Name)
		return false
	}
	if filled > 0 {
		c.warn("", "rows with no time in %q take it from their neighbours: %d", k.Name, filled)
	}
	for _, column := range columns {
		column.Values = column.Values[:rows]
	}
	if rows > 2 && times[0] > times[rows-1] && slices.IsSortedFunc(times, func(a, b float64) int { return cmp.Compare(b, a) }) {
		c.warn("", "%q runs backwards, so the rows are read from the last to the first", k.Name)
		times = slices.Clone(times)
		slices.Reverse(times)
		for _, column := range columns {
			slices.Reverse(column.Values)
		}
	}
	sorted := slices.IsSorted(times)
	for _, column := range columns {
		column.Time = times
		if sorted && column != k.Column && interleaved(column.Values) {
			column.keepFilled()
		}
	}
	return true
}

func (c *Column) keepFilled() {
	values, times := c.Values, c.Time
	c.Values, c.Time = values[:0], nil
	for i, v := range values {
		if !math.IsNaN(v) {
			c.Values, c.Time = append(c.Values, v), append(c.Time, times[i])
		}
	}
}

// fillTimes puts missing times on the line through their neighbours. It fails where there is none, or a time is absurd.
func fillTimes(times []float64) bool {
	const latest = 9e9 // s, that nanoseconds can hold
	known, step := -1, usualStep(times)
	for i, v := range times {
		if math.IsNaN(v) {
			continue
		}
		for k := known + 1; k < i; k++ {
			times[k] = v - step*float64(i-k)
			if known >= 0 {
				times[k] = times[known] + (v-times[known])*float64(k-known)/float64(i-known)
			}
		}
		known = i
	}
	for k := known + 1; k < len(times) && known >= 0; k++ {
		times[k] = times[k-1] + step
	}
	return !slices.ContainsFunc(times, func(v float64) bool { return !(math.Abs(v) < latest) })
}

// interleaved reports whether a column's empty cells are a pattern, not dropouts.
func interleaved(values []float64) bool {
	filled, breaks := 0, 0
	for i, v := range values {
		if math.IsNaN(v) {
			continue
		}
		filled++
		if i > 0 && math.IsNaN(values[i-1]) {
			breaks++
		}
	}
	return breaks >= 5 && 8*breaks > filled
}
