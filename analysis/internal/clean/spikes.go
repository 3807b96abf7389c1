package clean

import (
	"math"

	"github.com/sliprig/sliprig/internal/signal"
)

// A spike is one sample that leaves a signal's path and returns to it. It must stand out
// by one of these ratios, which a sharp peak of the curve itself does not.
const (
	spikeToBendRatio = 4  // to the change of slope on each side
	spikeToStepRatio = 10 // to the signal's own steps

	spikeNeighbours = 8 // samples on each side, which show how rough the signal is just there
)

// Spikes holds, by row, each spike's recorded value less the value that was put in its place.
type Spikes map[int]float64

// Has reports whether a row had a spike.
func (s Spikes) Has(row int) bool {
	_, found := s[row]
	return found
}

// Replace puts a value in place of a spike, and notes the difference.
func (s Spikes) Replace(x []float64, row int, value float64) {
	s[row] += x[row] - value
	x[row] = value
}

// Negate follows a change of the signal's sign.
func (s Spikes) Negate() {
	for row := range s {
		s[row] = -s[row]
	}
}

// Remove replaces each spike or burst in x with the line between its neighbours. One under minSize is left.
func (s Spikes) Remove(x []float64, noise, minSize float64) {
	s.removeExceptAt(x, noise, minSize, func(int) bool { return false })
}

// removeExceptAt is Remove, but takes a change for real at each row where the joint slips.
func (s Spikes) removeExceptAt(x []float64, noise, minSize float64, slipsAt func(row int) bool) {
	minSize = max(minSize, signal.NoiseMargin*noise)
	search := spikeSearch{x: x, noise: noise, slipsAt: slipsAt}
	for i := 1; i+1 < len(x); i++ {
		onLine := (x[i-1] + x[i+1]) / 2
		if height := math.Abs(x[i] - onLine); height > minSize && search.isSpike(i, height) {
			s.Replace(x, i, onLine)
		}
	}
	for from := 1; from < len(x); from++ {
		if math.Abs(x[from]-x[from-1]) > minSize {
			s.replaceSpan(x, from, search.burstEnd(from))
		}
	}
}

// replaceSpan puts the samples [from, to) on the line between their neighbours.
func (s Spikes) replaceSpan(x []float64, from, to int) {
	for i := from; i < to; i++ {
		s.Replace(x, i, signal.Interpolate(float64(from-1), x[from-1], float64(to), x[to], float64(i)))
	}
}

// spikeSearch is a signal, and what counts as a spike in it.
type spikeSearch struct {
	x       []float64
	noise   float64
	slipsAt func(row int) bool
}

// isSpike judges sample i, which lies at some height from the mean of its two neighbours.
func (s *spikeSearch) isSpike(i int, height float64) bool {
	x := s.x
	turnsBack := (x[i]-x[i-1])*(x[i]-x[i+1]) > 0
	if !turnsBack || height < signal.NoiseMargin*roughnessAround(x, i) || s.slipsAt(i) {
		return false
	}
	slope := (x[i+1] - x[i-1]) / 2
	bendBefore := s.bend(i-1, -1, slope)
	bendAfter := s.bend(i+1, 1, slope)
	if i > 2 && i+2 < len(x) && s.slipsAt(i+2) { // the bend there is the slip's
		bendAfter = 0
	}
	if height > spikeToBendRatio*(max(bendBefore, bendAfter)-2*s.noise) {
		return true
	}
	return i > 1 && height > spikeToStepRatio*(math.Abs(x[i-1]-x[i-2])+math.Abs(slope))
}

// bend gives how much the slope on one side of sample i differs from a slope. side is -1 or 1.
// It looks one step and two steps away, and takes the lesser, since either may reach another spike.
func (s *spikeSearch) bend(i, side int, slope float64) float64 {
	slopeOver := func(steps int) float64 {
		j := max(0, min(len(s.x)-1, i+side*steps))
		return (s.x[j] - s.x[i]) / float64(side*steps)
	}
	return min(math.Abs(slopeOver(1)-slope), math.Abs(slopeOver(2)-slope))
}

// roughnessAround gives how far the samples near i usually lie from the mean of their neighbours.
func roughnessAround(x []float64, i int) float64 {
	heights := []float64{0}
	for j := max(1, i-spikeNeighbours); j <= min(len(x)-2, i+spikeNeighbours); j++ {
		if j < i-1 || j > i+1 {
			heights = append(heights, math.Abs(x[j]-(x[j-1]+x[j+1])/2))
		}
	}
	return signal.Median(heights)
}

// StartsWithSpike judges a signal's first sample, which has no neighbour before it. It is a
// spike if it lies far from the second, on the side towards which the signal then goes.
func StartsWithSpike(x []float64, noise float64) bool {
	const (
		usualSteps   = 5  // that give the usual step
		trendSamples = 63 // that show the signal's direction through any noise
	)
	if len(x) <= spikeNeighbours {
		return false
	}
	height := x[0] - x[1]
	usualStep := max(math.Abs(x[1+usualSteps]-x[1])/usualSteps, math.Abs(x[2]-x[1]))
	trend := x[min(trendSamples, len(x)-1)] - x[1]
	return math.Abs(height) > spikeToStepRatio*(usualStep+noise) && height*trend > 0
}
