package signal

import "math"

// Smooth takes the noise out of a signal that has no jump and no gap in it. noise is its standard
// deviation, and goal is how much may be left. Smooth gives x itself if there is nothing to do.
//
// At each sample it fits a straight line over ever wider windows, for as long as the confidence
// intervals of all the fits overlap. So a corner keeps a narrow window, and stays a corner.
// This is known as the rule of intersecting confidence intervals.
func Smooth(x []float64, noise, goal float64) []float64 {
	const firstPassGain = 3 // the first pass leaves about a third of the noise
	if noise <= goal || len(x) < 3 {
		return x
	}
	// The first pass holds each sample near its reading, so the outliers still stand out. The second takes those in.
	return smoothOnce(smoothOnce(x, noise, goal), noise/firstPassGain, goal)
}

func smoothOnce(x []float64, noise, goal float64) []float64 {
	const halfWidth = 2.5 // of an interval, in standard errors; wider rounds corners, and narrower leaves noise
	lines := newWindowFitter(x)
	least := Min(x)
	greatest := Max(x)
	smoothed := make([]float64, len(x))
	for i, estimate := range x {
		// All the intervals so far overlap from low to high.
		low := estimate - halfWidth*noise
		high := estimate + halfWidth*noise
		for reach := 2; reach < 2*len(x); reach *= 2 {
			fit, variance := lines.at(i, max(0, i-reach), min(len(x), i+reach+1))
			standardError := noise * math.Sqrt(variance)
			margin := halfWidth * standardError
			if fit-margin > high || fit+margin < low {
				break
			}
			low = Clamp(fit-margin, low, high)
			high = Clamp(fit+margin, low, high)
			estimate = fit
			if standardError <= goal {
				break
			}
		}
		smoothed[i] = Clamp(Clamp(estimate, low, high), least, greatest)
	}
	return smoothed
}

// windowFitter fits a line to any window of a signal in constant time, from running sums.
type windowFitter struct {
	offset float64   // taken off each sample, to keep the sums small
	sum    []float64 // sum[n] is Σ x[i] over i < n
	moment []float64 // and this is Σ i x[i]
}

func newWindowFitter(x []float64) *windowFitter {
	f := &windowFitter{offset: x[0], sum: make([]float64, len(x)+1), moment: make([]float64, len(x)+1)}
	for i, v := range x {
		f.sum[i+1] = f.sum[i] + v - f.offset
		f.moment[i+1] = f.moment[i] + float64(i)*(v-f.offset)
	}
	return f
}

// at gives the value at index i of the least-squares line through the samples [from, to).
// variance is that of the value, for samples of variance 1: 1/n + (i − centre)² / Σ(j − centre)².
func (f *windowFitter) at(i, from, to int) (value, variance float64) {
	n := float64(to - from)
	total := f.sum[to] - f.sum[from]
	value = f.offset + total/n
	variance = 1 / n
	centre := float64(from+to-1) / 2
	if offCentre := float64(i) - centre; offCentre != 0 { // near an end of the signal, the slope counts too
		sumOfSquares := n * (n*n - 1) / 12
		value += offCentre * (f.moment[to] - f.moment[from] - centre*total) / sumOfSquares
		variance += offCentre * offCentre / sumOfSquares
	}
	return value, variance
}
