package analysis

import (
	"math"
	"slices"
)

// A logger that writes faster than a sensor is read, or a device that is polled
// faster than it converts, repeats each reading. That draws a staircase, whose
// treads would pass for sudden slips and whose noise would be underrated.

// dropHeld takes out the rows in which the load or the slip is such a repeat.
func (c *curve) dropHeld() {
	var drop []bool
	mark := func(from, to int, spare ...int) {
		for i := max(1, from); i < to; i++ {
			if !slices.Contains(spare, i) && !c.AfterGap[i] && !c.AfterGap[i+1] {
				if drop == nil {
					drop = make([]bool, len(c.Load))
				}
				drop[i] = true
			}
		}
	}
	eachHold(c.Load, func(from, to int) { mark(from+1, to) })
	eachHold(c.Slip, func(from, to int) {
		if step := c.Slip[to] - c.Slip[from]; from == 0 || step < max(3*math.Abs(c.Slip[from]-c.Slip[from-1]), 0.1*math.Abs(c.Slip[from])) {
			truest := from
			if from > 0 && math.Abs(step) < 1.5*c.slipStep { // rounded, not held
				truest = (from + to - 1) / 2
			}
			before := max(0, from-1)
			mark(from, to, truest, before+highest(c.Load[before:to+1])) // and a peak of the load
			return
		}
		// The joint let go. Until the load shows that, its every row is wanted.
		for i := from + 1; i < to; i++ {
			if leaps(c.Load, i, 6*c.loadNoise) {
				mark(i, to)
				return
			}
		}
	})
	if drop == nil {
		return
	}
	var kept, rows []int32
	var afterGap []bool
	for i := range drop {
		if !drop[i] {
			kept, afterGap = append(kept, int32(i)), append(afterGap, c.AfterGap[i])
			if c.rows != nil {
				rows = append(rows, c.rows[i])
			}
		}
	}
	if c.rows == nil {
		rows = kept
	}
	c.Curve, c.rows = Curve{pick(c.Time, kept), pick(c.Load, kept), pick(c.Slip, kept), afterGap}, rows
	if len(kept) < len(drop)*3/4 {
		c.loadNoise = noise(c.Load)
	}
}

// eachHold finds each run x[from:to] of equal values that is one of many. Either
// no value among the sixteen runs about it stands alone, as some do when noise meets
// a converter's steps; or five are of its length, and it ends in a large step.
func eachHold(x []float64, found func(from, to int)) {
	runAt := func(i, direction int) (n int) {
		for j := i; j >= 0 && j < len(x) && x[j] == x[i]; j += direction {
			n++
		}
		return n
	}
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
			span = slices.Max(x) - slices.Min(x)
		}
		large := math.Abs(x[to]-x[from]) > 0.01*span
		alike, seen, shortest := 0, 0, len(x)
		for _, side := range [][2]int{{from - 1, -1}, {to, 1}} {
			for i, k := side[0], 0; k < 8 && i >= 0 && i < len(x) && (large || shortest > 1); k++ {
				m := runAt(i, side[1])
				if i += m * side[1]; i >= 0 && i < len(x) { // the ends of the record cut runs short
					seen, shortest = seen+1, min(shortest, m)
				}
				if m > 1 && max(m-n, n-m) <= 1+n/8 {
					alike++
				}
			}
		}
		if shortest > 1 && seen >= 6 && n <= 4*shortest || large && alike >= 5 {
			found(from, to)
		}
		from = to
	}
}
