package analysis

import (
	"math"
	"slices"
)

// noise estimates the standard deviation of a signal's noise, quantisation
// included. Third differences cancel the signal itself wherever it is smooth,
// and their median ignores the places where it is not.
func noise(x []float64) float64 {
	stride := 1 + len(x)/512
	wobbles := make([]float64, 0, min(len(x), 512))
	for i := 3; i < len(x); i += stride {
		if d := math.Abs(x[i] - 3*x[i-1] + 3*x[i-2] - x[i-3]); !math.IsNaN(d) {
			wobbles = append(wobbles, d)
		}
	}
	if len(wobbles) < 5 {
		return 0
	}
	slices.Sort(wobbles)
	sigma := wobbles[len(wobbles)/2] / (0.6745 * math.Sqrt(20))
	if wobbles[len(wobbles)/10] > 1e-6*sigma && sigma > 0 {
		return sigma
	}
	// Many samples repeat.
	if step, stairs := quantum(x); stairs >= 5 && onGrid(x, step) {
		return max(sigma, 0.4*step)
	}
	return sigma
}

// quantum gives the step of a signal that keeps resting and moving on by one
// step, and how many times it does so. Both are zero for any other signal.
func quantum(x []float64) (step float64, stairs int) {
	step = math.Inf(1)
	for i := 2; i < len(x); i++ {
		if d := math.Abs(x[i] - x[i-1]); d > 0 && x[i-1] == x[i-2] {
			if d < step/1.5 {
				stairs = 0
			}
			if step = min(step, d); d < 1.5*step {
				stairs++
			}
		}
	}
	if stairs < 2 {
		return 0, 0
	}
	return step, stairs
}

// onGrid reports whether nearly all of a signal's small moves are whole steps.
func onGrid(x []float64, step float64) bool {
	small, off := 0, 0
	for i := 1; i < len(x); i++ {
		if n := math.Abs(x[i]-x[i-1]) / step; n > 1e-6 && n < 8 {
			if small++; math.Abs(n-max(1, math.Round(n))) > 0.2 {
				off++
			}
		}
	}
	return 10*off < small
}

// despike replaces, in place, each single sample that leaves the signal's path
// and returns to it, unless keep says that it is real. A sharp peak, whose two
// sides have different slopes, is no spike. It gives the size of each that it replaced.
func despike(x []float64, sigma float64, keep func(i int) bool) (sizes []float64) {
	at := func(i int) float64 { return x[max(0, min(len(x)-1, i))] }
	floor := 5 * sigma
	for i := 1; i+1 < len(x); i++ {
		mid := (x[i-1] + x[i+1]) / 2
		off := math.Abs(x[i] - mid)
		if !(off > floor) || (x[i]-x[i-1])*(x[i]-x[i+1]) <= 0 {
			continue
		}
		slope := (x[i+1] - x[i-1]) / 2
		// Of one step and two, the calmer counts: the other may hold a spike too.
		before := min(math.Abs(x[i-1]-at(i-2)-slope), math.Abs((x[i-1]-at(i-3))/2-slope))
		after := min(math.Abs(at(i+2)-x[i+1]-slope), math.Abs((at(i+3)-x[i+1])/2-slope))
		if keep != nil && i > 2 && i+2 < len(x) && keep(i+2) { // what follows is a jump, and says nothing of this
			after = 0
		}
		calm := off > 4*(max(before, after)-2*sigma)
		lone := i > 1 && off > 10*(math.Abs(x[i-1]-x[i-2])+math.Abs(slope))
		if (calm || lone) && off > 1e-9*math.Abs(mid) && (keep == nil || !keep(i)) {
			x[i], sizes = mid, append(sizes, off)
		}
	}
	return sizes
}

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
	return fitLines(fitLines(x, sigma, goal), sigma/3, goal)
}

func fitLines(x []float64, sigma, goal float64) []float64 {
	sum, moment := make([]float64, len(x)+1), make([]float64, len(x)+1)
	for i, v := range x {
		sum[i+1], moment[i+1] = sum[i]+v-x[0], moment[i]+float64(i)*(v-x[0])
	}
	out, least, most := make([]float64, len(x)), slices.Min(x), slices.Max(x)
	for i, v := range x {
		const width = 2.5 // of an interval, in standard deviations
		low, high := v-width*sigma, v+width*sigma
		out[i] = v
		for half := 2; half < 2*len(x); half *= 2 {
			from, to := max(0, i-half), min(len(x), i+half+1)
			n, centre, total := float64(to-from), float64(from+to-1)/2, sum[to]-sum[from]
			fit, variance := x[0]+total/n, 1/n
			if away := float64(i) - centre; away != 0 { // near an end, the slope counts too
				spread := n * (n*n - 1) / 12
				fit, variance = fit+away*(moment[to]-moment[from]-centre*total)/spread, variance+away*away/spread
			}
			scatter := sigma * math.Sqrt(variance)
			if fit-width*scatter > high || fit+width*scatter < low {
				break
			}
			if fit-width*scatter > low {
				low = fit - width*scatter
			}
			if fit+width*scatter < high {
				high = fit + width*scatter
			}
			if out[i] = fit; scatter <= goal {
				break
			}
		}
		out[i] = max(low, least, min(high, most, out[i]))
	}
	return out
}

// median of the numbers that are not NaN; NaN if there are none. It reorders x.
func median(x []float64) float64 {
	x = slices.DeleteFunc(x, math.IsNaN)
	if len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	return (x[len(x)/2] + x[(len(x)-1)/2]) / 2
}

// spikeAtStart reports whether a signal's first sample is far from a course that
// then heads back its way. It has no neighbour before it to show it up.
func spikeAtStart(x []float64, sigma float64) bool {
	if len(x) <= 8 {
		return false
	}
	step := x[0] - x[1]
	return math.Abs(step) > 10*(max(math.Abs(x[6]-x[1])/5, math.Abs(x[2]-x[1]))+sigma) && step*(x[min(63, len(x)-1)]-x[1]) > 0
}

// start is a signal's first value, less the noise of one sample.
func start(x []float64, sigma float64) float64 {
	var first []float64
	for _, v := range x {
		if !math.IsNaN(v) {
			if first = append(first, v); len(first) == 64 {
				break
			}
		}
	}
	if len(first) == 0 {
		return math.NaN()
	}
	if len(first) < 64 {
		return first[0]
	}
	if fitted := smooth(first, sigma, sigma/4)[0]; math.Abs(fitted-first[0]) < 3*sigma {
		return fitted
	}
	return first[0]
}
