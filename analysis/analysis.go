// Package analysis turns the record of a test into results: the slip load and its RCSC case, k_s,
// weld shear stress and C_w, and those of bearing, coupon and creep tests. It does no I/O.
// The methods are set out in docs/methods.md.
//
// This package has the types, and a file for each kind of test. The stages are in its internal
// packages. Each returns data and findings, and only this package writes them into a Result.
//
//	clean    load cells           -> one load, without spikes
//	gauges   slip gauges          -> one slip
//	curve    the load and slip    -> a curve, without gaps or repeats
//	slip     the curve and a rule -> the slip load, its range, and whether it needs review
//	creep    a long record        -> the creep slip and its verdict
package analysis

import (
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/gauges"
)

// Analyze finds the results of a test. specimen may be nil, and so may lots,
// the pooled pretension tests by bolt lot. The record is not changed.
func Analyze(record Record, specimen *Specimen, lots map[string]Pretension, settings Settings) *Result {
	return analyze(record.withOwnValues(), specimen, lots, settings)
}

// AnalyzeInPlace is Analyze for a record that is not needed again. It saves copying the
// loads, slips and strains by overwriting them, unless two series share their values.
func AnalyzeInPlace(record Record, specimen *Specimen, lots map[string]Pretension, settings Settings) *Result {
	if record.sharesValues() {
		record = record.withOwnValues()
	}
	return analyze(record, specimen, lots, settings)
}

// analyze overwrites the record's loads, slips and strains.
func analyze(record Record, specimen *Specimen, lots map[string]Pretension, settings Settings) *Result {
	if specimen == nil {
		specimen = &Specimen{}
	}
	if specimen.Creeps() {
		whole := slices.Values([]Record{record})
		return AnalyzeCreep(whole, whole, specimen.Creep)
	}
	r := &Result{Values: map[Key]Quantity{}}
	load, findings := clean.SumLoad(forStages(record.Load))
	if load == nil {
		r.warn("no_load", "there are no usable load readings")
		return r
	}
	r.addFindings(findings)
	if specimen.Test == "coupon" {
		r.addCoupon(load, record, specimen, settings)
	} else {
		r.addJoint(load, record, specimen, lots, settings)
	}
	return r
}

// addJoint adds the results of a splice or of a bearing test.
func (r *Result) addJoint(load *clean.Load, record Record, specimen *Specimen, lots map[string]Pretension, settings Settings) {
	limit := float64(settings.SlipLimit)
	slip, findings := gauges.Fuse(load, forStages(record.Slip), forStages(record.SlipCoarse), limit)
	r.addFindings(findings)
	load.RemoveSpikes(slip.Values, limit)
	c := r.addCurve(load, slip)
	peakRow := r.addPeak(load, c)
	if c == nil {
		r.warn("no_slip", "there are no usable slip readings, so only the peak load is given")
	} else {
		r.Profile = profileOf(c)
		if specimen.Test == "bearing" {
			r.addBearing(c, specimen)
		} else {
			r.addSplice(c, specimen, settings)
		}
	}
	if specimen.Splice() && settings.SlipLoad > 0 {
		r.overrideSlipLoad(settings.SlipLoad)
	}
	r.moment = r.findMoment(load, peakRow)
	if specimen.Splice() {
		r.addUncertainties(record, c, limit)
		r.addClampForce(record.Clamp)
		r.Derive(specimen, lots)
	}
	r.Monitor(record, specimen)
}
