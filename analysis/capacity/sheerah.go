package capacity

import (
	"strings"

	"github.com/sliprig/sliprig/analysis"
)

func coldFormed(s *analysis.Specimen) bool { return s.Test == "bearing" || s.Sheet != analysis.Sheet{} }

func (w *work) sheetStrength() (thicknessTimesFu float64) {
	sheet := w.s.Sheet
	w.need(sheet.Thickness > 0, "sheet.thickness")
	w.need(sheet.Fu > 0, "sheet.fu")
	w.outside(sheet.Thickness > 3.0/16*inch, "the rules for cold-formed sheet are for thicknesses up to 3/16 in")
	return float64(sheet.Thickness) * float64(sheet.Fu)
}

// endRatio is e/d, or 0 if either is unknown. The sheet shears out below 2.5.
func (w *work) endRatio() float64 {
	if w.s.Bolts.Diameter == 0 {
		return 0
	}
	return float64(w.s.Sheet.EndDistance / w.s.Bolts.Diameter)
}

// sheetShear is Pn = t e Fu for each bolt, with e the end distance.
var sheetShear = model{"sheet-shear", "Sheerah (2009), Eq. 1.1", coldFormed, func(w *work) {
	w.need(w.s.Sheet.EndDistance > 0, "sheet.end_distance")
	w.mechanism("shear of the sheet", w.force("per_bolt", w.sheetStrength()*float64(w.s.Sheet.EndDistance))*w.bolts())
	w.outside(!atLeast(2.5, w.endRatio()), "e/d is %v; above 2.5 the sheet fails in bearing first", analysis.Ratio(w.endRatio()))
}}

// bearing makes a model Pn = mf C d t Fu for each bolt, where C depends on d/t.
func bearing(name, source string, factors func(w *work, slender float64, single bool) (c, mf float64)) model {
	return model{name, source, coldFormed, func(w *work) {
		d := float64(w.s.Bolts.Diameter)
		w.need(d > 0, "bolts.diameter")
		c, mf := factors(w, d/float64(w.s.Sheet.Thickness), w.s.Planes() == 1)
		one := w.part("bearing_factor", analysis.Ratio(c)) * w.part("modification_factor", analysis.Ratio(mf)) * d * w.sheetStrength()
		w.mechanism("bearing of the sheet", w.force("per_bolt", one)*w.bolts())
		w.outside(w.endRatio() > 0 && !atLeast(w.endRatio(), 2.5), "e/d is %v; below 2.5 the sheet shears out first", analysis.Ratio(w.endRatio()))
	}}
}

func (w *work) standardHolesOnly() {
	w.outside(w.s.Bolts.Hole != "" && w.s.Bolts.Hole != "standard", "the method is for standard holes, and overpredicts with larger ones")
}

var bearingNASPEC = bearing("bearing-naspec", "NASPEC (2007), as Eq. 1.2 and Table 2.2 of Sheerah (2009)",
	func(w *work, slender float64, single bool) (c, mf float64) {
		w.standardHolesOnly()
		switch c = max(1.8, min(3, 4-0.1*slender)); {
		case !single:
			return c, 1.33
		case w.s.Sheet.Washers:
			return c, 1
		}
		return c, 0.75
	})

var bearingWaterloo = bearing("bearing-waterloo", "The Waterloo method, as Eq. 2.1 and Table 2.1 of Sheerah (2009)",
	func(w *work, slender float64, single bool) (c, mf float64) {
		w.standardHolesOnly()
		w.outside(w.s.Sheet.Washers || !single, "the factors are for single shear without washers")
		if !atLeast(16.5, slender) {
			return 1.35, 1
		}
		return min(2.25, 22.5/slender), 1
	})

var bearingSheerah = bearing("bearing-sheerah", "Sheerah (2009), Eq. 1.2 with Tables 5.3 and 5.4",
	func(w *work, slender float64, single bool) (c, mf float64) {
		hole := w.s.Bolts.Hole
		w.outside(w.s.Sheet.Washers || hole == "standard" || hole == "long-slot", "the method is for oversized holes without washers")
		w.outside(single && strings.HasSuffix(hole, "slot"), "the method does not cover slots in single shear")
		c, mf = 1.8, 1.12
		if atLeast(18, slender) {
			c = min(3, 1+14/slender)
		}
		if single {
			mf = 0.72
		}
		return c, mf
	})
