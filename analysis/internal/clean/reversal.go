package clean

import (
	"github.com/sliprig/sliprig/internal/signal"
)

const (
	minLoading  = 0.1  // of the largest load; less is bedding in
	minReversal = 0.05 // of the largest load; less is the frame's own weight, or drift

	// minReversalOfReached is a share of the first loading. Less is an overshoot
	// in unloading, or a broken specimen that snags.
	minReversalOfReached = 0.2

	humMargin = 4   // standard deviations of correlated noise, which hum stays within
	maxHum    = 0.3 // of the largest load; a greater wave is the loading itself

	// lastingRows is how many rows in a row make a state real. A spike, or the kick of a fracture, is shorter.
	lastingRows = 3
)

// findFirstLoading gives the sign of the first loading, and the row at which the load then passes
// zero the other way. A load that never reverses has mainSign, and all the rows.
func (l *Load) findFirstLoading(mainSign float64) (sign float64, end int) {
	x := l.Values
	opposite := -signal.Min(x)
	if mainSign < 0 {
		opposite = signal.Max(x)
	}
	if opposite <= minReversal*l.Magnitude {
		return mainSign, len(x)
	}
	hum := min(humMargin*signal.MeasureCorrelatedNoise(x, l.Noise).SD, maxHum*l.Magnitude)
	loaded := max(minLoading*l.Magnitude, hum)
	sign = mainSign
	start := l.firstStaysPast(0, sign, loaded, 0)
	if other := l.firstStaysPast(0, -sign, loaded, 0); other < start {
		sign = -sign
		start = other
	}
	end = l.firstStaysPast(start, -sign, max(minReversal*l.Magnitude, hum), minReversalOfReached)
	if end == len(x) {
		return mainSign, len(x)
	}
	stillLoaded := func(row int) bool { return sign*x[row] > 0 }
	for end > start+1 && !stillLoaded(end-1) {
		end--
	}
	return sign, end
}

// firstStaysPast gives the first row, from start on, where the load stays past a level in one direction.
// It must also pass a share of the most that it has reached in the other. With none, it gives the number of rows.
func (l *Load) firstStaysPast(start int, direction, level, share float64) int {
	x := l.Values
	rows := lastingRows
	if len(x) < minRowsForSpikes {
		rows = 1
	}
	offset := 0.0 // a cell need not start at zero
	if atRest := direction * signal.Median(x[:min(len(x), rows)]); atRest > 0 {
		offset = atRest
	}
	reached := 0.0
	rowsPast := 0
	for row := start; row < len(x); row++ {
		load := direction * x[row]
		if -load > reached {
			reached = min(-load, l.Magnitude)
		}
		if load > level+offset && load > share*reached+offset {
			rowsPast++
		} else {
			rowsPast = 0
		}
		if rowsPast == rows {
			return row + 1 - rows
		}
	}
	return len(x)
}
