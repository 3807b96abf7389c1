package labfile

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq/units"
)

// timePart is a column of dates or of times of day.
type timePart struct {
	*Column
	source  *cells
	seconds []float64 // by row: since 2000, or since midnight
	counted bool      // the days are numbered, and not dated
	serial  bool      // the dates are a spreadsheet's numbers for them
}

func (c *Column) headedAsDate() bool {
	rest := slices.DeleteFunc(tokens(c.Name), besideUnit.has)
	return len(rest) == 1 && dateWords.has(rest[0]) && c.could(units.Time)
}

// stamps gives a column's stamps, whole and half, with the day read first.
func (c *cells) stamps(rows int) []float64 {
	seconds := slices.Clone(c.values)
	seconds = gaps(seconds, rows-len(seconds))
	for i, v := range c.halves.values {
		if !math.IsNaN(v) {
			seconds[i] = v
		}
	}
	return seconds
}

// readNumbers reads dates that are numbers: 20260302, a spreadsheet's 46083, or under "Day" a count.
func (p *timePart) readNumbers() {
	const firstSerial, lastSerial = 32874, 73050 // 1990 to 2099
	const serialOf2000 = 36526
	low, high := extremes(p.Values)
	p.counted = unitOfHeading(p.Name) == "days"
	p.serial = !p.counted && low >= firstSerial && high <= lastSerial
	for _, v := range p.Values {
		n := int(v)
		packed := stamp{year: n / 10000, a: n / 100 % 100, b: n % 100, sure: true}
		switch whole := v == math.Floor(v); {
		case p.serial, math.IsNaN(v):
			p.seconds = append(p.seconds, math.Round((v-serialOf2000)*day))
		case whole && p.counted:
			p.seconds = append(p.seconds, v*day)
		case whole && packed.valid():
			p.seconds = append(p.seconds, packed.seconds(dayFirst))
		default:
			p.seconds = nil
			return
		}
	}
}

// plausible reports whether the dates were read in the order that they were written in.
func (p timePart) plausible() bool {
	const longestPause = 360 * day // in 26-03-02, a day's step looks like a year's
	known := filled(p.seconds)
	for i := 1; i < len(known) && p.source.dates.shortYear; i++ {
		if math.Abs(known[i]-known[i-1]) > longestPause {
			return false
		}
	}
	misfit := p.source.dates.misfit
	return len(known) > 0 && (!misfit[dayFirst] || !misfit[monthFirst]) && (!p.counted || slices.IsSorted(known))
}

// filled leaves out NaN.
func filled(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

func midnight(seconds float64) float64 { return day * math.Floor(seconds/day) }

// days is how many midnights the dates span.
func (p timePart) days() float64 {
	first, last := extremes(p.seconds)
	return (midnight(last) - midnight(first)) / day
}

// wholeDays reports whether the dates come with no times of their own.
func (p timePart) wholeDays() bool {
	return !slices.ContainsFunc(p.seconds, func(v float64) bool { return v > midnight(v) })
}

// fallsOn reports whether times are those of the days that the dates give, and not times since the start.
func (p timePart) fallsOn(dates timePart) bool {
	const minute = 60
	known := filled(p.seconds)
	if elapsedWords.in(p.Name) || slices.Max(known) > day && !p.source.dates.zoned {
		return false
	}
	if !dates.wholeDays() { // they are stamps, which the times must repeat
		for i, v := range dates.seconds {
			if math.Abs(v-midnight(v)-p.seconds[i]) >= minute {
				return false
			}
		}
		return true
	}
	fromZero := known[0] <= minute && slices.IsSorted(known) && !idle(known)
	switch dates.days() {
	case 0:
		return !fromZero || p.source.halves.count == 0 // "00:01" may be a second
	case 1:
		return !fromZero // a time of day would have gone back at midnight
	}
	return true
}

// goWithout marks times of day that pass midnight, and whose dates are of no use.
func (p timePart) goWithout(dates timePart) {
	known := filled(p.seconds)
	if !elapsedWords.in(p.Name) && (!slices.IsSorted(known) || idle(known)) {
		p.unreadDates = dates.Name
	}
}

// laterDay reports whether a block starts on a later date than the one before it ends on.
func laterDay(before, b *block) bool {
	for i, c := range b.columns[:min(len(b.columns), len(before.columns))] {
		if !c.dates.dated || !c.stamped() {
			continue
		}
		both := (&part{blocks: []*block{before, b}}).gather(i)
		seconds := both.stamps(before.rows + b.rows)
		both.dates.settle(seconds)
		_, ended := extremes(seconds[:before.rows])
		began, _ := extremes(seconds[before.rows:])
		if midnight(began) > midnight(ended) {
			return true
		}
	}
	return false
}
