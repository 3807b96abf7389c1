package slip

import (
	"math"
	"sort"

	"github.com/sliprig/sliprig/internal/signal"
)

// slope is a slope of load on slip.
type slope struct{ value, standardError float64 }

// slopeTolerance is how many standard errors a slope may miss its bound by.
const slopeTolerance = 2

func (s slope) exceeds(bound float64) bool { return s.value > bound+slopeTolerance*s.standardError }

func (s slope) lowest() float64 { return s.value - slopeTolerance*s.standardError }

// slopeFitter gives a curve's slope over any span of slip, from running sums.
type slopeFitter struct {
	slip  []float64 // the most so far, so it is sorted
	load  []float64
	noise float64 // of the load; zero if it is negligible
	sums  []sums  // sums[n] is over the first n points; nil if the noise is negligible
}

// sums are those that a least-squares line needs, with x the slip and y the load.
type sums struct{ x, y, xx, xy float64 }

func newSlopeFitter(slip, load []float64, noise float64) *slopeFitter {
	f := &slopeFitter{slip: make([]float64, len(slip)), load: load}
	most := slip[0]
	for i, v := range slip {
		most = max(most, v)
		f.slip[i] = most
	}
	if noise <= loadNoiseGoal*signal.Max(load) {
		return f
	}
	f.noise = noise
	f.sums = make([]sums, len(slip)+1)
	for i, x := range f.slip {
		s := f.sums[i]
		f.sums[i+1] = sums{x: s.x + x, y: s.y + load[i], xx: s.xx + x*x, xy: s.xy + x*load[i]}
	}
	return f
}

func (f *slopeFitter) lastSlip() float64 { return f.slip[len(f.slip)-1] }

// between gives the slope from one slip to another. Where there is noise and enough points, that is
// the least-squares slope Sxy/Sxx, with the standard error σ/√Sxx. Otherwise it is that of the chord.
func (f *slopeFitter) between(from, to float64) slope {
	const (
		minPoints  = 6   // fewer do no better than the chord
		chordNoise = 1.2 // times σ: the noise of the difference of two interpolated loads
	)
	first := sort.SearchFloat64s(f.slip, from)
	end := sort.SearchFloat64s(f.slip, to)
	width := to - from
	if n := float64(end - first); f.sums != nil && n >= minPoints {
		a, b := f.sums[first], f.sums[end]
		sumX := b.x - a.x
		sumY := b.y - a.y
		sxx := b.xx - a.xx - sumX*sumX/n
		sxy := b.xy - a.xy - sumX*sumY/n
		if chordSxx := width * width / 2; sxx > chordSxx {
			return slope{sxy / sxx, f.noise / math.Sqrt(sxx)}
		}
	}
	return slope{(f.loadAt(to, end) - f.loadAt(from, first)) / width, chordNoise * f.noise / width}
}

// loadAt interpolates the load at a slip. next is the first point that reaches that slip.
func (f *slopeFitter) loadAt(slip float64, next int) float64 {
	i := max(1, min(next, len(f.slip)-1))
	return signal.Interpolate(f.slip[i-1], f.load[i-1], f.slip[i], f.load[i], slip)
}
