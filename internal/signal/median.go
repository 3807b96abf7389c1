package signal

import (
	"math"
	"slices"
)

// Median gives the median of the samples that are not missing, or NaN. It does not change x.
func Median(x []float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	n := len(sorted)
	if n == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return (sorted[n/2] + sorted[(n-1)/2]) / 2
}

// MedianOf3 gives the middle one of three values.
func MedianOf3(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }

// NthSmallest gives the value that sorting would put at index n. It reorders x, which must have no NaN.
// It is quickselect, and several times faster than sorting.
func NthSmallest(x []float64, n int) float64 {
	for {
		pivot := x[n]
		less := partition(x, pivot)
		if n < less {
			x = x[:less]
			continue
		}
		equal := partition(x[less:], math.Nextafter(pivot, math.Inf(1)))
		if n < less+equal || math.IsInf(pivot, 1) {
			return pivot
		}
		x = x[less+equal:]
		n -= less + equal
	}
}

// partition moves the values under a level to the front, and counts them.
func partition(x []float64, level float64) (count int) {
	for i, v := range x {
		x[i] = x[count]
		x[count] = v
		if v < level {
			count++
		}
	}
	return count
}
