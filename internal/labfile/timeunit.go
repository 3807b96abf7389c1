package labfile

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq/units"
)

// namedUnit is a unit of time that may head a column all by itself.
type namedUnit struct {
	symbol string
	one    vocabulary // these must stand alone, as "second" has other meanings
	many   vocabulary
	cycle  float64 // where it starts again as a part of a date or a time of day
}

var (
	namedUnits = []namedUnit{
		{"ms", words("millisecond"), words("milliseconds msec millis"), 1000},
		{"s", words("second"), words("seconds secs sec sekunden secondes segundos secondi"), 60},
		{"min", words("minute"), words("minutes mins minuten minutos minuti"), 60},
		{"h", words("hour"), words("hours hrs hr stunden heures horas"), 24},
		{"days", words("day"), words("days tage jours días dias giorni"), 366},
	}
	besideUnit = words("elapsed time total test run since from after start of in on under load loading duration")
)

// unitOfHeading gives the unit of a heading such as "Hours" or "Days under load". It is empty for any other.
func unitOfHeading(heading string) string { return namedUnitOf(heading).symbol }

func namedUnitOf(heading string) namedUnit {
	all := tokens(heading)
	rest := slices.DeleteFunc(slices.Clone(all), besideUnit.has)
	for _, u := range namedUnits {
		if len(rest) == 1 && u.many.has(rest[0]) || len(all) == 1 && u.one.has(all[0]) {
			return u
		}
	}
	return namedUnit{}
}

// headedAsTime reports whether a column's heading alone makes it a time. "Hour" may be that of the day.
func (c *Column) headedAsTime() bool {
	return timeRank(c) > 0 || slices.ContainsFunc(tokens(c.leaf()), namedUnitOf(c.leaf()).many.has)
}

// timeUnitsFromHeadings gives their unit to the columns that are headed by it, if they count from the start.
// Those that are parts of a date or of a time of day get none, since none of them is the time by itself.
func (t *Table) timeUnitsFromHeadings() {
	var found []*Column
	shortest, longest, coarsest := math.Inf(1), 0.0, 0.0
	note := func(c *Column, size, step float64) {
		low, high := extremes(c.Values)
		span := (high - low) * size
		shortest, longest, coarsest = min(shortest, span), max(longest, span), max(coarsest, step)
	}
	for _, c := range t.Columns {
		u := namedUnitOf(c.leaf())
		if c.daily {
			note(c, units.Scale(c.Unit), day)
		}
		if c.Unit != "" || u.symbol == "" || idle(c.Values) {
			continue
		}
		_, high := extremes(c.Values)
		if high <= u.cycle && !oneWay(c.Values) {
			return
		}
		size := units.Scale(u.symbol)
		note(c, size, size)
		tooCoarse := size >= hour && 2*changes(c) < count(c.Values)-1 // most rows would share their time
		if !tooCoarse {
			found = append(found, c)
		}
	}
	if longest-shortest > coarsest { // they would have to be added up
		return
	}
	for _, c := range found {
		c.Unit = unitOfHeading(c.leaf())
	}
}

// oneWay reports whether values never fall, or never rise.
func oneWay(values []float64) bool {
	known := filled(values)
	if slices.IsSorted(known) {
		return true
	}
	slices.Reverse(known)
	return slices.IsSorted(known)
}
