package slip

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

// Each load is picked from the record: it is one sample, or lies on the line between two.
// The plain pick is the one that a spreadsheet would make. Only where that sample is
// an outlier does the smoothed curve choose another one beside it.

// pickedLoad is a load as the record gives it.
type pickedLoad struct {
	load     float64
	samples  []int   // of the curve; nil if the record does not give this load
	estimate float64 // the smoothed load there, if the samples are dense enough to smooth
	plain    float64 // the plain pick
}

func (p pickedLoad) found() bool { return p.samples != nil }

func (p *path) loadOfSample(sample int) pickedLoad {
	return pickedLoad{load: p.curve.Load[sample], samples: []int{sample}}
}

// isDense reports whether the points around a point are close enough in load to tell noise
// from the curve. At a knee it is enough that those on its flat are.
func (p *path) isDense(point int) bool {
	const maxStepShare = 0.01 // of the load, from one point to the next
	if !p.smoothed {
		return false
	}
	areClose := func(loads []float64) bool {
		steps := make([]float64, len(loads)-1)
		for i := range steps {
			steps[i] = math.Abs(loads[i+1] - loads[i])
		}
		return signal.Median(steps) < maxStepShare*p.load[point]
	}
	_, end := p.segmentOf(point)
	if p.slip[point] < p.Limit && point+nearby < end && areClose(p.load[point:point+nearby+1]) {
		return true
	}
	return areClose(signal.Around(p.load, point, nearby))
}

// pick keeps the plain pick, unless that is far from the estimate. It then takes the nearest of the
// alternatives. If that is far too, it takes the nearest sample beside the point. That sample
// must be within LoadTolerance of the plain pick and the alternatives.
func (p *path) pick(point int, estimate float64, plain pickedLoad, alternatives ...pickedLoad) pickedLoad {
	const maxError = 0.004 // of the load, which is within the 0.5 % that results are held to
	if !p.isDense(point) {
		estimate = plain.load
	}
	errorOf := func(c pickedLoad) float64 { return math.Abs(c.load - estimate) }
	isOutlier := func(c pickedLoad) bool { return errorOf(c) > maxError*estimate }
	best := plain
	low, high := plain.load, plain.load
	for _, c := range alternatives {
		low = min(low, c.load)
		high = max(high, c.load)
		if isOutlier(plain) && errorOf(c) < errorOf(best) {
			best = c
		}
	}
	if isOutlier(best) {
		from, to := p.segmentOf(point)
		for _, sample := range p.samples[max(from, point-nearby):min(to, point+nearby+1)] {
			c := p.loadOfSample(sample)
			allowed := c.load >= low/(1+LoadTolerance) && c.load <= high*(1+LoadTolerance)
			if allowed && errorOf(c) < errorOf(best) {
				best = c
			}
		}
	}
	best.estimate = estimate
	best.plain = plain.load
	return best
}

// pickAtLimit starts from the first crossing of the limit.
func (l *Loading) pickAtLimit() pickedLoad {
	i := l.atLimitPoint
	estimate := signal.Interpolate(l.slip[i-1], l.load[i-1], l.slip[i], l.load[i], l.Limit)
	return l.pick(i, estimate, l.crossings[0], l.crossings[1:]...)
}

// pickHighest starts from the highest recorded load before the limit, which is near a point.
func (l *Loading) pickHighest(point int, estimate float64) pickedLoad {
	plain := l.highestSample()
	return l.pick(point, min(estimate, plain.load), plain)
}

func (l *Loading) highestSample() pickedLoad {
	end := signal.FirstAtLeast(l.rawSlip[:l.atLimitPoint], l.Limit)
	return l.loadOfSample(l.samples[signal.MaxIndex(l.rawLoad[:end])])
}

// peakEstimate gives the load at a peak without its noise. The highest sample is too high, and smoothing
// rounds a sharp peak off. So it takes the load halfway between the two, as far as noise explains their difference.
func (l *Loading) peakEstimate(point int) float64 {
	highest := l.highestSample().load
	smoothed := signal.Median(signal.Around(l.load, point, 1)) // smoothing keeps a wild sample, as it keeps a corner
	return max((highest+smoothed)/2, highest-MinZScore*l.loadNoise.SD)
}

func (in *interpretation) pickSlipLoad() pickedLoad {
	switch in.Case {
	case Peak:
		return in.pickHighest(in.Point, in.peakEstimate(in.Point))
	case Sudden:
		return in.pick(in.Point, in.load[in.Point], in.loadOfSample(in.samples[in.Point]))
	case Gradual:
		return in.atLimit
	default:
		return pickedLoad{}
	}
}

// pickCapacity gives the highest load at or before the limit.
func (in *interpretation) pickCapacity() pickedLoad {
	capacity := in.slipLoad
	if in.Case != Peak {
		capacity = in.pickHighest(in.top, max(in.highestLoad(), in.slipLoad.estimate))
	}
	for _, other := range []pickedLoad{in.slipLoad, in.atLimit} {
		if other.found() && other.load >= capacity.load {
			capacity = other
		}
	}
	return capacity
}

// isAtLimit reports whether a load is the one at the limit.
func (l *Loading) isAtLimit(p pickedLoad) bool { return slices.Equal(p.samples, l.atLimit.samples) }
