package slip

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

// isJump reports whether the joint slips suddenly between sample i and the one before. The step
// in slip must be far larger than the last few, and the gain in load must not explain it.
func (p *path) isJump(load, slip []float64, i int) bool {
	const (
		recentSteps  = 6
		minFallShare = 0.1 // of the load; with a slow logger, such a fall makes a jump of a step that only doubles
	)
	step := slip[i] - slip[i-1]
	if step < p.minEventSlip || i < 2 {
		return false
	}
	gain := load[i] - load[i-1]
	if step < p.JumpRatio*signal.LargestRecentStep(slip, i-1, recentSteps) {
		fell := -gain > max(minFallShare*load[i-1], signal.NoiseMargin*p.loadNoise.SD)
		return fell && step > 2*signal.LargestRecentStep(slip, i-1, 1)
	}
	return gain <= 0 || step >= p.Limit || p.softensAt(load, slip, i)
}

// softensAt reports whether the slip per unit of load into sample i is JumpRatio times that before it.
func (p *path) softensAt(load, slip []float64, i int) bool {
	const (
		maxSamplesBack = 200  // for the stiffness before
		largeGainShare = 0.15 // of the load; with more gained, the logger may only have skipped some rows
	)
	from := i - 2
	for from > max(0, i-maxSamplesBack) && slip[i-1]-slip[from] < p.minEventSlip {
		from--
	}
	gain := load[i] - load[i-1]
	ratio := p.JumpRatio
	if gain > largeGainShare*load[i-1] {
		ratio = max(ratio, p.KneeRatio)
	}
	return (slip[i]-slip[i-1])*(load[i-1]-load[from]) >= ratio*gain*(slip[i-1]-slip[from])
}

// Event is a sudden slip, between two samples of the curve.
type Event struct{ Before, After int }

// events lists the jumps of the whole first loading, and the knee that gave the slip load.
func (in *interpretation) events() []Event {
	const regainedShare = 1.02 // of the load at the knee, which is clear of its noise
	events := in.jumpEvents(in.slackLoad())
	if in.Case != Sudden {
		return events
	}
	isListed := func(e Event) bool { return math.Abs(in.curve.Slip[e.Before]-in.slip[in.Point]) < in.minEventSlip }
	if slices.ContainsFunc(events, isListed) {
		return events
	}
	after := in.load[in.Point:]
	end := in.Point + signal.FirstAtLeastOr(after, regainedShare*after[0], len(after)-1)
	return slices.Insert(events, 0, Event{Before: in.slipLoad.samples[0], After: in.samples[end]})
}

// jumpEvents lists the jumps that start from minLoad or more.
func (p *path) jumpEvents(minLoad float64) (events []Event) {
	const (
		maxJumpSamples = 5   // that one jump may be drawn with
		maxEvents      = 100 // stick-slip makes thousands
	)
	c := p.curve
	for i := 1; i < c.FirstLoadingEnd && len(events) < maxEvents; i++ {
		if !p.isJump(c.Load, c.Slip, i) || c.Load[i-1] < minLoad {
			continue
		}
		if loadingWentOnUnseen := c.AfterGap[i] && c.Load[i] > (1-p.minPeakFall)*c.Load[i-1]; loadingWentOnUnseen {
			continue
		}
		before := i - 1
		step := c.Slip[i] - c.Slip[before]
		for i+1 < len(c.Slip) && c.Slip[i+1]-c.Slip[i] > step/2 && i-before < maxJumpSamples {
			i++
		}
		events = append(events, Event{Before: before, After: i})
	}
	return events
}
