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
	own := p.load[point]
	steady := own
	if point > from && point+1 < to { // a wild sample outlasts smoothing, and draws a corner to itself
		steady = median(slices.Clone(around(p.load, point, 1)))
	}
	load, ok := cornerLoad(p.readLoad[from:to], point-from, sigma, peak)
	if !ok || load < min(own, steady)-significant*sigma || load > max(own, steady)+significant*sigma {
		load = steady
		if peak { // a sharp one stands above its neighbours
			load = own
		}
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

// cornerLoad fits a parabola to each side of a corner of x near sample at, over the widest
// window that leaves no more than noise unexplained, or else the one that comes nearest
// to that. If at is the last sample there is only one side. With peak set it gives the fit's
// highest point, which suits a round top too.
func cornerLoad(x []float64, at int, sigma float64, peak bool) (load float64, ok bool) {
	const (
		varianceSlack = 1.4 // since sigma may be a fifth too low
		misfitSDs     = 1.5 // of a χ² misfit
		mostExcess    = 2   // times what noise explains: a worse fit is of some other shape
	)
	least := float64(mostExcess)
	for half := widestCorner; half >= narrowestCorner && least > 1; half = half * 2 / 3 {
		from, to := max(0, at-half), min(len(x), at+half+1)
		window := corner{x[from:to], at - from, peak}
		reach := half / 3
		if at == len(x)-1 {
			reach = 0
		}
		free := float64(to - from - cornerTerms + 1)
		if free < 2 {
			continue
		}
		value, misfit := window.bestFit(reach)
		if excess := misfit / (sigma * sigma * free * (varianceSlack + misfitSDs*math.Sqrt(2/free))); excess < least {
			load, least, ok = value, excess, true
		}
	}
	return load, ok
}

// corner is the loads about sample at.
type corner struct {
	x    []float64
	at   int
	peak bool
}

// bestFit joins the two sides at whichever sample within reach fits best.
func (c corner) bestFit(reach int) (load, misfit float64) {
	const joinsTried = 4 // each way, before the best is refined
	first, last := max(3, c.at-reach), min(len(c.x)-1, c.at+reach)
	best, misfit := first, math.Inf(1)
	try := func(join int) {
		if join < first || join > last {
			return
		}
		if value, own := c.fit(join); own < misfit {
			best, load, misfit = join, value, own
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
	return load, misfit
}

// fit gives the fitted load, and the sum of the squared residuals. A corner with two sides
// was chosen for its height, so its own sample has no say: it would draw the fit up to itself.
func (c corner) fit(join int) (load, misfit float64) {
	x := slices.Clone(c.x)
	columns := cornerTerms - max(0, 2-(len(x)-1-join)) // the far side may have too few samples for both its terms
	design := mat.NewDense(len(x), columns, nil)
	for i := range x {
		if i == c.at && i+1 < len(x) {
			x[i] = 0 // with a row of zeros
			continue
		}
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
	if c.peak {
		load = max(load, mat.Max(&fitted))
	}
	distance := floats.Distance(x, fitted.RawVector().Data, 2)
	return load, distance * distance
}
