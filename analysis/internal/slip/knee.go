package slip

import (
	"math"

	"github.com/sliprig/sliprig/internal/signal"
)

// A knee is a corner at which a stiff curve turns to sliding, however many samples draw it.

// findKnee finds the first knee before point end, at minLoad or more.
func (p *path) findKnee(end int, minLoad float64) (point int, found bool) {
	// A point is tried only once the slip or the load has moved on by these shares, of minEventSlip and of the load.
	const slipSpacing, loadSpacing = 0.01, 0.002

	wellPastLimit := signal.FirstAtLeast(p.slip, p.Limit+2*p.minEventSlip)
	n := min(len(p.slip), max(end, wellPastLimit)+1)
	slopes := newSlopeFitter(p.slip[:n], p.rawLoad[:n], p.loadNoise.AsWhite())
	slip := slopes.slip
	tried := 0
	for i := 1; i < min(end, n-1); i++ {
		nearTried := p.load[i] < (1+loadSpacing)*p.load[tried] && slip[i+1]-slip[tried] < slipSpacing*p.minEventSlip
		if nearTried || p.load[i] < minLoad {
			continue
		}
		if slip[i]+p.minEventSlip > slip[n-1] {
			break
		}
		tried = i
		if stiffness, slides := p.startsSliding(slopes, i); slides {
			return p.cornerAfter(i, end, slip, stiffness), true
		}
	}
	return 0, false
}

// cornerAfter gives the corner itself: the point near start that stands highest above a line of middling slope.
func (p *path) cornerAfter(start, end int, slip []float64, stiffnessBefore float64) int {
	const slopeShare = 0.2 // of the stiffness before; that lies between the two sides' slopes, whatever their ratio
	height := func(i int) float64 { return p.load[i] - slopeShare*stiffnessBefore*slip[i] }
	corner := start
	for i := start + 1; i < end && slip[i] <= slip[start]+p.minEventSlip; i++ {
		if height(i) > height(corner) {
			corner = i
		}
	}
	return corner
}

// startsSliding reports whether a stiff curve turns to sliding at a point, and gives its stiffness before.
// Sliding is KneeRatio times softer than that, and gains little load.
func (p *path) startsSliding(slopes *slopeFitter, point int) (stiffness float64, slides bool) {
	const (
		minSecantShare = 0.15 // a curve that is softer than this share of its secant has already bent
		minFlatRatio   = 6    // times the slip that the curve's roughness amounts to
	)
	slip := slopes.slip[point]
	load := p.load[point]
	maxSlope := p.maxSlidingGain * load / p.Limit
	after := slopes.between(slip, slip+p.minEventSlip)
	if after.exceeds(maxSlope) {
		return 0, false
	}

	// A quarter of the slip so far keeps clear of the start of a very stiff joint's curve.
	back := signal.Clamp(slip/4, p.minEventSlip/10, p.minEventSlip)
	before := slopes.between(slip-back, slip)
	maxSlope = min(maxSlope, before.value/p.KneeRatio)
	wasStiff := before.lowest()*slip >= minSecantShare*load
	softens := before.value-after.value >= p.noiseFactor*MinZScore*math.Hypot(after.standardError, before.standardError)
	if !wasStiff || !softens || after.exceeds(maxSlope) {
		return 0, false
	}

	// The flat must be so long that neither noise nor roughness could have drawn it.
	length := max(p.minEventSlip, minFlatRatio*p.roughnessBefore(point, before.value)/before.value)
	if after.standardError > maxSlope {
		length = max(length, 2*p.minEventSlip)
	}
	flat := slopes.between(slip, min(slip+length, slopes.lastSlip()))
	return before.value, flat.value <= maxSlope+slopeTolerance*flat.standardError
}

// roughnessBefore gives the scatter of the load about a slope, over the points that lead up to a point.
func (p *path) roughnessBefore(point int, slope float64) float64 {
	const points = 20
	if point < points/2 {
		return 0
	}
	var residuals []float64
	for i := max(0, point-points); i <= point; i++ {
		residuals = append(residuals, p.load[i]-slope*p.slip[i])
	}
	return signal.Noise(residuals)
}
