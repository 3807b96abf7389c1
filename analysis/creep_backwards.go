package analysis

import "math"

// A joint under a held load never slips back. What a gauge loses, as when it is knocked or set to
// zero, may therefore be creep that it no longer shows.

// setback is a move backwards.
type setback struct {
	at, size float64
	hidden   float64 // the creep that may have gone on meanwhile
}

// checkBackwards raises the top of the gauge's range by what it lost. A loss that no sound gauge has bars a pass.
func (g *creepGauge) checkBackwards() {
	var worst setback
	lost := 0.0
	for _, step := range g.stepsBack() {
		if step.size > worst.size {
			worst = step
		}
		if step.size > gaugeDrift {
			g.stepped += step.size
			lost += step.size + step.hidden
		}
	}
	lost = max(lost, worst.size+worst.hidden) // lesser steps come and go, so they are not summed
	fall := g.deepestFall()
	if g.stepped == 0 && fall.size > worst.size {
		worst = fall
		if fall.size > gaugeWander {
			g.stepped = fall.size
		}
	}
	if g.stepped == 0 && g.gain.value < -max(gaugeDrift, g.held.noiseLimit(g.end.last)) {
		g.stepped = -g.gain.value
	}
	if worst.size == 0 && g.stepped == 0 {
		return
	}
	if worst.size == 0 {
		worst = setback{at: g.held[g.end.last].at, size: g.stepped}
	}
	g.gain.most += max(lost, fall.size, g.stepped)
	g.gain.doubt = noVerdict(escape(g.name)+" went backwards by %v at %v", Length(worst.size), inHours(worst.at))
	if g.stepped > 0 {
		g.gain.fault = g.gain.doubt
		g.warn("gauge_went_back", "went backwards by %v at %v; it may have been knocked, set to zero or taken off", Length(worst.size), inHours(worst.at))
	}
}

// stepsBack finds the moves backwards between the two times that are more than noise.
func (g *creepGauge) stepsBack() (steps []setback) {
	c := g.held
	for i := g.start.first + 1; i <= g.end.last; i++ {
		size := c[i-1].value - c[i].value
		if size <= 0 || !c.stepsAt(i, gaugeFlicker) {
			continue
		}
		if c.breaksBefore(i) && g.course.wigglesBy(size) {
			continue
		}
		steps = append(steps, setback{at: c[i].since, size: size, hidden: c.creepDuring(i)})
	}
	return steps
}

// breaksBefore reports whether the record has a break before a spot, as at a restart, in which the temperature could change.
func (c trace) breaksBefore(i int) bool {
	const (
		shortest = 3600 // s
		usual    = 2    // times the interval before it, which a schedule of readings may grow by
	)
	gap := c[i].since - c[i-1].until
	return i > 1 && gap > shortest && gap > usual*(c[i-1].since-c[i-2].until)
}

// wigglesBy reports whether the trace falls and rises again by about a size, as it may from day to day.
func (c trace) wigglesBy(size float64) bool {
	const (
		alike  = 0.6 // of the size, since no two days are the same
		fewest = 4   // times, which no run of knocks is likely to match
	)
	if size > gaugeWander {
		return false
	}
	turns := 0
	way, extreme := 1.0, math.Inf(-1)
	for _, s := range c {
		extreme = max(extreme, way*s.value)
		if extreme-way*s.value > alike*size {
			turns++
			way = -way
			extreme = way * s.value
		}
	}
	return turns >= 2*fewest
}

// creepDuring is what the move to a spot would have been, at the faster pace of the moves before and after it.
func (c trace) creepDuring(i int) (most float64) {
	for _, j := range []int{i - 1, i + 1} {
		if j < 1 || j >= len(c) {
			continue
		}
		move := c[j].value - c[j-1].value
		scaled := pace(c[j-1], c[j]) * math.Log(c[i].at/c[i-1].at)
		if briefly(c[j-1], c[j]) || math.IsNaN(scaled) || math.IsInf(scaled, 0) { // too short to give a pace
			scaled = move
		}
		most = max(most, scaled)
	}
	return most
}

// deepestFall is the most that the gauge came back from an earlier reading, however slowly.
// It is zero if drift, noise or the days' temperature explains that.
func (g *creepGauge) deepestFall() setback {
	c := g.course
	size, top, bottom := c.fall()
	if size <= max(gaugeDrift, g.held.noiseLimit(g.start.first+top), g.held.noiseLimit(g.start.first+bottom)) {
		return setback{}
	}
	if c.wigglesBy(size) {
		return setback{}
	}
	return setback{at: c[bottom].since, size: size}
}

// fall is the greatest drop from a spot to any later one, and their indices.
func (c trace) fall() (size float64, top, bottom int) {
	peak := 0
	for i, s := range c {
		if s.value > c[peak].value {
			peak = i
		}
		drop := c[peak].value - s.value
		if drop > size {
			size, top, bottom = drop, peak, i
		}
	}
	return size, top, bottom
}
