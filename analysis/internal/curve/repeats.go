package curve

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

// A logger that writes faster than its sensor is read repeats each reading. So does a device that is polled
// faster than it converts. That draws a staircase, whose steps would pass for sudden slips, and which hides the noise.

// samplesWithoutRepeats lists the samples in which neither the load nor the slip is a repeat. It is nil if there are no repeats.
func (c *Curve) samplesWithoutRepeats() (kept []int) {
	repeated := make([]bool, len(c.Load))
	found := false
	mark := func(from, to int, except ...int) {
		for i := max(1, from); i < to; i++ {
			if !slices.Contains(except, i) && !c.besideGap(i) {
				repeated[i] = true
				found = true
			}
		}
	}
	for _, r := range findRepeats(c.Load) {
		mark(r.from+1, r.to)
	}
	for _, r := range findRepeats(c.Slip) {
		if c.endsInSlip(r) { // until the load shows the slip, each of its rows may be the slip load
			mark(c.firstLoadLeap(r), r.to)
			continue
		}
		before := max(0, r.from-1)
		loadPeak := before + signal.MaxIndex(c.Load[before:r.to+1])
		mark(r.from, r.to, c.truestSample(r), loadPeak)
	}
	if !found {
		return nil
	}
	repeated[signal.MaxIndex(c.Load)] = false
	kept = make([]int, 0, len(repeated))
	for i := range repeated {
		if !repeated[i] {
			kept = append(kept, i)
		}
	}
	return kept
}

// endsInSlip reports whether the step that ends a run of equal slips is the joint slipping.
func (c *Curve) endsInSlip(r run) bool {
	const (
		minStepRatio = 3   // times the step before the run
		minSlipShare = 0.1 // of the slip so far
	)
	if r.from == 0 {
		return false
	}
	slip := c.Slip[r.from]
	return c.Slip[r.to]-slip >= max(minStepRatio*math.Abs(slip-c.Slip[r.from-1]), minSlipShare*math.Abs(slip))
}

// firstLoadLeap gives the first sample within a run at which the load leaps, or the run's end.
func (c *Curve) firstLoadLeap(r run) int {
	for i := r.from + 1; i < r.to; i++ {
		if signal.Leaps(c.Load, i, signal.NoiseMargin*c.LoadNoise) {
			return i
		}
	}
	return r.to
}

// truestSample gives the sample of a run of equal slips at which the slip really had that value.
// A reading that is held was true at first. One that is rounded to the gauge's steps is true halfway.
func (c *Curve) truestSample(r run) int {
	rounded := r.from > 0 && math.Abs(c.Slip[r.to]-c.Slip[r.from]) < signal.MaxOneStep*c.SlipResolution
	if rounded {
		return (r.from + r.to - 1) / 2
	}
	return r.from
}

// run is the samples [from, to), which are all equal.
type run struct{ from, to int }

// findRepeats lists the runs of equal values that are a logger's repeats. A run that ends the signal is never one.
func findRepeats(x []float64) (repeats []run) {
	const largeStepShare = 0.01 // of the signal's range, which is more than any converter's step
	largeStep := largeStepShare * (signal.Max(x) - signal.Min(x))
	for from := 0; from+1 < len(x); from++ {
		if x[from] != x[from+1] {
			continue
		}
		r := run{from, from + runLength(x, from, 1)}
		if r.to < len(x) && isRepeat(x, r, math.Abs(x[r.to]-x[from]) > largeStep) {
			repeats = append(repeats, r)
		}
		from = r.to - 1
	}
	return repeats
}

// runLength counts the samples that equal x[start], going from there in a direction, 1 or -1.
func runLength(x []float64, start, direction int) (length int) {
	for i := start; i >= 0 && i < len(x) && x[i] == x[start]; i += direction {
		length++
	}
	return length
}

// isRepeat judges a run by the runs on each side of it. Noise on a converter's steps also gives
// equal values, but some of those stand alone. So a run is a repeat if no value near it stands alone.
// It is one too if it ends in a large step, and several runs near it have its length.
func isRepeat(x []float64, r run, endsInLargeStep bool) bool {
	const (
		runsEachSide   = 8
		minWholeRuns   = 6 // of those, near an end of the record
		minSameLength  = 5 // runs, which chance does not give
		maxLengthRatio = 4 // times the shortest; a longer run is a true rest
	)
	length := r.to - r.from
	tolerance := 1 + length/runsEachSide // two clocks drift by a row or so
	inside := func(i int) bool { return i >= 0 && i < len(x) }
	var sameLength, wholeRuns int
	shortest := len(x)
	look := func(i, direction int) {
		for range runsEachSide {
			if !inside(i) || (shortest == 1 && !endsInLargeStep) {
				return
			}
			other := runLength(x, i, direction)
			i += other * direction
			if inside(i) { // the record's ends cut runs short
				wholeRuns++
				shortest = min(shortest, other)
			}
			if other > 1 && max(other-length, length-other) <= tolerance {
				sameLength++
			}
		}
	}
	look(r.from-1, -1)
	look(r.to, 1)
	noneAlone := shortest > 1 && wholeRuns >= minWholeRuns && length <= maxLengthRatio*shortest
	return noneAlone || (endsInLargeStep && sameLength >= minSameLength)
}
