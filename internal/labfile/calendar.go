package labfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A table's dates may stand in one column and its times of day in another. The two make one clock, which
// both columns then hold, so that either may be named as the time.

// calendar is a table's columns that tell the date or the time of day.
type calendar struct {
	dates, times []timePart
	unread       []timePart // dates that cannot be used
	whole        []timePart // stamps, which are a clock as they stand
	warnings     []string
}

// add notes a column if it is a part of a clock.
func (cal *calendar) add(c *Column, source *cells, rows int) {
	part := timePart{Column: c, source: source}
	if source.numeric() && source.seen[clock] > rows/2 {
		cal.whole = append(cal.whole, part)
	}
	stamped := source.stamped()
	switch {
	case stamped && !source.dates.dated:
		part.seconds = source.stamps(rows)
		cal.times = append(cal.times, part)
		return
	case stamped:
		part.seconds = source.stamps(rows)
		source.dates.settle(part.seconds)
	case c.headedAsDate():
		part.readNumbers()
	default:
		return
	}
	if part.plausible() {
		cal.dates = append(cal.dates, part)
	} else if source.firsts[text].line+source.firstNumber() > 0 {
		cal.unread = append(cal.unread, part)
	}
}

// makeClocks gives the table's dates and times the seconds since its start.
func (cal *calendar) makeClocks(t *Table) {
	joined := map[*Column]bool{}
	for _, times := range cal.times {
		dates, found := cal.datesOf(times)
		if !found {
			if len(cal.unread) > 0 {
				times.goWithout(cal.unread[0])
			}
			continue
		}
		seconds := joinDates(dates.seconds, times.seconds)
		if dates.counted && !slices.IsSorted(filled(seconds)) { // they are days since the start, not since its midnight
			times.goWithout(dates)
			continue
		}
		rules := clockRules{local: !times.source.dates.zoned, dated: dates.days() > 0, seasonal: !dates.counted && dates.days() > 0}
		cal.warnings = append(cal.warnings, sinceStart(seconds, rules)...)
		t.setClock(times.Column, seconds)
		if !joined[dates.Column] && !dates.counted {
			t.setClock(dates.Column, slices.Clone(seconds))
			cal.warnOfReading(dates)
		}
		joined[dates.Column], joined[times.Column] = true, true
	}
	for _, dates := range cal.dates {
		if !joined[dates.Column] && !dates.counted && (dates.wholeDays() || dates.serial) {
			cal.useAlone(t, dates)
		}
	}
	for _, c := range cal.whole {
		if !joined[c.Column] && !c.daily && slices.Contains(t.Columns, c.Column) {
			cal.useWhole(c)
		}
	}
	t.Warnings = append(t.Warnings, cal.warnings...)
}

// datesOf finds the dates that go with times of day.
func (cal *calendar) datesOf(times timePart) (dates timePart, found bool) {
	fitting := slices.DeleteFunc(slices.Clone(cal.dates), func(dates timePart) bool { return !times.fallsOn(dates) })
	for _, lesser := range []func(timePart) bool{
		func(dates timePart) bool { return dates.days() == 0 }, // such as the date of calibration
		func(dates timePart) bool { return dates.counted },
	} {
		if better := slices.DeleteFunc(slices.Clone(fitting), lesser); len(better) > 0 {
			fitting = better
		}
	}
	if len(fitting) == 0 {
		return dates, false
	}
	// Between two that are as near, the order is that of the table's first pair.
	side := 0.25
	if cal.dates[0].Number < cal.times[0].Number {
		side = -side
	}
	distance := func(dates timePart) float64 { return math.Abs(float64(dates.Number-times.Number) - side) }
	return slices.MinFunc(fitting, func(a, b timePart) int { return cmp.Compare(distance(a), distance(b)) }), true
}

// joinDates adds times of day to their dates. A date may be written only on its day's first row.
func joinDates(dates, times []float64) []float64 {
	var days []float64
	for _, v := range filled(dates) {
		days = append(days, midnight(v))
	}
	if idle(days) { // it is the date of the test, which may run past midnight
		return slices.Clone(times)
	}
	seconds := make([]float64, len(times))
	date, last := math.NaN(), math.NaN()
	for i, v := range times {
		if !math.IsNaN(dates[i]) {
			date = midnight(dates[i])
		} else if v <= last { // a later day, but there is no telling which
			date = math.NaN()
		}
		seconds[i] = date + v
		if !math.IsNaN(v) {
			last = v
		}
	}
	return seconds
}

// useWhole makes a clock of stamps that no other column adds to.
func (cal *calendar) useWhole(c timePart) {
	dates := &c.source.dates
	dates.settle(c.Values)
	first, last := extremes(c.Values)
	dated := dates.dated && midnight(last) > midnight(first)
	c.Unit = "s"
	cal.warnings = append(cal.warnings, sinceStart(c.Values, clockRules{local: !dates.zoned, dated: dated, seasonal: dates.dated})...)
}

// useAlone makes a clock of dates that have no times, if each is another day.
func (cal *calendar) useAlone(t *Table, dates timePart) {
	known := filled(dates.seconds)
	rows := len(known)
	named := dates.Header == "" || dateWords.in(dates.Name) || timeWords.in(dates.Name) || strings.EqualFold(dates.Name, "data")
	if !named && dates.source.dates.shortYear { // "1-2-10" may be a label
		return
	}
	if rows < 2 || len(slices.Compact(known)) < rows {
		if dates.source.seen[clock] > 0 { // a workbook's, which would pass for a clock
			t.Columns = slices.DeleteFunc(t.Columns, func(c *Column) bool { return c == dates.Column })
		}
		if dates.days() > 0 && !slices.ContainsFunc(t.Columns, (*Column).headedAsTime) {
			cal.warn("no time is used, since rows share their dates in %q; add a column with the time of day, such as 09:30", dates.Name)
		}
		return
	}
	sinceStart(dates.seconds, clockRules{dated: true})
	t.setClock(dates.Column, dates.seconds)
	dates.daily = true
	if dates.serial { // they stay in days, which a user may give as their unit
		dates.Unit = "days"
		for i := range dates.Values {
			dates.Values[i] /= day
		}
	}
	cal.warnOfReading(dates)
}

// setClock gives a column its seconds, and its place in the table if its cells were text.
func (t *Table) setClock(c *Column, seconds []float64) {
	c.Values, c.Unit = seconds, "s"
	at, present := slices.BinarySearchFunc(t.Columns, c, func(a, b *Column) int { return cmp.Compare(a.Number, b.Number) })
	if !present {
		t.Columns = slices.Insert(t.Columns, at, c)
	}
}

func (cal *calendar) warn(format string, args ...any) {
	cal.warnings = append(cal.warnings, fmt.Sprintf(format, args...))
}

// warnOfReading mentions what was in doubt about dates that are used.
func (cal *calendar) warnOfReading(dates timePart) {
	source := dates.source
	if odd := source.seen[text] - source.halves.count; odd > 0 && !source.numeric() {
		cal.warn("cells of %q that are not dates are taken as empty: %d", dates.Name, odd)
	}
	// With several rows a day, the other order would mean a day of readings each month.
	eitherWay := source.dates.shifts != nil && source.dates.misfit == [2]bool{}
	if eitherWay && dates.days() > 1 && count(dates.seconds) <= int(dates.days())+1 {
		cal.warn("the day and the month in %q could be in either order; they are read so as to give the shorter record, of %.0f days", dates.Name, dates.days())
	}
}
