package analysis

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// calmWithOddOnes is a calm signal of any length, with a few values that are anything but.
func calmWithOddOnes(t *rapid.T) []float64 {
	x := rapid.SliceOfN(rapid.SampledFrom([]float64{-0.5, 0, 0.25, 0.5}), 1, 70).Draw(t, "x")
	x = slices.Repeat(x, rapid.IntRange(1, 4).Draw(t, "repeats"))
	odd := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{-2, -1, 1, 2, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1)}))
	for range rapid.IntRange(0, 3).Draw(t, "odd ones") {
		x[rapid.IntRange(0, len(x)-1).Draw(t, "at")] = odd.Draw(t, "odd")
	}
	return x
}

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestAVXChangesNoResultOfALoop(t *testing.T) {
	if !useAVX {
		t.Skip("this processor has no AVX")
	}
	t.Cleanup(func() { useAVX = true })
	rapid.Check(t, func(t *rapid.T) {
		x := calmWithOddOnes(t)
		from, zero := rapid.IntRange(1, len(x)).Draw(t, "from"), rapid.Float64Range(-1, 1).Draw(t, "zero")
		var outside, step [2]int
		var rounded [2][]float64
		for k := range 2 {
			useAVX = k == 1
			outside[k], step[k] = firstOutside(x[from-1:], -1, 1), nextStep(x, from, 1.5)
			rounded[k] = slices.Clone(x)
			roundFrom(rounded[k][:from], zero, 10)
		}
		if outside[0] != outside[1] || step[0] != step[1] || !slices.EqualFunc(rounded[0], rounded[1], sameBits) {
			t.Errorf("without and with it: outside at %v, a step at %v, and rounded to %v", outside, step, rounded)
		}
	})
}

func TestAVXLooksAtNothingPastASignalsEnd(t *testing.T) {
	if !useAVX {
		t.Skip("this processor has no AVX")
	}
	calm := make([]float64, 64)
	for n := 1; n < len(calm)/2; n++ {
		if within, steps := skipWithinAVX(calm[:n], -1, 1), skipStepsAVX(calm[:n], 1); within != n/8*8 || steps != (n-1)/8*8 {
			t.Errorf("of %d values, it skips %d, and %d steps", n, within, steps)
		}
	}
}

func TestRoundingGoesToEvenAndGivesNoNegativeZero(t *testing.T) {
	x := slices.Repeat([]float64{1.25, 1.75, 0.9, -0.3, math.NaN()}, 2)
	roundFrom(x, 1, 2)
	if want := slices.Repeat([]float64{0, 1, 0, -1.5, math.NaN()}, 2); !slices.EqualFunc(x, want, sameBits) {
		t.Errorf("got %v, want %v", x, want)
	}
}
