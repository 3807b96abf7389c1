// Package analysis turns the record of a test into results: the slip load and
// its RCSC case, k_s, weld shear stress and C_w, and those of bearing and coupon
// tests. It does no I/O. The methods are set out in docs/methods.md.
package analysis

import (
	"math"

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
	Bolts      []Series
	Bending    [][]Series // two opposite gauges, or four in turn at 90°
}

// Analyze finds the results of a test. specimen may be nil, and so may lots,
// the pooled pretension tests by bolt lot. The record is not changed.
func Analyze(record Record, specimen *Specimen, lots map[string]Pretension, settings Settings) *Result {
	r := &Result{Values: map[Key]Quantity{}}
	if specimen == nil {
		specimen = &Specimen{}
	}
	base, ok := sumLoad(record.Load)
	if !ok {
		r.warn("no_load", "there are no usable load readings")
		return r
	}
	limit := float64(settings.SlipLimit)
	if specimen.Test == "coupon" {
		r.coupon(base, record, specimen, settings)
		return r
	}
	slip := r.fuseSlip(base, record.Slip, record.SlipCoarse, limit)
	base.clean(slip, limit)
	c := r.newCurve(base, slip)
	peakAt := r.peak(base, c)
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
	if specimen.Splice() {
		if settings.SlipLoad > 0 {
			r.override(settings.SlipLoad)
		}
		r.stateUncertainty(record, c, limit)
		r.Derive(specimen, lots)
	}
	r.moment = &moment{peakAt, math.NaN()}
	if load, ok := r.Values[SlipLoad]; ok {
		r.moment.row = firstAtLeast(base.Values, 0.995*load.Value, peakAt)
	}
	if base.Time != nil {
		r.moment.time = base.Time[r.moment.row]
	}
	r.Monitor(record, specimen)
	return r
}

func (r *Result) override(load unit.Force) {
	if found, ok := r.Values[SlipLoad]; ok {
		r.warn("slip_load_overridden", "the slip load was set by a person; the rule (case "+r.SlipCase+") gives %v", found)
	} else {
		r.warn("slip_load_overridden", "the slip load was set by a person; the rule gives none")
	}
	for _, key := range []Key{SlipAtSlipLoad, SlipRate, SlipLoadLowerBound} {
		delete(r.Values, key)
	}
	r.Values[SlipLoad], r.SlipCase = Force(float64(load)), "manual"
}

// stateUncertainty carries the calibrations' uncertainty to the loads. The load
// cells are taken as calibrated against one standard, and so as correlated.
func (r *Result) stateUncertainty(record Record, c *curve, limit float64) {
	mean := func(all []Series) (u float64) {
		for _, s := range all {
			u += s.Uncertainty / float64(len(all))
		}
		return u
	}
	// An error in the slip gauges' scale moves the limit along the curve.
	shift := 0.0
	if at, ok := r.Values[LoadAtLimit]; ok && mean(record.Slip) > 0 {
		shift = math.Abs(at.Value-c.loadAtSlip(0.8*limit)) / 0.2 * mean(record.Slip)
	}
	for _, key := range []Key{PeakLoad, SlipLoad, CapacityAtLimit, LoadAtLimit} {
		if q, ok := r.Values[key]; ok {
			q.Uncertainty = q.Value * mean(record.Load)
			if key == LoadAtLimit || key != PeakLoad && r.SlipCase == "c" {
				q.Uncertainty = math.Hypot(q.Uncertainty, shift)
			}
			r.Values[key] = q
		}
	}
}

func firstAtLeast(values []float64, level float64, otherwise int) int {
	for i, v := range values {
		if v >= level {
			return i
		}
	}
	return otherwise
}
