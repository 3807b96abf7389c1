package creep

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// A joint under a held load never slips back. So a gauge that goes backwards was knocked
// or set to zero, and what it lost may be creep that it no longer shows.

// setback is a move backwards.
type setback struct {
	time, size  float64
	hiddenCreep float64 // that may have gone on meanwhile
}

// checkBackwards raises the top of the gauge's range by what it lost. A loss that no sound gauge has rules out a pass.
func (g *gauge) checkBackwards() {
	var worst setback
	lost := 0.0
	for _, step := range g.stepsBack() {
		if step.size > worst.size {
			worst = step
		}
		if step.size > gaugeDrift { // smaller steps come and go, so they are not summed
			g.setBack += step.size
			lost += step.size + step.hiddenCreep
		}
	}
	lost = max(lost, worst.size+worst.hiddenCreep)

	fall := g.deepestFall()
	if g.setBack == 0 && fall.size > worst.size {
		worst = fall
		if fall.size > gaugeWander {
			g.setBack = fall.size
		}
	}
	if g.setBack == 0 && g.gain.value < -max(gaugeDrift, g.held.noiseLimit(g.end.last)) { // it ends lower than it began
		g.setBack = -g.gain.value
	}
	if worst.size == 0 {
		worst = setback{time: g.held[g.end.last].time, size: g.setBack}
	}
	if worst.size == 0 {
		return
	}

	g.gain.high += max(lost, fall.size, g.setBack)
	why := because(g.subject()+" went backwards by %v at %v", finding.Length(worst.size), finding.Hours(worst.time))
	g.gain.widenedBy = why
	if g.setBack > 0 {
		g.gain.barsPass = why
		g.findings.Add("gauge_went_back", why.text+". It may have been knocked, set to zero or taken off", why.values...)
	}
}

// stepsBack finds the moves backwards between the two times that are more than noise.
func (g *gauge) stepsBack() (steps []setback) {
	c := g.held
	for i := g.start.first + 1; i <= g.end.last; i++ {
		size := c[i-1].value - c[i].value
		if size <= 0 || !c.stepsAt(i, gaugeFlicker) {
			continue
		}
		if c.breaksBefore(i) && g.measured.cyclesBy(size) {
			continue
		}
		steps = append(steps, setback{time: c[i].since, size: size, hiddenCreep: c.likelyCreepInto(i)})
	}
	return steps
}

// breaksBefore reports whether the record has a break before a bin, as at a restart, in which the temperature could change.
func (c trace) breaksBefore(i int) bool {
	const (
		minBreak = 3600 // s
		minRatio = 2    // times the interval before it; a schedule of readings may grow by this much
	)
	gap := c[i].since - c[i-1].until
	return i > 1 && gap > minBreak && gap > minRatio*(c[i-1].since-c[i-2].until)
}

// cyclesBy reports whether the trace often falls and rises again by about a size, as it may from day to day.
func (c trace) cyclesBy(size float64) bool {
	const (
		minShare  = 0.6 // of the size, since no two days are the same
		minCycles = 4   // which no series of knocks is likely to match
	)
	if size > gaugeWander {
		return false
	}
	turns := 0
	direction := 1.0
	farthest := math.Inf(-1)
	for _, b := range c {
		farthest = max(farthest, direction*b.value)
		if farthest-direction*b.value > minShare*size {
			turns++
			direction = -direction
			farthest = direction * b.value
		}
	}
	return turns >= 2*minCycles
}

// likelyCreepInto gives what the move into bin i would have been, at the faster rate of the moves before and after it.
func (c trace) likelyCreepInto(i int) (most float64) {
	for _, j := range []int{i - 1, i + 1} {
		if j < 1 || j >= len(c) {
			continue
		}
		creep := creepRate(c[j-1], c[j]) * math.Log(c[i].time/c[i-1].time)
		if areClose(c[j-1], c[j]) || !signal.IsFinite(creep) { // too short to give a rate
			creep = c[j].value - c[j-1].value
		}
		most = max(most, creep)
	}
	return most
}

// deepestFall gives the most that the gauge came back from an earlier reading, however slowly.
// It is zero if drift, noise or the daily temperature explains that.
func (g *gauge) deepestFall() setback {
	size, top, bottom := g.measured.largestDrop()
	noise := max(g.held.noiseLimit(g.start.first+top), g.held.noiseLimit(g.start.first+bottom))
	if size <= max(gaugeDrift, noise) || g.measured.cyclesBy(size) {
		return setback{}
	}
	return setback{time: g.measured[bottom].since, size: size}
}

// largestDrop gives the greatest drop from one bin to any later one, and their indexes.
func (c trace) largestDrop() (size float64, top, bottom int) {
	highest := 0
	for i, b := range c {
		if b.value > c[highest].value {
			highest = i
		}
		if drop := c[highest].value - b.value; drop > size {
			size = drop
			top = highest
			bottom = i
		}
	}
	return size, top, bottom
}
