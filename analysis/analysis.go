// Package analysis turns the record of a test into results: the slip load and
// its RCSC case, k_s, weld shear stress and C_w, and those of bearing and coupon
// tests. It does no I/O. The methods are set out in docs/methods.md.
//
// A record passes through five stages, and the files are named after them:
//
//	clean     one load on one clock, with its spikes and repeats found
//	fuse      one slip from the gauges that can be trusted
//	events    the loading path, and the jumps and knees on it
//	classify  the RCSC case, and the recorded samples that give each load
//	doubt     how far those loads move when the reading is disturbed
//
// Smoothing serves to find events and to choose among samples. No load is taken from it.
package analysis

import (
	"slices"

	"gonum.org/v1/gonum/unit"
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

// Analyze finds the results of a test. specimen may be nil, and so may lots,
// the pooled pretension tests by bolt lot. The record is not changed.
func Analyze(record Record, specimen *Specimen, lots map[string]Pretension, settings Settings) *Result {
	return analyze(record, false, specimen, lots, settings)
}

// AnalyzeInPlace is Analyze for a record that is not needed again. It saves copying the
// loads, slips and strains by overwriting them, unless two series share their values.
func AnalyzeInPlace(record Record, specimen *Specimen, lots map[string]Pretension, settings Settings) *Result {
	return analyze(record, !record.shares(), specimen, lots, settings)
}

// shares reports whether a channel plays two parts.
func (r Record) shares() bool {
	seen := map[*float64]bool{}
	for _, s := range slices.Concat(r.Load, r.Slip, r.SlipCoarse, r.Strain, r.Clamp, r.Bolts, slices.Concat(r.Bending...)) {
		if len(s.Values) == 0 {
			continue
		}
		first := &s.Values[0]
		if seen[first] || len(s.Time) > 0 && first == &s.Time[0] {
			return true
		}
		seen[first] = true
	}
	return false
}

func analyze(record Record, inPlace bool, specimen *Specimen, lots map[string]Pretension, settings Settings) *Result {
	r := &Result{Values: map[Key]Quantity{}}
	if specimen == nil {
		specimen = &Specimen{}
	}
	if specimen.Creeps() {
		whole := slices.Values([]Record{record})
		return AnalyzeCreep(whole, whole, specimen.Creep)
	}
	load, ok := sumLoad(record.Load, inPlace)
	if !ok {
		r.warn("no_load", "there are no usable load readings")
		return r
	}
	r.warnOfLoad(load)
	if specimen.Test == "coupon" {
		r.coupon(load, record, specimen, settings)
		return r
	}
	limit := float64(settings.SlipLimit)
	slip := r.fuseSlip(load, record.Slip, record.SlipCoarse, limit)
	load.despike(slip.values, limit)
	c := r.newCurve(load, slip)
	peakRow := r.peak(load, c)
	switch {
	case c == nil:
		r.warn("no_slip", "there are no usable slip readings, so only the peak load is given")
	case specimen.Test == "bearing":
		r.bearing(c, specimen)
	default:
		r.splice(c, specimen, settings)
	}
	if c != nil {
		r.Profile = c.profile()
	}
	if specimen.Splice() && settings.SlipLoad > 0 {
		r.override(settings.SlipLoad)
	}
	r.setMoment(load, peakRow)
	if specimen.Splice() {
		r.stateUncertainty(record, c, limit)
		r.clampForce(record.Clamp)
		r.Derive(specimen, lots)
	}
	r.Monitor(record, specimen)
	return r
}

// override puts a person's slip load in place of the rule's, which settles any review.
func (r *Result) override(load unit.Force) {
	if found, ok := r.Values[SlipLoad]; ok {
		r.warn("slip_load_overridden", "the slip load was set by a person; the rule (case "+r.SlipCase+") gives %v", found)
	} else {
		r.warn("slip_load_overridden", "the slip load was set by a person; the rule gives none")
	}
	r.Drop(SlipLoad, SlipAtSlipLoad, SlipRate, SlipLoadLowerBound)
	r.Values[SlipLoad], r.SlipCase = Force(float64(load)), caseManual
}
