package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// A corner is fitted over so many samples each way: first the most, then ever fewer.
const (
	widestCorner    = 96
	narrowestCorner = 6
	cornerTerms     = 5 // a level, and each side's slope and curvature
)

// levelAt estimates the load at a corner or a peak of the path with its noise gone.
// Smoothing alone would round it off.
func (p *path) levelAt(point int, peak bool) float64 {
	sigma := p.loadNoise.asWhite()
	if significant*sigma < noiseThatMatters*p.load[point] {
		return p.load[point]
	}
	from, to := p.stretchOf(point)
	level := p.load[point]
	if !peak && point > from && point+1 < to { // a wild sample outlasts smoothing, and draws a corner to itself
		level = median(slices.Clone(around(p.load, point, 1)))
	}
	load, ok := cornerLoad(p.readLoad[from:to], point-from, sigma, peak)
	if !ok || math.Abs(load-level) > significant*sigma {
		load = level
	}
	if !peak && point+fewestOnFlat < to { // a knee lies between two samples, so the first may fall short of its flat
		load = max(load, p.flatAfter(point, to))
	}
	return min(load, slices.Max(around(p.readLoad, point, nearby)))
}

// fewestOnFlat is the fewest points whose line is steadier than one of them.
const fewestOnFlat = 3

// flatAfter gives the load at which a knee's flat starts, from a line through the recorded loads
// that follow it within the least slip and before point end. Smoothed loads would sag towards
// the rise, and the knee's own point may lie on it.
func (p *path) flatAfter(knee, end int) float64 {
	flat := p.readLoad[knee+1 : end]
	flat = flat[:max(fewestOnFlat, firstAtLeast(p.slip[knee+1:end], p.slip[knee]+p.least, len(flat)))]
	steps := floats.Span(make([]float64, len(flat)), 0, 1)
	start, _ := stat.LinearRegression(steps, flat, nil, false)
	return start
}

// cornerLoad fits a parabola to each side of a corner of x near sample at, joined at
// whichever sample fits best, over the widest window that leaves no more than noise
// unexplained. If at is the last sample there is only one side. With peak set it
// gives the fit's highest point, which suits a round top too.
func cornerLoad(x []float64, at int, sigma float64, peak bool) (load float64, ok bool) {
	const (
		varianceSlack = 1.15 // since sigma is only an estimate
		misfitSDs     = 1.5  // of a χ² misfit
		joinsTried    = 4    // each way, before the best is refined
	)
	for half := widestCorner; half >= narrowestCorner; half = half * 2 / 3 {
		from, to := max(0, at-half), min(len(x), at+half+1)
		reach := half / 3
		if at == len(x)-1 {
			reach = 0
		}
		first, last := max(from+3, at-reach), min(to-1, at+reach)
		free := float64(to - from - cornerTerms + 1)
		if first > last || free < 2 {
			continue
		}
		best, least := first, math.Inf(1)
		try := func(join int) {
			if join < first || join > last {
				return
			}
			if value, misfit := fitCorner(x[from:to], join-from, peak); misfit < least {
				best, load, least = join, value, misfit
			}
		}
		stride := 1 + reach/joinsTried
		for join := first; join <= last; join += stride {
			try(join)
		}
		for stride > 1 {
			stride = (stride + 1) / 2
			centre := best
			try(centre - stride)
			try(centre + stride)
		}
		if least <= sigma*sigma*free*(varianceSlack+misfitSDs*math.Sqrt(2/free)) {
			return load, true
		}
	}
	return 0, false
}

// fitCorner gives the fitted load, and the sum of the squared residuals.
func fitCorner(x []float64, join int, peak bool) (load, misfit float64) {
	columns := cornerTerms - max(0, 2-(len(x)-1-join)) // the far side may have too few samples for both its terms
	design := mat.NewDense(len(x), columns, nil)
	for i := range x {
		d := float64(i-join) / float64(len(x))
		terms := [cornerTerms]float64{1, d, d * d}
		if d > 0 {
			terms = [cornerTerms]float64{0: 1, 3: d, 4: d * d}
		}
		design.SetRow(i, terms[:columns])
	}
	var qr mat.QR
	var solved, fitted mat.VecDense
	qr.Factorize(design)
	if err := qr.SolveVecTo(&solved, false, mat.NewVecDense(len(x), x)); err != nil {
		return 0, math.Inf(1)
	}
	fitted.MulVec(design, &solved)
	load = solved.AtVec(0)
	if peak {
		load = mat.Max(&fitted)
	}
	distance := floats.Distance(x, fitted.RawVector().Data, 2)
	return load, distance * distance
}
