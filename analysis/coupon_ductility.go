package analysis

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/internal/signal"
)

// Steel is ductile from this Fu/Fy, and this elongation on this gauge length (Sheerah, 2009).
const (
	ductileRatio      = 1.08
	ductileElongation = 0.1
	ductileLength     = 2 * Inch
)

// addDuctility classes a coupon. Its elongation is the stated one, or else the strain at fracture less the elastic strain.
func (r *Result) addDuctility(c *curve.Curve, load *clean.Load, specimen *Specimen) {
	const (
		lengthTolerance = 0.05 // so that 50 mm passes for 2 in
		nearBound       = 0.03 // of elongation; another gauge length could change it by this much
	)
	elongation := float64(specimen.Coupon.Elongation)
	if elongation == 0 {
		last, found := lastSampleBeforeFracture(c, load, r.Values[PeakLoad].Value)
		if !found {
			r.warn("no_ductility", "there is no ductility class, because the extensometer was not read up to the fracture. Give coupon.elongation")
			return
		}
		elongation = c.Slip[last] - r.StrainOrigin - r.Curve.Load[last]/r.OffsetSlope
	}
	r.Values[Elongation] = Percent(elongation)
	r.Ductility = "low-ductility"
	if r.Values[StrengthRatio].Value >= ductileRatio && elongation >= ductileElongation*(1-signal.RoundingError) {
		r.Ductility = "ductile"
	}
	length := float64(specimen.Coupon.GaugeLength)
	otherLength := length > 0 && math.Abs(length/ductileLength-1) > lengthTolerance
	if otherLength && math.Abs(elongation-ductileElongation) < nearBound {
		r.warn("gauge_length", "the ductility class may be wrong. Its rule is for a gauge length of 2 in, this one is %v, and the elongation is near the bound", Length(length))
	}
}

// lastSampleBeforeFracture finds the last sample of the whole coupon. The extensometer must
// have stayed on: it is read there, and is still moving.
func lastSampleBeforeFracture(c *curve.Curve, load *clean.Load, peak float64) (sample int, found bool) {
	const (
		minWholeShare  = 0.4  // of the peak, which a necked coupon still carries
		maxNeckedShare = 0.98 // of the peak; a record that ends higher was stopped before the fracture
		maxUnreadRows  = 3    // as two clocks may leave
		lastParts      = 20   // the last twentieth of the samples must gain
		minGainShare   = 1e-3 // this share of the strain
	)
	isWhole := func(row int) bool { return load.Values[row] >= minWholeShare*peak }
	row := len(load.Values) - 1
	for row > 0 && !isWhole(row) {
		row--
	}
	broke := load.Values[row] < maxNeckedShare*peak || row+1 < len(load.Values)
	next, _ := c.SampleAt(row + 1)
	last := next - 1
	earlier := last - 1 - last/lastParts
	if !broke || earlier < 0 || row-c.RowOf(last) > maxUnreadRows {
		return 0, false
	}
	return last, c.Slip[last]-c.Slip[earlier] > max(signal.NoiseMargin*c.SlipNoise, minGainShare*c.Slip[last])
}
