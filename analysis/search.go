package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// These searches run over whole records, and so take much of an analysis's time. NaN is passed over.

func justUnder(v float64) float64 { return math.Nextafter(v, math.Inf(-1)) }
func justOver(v float64) float64  { return math.Nextafter(v, math.Inf(1)) }

// firstOver gives the index of the first value that is over a level, or else len(x).
func firstOver(x []float64, level float64) int { return firstOutside(x, math.Inf(-1), level) }

// firstAtLeast gives the index of the first value that reaches a level.
func firstAtLeast(values []float64, level float64, otherwise int) int {
	if i := firstOver(values, justUnder(level)); i < len(values) {
		return i
	}
	return otherwise
}

// nextMove gives the first sample after i that is over band from it, or else len(x). After NaN, that is the next one read.
func nextMove(x []float64, i int, band float64) int {
	low, high := x[i]-band, x[i]+band
	if math.IsNaN(x[i]) {
		low, high = math.Inf(1), math.Inf(-1)
	}
	return i + 1 + firstOutside(x[i+1:], low, high)
}

// longestCalm bounds a stretch in which several signals are calm, or one that never moves would be searched to its end each time.
const longestCalm = 1024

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

// extremeBy gives the value with the highest score, or else none at len(x).
// bounds gives the lowest and the highest value that do not beat a score.
func extremeBy(x []float64, none float64, score func(float64) float64, bounds func(score float64) (low, high float64)) extreme {
	best := score(none)
	for i := len(x) - 1; i >= 0; i -= glance {
		if score(x[i]) > best {
			best = score(x[i])
		}
	}
	best = justUnder(best) // so that the first value to have it beats it
	found := extreme{none, len(x)}
	for i := 0; ; i++ {
		low, high := bounds(best)
		i += firstOutside(x[i:], low, high)
		if i == len(x) {
			return found
		}
		found, best = extreme{x[i], i}, score(x[i])
	}
}

// extremeOf gives the value that is farthest in a direction, 1 or -1. With none, it is the opposite infinity at len(x).
func extremeOf(x []float64, direction float64) extreme {
	none := -direction * math.Inf(1)
	score := func(v float64) float64 { return direction * v }
	bounds := func(best float64) (low, high float64) { return min(none, direction*best), max(none, direction*best) }
	return extremeBy(x, none, score, bounds)
}

func smallest(x []float64) float64 { return extremeOf(x, -1).value }
func greatest(x []float64) float64 { return extremeOf(x, 1).value }

// highest gives the index of the first highest value, or else of the last.
func highest(x []float64) int { return max(0, min(extremeOf(x, 1).at, len(x)-1)) }

// farthest gives the value of greatest magnitude. With none, it is zero at len(x).
func farthest(x []float64) extreme {
	return extremeBy(x, 0, math.Abs, func(best float64) (low, high float64) { return -best, best })
}

// firstFrom gives the index of the first sorted value that reaches a level, or else their number. It walks from an index near by.
func firstFrom(sorted []float64, level float64, near int) int {
	for near > 0 && sorted[near-1] >= level {
		near--
	}
	for near < len(sorted) && sorted[near] < level {
		near++
	}
	return near
}
