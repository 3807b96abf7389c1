package analysis

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// What steel can do. Each bound is wide of any published test, so that passing one
// means a slip of the keyboard, a wrong unit or a loose instrument.
const (
	steelModulus   = 29500 * Ksi // AISI S100's; hot-rolled steel's 29,000 is within 2 %
	modulusLeeway  = 0.25
	leastTensile   = 25 * Ksi  // the softest sheet has over 35
	mostTensile    = 350 * Ksi // press-hardened sheet has under 300
	leastKs        = 0.05      // oiled or painted faces give about 0.1
	mostKs         = 1.0       // sprayed metal gives up to 0.9
	leastWeldShear = 25 * Ksi  // E60 is specified at 36
	mostWeldShear  = 150 * Ksi // E120, loaded across, reaches about 140

	threadedArea = 0.78      // of the shank's, for coarse threads
	mostA325     = 160 * Ksi // specified at 120, and tested a quarter higher at most
	mostAnyBolt  = 200 * Ksi // A490 may not pass 173
	leastTight   = 28 * Ksi  // a third of A325's minimum pretension; kN typed for kip gives less
	thickestBolt = 1.5 * Inch
)

// checkSplice warns of a slip load, pretension, k_s or weld stress that steel does not give.
func (r *Result) checkSplice(s *Specimen, lots map[string]Pretension) {
	if slip, peak := r.Values[SlipLoad], r.Values[PeakLoad]; r.SlipCase == caseManual && slip.Value > (1+onCurve)*peak.Value {
		r.warn(Implausible, "the slip load that was set, %v, is over the peak of %v; set it again", slip, peak)
	}
	r.checkPretension(s, s.Pretension(lots))
	if k, ok := r.Values[SlipCoefficient]; ok && (k.Value < leastKs || k.Value > mostKs) {
		r.warn(Implausible, "k_s is %v, and steel faces give %v to %v; check the load's unit, the pretension, bolts.count and shear_planes",
			k, Ratio(leastKs), Ratio(mostKs))
	}
	if stress, ok := r.Values[WeldShearStress]; ok && (stress.Value < leastWeldShear || stress.Value > mostWeldShear) {
		r.warn(Implausible, "the weld shear stress is %v, and weld metal gives %v to %v; check the load's unit, and the welds' count, length and throat",
			stress, Stress(leastWeldShear), Stress(mostWeldShear))
	}
}

// checkPretension looks at each test too, since one wrong figure is diluted in a mean.
func (r *Result) checkPretension(s *Specimen, p Pretension) {
	b := s.Bolts
	diameter := cmp.Or(float64(b.Diameter), thickestBolt)
	area := threadedArea * math.Pi / 4 * diameter * diameter
	graded := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(strings.ToUpper(b.Grade), name) })
	}
	least, most := 0.0, mostAnyBolt*area
	if graded("A325", "F1852") {
		most = mostA325 * area
	}
	if graded("A325", "F1852", "A490", "F2280") && b.Diameter > 0 && b.Method != "snug-tight" {
		least = leastTight * area
	}
	for _, pretension := range append(slices.Clone(b.PretensionTests), p.Mean) {
		switch force := float64(pretension); {
		case force > most:
			r.warn(Implausible, "a pretension of %v would break the bolt, which holds %v at most; check it, its unit and bolts.diameter", Force(force), Force(most))
			return
		case force > 0 && force < least:
			r.warn(Implausible, "a pretension of %v is far below that of such a bolt when tight; check it, its unit and bolts.diameter", Force(force))
			return
		}
	}
}

func offSteel(modulus float64) float64 { return math.Abs(modulus/steelModulus - 1) }

// checkCoupon warns of a modulus or a strength that is not steel's.
func (r *Result) checkCoupon(s *Specimen) {
	if fitted, ok := r.Values[Modulus]; ok && offSteel(fitted.Value) > modulusLeeway {
		r.warn(Implausible, "the fitted modulus is %v, and steel's is %v; check the extensometer, the strain's unit and coupon.area", fitted, Stress(steelModulus))
	}
	if stated := float64(s.Coupon.Modulus); stated > 0 && offSteel(stated) > modulusLeeway {
		r.warn(Implausible, "coupon.modulus is %v, and steel's is %v; check it and its unit", Stress(stated), Stress(steelModulus))
	}
	if tensile, ok := r.Values[TensileStrength]; ok && (tensile.Value < leastTensile || tensile.Value > mostTensile) {
		r.warn(Implausible, "the tensile strength is %v, and steel gives %v to %v; check the load's unit and coupon.area",
			tensile, Stress(leastTensile), Stress(mostTensile))
	}
}
