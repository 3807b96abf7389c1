package analysis

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// values are often alike, and may be more than a glance takes in.
func values(t *rapid.T) []float64 {
	some := rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{-2, -1, 0, 1, 2})), 1, 40).Draw(t, "x")
	return slices.Repeat(some, rapid.IntRange(1, 30).Draw(t, "repeats"))
}

func TestTheQuickSearchesAgreeWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := values(t)
		sorted, k := slices.Sorted(slices.Values(x)), rapid.IntRange(0, len(x)-1).Draw(t, "k")
		least, most := sorted[0], sorted[len(x)-1]
		withGap := slices.Insert(slices.Clone(x), k, math.Copysign(math.NaN(), x[0]))
		if smallest(withGap) != least || greatest(withGap) != most || highest(withGap) != slices.Index(withGap, most) {
			t.Errorf("from %g to %g, at %d", smallest(withGap), greatest(withGap), highest(withGap))
		}
		at := slices.IndexFunc(withGap, func(v float64) bool { return math.Abs(v) == max(most, -least) })
		if got := farthest(withGap); got != (extreme{withGap[at], at}) {
			t.Errorf("the farthest is %v, not that at %d", got, at)
		}
		if hasGap(x) || !hasGap(withGap) {
			t.Error("a gap was missed, or made up")
		}
		level := values(t)[0]
		want, _ := slices.BinarySearch(sorted, level)
		if got := firstFrom(sorted, level, rapid.IntRange(0, len(x)).Draw(t, "near")); got != want {
			t.Errorf("%g is reached at %d, not %d", level, want, got)
		}
		if ranked(x, k) != sorted[k] || greatest(x[:k]) > sorted[k] {
			t.Errorf("ranking %d left %v", k, x)
		}
	})
}

func TestTheNextStepIsTheFirstOfItsSizeOrAGap(t *testing.T) {
	x := []float64{0, 1, 3, 2, -1, -1, math.NaN(), 0, 0}
	for from, want := range []int{1: 2, 2, 4, 4, 6, 6, 7, 9, 9, 9} {
		if from > 0 && nextStep(x, from, 2) != want {
			t.Errorf("from %d: %d, want %d", from, nextStep(x, from, 2), want)
		}
	}
}

func TestNoGaugeMovesBetweenTwoStirs(t *testing.T) {
	const limit = 14
	rapid.Check(t, func(t *rapid.T) {
		a, b := calmWithOddOnes(t), calmWithOddOnes(t)
		n := min(len(a), len(b))
		from := 0
		for _, to := range stirsOf([]*gauge{{x: a[:n]}, {x: b[:n]}}, limit) {
			for _, x := range [][]float64{a[from:to], b[from:to]} {
				read := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
				if len(read) > 0 && slices.Max(read)-slices.Min(read) > leastMovement*limit {
					t.Errorf("from %d to %d: %v", from, to, x)
				}
			}
			from = to
		}
		if from != n {
			t.Errorf("the last stir is at %d of %d", from, n)
		}
	})
}
