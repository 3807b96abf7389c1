package slip

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/internal/signal"
)

// path is a curve's first loading up to a little past the limit, with any unloading and reloading
// cut out. Its indexes are called points. It is smoothed in segments, and never across a jump.
type path struct {
	Thresholds
	curve   *curve.Curve
	samples []int // each point's sample in the curve

	load, slip       []float64 // smoothed
	rawLoad, rawSlip []float64 // as recorded

	loadNoise, slipNoise signal.CorrelatedNoise // before the limit
	smoothedNoise        float64                // what is left of the load's noise after smoothing
	minEventSlip         float64                // the smallest slip that can be an event

	smoothed bool  // false for a path with too few points
	jumps    []int // the points on which a jump lands
	breaks   []int // the first point of each segment, and then the number of points
}

// How much noise may be left after smoothing. Less would change no choice.
const (
	loadNoiseGoal = 4e-4 // of the load
	slipNoiseGoal = 1e-3 // of the limit
)

func newPath(c *curve.Curve, thresholds Thresholds) *path {
	p := &path{Thresholds: thresholds, curve: c}
	end := signal.FirstAtLeast(c.Slip[:c.FirstLoadingEnd], p.Limit)
	p.loadNoise = noiseBeforeLimit(c.Load[:end], c.LoadNoise)
	p.slipNoise = noiseBeforeLimit(c.Slip[:end], c.SlipNoise)
	overNoise := p.noiseFactor * signal.NoiseMargin * max(c.SlipNoise, p.slipNoise.SD)
	p.minEventSlip = max(p.JumpShare*p.Limit, overNoise, signal.MaxOneStep*c.SlipResolution)

	p.samples = p.loadingSamples()
	n := len(p.samples)
	p.rawLoad = c.Load[:n:n]
	p.rawSlip = c.Slip[:n:n]
	if someCut := p.samples[n-1] >= n; someCut {
		p.rawLoad = signal.Pick(c.Load, p.samples)
		p.rawSlip = signal.Pick(c.Slip, p.samples)
		// The turns of an unloading pass for hum, and smoothing that away would round off a peak.
		p.loadNoise = noiseBeforeLimit(p.rawLoad[:signal.FirstAtLeast(p.rawSlip, p.Limit)], c.LoadNoise)
	}
	for i := 1; i < n; i++ {
		if p.isJump(p.rawLoad, p.rawSlip, i) {
			p.jumps = append(p.jumps, i)
		}
	}
	p.breaks = p.findBreaks()
	p.smooth()
	return p
}

// noiseBeforeLimit measures the noise of a signal's samples before the limit. If those are few,
// it takes the noise of the whole record. But that may be rougher after the slip, so it is bounded.
func noiseBeforeLimit(x []float64, ofWholeRecord float64) signal.CorrelatedNoise {
	const enoughSamples = 100
	white := signal.Noise(x)
	if len(x) < enoughSamples {
		white = min(ofWholeRecord, 2*white)
	}
	return signal.MeasureCorrelatedNoise(x, white)
}

// findBreaks starts a segment at each jump, each cut, and each gap of more than one row.
func (p *path) findBreaks() []int {
	breaks := append([]int{0, len(p.samples)}, p.jumps...)
	for i := 1; i < len(p.samples); i++ {
		sample := p.samples[i]
		afterGap := p.curve.AfterGap[sample] && p.curve.RowsLostBefore(sample) != 1
		if afterGap || p.cutBefore(i) {
			breaks = append(breaks, i)
		}
	}
	slices.Sort(breaks)
	return slices.Compact(breaks)
}

func (p *path) smooth() {
	const minPoints = 30 // before the limit; between fewer, the curve itself bends
	p.load = p.rawLoad
	p.slip = p.rawSlip
	p.smoothedNoise = p.loadNoise.SD
	points := signal.FirstAtLeast(p.rawSlip, p.Limit)
	p.smoothed = points >= minPoints
	if !p.smoothed {
		return
	}
	goal := loadNoiseGoal * signal.Max(p.rawLoad[:points])
	averaged := 1 + float64(points/p.loadNoise.Span)/minPoints // about how many independent samples a window holds
	p.smoothedNoise = signal.Clamp(goal, p.loadNoise.SD/math.Sqrt(averaged), p.loadNoise.SD)
	p.load = p.smoothSegments(p.rawLoad, p.loadNoise.AsWhite(), goal)
	p.slip = p.smoothSegments(p.rawSlip, p.slipNoise.AsWhite(), slipNoiseGoal*p.Limit)
}

func (p *path) smoothSegments(x []float64, noise, goal float64) []float64 {
	if noise <= goal {
		return x
	}
	smoothed := make([]float64, 0, len(x))
	for k := range len(p.breaks) - 1 {
		smoothed = append(smoothed, signal.Smooth(x[p.breaks[k]:p.breaks[k+1]], noise, goal)...)
	}
	return smoothed
}

// segmentOf gives the points [from, to) of the segment that holds a point.
func (p *path) segmentOf(point int) (from, to int) {
	next, _ := slices.BinarySearch(p.breaks, point+1)
	return p.breaks[next-1], p.breaks[next]
}

func (p *path) startsSegment(point int) bool { return has(p.breaks, point) }

func (p *path) jumpsTo(point int) bool { return has(p.jumps, point) }

// cutBefore reports whether an unloading was cut out just before a point.
func (p *path) cutBefore(point int) bool { return p.samples[point] != p.samples[point-1]+1 }

func has(sorted []int, value int) bool {
	_, found := slices.BinarySearch(sorted, value)
	return found
}
