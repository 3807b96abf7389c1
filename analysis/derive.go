package analysis

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/unit"
)

// Derive works out the results that come from a splice's loads and its specimen
// data: k_s, weld shear stress and C_w. Call it again when a lot has gained
// pretension tests; it needs no samples.
func (r *Result) Derive(s *Specimen, lots map[string]Pretension) {
	r.Drop(BoltPretension, SlipCoefficient, WeldThroat, WeldArea, WeldShearStress, Cw)
	r.unwarn("no_pretension", "no_k_s", "no_throat", "nominal_throat", "no_weld_stress", "no_c_w")
	r.PretensionSource = ""
	if !s.Splice() {
		return
	}
	r.unwarn(Implausible, MixedLot)
	r.checkLot(s.Bolts, lots)
	if _, clamped := r.Values[ClampForce]; clamped || s.Bolted() {
		r.slipCoefficient(s, s.Pretension(lots))
	}
	if len(s.Welds) > 0 {
		r.weld(s)
	}
	r.checkSplice(s, lots)
}

// slipCoefficient is k_s = slip load / (planes × bolts × pretension), RCSC
// Eq. A3.1 as Waite et al. (2022) give it.
//
// With s the SD of one bolt's pretension T, the mean of n tests is uncertain by
// s/√n, and the specimen's own b bolts average to within s/√b of the lot.
func (r *Result) slipCoefficient(s *Specimen, p Pretension) {
	bolts := float64(s.BoltCount())
	clamp := Force(float64(p.Mean))
	if p.Mean > 0 && bolts > 0 {
		variance := 1 / bolts
		if p.Tests > 0 {
			variance += 1 / float64(p.Tests)
		}
		clamp.Uncertainty = float64(p.SD) * math.Sqrt(variance)
		r.Values[BoltPretension], r.PretensionSource = clamp, p.Source
	}
	if measured, ok := r.Values[ClampForce]; ok {
		clamp, p.Mean = measured, unit.Force(measured.Value)
		r.Values[BoltPretension], r.PretensionSource = clamp, "the clamp channel, at the slip load"
		bolts = cmp.Or(bolts, rods(s))
	}
	load, slipped := r.Values[SlipLoad]
	switch {
	case len(s.Welds) > 0 || !slipped:
	case s.Eccentric():
		r.warn("no_k_s", "there is no k_s: the load is eccentric, so the bolts do not slip in one direction")
	case s.Bolts.Method == "snug-tight" && p.Mean == 0:
		r.warn("no_pretension", "there is no k_s: the bolts are snug-tight, with no measured pretension")
	case p.Mean == 0:
		r.warn("no_pretension", "there is no k_s without a measured pretension, since the specified minimum would overstate it; "+
			"give bolts.pretension, bolts.pretension_tests or a bolts.lot that has tests")
	case bolts == 0:
		r.warn("no_k_s", "there is no k_s without the number of bolts; give bolts.count")
	default:
		k := load.Value / (float64(s.Planes()) * bolts * clamp.Value)
		r.Values[SlipCoefficient] = Quantity{Value: k, Uncertainty: k * quotient(load, clamp)}
		r.deriveRange(SlipCoefficient, SlipLoad)
	}
}

// rods is how many clamp a specimen that states no bolts: one in a short slip test.
func rods(s *Specimen) float64 {
	if s.Test == ShortSlip {
		return 1
	}
	return 0
}

func relative(q Quantity) float64 {
	if q.Value == 0 {
		return 0
	}
	return q.Uncertainty / q.Value
}

// weld gives τ = peak / Σ(throat × length) and C_w = load at the limit / peak,
// for a specimen with welds alone. The load cells' scale cancels out of C_w.
func (r *Result) weld(s *Specimen) {
	size, uncertainty, measured := s.ThroatArea()
	area := Quantity{float64(size), "m2", float64(uncertainty)}
	if size > 0 {
		length := 0.0
		for _, w := range s.Welds {
			length += float64(w.TotalLength())
		}
		r.Values[WeldArea], r.Values[WeldThroat] = area, Quantity{area.Value / length, "m", area.Uncertainty / length}
	}
	peak, loaded := r.Values[PeakLoad]
	if s.Bolted() || !loaded || peak.Value <= 0 {
		return
	}
	if r.Warned("peak_not_reached") {
		r.warn("no_weld_stress", "there is no weld shear stress or C_w: the welds were not loaded to their peak")
		return
	}
	if size == 0 {
		r.warn("no_throat", "there is no weld shear stress without the welds' size; give each a throat, legs or leg")
	} else {
		stress := peak.Value / area.Value
		r.Values[WeldShearStress] = Quantity{stress, "Pa", stress * quotient(peak, area)}
		if !measured {
			r.warn("nominal_throat", "the throat, %v, comes from the nominal leg, and real welds differ; give a measured throat or legs", r.Values[WeldThroat])
		}
	}
	at, ok := r.Values[LoadAtLimit]
	if !ok {
		r.warn("no_c_w", "there is no C_w: the record has no load at the slip limit")
		return
	}
	own := math.Sqrt(max(0, relative(at)*relative(at)-relative(peak)*relative(peak)))
	if own < negligible { // where only the load cells state an uncertainty
		own = 0
	}
	r.Values[Cw] = Quantity{Value: at.Value / peak.Value, Uncertainty: at.Value / peak.Value * own}
	r.deriveRange(Cw, LoadAtLimit)
}
