package signal

import (
	"math"
	"slices"
)

// All these searches pass over missing samples.

// HasGap reports whether any sample is missing.
func HasGap(x []float64) bool { return slices.ContainsFunc(x, math.IsNaN) }

// FirstValidIndex gives the index of the first sample that is not missing, or len(x).
func FirstValidIndex(x []float64) int { return FirstAtLeast(x, math.Inf(-1)) }

// FirstValid gives the first sample that is not missing, or NaN.
func FirstValid(x []float64) float64 {
	if i := FirstValidIndex(x); i < len(x) {
		return x[i]
	}
	return math.NaN()
}

// LastValidIndex gives the index of the last sample that is not missing, or 0.
func LastValidIndex(x []float64) int {
	i := len(x) - 1
	for i > 0 && math.IsNaN(x[i]) {
		i--
	}
	return i
}

// FirstAtLeast gives the index of the first sample that reaches a level, or len(x).
func FirstAtLeast(x []float64, level float64) int {
	for i, v := range x {
		if v >= level {
			return i
		}
	}
	return len(x)
}

// FirstAtLeastOr is FirstAtLeast, but gives fallback if no sample reaches the level.
func FirstAtLeastOr(x []float64, level float64, fallback int) int {
	if i := FirstAtLeast(x, level); i < len(x) {
		return i
	}
	return fallback
}

// NextMove gives the first index after i whose sample is more than band away from x[i], or len(x).
// If x[i] is missing, it gives the next sample that is not.
func NextMove(x []float64, i int, band float64) int {
	if math.IsNaN(x[i]) {
		return i + FirstValidIndex(x[i:])
	}
	low := x[i] - band
	high := x[i] + band
	for j := i + 1; j < len(x); j++ {
		if x[j] < low || x[j] > high {
			return j
		}
	}
	return len(x)
}

// Max gives the greatest sample, or minus infinity.
func Max(x []float64) float64 {
	greatest, _ := maxAndIndex(x)
	return greatest
}

// MaxIndex gives the first index of the greatest sample. If all are missing, it gives the last index.
func MaxIndex(x []float64) int {
	_, index := maxAndIndex(x)
	return index
}

// maxAndIndex searches from the end. A test's signals mostly rise, so it then seldom finds a
// new maximum. On a noisy signal that is several times faster than searching from the start.
func maxAndIndex(x []float64) (greatest float64, index int) {
	greatest = math.Inf(-1)
	index = max(0, len(x)-1)
	for i := len(x) - 1; i >= 0; i-- {
		if x[i] >= greatest {
			greatest = x[i]
			index = i
		}
	}
	return greatest, index
}

// Min gives the least sample, or infinity.
func Min(x []float64) float64 {
	least := math.Inf(1)
	for _, v := range x {
		if v < least {
			least = v
		}
	}
	return least
}

// Extreme gives the first sample of the greatest magnitude, and its index. If all are missing, it gives 0 and len(x).
// Like Max, it searches from the end.
func Extreme(x []float64) (value float64, index int) {
	index = len(x)
	greatest := 0.0
	for i := len(x) - 1; i >= 0; i-- {
		if v := x[i]; v >= greatest || v <= -greatest {
			value = v
			index = i
			greatest = math.Abs(v)
		}
	}
	return value, index
}
