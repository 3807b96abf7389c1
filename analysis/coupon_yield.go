package analysis

import (
	"gonum.org/v1/gonum/stat"

	"github.com/sliprig/sliprig/internal/signal"
)

// stressStrain is a coupon's first loading.
type stressStrain struct {
	stress, strain []float64
	elasticStart   int         // the first sample of the fitted range
	fitted         elasticLine // zero if too few samples lie in that range
}

// elasticLine is stress = slope × (strain − origin).
type elasticLine struct{ slope, origin float64 }

// newStressStrain fits a line to the last rise from one stress to another. Any rise before that was seating.
func newStressStrain(stress, strain []float64, low, high float64) stressStrain {
	end := signal.FirstAtLeastOr(stress, high*(1+signal.RoundingError), 0)
	start := end
	for start > 0 && stress[start-1] >= low {
		start--
	}
	s := stressStrain{stress: stress, strain: strain, elasticStart: start}
	if end-start < 2 {
		return s
	}
	intercept, slope := stat.LinearRegression(strain[start:end], stress[start:end], nil, false)
	if slope > 0 && signal.IsFinite(slope) {
		s.fitted = elasticLine{slope: slope, origin: -intercept / slope}
	}
	return s
}

// offsetYield gives the stress at which the curve first meets a line that is offset by 0.2 % of strain,
// and the first sample past it. The stress is zero if the record ends, or the coupon breaks, before that.
func (s stressStrain) offsetYield(line elasticLine) (stress float64, sample int) {
	const (
		offset        = 0.002
		fractureShare = 0.5 // of the stress, lost in one step
	)
	above := func(i int) float64 { return s.stress[i] - line.slope*(s.strain[i]-line.origin-offset) }
	i := max(1, s.elasticStart)
	for i < len(s.stress) && above(i) > 0 {
		i++
	}
	if i >= len(s.stress) || s.stress[i] < fractureShare*s.stress[i-1] {
		return 0, 0
	}
	return max(0, signal.Interpolate(above(i-1), s.stress[i-1], above(i), s.stress[i], 0)), i
}
