package analysis

import (
	"cmp"
	"math"
)

// Derive works out the results that come from a splice's loads and its specimen
// data: k_s, weld shear stress and C_w. Call it again when a lot has gained
// pretension tests; it needs no samples.
func (r *Result) Derive(s *Specimen, lots map[string]Pretension) {
	r.Drop(BoltPretension, SlipCoefficient, WeldThroat, WeldArea, WeldShearStress, Cw)
	r.removeWarnings("no_pretension", "no_k_s", "no_throat", "nominal_throat", "no_weld_stress", "no_c_w")
	r.PretensionSource = ""
	if !s.Splice() {
		return
	}
	r.removeWarnings(Implausible, MixedLot)
	r.checkLot(s.Bolts, lots)
	if _, clamped := r.Values[ClampForce]; clamped || s.Bolted() {
		r.addSlipCoefficient(s, s.Pretension(lots))
	}
	if len(s.Welds) > 0 {
		r.addWeldSize(s)
		r.addWeldStrength(s)
	}
	r.checkSplice(s, lots)
}

// addSlipCoefficient adds k_s = slip load / (planes × bolts × pretension), RCSC
// Eq. A3.1 as Waite et al. (2022) give it.
//
// With s the SD of one bolt's pretension T, the mean of n tests is uncertain by
// s/√n, and the specimen's own b bolts average to within s/√b of the lot.
func (r *Result) addSlipCoefficient(s *Specimen, p Pretension) {
	bolts := float64(s.BoltCount())
	clamp := Force(float64(p.Mean))
	if p.Mean > 0 && bolts > 0 {
		variance := 1 / bolts
		if p.Tests > 0 {
			variance += 1 / float64(p.Tests)
		}
		clamp.Uncertainty = float64(p.SD) * math.Sqrt(variance)
		r.Values[BoltPretension] = clamp
		r.PretensionSource = p.Source
	}
	if measured, ok := r.Values[ClampForce]; ok {
		clamp = measured
		r.Values[BoltPretension] = clamp
		r.PretensionSource = "the clamp channel, at the slip load"
		bolts = cmp.Or(bolts, rods(s))
	}
	load, slipped := r.Values[SlipLoad]
	switch {
	case len(s.Welds) > 0 || !slipped:
	case s.Eccentric():
		r.warn("no_k_s", "there is no k_s, because the load is eccentric, so the bolts do not slip in one direction")
	case s.Bolts.Method == "snug-tight" && clamp.Value == 0:
		r.warn("no_pretension", "there is no k_s, because the bolts are snug-tight and have no measured pretension")
	case clamp.Value == 0:
		r.warn("no_pretension", "there is no k_s without a measured pretension. The specified minimum would make k_s too high. "+
			"Give bolts.pretension, bolts.pretension_tests or a bolts.lot that has tests")
	case bolts == 0:
		r.warn("no_k_s", "there is no k_s without the number of bolts. Give bolts.count")
	default:
		k := load.Value / (float64(s.Planes()) * bolts * clamp.Value)
		r.Values[SlipCoefficient] = Quantity{Value: k, Uncertainty: k * quotientUncertainty(load, clamp)}
		r.deriveRange(SlipCoefficient, SlipLoad)
	}
}

// rods gives how many rods clamp a specimen that states no bolts. A short slip test has one.
func rods(s *Specimen) float64 {
	if s.Test == ShortSlip {
		return 1
	}
	return 0
}
