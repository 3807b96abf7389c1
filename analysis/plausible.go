package analysis

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis/internal/slip"
)

// What steel can do. Each bound is well outside every published test, so passing one
// means a typing mistake, a wrong unit or a loose instrument.
const (
	steelModulus     = 29500 * Ksi // AISI S100's; hot-rolled steel's 29,000 is within 2 %
	modulusTolerance = 0.25
	minTensile       = 25 * Ksi  // the softest sheet has over 35
	maxTensile       = 350 * Ksi // press-hardened sheet has under 300
	minKs            = 0.05      // oiled or painted faces give about 0.1
	maxKs            = 1.0       // sprayed metal gives up to 0.9
	minWeldShear     = 25 * Ksi  // E60 is specified at 36
	maxWeldShear     = 150 * Ksi // E120, loaded across, reaches about 140

	threadedArea = 0.78      // of the shank's, for coarse threads
	maxA325      = 160 * Ksi // specified at 120, and tested a quarter higher at most
	maxAnyBolt   = 200 * Ksi // A490 may not pass 173
	minTight     = 28 * Ksi  // a third of A325's minimum pretension; kN typed for kip gives less
	thickestBolt = 1.5 * Inch
)

// checkSplice warns of a slip load, pretension, k_s or weld stress that steel does not give.
func (r *Result) checkSplice(s *Specimen, lots map[string]Pretension) {
	if set, peak := r.Values[SlipLoad], r.Values[PeakLoad]; r.SlipCase == caseManual && set.Value > (1+slip.LoadTolerance)*peak.Value {
		r.warn(Implausible, "the slip load that was set, %v, is over the peak of %v. Set it again", set, peak)
	}
	r.checkPretension(s, s.Pretension(lots))
	if k, ok := r.Values[SlipCoefficient]; ok && (k.Value < minKs || k.Value > maxKs) {
		r.warn(Implausible, "k_s is %v, but steel faces give %v to %v. Check the load's unit, the pretension, bolts.count and shear_planes",
			k, Ratio(minKs), Ratio(maxKs))
	}
	if stress, ok := r.Values[WeldShearStress]; ok && (stress.Value < minWeldShear || stress.Value > maxWeldShear) {
		r.warn(Implausible, "the weld shear stress is %v, but weld metal gives %v to %v. Check the load's unit, and the welds' count, length and throat",
			stress, Stress(minWeldShear), Stress(maxWeldShear))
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
	least := 0.0
	most := maxAnyBolt * area
	if graded("A325", "F1852") {
		most = maxA325 * area
	}
	if graded("A325", "F1852", "A490", "F2280") && b.Diameter > 0 && b.Method != "snug-tight" {
		least = minTight * area
	}
	for _, pretension := range append(slices.Clone(b.PretensionTests), p.Mean) {
		switch force := float64(pretension); {
		case force > most:
			r.warn(Implausible, "a pretension of %v would break the bolt, which holds %v at most. Check the value, its unit and bolts.diameter", Force(force), Force(most))
			return
		case force > 0 && force < least:
			r.warn(Implausible, "a pretension of %v is far below that of a tightened bolt of this size. Check the value, its unit and bolts.diameter", Force(force))
			return
		}
	}
}

func errorFromSteel(modulus float64) float64 { return math.Abs(modulus/steelModulus - 1) }

// checkCoupon warns of a modulus or a strength that is not steel's.
func (r *Result) checkCoupon(s *Specimen) {
	if fitted, ok := r.Values[Modulus]; ok && errorFromSteel(fitted.Value) > modulusTolerance {
		r.warn(Implausible, "the fitted modulus is %v, but steel's is %v. Check the extensometer, the strain's unit and coupon.area", fitted, Stress(steelModulus))
	}
	if stated := float64(s.Coupon.Modulus); stated > 0 && errorFromSteel(stated) > modulusTolerance {
		r.warn(Implausible, "coupon.modulus is %v, but steel's is %v. Check it and its unit", Stress(stated), Stress(steelModulus))
	}
	if tensile, ok := r.Values[TensileStrength]; ok && (tensile.Value < minTensile || tensile.Value > maxTensile) {
		r.warn(Implausible, "the tensile strength is %v, but steel gives %v to %v. Check the load's unit and coupon.area",
			tensile, Stress(minTensile), Stress(maxTensile))
	}
}
