package analysis

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/gauges"
	"github.com/sliprig/sliprig/analysis/internal/slip"
)

// addCoupon adds a tensile coupon's modulus, 0.2 % offset yield, tensile strength
// and ductility class. The Result's Curve then holds stress as Load, and strain as Slip.
func (r *Result) addCoupon(load *clean.Load, record Record, specimen *Specimen, s Settings) {
	defer r.checkCoupon(specimen)
	load.RemoveSpikes(nil, 0)
	r.addPeak(load, nil)
	area := float64(specimen.Coupon.Area)
	if area == 0 {
		r.addSpikes(load, gauges.Slip{})
		r.warn("no_area", "there are no stresses without the coupon's area. Give coupon.area")
		return
	}
	tensile := r.Values[PeakLoad].Value / area
	r.Values[TensileStrength] = Stress(tensile)
	c := r.addCurve(load, r.strainOf(load, record, specimen))
	if c == nil {
		r.warn("no_strain", "there is no modulus or yield strength. They need a strain, or an extension and coupon.gauge_length")
		return
	}
	r.Curve.Load = make([]float64, len(c.Load))
	for i, force := range c.Load {
		r.Curve.Load[i] = force / area
	}

	test := newStressStrain(r.Curve.Load[:c.FirstLoadingEnd], c.Slip, s.ModulusFrom*tensile, s.ModulusTo*tensile)
	if test.fitted.slope > 0 {
		r.Values[Modulus] = Stress(test.fitted.slope)
	}
	line, found := r.chooseElasticLine(test, specimen)
	if !found {
		return
	}
	r.StrainOrigin = line.origin
	r.OffsetSlope = line.slope
	yield, sample := test.offsetYield(line)
	if yield == 0 {
		r.warn("no_yield", "there is no yield strength, because the strain ends before the 0.2 % offset line")
		return
	}
	r.Values[YieldStrength] = Stress(yield)
	r.Values[StrengthRatio] = Ratio(tensile / yield)
	r.addWorking(YieldStrength, c, sample-1, sample)
	if specimen.Coupon.Modulus == 0 {
		r.reviewYield(test, line, yield)
	}
	r.addDuctility(c, load, specimen)
}

// strainOf gives the mean of the extensometers, or else the extension over the gauge length.
func (r *Result) strainOf(load *clean.Load, record Record, specimen *Specimen) gauges.Slip {
	const strainScale = 0.01 // takes the slip limit's place when the extensometers are compared
	if len(record.Strain) > 0 {
		strain, findings := gauges.Fuse(load, forStages(record.Strain), nil, strainScale)
		r.addFindings(findings)
		return strain
	}
	length := float64(specimen.Coupon.GaugeLength)
	if length == 0 || len(record.Slip) == 0 {
		return gauges.Slip{}
	}
	r.warn("strain_from_extension", "the strain is "+record.Slip[0].Name+" divided by the gauge length. That is right only if this channel is an extensometer")
	strain, findings := gauges.Fuse(load, forStages(record.Slip), nil, strainScale*length)
	r.addFindings(findings)
	floats.Scale(1/length, strain.Values)
	for row := range strain.Spikes {
		strain.Spikes[row] /= length
	}
	return strain
}

// chooseElasticLine gives the stated line, or else the fitted one. With neither, steel's line will do
// for a coupon that has a yield plateau, since there half the slope gives the same yield strength.
func (r *Result) chooseElasticLine(test stressStrain, specimen *Specimen) (line elasticLine, found bool) {
	const tooFew = ". Too few samples lie in the range that is fitted, so widen the modulus range"
	stated := elasticLine{slope: float64(specimen.Coupon.Modulus)}
	if test.fitted.slope > 0 {
		return cmp.Or(stated, test.fitted), true
	}
	if stated.slope > 0 {
		r.warn("no_modulus", "there is no fitted modulus"+tooFew)
		return stated, true
	}
	steel := elasticLine{slope: steelModulus}
	bySteel, _ := test.offsetYield(steel)
	byHalf, _ := test.offsetYield(elasticLine{slope: steelModulus / 2})
	if bySteel > 0 && math.Abs(byHalf-bySteel) <= slip.LoadTolerance*bySteel {
		r.warn("no_modulus", "there is no modulus, and the yield strength is that of the plateau"+tooFew)
		return steel, true
	}
	r.warn("no_modulus", "there is no modulus, and no yield strength without coupon.modulus"+tooFew)
	return elasticLine{}, false
}

// reviewYield asks a person to decide, if the fitted modulus is not steel's and that changes the yield strength.
func (r *Result) reviewYield(test stressStrain, fitted elasticLine, yield float64) {
	const (
		modulusScatter = 0.1 // usual in a tension test
		yieldTolerance = 0.02
	)
	bySteel, _ := test.offsetYield(elasticLine{slope: steelModulus})
	if errorFromSteel(fitted.slope) <= modulusScatter || bySteel == 0 || math.Abs(bySteel-yield) <= yieldTolerance*yield {
		return
	}
	r.Candidates = []Candidate{{Found: "with steel's modulus", Yield: unit.Pressure(bySteel), Modulus: steelModulus}}
	text := "check the yield strength, since it depends on the modulus. Counted from zero strain, it could be: (1) %v, with steel's modulus of %v"
	values := []Quantity{Stress(bySteel), Stress(steelModulus)}
	if byFit, _ := test.offsetYield(elasticLine{slope: fitted.slope}); byFit > 0 {
		r.Candidates = append(r.Candidates, Candidate{Found: "with the fitted modulus", Yield: unit.Pressure(byFit), Modulus: unit.Pressure(fitted.slope)})
		text += "; (2) %v, with the fitted modulus of %v"
		values = append(values, Stress(byFit), Stress(fitted.slope))
	}
	r.warn(NeedsReview, text, values...)
}
