package analysis

import (
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/clean"
)

// Series is one channel in SI. NaN marks a reading that cannot be used.
type Series struct {
	Name        string
	Time        []float64 // s; nil where series match row by row
	Values      []float64
	Zeroed      bool    // its zero was stored; otherwise slip and strain count from the first sample
	Uncertainty float64 // of its calibration: standard, relative
}

// Record is the channels of one test, by role.
type Record struct {
	Load       []Series // summed
	Slip       []Series // averaged
	SlipCoarse []Series // take over past the range of Slip
	Strain     []Series // a coupon's extensometers; averaged
	Clamp      []Series // the clamping force on one bolt or rod; averaged
	Bolts      []Series
	Bending    [][]Series // two opposite gauges, or four in turn at 90°
}

// withOwnValues gives the record with a copy of each series that the stages overwrite.
func (r Record) withOwnValues() Record {
	for _, role := range []*[]Series{&r.Load, &r.Slip, &r.SlipCoarse, &r.Strain} {
		*role = slices.Clone(*role)
		for i, s := range *role {
			(*role)[i].Values = slices.Clone(s.Values)
		}
	}
	return r
}

// sharesValues reports whether one channel has two roles, or is its own clock.
func (r Record) sharesValues() bool {
	seen := map[*float64]bool{}
	for _, s := range slices.Concat(r.Load, r.Slip, r.SlipCoarse, r.Strain, r.Clamp, r.Bolts, slices.Concat(r.Bending...)) {
		if len(s.Values) == 0 {
			continue
		}
		first := &s.Values[0]
		if seen[first] || (len(s.Time) > 0 && first == &s.Time[0]) {
			return true
		}
		seen[first] = true
	}
	return false
}

// forStages gives series in the type that the stages take. It shares their samples.
func forStages(all []Series) []clean.Series {
	converted := make([]clean.Series, len(all))
	for i, s := range all {
		converted[i] = clean.Series(s)
	}
	return converted
}
