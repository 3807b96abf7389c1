package signal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	. "github.com/sliprig/sliprig/internal/testenv"
)

// values are often alike.
func values(t *rapid.T) []float64 {
	return rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{-2, -1, 0, 1, 2})), 1, 60).Draw(t, "x")
}

func TestSearchesAgreeWithSortingAndPassOverGaps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := values(t)
		sorted := slices.Sorted(slices.Values(x))
		least, most := sorted[0], sorted[len(x)-1]
		k := rapid.IntRange(0, len(x)-1).Draw(t, "k")
		withGap := slices.Insert(slices.Clone(x), k, math.NaN())
		if Min(withGap) != least || Max(withGap) != most || MaxIndex(withGap) != slices.Index(withGap, most) {
			t.Errorf("from %g to %g, at %d", Min(withGap), Max(withGap), MaxIndex(withGap))
		}
		want := slices.IndexFunc(withGap, func(v float64) bool { return math.Abs(v) == max(most, -least) })
		if value, index := Extreme(withGap); index != want || value != withGap[want] {
			t.Errorf("the extreme is %g at %d, want that at %d", value, index, want)
		}
		if HasGap(x) || !HasGap(withGap) {
			t.Error("a gap was missed, or made up")
		}
		if got := Median(withGap); got != (sorted[len(x)/2]+sorted[(len(x)-1)/2])/2 || !math.IsNaN(withGap[k]) {
			t.Errorf("the median is %g, and left %v", got, withGap)
		}
		if got := NthSmallest(x, k); got != sorted[k] {
			t.Errorf("value %d is %g, want %g", k, got, sorted[k])
		}
	})
}

func TestNextMoveLeavesABandOrAGap(t *testing.T) {
	x := []float64{0, 1, -1, 3, math.NaN(), math.NaN(), 3, 3}
	for from, want := range []int{3, 2, 3, 8, 6, 6, 8, 8} {
		if got := NextMove(x, from, 1.5); got != want {
			t.Errorf("from %d: %d, want %d", from, got, want)
		}
	}
}

// noisy draws a parabola with white noise and a wave on it.
func noisy(n int, sd, wave float64) (clean, x []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		clean = append(clean, 1e-4*float64(i*i))
		x = append(x, clean[i]+sd*random.NormFloat64()+wave*math.Sin(float64(i)/5))
	}
	return clean, x
}

func TestNoiseIgnoresTheCurveAndItsJumps(t *testing.T) {
	_, x := noisy(3000, 0.5, 0)
	for i := 1500; i < len(x); i++ {
		x[i] += 1000
	}
	Near(t, "noise", Noise(x), 0.5, 0.1)
}

func TestHumShowsOnlyAtALag(t *testing.T) {
	_, x := noisy(3000, 0.01, 2)
	hum := MeasureCorrelatedNoise(x, Noise(x))
	if Noise(x) > 0.02 || hum.SD < 1 || hum.SD > 3 || hum.Span < 8 {
		t.Errorf("a wave with an SD of 1.4 gave %g, and %+v", Noise(x), hum)
	}
}

func TestResolutionIsTheConvertersStep(t *testing.T) {
	clean, x := noisy(300, 0.02, 0)
	if Resolution(x) != 0 || Resolution(clean) != 0 {
		t.Error("a signal with no steps has a resolution")
	}
	for i := range x {
		x[i] = 0.25 * math.Round(x[i]/0.25)
	}
	Near(t, "resolution", Resolution(x), 0.25, 1e-9)
	Near(t, "the noise of its rounding", Noise(x), 0.1, 0.01)
}

func TestSmoothingTakesOutNoiseAndKeepsACorner(t *testing.T) {
	const corner = 500
	random := rand.New(rand.NewPCG(3, 4))
	var clean, x []float64
	for i := range 2 * corner {
		clean = append(clean, float64(min(i, corner)))
		x = append(x, clean[i]+random.NormFloat64())
	}
	squares := 0.0
	smoothed := Smooth(x, 1, 0.05)
	for i := range x {
		squares += (smoothed[i] - clean[i]) * (smoothed[i] - clean[i])
	}
	if left := math.Sqrt(squares / float64(len(x))); left > 0.3 || math.Abs(smoothed[corner]-corner) > 3 {
		t.Errorf("%.2f of the noise is left, and the corner is at %.1f", left, smoothed[corner])
	}
}
