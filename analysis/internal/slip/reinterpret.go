package slip

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/internal/signal"
)

// alternative is an interpretation of the same record, after a small change that should not matter.
// How far a load moves among the alternatives gives its range.
type alternative struct {
	*interpretation
	how string // such as "with stricter thresholds"
}

// reinterpret gives the alternatives to an interpretation.
func (in *interpretation) reinterpret() (all []alternative) {
	const (
		// The thresholds are round numbers. Another engineer's would differ by about this factor.
		thresholdFactor = 1.4
		// In noise of this share of the load, a knee or a peak can go unseen.
		hidingNoise = 0.005
	)
	add := func(c *curve.Curve, thresholds Thresholds, how string) {
		if other := interpret(c, in.rule, thresholds); other != nil && !in.differsOnlyByItsSample(other) {
			all = append(all, alternative{other, how})
		}
	}
	c := in.condensed()
	add(c.EverySecond(0), in.Thresholds, "with every second row left out")
	add(c.EverySecond(1), in.Thresholds, "with every second row left out")
	add(c, in.stricter(thresholdFactor), "with stricter thresholds")
	add(c, in.stricter(1/thresholdFactor), "with looser thresholds")
	if !in.Case.isEvent() && in.loadNoise.AsWhite() > hidingNoise*in.highestLoad() && in.isDense(in.Point) {
		add(in.withRunningMean(), in.Thresholds, "with a running mean of the load")
	}
	return all
}

// differsOnlyByItsSample reports whether another interpretation merely lacks the slip load's sample, and so takes
// the one before. That is no real difference if the sample lies on the line of the two before it.
func (in *interpretation) differsOnlyByItsSample(other *interpretation) bool {
	if in.Case != Sudden || other.Case != Sudden {
		return false
	}
	c := in.curve
	i := in.slipLoad.samples[0]
	if i < 2 || other.curve.RowOf(other.slipLoad.samples[0]) != c.RowOf(i-1) {
		return false
	}
	onLine := signal.Interpolate(c.Slip[i-2], c.Load[i-2], c.Slip[i], c.Load[i], c.Slip[i-1])
	return math.Abs(onLine-c.Load[i-1]) < eventTolerance*c.Load[i]
}

// withRunningMean gives the path with a running mean of its load. That takes out hum far
// better than the smoothing does, which must keep corners. No mean reaches across a break.
func (p *path) withRunningMean() *curve.Curve {
	const minReach = 4 // samples on each side: a few cycles of the fastest hum
	c := p.curve.Subset(p.samples)
	reach := max(minReach, 2*p.loadNoise.Span)
	for k := range len(p.breaks) - 1 {
		segment := c.Load[p.breaks[k]:p.breaks[k+1]]
		runningMean(segment, reach)
		runningMean(segment, reach) // the second pass takes out what a part of a cycle leaves
	}
	return c
}

// runningMean replaces each value with the mean of those within reach. Near the ends the window narrows.
func runningMean(x []float64, maxReach int) {
	sums := floats.CumSum(make([]float64, len(x)), x)
	for i := range x {
		if reach := min(maxReach, i-1, len(x)-1-i); reach > 0 {
			x[i] = (sums[i+reach] - sums[i-reach-1]) / float64(2*reach+1)
		}
	}
}

// condensed gives the part of the curve that is worth interpreting again. Of a long path,
// that is one sample for each small step of load or slip, and every sample near a break.
func (p *path) condensed() *curve.Curve {
	const (
		maxSamples = 4000 // more only repeat what these show
		stepShare  = 1e-3 // of the highest load and of the limit: a fifth of the tolerance on a result
	)
	if end := p.samples[len(p.samples)-1] + 1; end <= maxSamples {
		start := *p.curve
		start.FirstLoadingEnd = min(start.FirstLoadingEnd, end+maxSamples) // the samples past the path show the noise
		return &start
	}
	if len(p.samples) <= maxSamples {
		return p.curve.Subset(p.samples)
	}
	top := signal.Max(p.load[:max(1, signal.FirstAtLeast(p.slip, p.Limit))])
	// A step must also clear the noise that smoothing leaves, or that noise would choose the samples.
	loadStep := max(stepShare*top, MinZScore*min(p.loadNoise.SD, loadNoiseGoal*top))
	slipStep := max(stepShare*p.Limit, MinZScore*min(p.slipNoise.SD, slipNoiseGoal*p.Limit))
	var kept []int
	last := 0
	for k := range len(p.breaks) - 1 {
		from, to := p.breaks[k], p.breaks[k+1]
		for i := from; i < to; i++ {
			moved := math.Abs(p.load[i]-p.load[last]) > loadStep || math.Abs(p.slip[i]-p.slip[last]) > slipStep
			nearBreak := i < from+nearby || i >= to-nearby
			if moved || nearBreak {
				kept = append(kept, p.samples[i])
				last = i
			}
		}
	}
	return p.curve.Subset(kept)
}
