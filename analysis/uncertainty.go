package analysis

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/analysis/internal/slip"
)

// addUncertainties carries the calibrations' uncertainty to the loads. A load has none unless every sensor that it rests on states one.
//
// With u the relative uncertainty of the cells, a load P has u P. The cells are taken as calibrated against one
// standard, and so as correlated. A load at the slip limit L also has v L dP/ds, with v that of the slip gauges.
func (r *Result) addUncertainties(record Record, c *curve.Curve, limit float64) {
	const slopeShare = 0.2 // of the limit, over which dP/ds is taken
	ofCells := meanUncertainty(record.Load)
	ofGauges := meanUncertainty(record.Slip)
	if ofCells == 0 {
		return
	}
	fromGauges := 0.0
	if atLimit, found := r.Values[LoadAtLimit]; found {
		fromGauges = math.Abs(atLimit.Value-c.LoadAtSlip((1-slopeShare)*limit)) / slopeShare * ofGauges
	}
	for _, key := range []Key{PeakLoad, SlipLoad, CapacityAtLimit, LoadAtLimit} {
		q, found := r.Values[key]
		isAtLimit := key == LoadAtLimit || (key != PeakLoad && r.SlipCase == string(slip.Gradual))
		if !found || (isAtLimit && ofGauges == 0) {
			continue
		}
		q.Uncertainty = q.Value * ofCells
		if isAtLimit {
			q.Uncertainty = math.Hypot(q.Uncertainty, fromGauges)
		}
		r.Values[key] = q
	}
}

// meanUncertainty is zero if any of the series states none.
func meanUncertainty(all []Series) (mean float64) {
	for _, s := range all {
		if s.Uncertainty == 0 {
			return 0
		}
		mean += s.Uncertainty / float64(len(all))
	}
	return mean
}

func relativeUncertainty(q Quantity) float64 {
	if q.Value == 0 {
		return 0
	}
	return q.Uncertainty / q.Value
}

// quotientUncertainty gives the relative uncertainty of a load divided by a property of the specimen.
// The property's own is by far the larger, so there is none without it.
func quotientUncertainty(load, property Quantity) float64 {
	if property.Uncertainty == 0 {
		return 0
	}
	return math.Hypot(relativeUncertainty(load), relativeUncertainty(property))
}
