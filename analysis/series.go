package analysis

import (
	"math"
	"slices"
	"sync"
)

// firstRead is the first value that is not NaN, or NaN.
func firstRead(x []float64) float64 {
	for _, v := range x {
		if !math.IsNaN(v) {
			return v
		}
	}
	return math.NaN()
}

// median of the numbers that are not NaN; NaN if there are none. It reorders x.
func median(x []float64) float64 {
	x = slices.DeleteFunc(x, math.IsNaN)
	if len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	return (x[len(x)/2] + x[(len(x)-1)/2]) / 2
}

// ranked gives the value that sorting would put at index k, and moves the lesser ones before it. x has no NaN.
func ranked(x []float64, k int) float64 {
	for {
		pivot := x[k]
		below := moveBelow(x, pivot)
		if k < below {
			x = x[:below]
			continue
		}
		upTo := below + moveBelow(x[below:], justOver(pivot))
		if k < upTo || upTo == below { // or the pivot is infinite
			return pivot
		}
		x, k = x[upTo:], k-upTo
	}
}

// moveBelow moves the values under a level to the front, and counts them. It swaps
// each value regardless, since on noise a branch would go either way by chance.
func moveBelow(x []float64, level float64) (n int) {
	for i, v := range x {
		x[i], x[n] = x[n], v
		below := 0
		if v < level {
			below = 1
		}
		n += below
	}
	return n
}

// clamped is v, or the nearer bound. Neither bound is NaN.
func clamped(v, low, high float64) float64 {
	if v > high {
		v = high
	}
	if v < low {
		v = low
	}
	return v
}

// between is y at x on the segment from (x0, y0) to (x1, y1), or at its nearer end.
func between(x0, y0, x1, y1, x float64) float64 {
	if x1 == x0 {
		return y1
	}
	return y0 + (y1-y0)*clamped((x-x0)/(x1-x0), 0, 1)
}

// pick gives the values at some indices.
func pick[T any](x []T, indices []int32) []T {
	if x == nil {
		return nil
	}
	out := make([]T, len(indices))
	for i, index := range indices {
		out[i] = x[index]
	}
	return out
}

var scratches = sync.Pool{New: func() any { return new([]float64) }}

// scratch lends n values, which may hold anything, until done is called. That saves clearing and collecting them.
func scratch(n int) (x []float64, done func()) {
	lent := scratches.Get().(*[]float64)
	*lent = slices.Grow((*lent)[:0], n)
	return (*lent)[:n], func() { scratches.Put(lent) }
}

// around gives the values within reach of index i.
func around(x []float64, i, reach int) []float64 { return x[max(0, i-reach):min(len(x), i+reach+1)] }

// recentStep is the largest of the n steps that lead up to sample i.
func recentStep(x []float64, i, n int) (largest float64) {
	for k := i; k > max(0, i-n); k-- {
		if step := math.Abs(x[k] - x[k-1]); step > largest {
			largest = step
		}
	}
	return largest
}

// A step is a leap if it is leapRatio times each of the leapMemory before it:
// no curve that a rig draws bends so fast.
const (
	leapRatio  = 4
	leapMemory = 3
)

// leaps reports whether the step into sample i is over a floor and dwarfs the ones before it.
func leaps(x []float64, i int, floor float64) bool {
	step := math.Abs(x[i] - x[i-1])
	return step > floor && step > leapRatio*recentStep(x, i-1, leapMemory)
}

func negate(x []float64) {
	for i := range x {
		x[i] = -x[i]
	}
}

func blank(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}
