package slip

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

// rangeMargin is how many standard deviations of noise a range spans on each side.
const rangeMargin = 2.5

// include widens the range to hold some loads.
func (l *Load) include(loads ...float64) {
	for _, load := range loads {
		l.Range[0] = min(l.Range[0], load)
		l.Range[1] = max(l.Range[1], load)
	}
}

// withRange gives one of an interpretation's loads with what the record supports for it, or nil if it was not found.
// The range spans the noise, what the load could have done between two samples, and the same load in each alternative.
func (in *interpretation) withRange(alternatives []alternative, which func(*interpretation) pickedLoad) *Load {
	picked := which(in)
	if !picked.found() {
		return nil
	}
	load := &Load{Value: picked.load, Samples: picked.samples, Range: [2]float64{picked.load, picked.load}}
	margin := rangeMargin * in.noiseOf(picked)
	load.include(picked.plain, picked.estimate-margin, picked.estimate+margin)
	if in.isAtLimit(picked) {
		for _, crossing := range in.crossings {
			load.include(crossing.load)
		}
		load.include(picked.load + in.interpolationError(picked))
	} else {
		load.include(picked.estimate + margin + in.unseenRise(picked))
	}
	for _, other := range alternatives {
		if again := which(other.interpretation); again.found() {
			load.include(again.load)
		}
	}
	load.Range[0] = max(load.Range[0], min(0, picked.load)) // noise does not make a load negative
	return load
}

// pointOf gives the point of a picked load's last sample. If that was cut out, it gives the next point.
func (p *path) pointOf(picked pickedLoad) int {
	point, _ := slices.BinarySearch(p.samples, picked.samples[len(picked.samples)-1])
	return min(point, len(p.samples)-1)
}

// noiseOf gives the standard deviation of a picked load. At the limit, the slip's noise
// counts too, times the slope: once for the sample itself, and once for the gauge's zero.
func (l *Loading) noiseOf(picked pickedLoad) float64 {
	if !l.isAtLimit(picked) {
		return l.loadNoise.MaxSD
	}
	point := l.pointOf(picked)
	from := max(0, point-nearby/2)
	to := min(len(l.load)-1, point+nearby/2)
	slope := 0.0
	if run := l.slip[to] - l.slip[from]; run > 0 {
		slope = (l.load[to] - l.load[from]) / run
	}
	ofSample := max(l.slipNoise.MaxSD, signal.Noise(signal.Around(l.rawSlip, point, nearby)))
	return math.Hypot(l.loadNoise.MaxSD, slope*math.Hypot(ofSample, l.slipNoise.MaxSD))
}

// interpolationError gives how far the curve may stand above the straight line between two samples.
// For a parabola that is an eighth of the second difference, which is doubled here to be safe.
func (p *path) interpolationError(picked pickedLoad) float64 {
	i := p.pointOf(picked)
	if i < 2 || p.slip[i] <= p.slip[i-2] {
		return 0
	}
	return (p.load[i-1] - signal.Interpolate(p.slip[i-2], p.load[i-2], p.slip[i], p.load[i], p.slip[i-1])) / 2
}

// unseenRise gives how much higher the load may have gone between a picked sample and the next.
// It may have gone on rising as before, for each row until then.
func (p *path) unseenRise(picked pickedLoad) float64 {
	i := p.pointOf(picked)
	if i == 0 {
		return 0
	}
	rows := 1
	if next := p.samples[i] + 1; next < len(p.curve.Load) && p.curve.AfterGap[next] {
		rows += p.curve.RowsLostBefore(next)
	}
	rise := max(0, p.load[i]-p.load[i-1]) * float64(rows)

	// A load that goes on with no jump, no noise and no fall went no higher than its next sample.
	goesOn := i+1 < len(p.load) && !p.startsSegment(i+1)
	if goesOn && p.rawLoad[i+1] == p.load[i+1] && p.load[i+1] >= p.load[i] {
		return min(rise, p.load[i+1]-p.load[i])
	}
	return rise
}
