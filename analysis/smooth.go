package analysis

import (
	"math"
)

const (
	agreeWithin   = 2.5 // standard errors; wider rounds corners, and narrower leaves noise
	leftAfterPass = 3   // the first pass leaves about a third of the noise
)

// smooth takes the noise out of a stretch that has no jump in it. At each sample
// it fits a line over ever wider windows for as long as all the fits agree within
// their own scatter, so a corner keeps a narrow window and stays a corner
// (the rule of intersecting confidence intervals). It stops widening once the
// noise is down to goal.
func smooth(x []float64, sigma, goal float64) []float64 {
	if sigma <= goal || len(x) < 3 {
		return x
	}
	// The first pass holds each sample near where it was read, so the wildest still
	// stand out. The second takes those in.
	return fitLines(fitLines(x, sigma, goal), sigma/leftAfterPass, goal)
}

func fitLines(x []float64, sigma, goal float64) []float64 {
	both, done := scratch(2 * (len(x) + 1))
	defer done()
	sum, moment := both[:len(x)+1], both[len(x)+1:]
	sum[0], moment[0] = 0, 0
	var lastSum, lastMoment float64
	for i, v := range x {
		lastSum = lastSum + v - x[0]
		lastMoment += float64(i) * (v - x[0])
		sum[i+1], moment[i+1] = lastSum, lastMoment
	}
	out := make([]float64, len(x))
	least, most := smallest(x), greatest(x)
	for i, v := range x {
		low, high := v-agreeWithin*sigma, v+agreeWithin*sigma
		out[i] = v
		for half := 2; half < 2*len(x); half *= 2 {
			from, to := max(0, i-half), min(len(x), i+half+1)
			n, centre, total := float64(to-from), float64(from+to-1)/2, sum[to]-sum[from]
			fit, variance := x[0]+total/n, 1/n
			if away := float64(i) - centre; away != 0 { // near an end, the slope counts too
				spread := n * (n*n - 1) / 12 // Σ (i − centre)²
				fit += away * (moment[to] - moment[from] - centre*total) / spread
				variance += away * away / spread
			}
			scatter := sigma * math.Sqrt(variance)
			if fit-agreeWithin*scatter > high || fit+agreeWithin*scatter < low {
				break
			}
			if fit-agreeWithin*scatter > low { // several times quicker than max, which must mind NaN
				low = fit - agreeWithin*scatter
			}
			if fit+agreeWithin*scatter < high {
				high = fit + agreeWithin*scatter
			}
			out[i] = fit
			if scatter <= goal {
				break
			}
		}
		out[i] = clamped(clamped(out[i], low, high), least, most)
	}
	return out
}
