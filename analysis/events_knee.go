package analysis

import "math"

const (
	significant = 5 // standard errors, for a difference that is looked for at every point
	allowed     = 2 // standard errors by which a slope may miss its bound

	stiffBefore = 0.15 // of the secant stiffness: a curve that is softer has bent already
	cornerSlope = 0.2  // of the stiffness before: between the two sides' slopes, whatever their ratio
	raggedSpans = 6    // a flat must be so many times the slip that the curve's raggedness amounts to
	raggedOver  = 20   // points that show it

	// Points closer than these shares of the least slip and of the load are not each tried.
	triedSlip = 0.01
	triedLoad = 0.002
)

// knee finds the first corner from a load of floor up and before point end, however
// many samples it is drawn with. It is -1 if there is none.
func (p *path) knee(end int, floor float64) int {
	n := min(len(p.slip), max(end, firstAtLeast(p.slip, p.limit+2*p.least, len(p.slip)))+1)
	reach, done := scratch(n) // slip that never goes back
	defer done()
	most := p.slip[0]
	for i, slip := range p.slip[:n] {
		most = max(most, slip)
		reach[i] = most
	}
	curve := newSlopes(reach, p.readLoad, p.loadNoise.asWhite())
	load, apart := p.load[:min(end, n-1)], triedSlip*p.least
	triedAt, nextLoad := reach[0], (1+triedLoad)*p.load[0]
	for i := max(1, firstAtLeast(load, floor, len(load))); i < len(load); i++ {
		crowded := load[i] < nextLoad && reach[i+1]-triedAt < apart
		if crowded || load[i] < floor {
			continue
		}
		if reach[i]+p.least > most {
			break
		}
		triedAt, nextLoad = reach[i], (1+triedLoad)*load[i]
		stiffness, found := p.givesWay(curve, i)
		if !found {
			continue
		}
		// The corner itself is where the curve stands furthest above a middling slope.
		height := func(j int) float64 { return p.load[j] - cornerSlope*stiffness*reach[j] }
		top := i
		for j := i + 1; j < end && reach[j] <= reach[i]+p.least; j++ {
			if height(j) > height(top) {
				top = j
			}
		}
		return top
	}
	return -1
}

// givesWay reports whether a stiff curve turns to sliding at point i, and gives
// its stiffness before. Sliding is kneeRatio times softer, and gains little load.
func (p *path) givesWay(curve *slopes, i int) (stiffness float64, found bool) {
	slip, load := curve.slip[i], p.load[i]
	sliding := p.slidingGain * load / p.limit
	after, errAfter := curve.over(slip, slip+p.least, &curve.after)
	if after > sliding+allowed*errAfter {
		return 0, false
	}
	// A quarter of the slip so far keeps clear of the start of a very stiff joint's curve.
	back := min(p.least, max(slip/4, p.least/10))
	curve.before.end = curve.after.start
	stiffness, errBefore := curve.over(slip-back, slip, &curve.before)
	sliding = min(sliding, stiffness/p.kneeRatio)
	wasStiff := (stiffness-allowed*errBefore)*slip >= stiffBefore*load
	if !wasStiff || after > sliding+allowed*errAfter {
		return 0, false
	}
	softens := stiffness-after >= p.sureness*significant*math.Hypot(errAfter, errBefore)
	if !softens {
		return 0, false
	}
	// The flat must be long enough that neither noise nor raggedness could have drawn it.
	span := max(p.least, raggedSpans*p.raggedness(i, stiffness)/stiffness)
	if errAfter > sliding {
		span = max(span, 2*p.least)
	}
	further, errFurther := curve.over(slip, min(slip+span, curve.slip[len(curve.slip)-1]), &curve.further)
	return stiffness, further <= sliding+allowed*errFurther
}

// raggedness is the noise, as a load, of the points up to i about their slope.
func (p *path) raggedness(i int, stiffness float64) float64 {
	if i < raggedOver/2 {
		return 0
	}
	var off []float64
	for j := max(0, i-raggedOver); j <= i; j++ {
		off = append(off, p.load[j]-stiffness*p.slip[j])
	}
	return noise(off)
}

// slopes gives the slope of load on slip over any span of slip.
type slopes struct {
	slip, load []float64 // slip never goes back
	sigma      float64
	sums       [][4]float64 // running totals of s, y, s², sy; nil for a curve with no noise to speak of

	before, after, further window // where each of a point's spans last lay; the next point's is near by
}

// window is the points of a span of slip.
type window struct{ start, end int }

func newSlopes(slip, load []float64, sigma float64) *slopes {
	s := &slopes{slip: slip, load: load}
	if sigma <= loadGoal*greatest(load[:len(slip)]) {
		return s
	}
	s.sigma, s.sums = sigma, make([][4]float64, len(slip)+1)
	var sumX, sumY, sumXX, sumXY float64
	for i, x := range slip {
		sumX, sumY, sumXX, sumXY = sumX+x, sumY+load[i], sumXX+x*x, sumXY+x*load[i]
		s.sums[i+1] = [4]float64{sumX, sumY, sumXX, sumXY}
	}
	return s
}

// over gives a slope and its standard error: by least squares where there is noise
// and samples enough, and otherwise from the span's two ends.
func (s *slopes) over(from, to float64, w *window) (slope, standardError float64) {
	const (
		fewestFitted = 6   // fewer do no better than the two ends
		endsSD       = 1.2 // of the difference of two loads that are each interpolated
	)
	i, j := firstFrom(s.slip, from, w.start), firstFrom(s.slip, to, w.end)
	*w = window{i, j}
	if n := float64(j - i); s.sums != nil && n >= fewestFitted {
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
	return (at(j, to) - at(i, from)) / (to - from), endsSD * s.sigma / (to - from)
}
