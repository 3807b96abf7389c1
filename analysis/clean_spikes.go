package analysis

import "math"

const (
	spikeOverBend   = 4  // a spike is so many times the bend on either side, which a sharp peak is not
	spikeOverStep   = 10 // or so many times the signal's own steps
	spikeNeighbours = 8  // samples each way that show how ragged the signal is just there
)

// spikes holds, by row, how far each spike was recorded from the value put in its place.
type spikes map[int]float64

func (s spikes) mend(x []float64, i int, value float64) {
	s[i] += x[i] - value
	x[i] = value
}

func (s spikes) negate() {
	for row := range s {
		s[row] = -s[row]
	}
}

// find mends each sample, or burst of a few, that leaves the signal's path by over least and
// returns to it. jumps, if not nil, says where the joint lets go: no change there is a spike.
func (s spikes) find(x []float64, sigma, least float64, jumps func(i int) bool) {
	at := func(i int) float64 { return x[max(0, min(len(x)-1, i))] }
	least = max(least, beyondNoise*sigma)
	// Only a sample with such a step into it or out of it can be either.
	next := func(i int) int { return max(i, nextStep(x, i, least)-1) }
	first := next(1)
	for i := first; i+1 < len(x); i = next(i + 1) {
		mid := (x[i-1] + x[i+1]) / 2
		off := math.Abs(x[i] - mid)
		if !(off > least) || (x[i]-x[i-1])*(x[i]-x[i+1]) <= 0 {
			continue
		}
		if off < beyondNoise*raggednessAbout(x, i) || jumps != nil && jumps(i) {
			continue
		}
		slope := (x[i+1] - x[i-1]) / 2
		// Of one step and two, the calmer counts: the other may hold a spike too.
		bendBefore := min(math.Abs(x[i-1]-at(i-2)-slope), math.Abs((x[i-1]-at(i-3))/2-slope))
		bendAfter := min(math.Abs(at(i+2)-x[i+1]-slope), math.Abs((at(i+3)-x[i+1])/2-slope))
		if jumps != nil && i > 2 && i+2 < len(x) && jumps(i+2) { // what follows says nothing of this
			bendAfter = 0
		}
		calm := off > spikeOverBend*(max(bendBefore, bendAfter)-2*sigma)
		lone := i > 1 && off > spikeOverStep*(math.Abs(x[i-1]-x[i-2])+math.Abs(slope))
		if calm || lone {
			s.mend(x, i, mid)
		}
	}
	s.findBursts(x, first, least, jumps)
}

// raggednessAbout is how far the samples near i usually lie from the mean of their neighbours.
func raggednessAbout(x []float64, i int) float64 {
	offs := []float64{0}
	for j := max(1, i-spikeNeighbours); j <= min(len(x)-2, i+spikeNeighbours); j++ {
		if j < i-1 || j > i+1 {
			offs = append(offs, math.Abs(x[j]-(x[j-1]+x[j+1])/2))
		}
	}
	return median(offs)
}

// spikeAtStart reports whether a signal's first sample is far from a course that
// then heads back its way. It has no neighbour before it to show it up.
func spikeAtStart(x []float64, sigma float64) bool {
	const (
		usualOver  = 5  // steps that give the usual one
		courseOver = 63 // samples that show the course through any noise
	)
	if len(x) <= spikeNeighbours {
		return false
	}
	step := x[0] - x[1]
	usual := max(math.Abs(x[1+usualOver]-x[1])/usualOver, math.Abs(x[2]-x[1]))
	course := x[min(courseOver, len(x)-1)] - x[1]
	return math.Abs(step) > spikeOverStep*(usual+sigma) && step*course > 0
}

// Shares of the peak load.
const (
	leastLoadSpike  = 0.002 // a smaller wobble changes no result, and stays as recorded
	leastFirstSpike = 0.1   // a first sample below this is no candidate for any result
	leastLastSpike  = 0.2   // the last sample has nothing after it, so it must stand far out
)

// despike mends the load's spikes. A load that changes as the slip leaps is real.
func (l *totalLoad) despike(slip []float64, limit float64) {
	x := l.Values
	slipFloor := beyondNoise * noise(slip)
	var jumps func(int) bool
	if slip != nil {
		jumps = func(i int) bool { return leaps(slip, i, slipFloor) }
	}
	l.spikes.find(x, l.sigma, leastLoadSpike*l.size, jumps)
	if spikeAtStart(x, l.sigma) && x[0] > leastFirstSpike*l.size {
		l.spikes.mend(x, 0, x[1])
	}

	// The last sample, or the last before the joint lets go, has no path to return to.
	// It is a spike if the load shoots up there and the slip does not follow.
	least := max(beyondNoise*l.sigma, leastLoadSpike*l.size)
	for i := nextStep(x, leapMemory+2, least); i < len(slip); i = nextStep(x, i+1, least) {
		if !l.shootsUp(i, least) {
			continue
		}
		atEnd := i+1 == len(x) && x[i]-x[i-1] > leastLastSpike*l.size
		beforeJump := i+1 < len(x) && slip[i] < limit && x[i+1] < x[i] && jumps(i+1)
		slipSteady := math.Abs(slip[i]-slip[i-1]) < 2*recentStep(slip, i-1, leapMemory+1)+slipFloor
		if (atEnd || beforeJump) && slipSteady {
			trend := (x[i-1] - x[i-1-leapMemory]) / leapMemory
			if !(trend > 0) {
				trend = 0
			}
			l.spikes.mend(x, i, x[i-1]+trend)
		}
	}
}

// shootsUp reports whether the load rises into sample i by over least, and by far more than it has been.
func (l *totalLoad) shootsUp(i int, least float64) bool {
	const (
		leastRise = 0.05 // of the load: a smaller rise is within a slow logger's step
		memory    = 12   // steps, since a ragged load has some that are small
	)
	x := l.Values
	rise := x[i] - x[i-1]
	return rise > max(least, leastRise*x[i-1]) && rise > leapRatio*recentStep(x, i-1, memory)
}
