package analysis

import (
	"math"
	"slices"
)

// A logger that writes faster than a sensor is read, or a device that is polled
// faster than it converts, repeats each reading. That draws a staircase, whose
// treads would pass for sudden slips and whose noise would be underrated.

const (
	// A step out of a repeat is the joint letting go if it is so many times the
	// step before it, and this share of the slip so far.
	letGoRatio = 3
	letGoShare = 0.1
)

// withoutRepeats lists the samples in which neither the load nor the slip is such
// a repeat. It is nil if there are no repeats.
func (c *curve) withoutRepeats() (kept []int32) {
	var drop []bool
	mark := func(from, to int, spare ...int) {
		for i := max(1, from); i < to; i++ {
			if slices.Contains(spare, i) || c.AfterGap[i] || c.AfterGap[i+1] {
				continue
			}
			if drop == nil {
				drop = make([]bool, len(c.Load))
			}
			drop[i] = true
		}
	}
	eachRepeat(c.Load, func(from, to int) { mark(from+1, to) })
	eachRepeat(c.Slip, func(from, to int) {
		step := c.Slip[to] - c.Slip[from]
		if from == 0 || step < max(letGoRatio*math.Abs(c.Slip[from]-c.Slip[from-1]), letGoShare*math.Abs(c.Slip[from])) {
			truest := from
			if from > 0 && math.Abs(step) < sameStep*c.slipStep { // rounded, not held
				truest = (from + to - 1) / 2
			}
			before := max(0, from-1)
			mark(from, to, truest, before+highest(c.Load[before:to+1])) // and a peak of the load
			return
		}
		// The joint let go. Until the load shows that, its every row is wanted.
		for i := from + 1; i < to; i++ {
			if leaps(c.Load, i, beyondNoise*c.loadNoise) {
				mark(i, to)
				return
			}
		}
	})
	if drop != nil {
		drop[highest(c.Load)] = false
		kept = make([]int32, 0, len(drop))
	}
	for i := range drop {
		if !drop[i] {
			kept = append(kept, int32(i))
		}
	}
	return kept
}

const (
	runsEachWay = 8    // that show whether repeating is the signal's habit
	fewestRuns  = 6    // of those, near an end of the record
	fewestAlike = 5    // runs of one length, which chance does not give
	longestRun  = 4    // times the shortest; a longer one is a true rest
	largeStep   = 0.01 // of the signal's span, which is more than any converter's step
)

// eachRepeat finds each run x[from:to] of equal values that is one of many. Either
// no value about it stands alone, as some do when noise meets a converter's steps;
// or several runs are of its length, and it ends in a large step.
func eachRepeat(x []float64, found func(from, to int)) {
	runAt := func(i, direction int) (n int) {
		for j := i; j >= 0 && j < len(x) && x[j] == x[i]; j += direction {
			n++
		}
		return n
	}
	inside := func(i int) bool { return i >= 0 && i < len(x) }
	var span float64
	for from := 0; ; {
		for from+1 < len(x) && x[from] != x[from+1] {
			from++
		}
		n := runAt(from, 1)
		to := from + n
		if to == len(x) {
			return
		}
		if span == 0 {
			span = greatest(x) - smallest(x)
		}
		large := math.Abs(x[to]-x[from]) > largeStep*span
		alike, seen, shortest := 0, 0, len(x)
		for _, side := range [][2]int{{from - 1, -1}, {to, 1}} {
			i, direction := side[0], side[1]
			for k := 0; k < runsEachWay && inside(i) && (large || shortest > 1); k++ {
				m := runAt(i, direction)
				i += m * direction
				if inside(i) { // the ends of the record cut runs short
					seen, shortest = seen+1, min(shortest, m)
				}
				if m > 1 && max(m-n, n-m) <= 1+n/runsEachWay { // two clocks drift by a row or so
					alike++
				}
			}
		}
		if shortest > 1 && seen >= fewestRuns && n <= longestRun*shortest || large && alike >= fewestAlike {
			found(from, to)
		}
		from = to
	}
}
