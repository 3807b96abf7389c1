package analysis

import "math"

const (
	longestBurst   = 32  // samples: a knock, a loose lead, or a logger that repeats one bad reading
	burstsInRecord = 20  // a longer stretch than this share of a record is part of the test
	burstEdge      = 0.6 // of its height, that a burst gains and loses in one step each; a loading climbs in several
	calmBefore     = 3   // times its length, over which the signal takes no such step
)

// findBursts mends each few samples, from first on, that step off the signal's path by over least, and step back onto it.
func (s spikes) findBursts(x []float64, first int, least float64, jumps func(i int) bool) {
	longest := min(longestBurst, len(x)/burstsInRecord)
	for from := nextStep(x, first, least); from < len(x); from = nextStep(x, from+1, least) {
		step := x[from] - x[from-1]
		if !(math.Abs(step) > least) || math.Abs(step) < spikeOverStep*recentStep(x, from-1, 1) {
			continue
		}
		to := from + 1
		for to < len(x) && to-from <= longest && (x[to]-x[from-1])/step > burstEdge {
			to++
		}
		if to+1 >= len(x) || to-from < 2 || to-from > longest || !isBurst(x, from, to) {
			continue
		}
		if jumps != nil && jumps(from) {
			continue
		}
		for i := from; i < to; i++ {
			s.mend(x, i, between(float64(from-1), x[from-1], float64(to), x[to], float64(i)))
		}
	}
}

// isBurst reports whether x[from:to] has two steep edges, in a signal that is calm on each side.
func isBurst(x []float64, from, to int) bool {
	edge := min(math.Abs(x[from]-x[from-1]), math.Abs(x[to]-x[to-1]))
	for _, v := range x[from:to] {
		if edge < burstEdge*math.Abs(v-x[from-1]) {
			return false
		}
	}
	returns := edge > spikeOverBend*math.Abs(x[to]-x[from-1])
	before := recentStep(x, from-1, max(spikeNeighbours, calmBefore*(to-from)))
	end := min(len(x)-1, to+leapMemory) // no further, since the joint may let go soon after
	return returns && edge > spikeOverStep*max(before, recentStep(x, end, end-to))
}
