package analysis

import (
	"math"

	"github.com/sliprig/sliprig/internal/signal"
)

// addClampForce adds the measured clamping force at the slip load, and its drift since the start.
func (r *Result) addClampForce(cells []Series) {
	const (
		minShareOfSlipLoad = 0.01 // with less, the cell is slack or was zeroed under load
		maxSteadyDrift     = 0.01
	)
	slipLoad, slipped := r.Values[SlipLoad]
	if len(cells) == 0 || !slipped {
		return
	}
	at := *r.moment
	if samples := r.Working[SlipLoad]; len(samples) > 0 && r.Curve.Time != nil {
		at.time = r.Curve.Time[samples[0].Index]
	}
	var initial, atSlip float64
	for _, s := range cells {
		initial += math.Abs(valueAtStart(s)) / float64(len(cells))
		atSlip += math.Abs(at.valueOf(s)) / float64(len(cells))
	}
	if math.IsNaN(atSlip) || atSlip <= minShareOfSlipLoad*slipLoad.Value {
		r.warn("no_clamp", "the clamp channel has no usable reading at the slip load, so it is left out. Check that it was zeroed before the bolt was tightened")
		return
	}
	r.Values[ClampForce] = Quantity{Value: atSlip, Unit: "N", Uncertainty: atSlip * meanUncertainty(cells)}
	drift := atSlip/initial - 1
	if !signal.IsFinite(drift) {
		return
	}
	r.Values[ClampDrift] = Percent(drift)
	if math.Abs(drift) > maxSteadyDrift {
		r.warn("clamp_drift", "the clamping force changed by %v, from %v at the start to %v at the slip load. k_s uses the force at the slip load",
			Percent(drift), Force(initial), Force(atSlip))
	}
}
