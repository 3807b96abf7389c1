package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// cornerLoad estimates the load at a corner of a noisy stretch x, near sample at.
// Smoothing would round the corner off. So this fits a parabola to each side,
// joined at whichever sample fits best, over the widest window that leaves no
// more than noise unexplained. If at is the last sample there is only one side.
// With top set it gives the fit's highest point, which suits a round peak too.
func cornerLoad(x []float64, at int, sigma float64, top bool) (load float64, ok bool) {
	for half := 96; half >= 6; half = half * 2 / 3 {
		from, to := max(0, at-half), min(len(x), at+half+1)
		reach, least := half/3, math.Inf(1)
		if at == len(x)-1 {
			reach = 0
		}
		for join := max(from+3, at-reach); join <= min(to-1, at+reach); join++ {
			if value, misfit := fitCorner(x[from:to], join-from, top); misfit < least {
				load, least = value, misfit
			}
		}
		if free := float64(to - from - 4); free >= 2 && least <= sigma*sigma*free*(1.15+1.5*math.Sqrt(2/free)) { // sigma is only an estimate
			return load, true
		}
	}
	return 0, false
}

// fitCorner gives the fitted load, and the sum of the squared residuals.
func fitCorner(x []float64, join int, top bool) (load, misfit float64) {
	terms := func(i int) [5]float64 {
		d := float64(i-join) / float64(len(x))
		if d <= 0 {
			return [5]float64{1, d, d * d}
		}
		return [5]float64{0: 1, 3: d, 4: d * d}
	}
	normal, moments := make([]float64, 25), make([]float64, 5)
	for i, v := range x {
		row := terms(i)
		for j, a := range row {
			moments[j] += a * (v - x[join])
			for k, b := range row {
				normal[5*j+k] += a * b
			}
		}
	}
	for j := range moments {
		normal[6*j] += 1e-10 // a side with too few samples is simply flat
	}
	var solved mat.VecDense
	_ = solved.SolveVec(mat.NewDense(5, 5, normal), mat.NewVecDense(5, moments)) // a poor solution shows in its misfit
	load = x[join] + solved.AtVec(0)
	for i, v := range x {
		fitted := x[join]
		for j, a := range terms(i) {
			fitted += a * solved.AtVec(j)
		}
		if misfit += (v - fitted) * (v - fitted); top {
			load = max(load, fitted)
		}
	}
	return load, misfit
}

// slopes gives the slope of load on slip over any span of slip.
type slopes struct {
	slip, load []float64 // slip never goes back
	sigma      float64
	sums       [][4]float64 // running totals of s, y, s², sy; nil for a curve with no noise to speak of
}

func newSlopes(slip, load []float64, sigma float64) *slopes {
	s := &slopes{slip: slip, load: load, sigma: sigma}
	if sigma > 0 {
		s.sums = make([][4]float64, len(slip)+1)
		for i, x := range slip {
			last := s.sums[i]
			s.sums[i+1] = [4]float64{last[0] + x, last[1] + load[i], last[2] + x*x, last[3] + x*load[i]}
		}
	}
	return s
}

// over gives a slope and its standard error: by least squares where there is noise
// and samples enough, and otherwise from the span's two ends.
func (s *slopes) over(from, to float64) (slope, standardError float64) {
	i, _ := slices.BinarySearch(s.slip, from)
	j, _ := slices.BinarySearch(s.slip, to)
	if n := float64(j - i); s.sums != nil && n >= 6 {
		a, b := s.sums[i], s.sums[j]
		x, y := b[0]-a[0], b[1]-a[1]
		if spread := b[2] - a[2] - x*x/n; spread > (to-from)*(to-from)/2 {
			return (b[3] - a[3] - x*y/n) / spread, s.sigma / math.Sqrt(spread)
		}
	}
	at := func(k int, slip float64) float64 {
		k = max(1, min(k, len(s.slip)-1))
		return between(s.slip[k-1], s.load[k-1], s.slip[k], s.load[k], slip)
	}
	return (at(j, to) - at(i, from)) / (to - from), 1.2 * s.sigma / (to - from)
}
