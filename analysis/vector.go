package analysis

import (
	"math"

	"golang.org/x/sys/cpu"
)

// These loops run over whole records, many times each. Where the processor has AVX,
// vector_amd64.s gives each a start: it does the same for whole groups of values, several times
// quicker, and says how many. The loop here does the rest, or all, with the same result to the bit.
var useAVX = cpu.X86.HasAVX

// firstOutside gives the index of the first value that is under low or over high, or else len(x).
func firstOutside(x []float64, low, high float64) (i int) {
	if useAVX {
		i = skipWithinAVX(x, low, high)
	}
	for i < len(x) && !(x[i] < low || x[i] > high) {
		i++
	}
	return i
}

// nextStep gives the first sample, at or after from, that is not within size of the one before, or else len(x).
// It stops at NaN too.
func nextStep(x []float64, from int, size float64) int {
	if useAVX && from < len(x) {
		from += skipStepsAVX(x[from-1:], size)
	}
	for i := from; i < len(x); i++ {
		if step := x[i] - x[i-1]; !(step*step < size*size) {
			return i
		}
	}
	return len(x)
}

// roundFrom counts values from a zero, to the nearest of so many parts of their unit.
func roundFrom(x []float64, zero, perUnit float64) {
	if useAVX {
		x = x[roundFromAVX(x, zero, perUnit):]
	}
	for i, v := range x {
		x[i] = (math.RoundToEven((v-zero)*perUnit) + 0) / perUnit // the sum turns −0 to 0
	}
}
