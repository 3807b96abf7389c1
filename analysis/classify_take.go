package analysis

import (
	"math"
	"slices"
)

// Each load is taken from the record: it is one sample, or lies on the line between
// two. The plain choice is the one that a spreadsheet would make. Only where noise
// has thrown that sample does smoothing choose another beside it.

// taken is a load as the record gives it.
type taken struct {
	load     float64
	samples  []int   // of the curve
	estimate float64 // the load with its noise gone, where samples are dense enough to tell
	plain    float64 // the plain choice
}

func (t taken) found() bool { return t.samples != nil }

// Shares of a load.
const (
	noiseThatMatters = 0.004 // within the 0.5 % that results are held to, the plain choice stands
	onCurve          = 0.01  // no other choice lies further from the plain one than ASTM E4 allows a force to err
	denseStep        = 0.01  // where the load moves more from sample to sample, noise cannot be told from the curve
)

// nearby is how many points each way lie beside a point.
const nearby = 12

// dense reports whether the samples about a point are close enough to average. At
// a knee it is enough that those on its flat are.
func (p *path) dense(point int) bool {
	closeTogether := func(loads []float64) bool {
		steps := make([]float64, len(loads)-1)
		for i := range steps {
			steps[i] = math.Abs(loads[i+1] - loads[i])
		}
		return median(steps) < denseStep*p.load[point]
	}
	if !p.smoothed {
		return false
	}
	_, end := p.stretchOf(point)
	flat := p.slip[point] < p.limit && point+nearby < end && closeTogether(p.load[point:point+nearby+1])
	return flat || closeTogether(around(p.load, point, nearby))
}

func (c *curve) sample(i int) taken { return taken{load: c.Load[i], samples: []int{i}} }

// choose keeps the plain choice, unless it is off the estimate. Then it takes whichever of
// the others, or else of the samples beside the point, is nearest. It stays within
// onCurve of the plain choice and the others.
func (p *path) choose(point int, estimate float64, plain taken, others ...taken) taken {
	if !p.dense(point) {
		estimate = plain.load
	}
	best, low, high := plain, plain.load, plain.load
	off := func(t taken) float64 { return math.Abs(t.load - estimate) }
	thrown := func(t taken) bool { return off(t) > noiseThatMatters*estimate }
	for _, t := range others {
		low, high = min(low, t.load), max(high, t.load)
		if thrown(plain) && off(t) < off(best) {
			best = t
		}
	}
	if thrown(best) {
		from, to := p.stretchOf(point)
		for _, sample := range p.samples[max(from, point-nearby):min(to, point+nearby+1)] {
			t := p.curve.sample(int(sample))
			if t.load >= low/(1+onCurve) && t.load <= high*(1+onCurve) && off(t) < off(best) {
				best = t
			}
		}
	}
	best.estimate, best.plain = estimate, plain.load
	return best
}

// takeLoadAtLimit interpolates where the record first crosses the limit. A noisy
// gauge may cross it several times before it is clear of it.
func (r *reading) takeLoadAtLimit(edge float64) {
	c := r.curve
	for i := firstAtLeast(c.Slip, edge, 0); i < c.firstLoading && c.Slip[i-1] < r.limit+r.least; i++ {
		_, loading := slices.BinarySearch(r.samples, int32(i))
		crosses := (c.Slip[i-1] < edge) != (c.Slip[i] < edge)
		if crosses && (loading || r.crossings == nil) {
			load := between(c.Slip[i-1], c.Load[i-1], c.Slip[i], c.Load[i], r.limit)
			r.crossings = append(r.crossings, taken{load: load, samples: []int{i - 1, i}})
		}
	}
	estimate := between(r.slip[r.past-1], r.load[r.past-1], r.slip[r.past], r.load[r.past], r.limit)
	r.atLimit = r.choose(r.past, estimate, r.crossings[0], r.crossings[1:]...)
}

// takeHighest gives the highest recorded load before point end, near a point of the path.
func (r *reading) takeHighest(point, end int, estimate float64) taken {
	plain := r.curve.sample(int(r.samples[highest(r.readLoad[:end])]))
	return r.choose(point, min(estimate, plain.load), plain)
}

// beforeLimit is the number of points before the record first reaches the limit.
func (r *reading) beforeLimit() int { return firstAtLeast(r.readSlip[:r.past], r.limit, r.past) }

func (r *reading) takeSlipLoad() {
	switch r.slipCase {
	case casePeak:
		r.slipLoad = r.takeHighest(r.at, r.beforeLimit(), r.peakEstimate())
	case caseSudden:
		r.slipLoad = r.choose(r.at, r.load[r.at], r.curve.sample(int(r.samples[r.at])))
	case caseGradual:
		r.slipLoad = r.atLimit
	}
}

// peakEstimate gives the load at a peak without its noise. The highest sample is too high, and
// smoothing rounds a sharp peak off, so it takes the load halfway between the two.
func (r *reading) peakEstimate() float64 {
	highest := greatest(r.readLoad[:r.beforeLimit()])
	smoothed := median(slices.Clone(around(r.load, r.at, 1)))
	return max((highest+smoothed)/2, highest-significant*r.loadNoise.sd)
}

// takeCapacity gives the highest load at or before the limit.
func (r *reading) takeCapacity() {
	r.capacity = r.slipLoad
	if r.slipCase != casePeak {
		r.capacity = r.takeHighest(r.top, r.beforeLimit(), max(r.highestLoad(), r.slipLoad.estimate))
	}
	for _, t := range []taken{r.slipLoad, r.atLimit} {
		if t.found() && t.load >= r.capacity.load {
			r.capacity = t
		}
	}
}
