package analysis

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// These searches run over whole records, and so take most of an analysis's time. Each is
// a short loop whose branches nearly always go one way. Squares are compared in place of
// magnitudes, which is quicker. NaN is passed over.

// firstAtLeast gives the index of the first value that reaches a level.
func firstAtLeast(values []float64, level float64, otherwise int) int {
	for i, v := range values {
		if v >= level {
			return i
		}
	}
	return otherwise
}

// firstOutside gives the index of the first value that is over band from a level, or else len(x).
func firstOutside(x []float64, level, band float64) int {
	for i, v := range x {
		if off := v - level; off*off > band*band {
			return i
		}
	}
	return len(x)
}

// nextStep gives the first sample, at or after from, that is not within size of the one before, or else len(x).
// It stops at NaN too.
func nextStep(x []float64, from int, size float64) int {
	if from >= len(x) {
		return len(x)
	}
	last := x[from-1]
	for i, v := range x[from:] {
		if step := v - last; !(step*step < size*size) {
			return from + i
		}
		last = v
	}
	return len(x)
}

// hasGap reports whether any value is NaN. Summing is several times quicker than looking.
func hasGap(x []float64) bool { return math.IsNaN(floats.Sum(x)) && floats.HasNaN(x) }

// extreme is a signal's value at one end of its span, and the first index that has it.
type extreme struct {
	value float64
	at    int
}

// glance is the stride of a first look for an extreme. A noisy curve that rises
// sets records at random samples, which is slow; after a glance it sets few.
const glance = 256

// extremeOf gives the value that is farthest in a direction, 1 or -1. With none, it is the opposite infinity at len(x).
func extremeOf(x []float64, direction float64) extreme {
	most, at := math.Inf(-1), len(x)
	for i := len(x) - 1; i >= 0; i -= glance {
		if direction*x[i] > most {
			most, at = direction*x[i], i
		}
	}
	for i, v := range x {
		if v *= direction; v >= most && (v > most || i < at) {
			most, at = v, i
		}
	}
	return extreme{direction * most, at}
}

func smallest(x []float64) float64 { return extremeOf(x, -1).value }
func greatest(x []float64) float64 { return extremeOf(x, 1).value }

// highest gives the index of the first highest value, or else of the last.
func highest(x []float64) int { return max(0, min(extremeOf(x, 1).at, len(x)-1)) }

// farthest gives the value of greatest magnitude. With none, it is zero at len(x).
func farthest(x []float64) extreme {
	far := extreme{0, len(x)}
	for i := len(x) - 1; i >= 0; i -= glance {
		if math.Abs(x[i]) > math.Abs(far.value) {
			far = extreme{x[i], i}
		}
	}
	square := far.value * far.value
	for i, v := range x {
		if !(v*v >= square) {
			continue
		}
		if size := math.Abs(far.value); math.Abs(v) > size || math.Abs(v) == size && i < far.at {
			far, square = extreme{v, i}, v*v
		}
	}
	return far
}

// firstFrom gives the index of the first sorted value that reaches a level, or else their number. It looks near an index first.
func firstFrom(sorted []float64, level float64, near int) int {
	low, high := near, near
	for reach := 1; low > 0 && sorted[low-1] >= level; reach *= 2 {
		low, high = max(0, low-reach), low-1
	}
	for reach := 1; high < len(sorted) && sorted[high] < level; reach *= 2 {
		low, high = high+1, min(len(sorted), high+reach)
	}
	return low + sort.Search(high-low, func(i int) bool { return sorted[low+i] >= level })
}
