package clean

import (
	"math"

	"github.com/sliprig/sliprig/internal/signal"
)

// A burst is a spike of several samples: a knock, a loose cable, or a logger that repeats one bad reading.
const (
	maxBurstSamples   = 32
	minBurstsInRecord = 20  // a span that is longer than one twentieth of the record is part of the test
	minBurstEdge      = 0.6 // of its height, gained in one step and lost in one; a loading climbs in several
	calmBeforeBurst   = 3   // times its length, in which the signal takes no such step
)

// burstEnd gives the first sample after a burst that starts at from. If none starts there, it gives from.
func (s *spikeSearch) burstEnd(from int) int {
	x := s.x
	step := x[from] - x[from-1]
	if math.Abs(step) < spikeToStepRatio*signal.LargestRecentStep(x, from-1, 1) {
		return from
	}
	longest := min(maxBurstSamples, len(x)/minBurstsInRecord)
	to := from + 1
	for to < len(x) && to-from <= longest && (x[to]-x[from-1])/step > minBurstEdge {
		to++
	}
	length := to - from
	if length < 2 || length > longest || to+1 >= len(x) {
		return from
	}
	if !isBurst(x, from, to) || s.slipsAt(from) {
		return from
	}
	return to
}

// isBurst reports whether x[from:to] has two steep edges, in a signal that is calm on each side.
func isBurst(x []float64, from, to int) bool {
	edge := min(math.Abs(x[from]-x[from-1]), math.Abs(x[to]-x[to-1]))
	for _, v := range x[from:to] {
		if edge < minBurstEdge*math.Abs(v-x[from-1]) {
			return false
		}
	}
	returns := edge > spikeToBendRatio*math.Abs(x[to]-x[from-1])
	stepBefore := signal.LargestRecentStep(x, from-1, max(spikeNeighbours, calmBeforeBurst*(to-from)))
	last := min(len(x)-1, to+signal.LeapMemory) // no further, since the joint may slip soon after
	stepAfter := signal.LargestRecentStep(x, last, last-to)
	return returns && edge > spikeToStepRatio*max(stepBefore, stepAfter)
}
