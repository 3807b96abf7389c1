package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// creepGauge is one slip gauge of a creep test. Once it is read, creep is positive.
type creepGauge struct {
	name   string
	tracer tracer

	first       float64 // its first reading
	held, after trace   // under the held load, and once the hold has ended
	course      trace   // the part of held from the first time to the second; nil if it lacks either
	start, end  mark

	gain     creepGain
	stepped  float64   // the sum of its lasting steps backwards
	warnings []Warning // given only if the gauge is used
}

// creepGain is the slip between the two times, and the range that the record supports.
type creepGain struct {
	value, least, most float64

	doubt *Warning // what widened the range, if not the spacing of the readings
	fault *Warning // what bars a pass, whatever the range
}

// read finds the gauge's gain up to a time.
func (g *creepGauge) read(t *creepTest, until float64) {
	if until <= t.from || !g.mark(t, until) {
		g.turn(g.seating())
		return
	}
	g.turn(g.direction())
	g.mark(t, until)
	g.gain = creepGain{value: g.end.value - g.start.value, least: g.end.low - g.start.high, most: g.end.high - g.start.low}
	g.doubtLastReading()
	g.checkBackwards()
}

// clean finishes the gauge's trace, without its spikes or what it read while the load was off.
func (g *creepGauge) clean(t *creepTest) {
	all, spikes := g.tracer.finish().withoutSpikes()
	g.first = g.tracer.first.value
	g.held, g.after = all.cut(t.holdEnd())
	g.held = t.underLoad(g.held)
	if len(spikes) == 0 {
		return
	}
	const mostListed = 5 // times, which keeps the warning to a line or two
	var times []Quantity
	for _, at := range spikes[:min(len(spikes), mostListed)] {
		times = append(times, inHours(at))
	}
	places := strings.Join(slices.Repeat([]string{"%v"}, len(times)), ", ")
	if len(spikes) > mostListed {
		places += " and later"
	}
	g.warn("spikes", fmt.Sprintf("has spikes that were passed over: %d (at %s)", len(spikes), places), times...)
}

// warn keeps a warning that starts with the gauge's name. It needs at least one value.
func (g *creepGauge) warn(code, text string, values ...Quantity) {
	g.warnings = append(g.warnings, Warning{code, escape(g.name) + " " + text, values})
}

// mark finds the gauge's values at the first time and at a later one, and reports whether it has both.
func (g *creepGauge) mark(t *creepTest, until float64) bool {
	start, hasStart := g.held.markAt(t.from)
	end, hasEnd := g.held.markAt(until)
	if !hasStart || !hasEnd {
		return false
	}
	g.start, g.end = start, end
	g.course = g.held[start.first : max(start.last, end.last)+1]
	return true
}

func (g *creepGauge) turn(direction float64) {
	g.first *= direction
	for _, part := range []trace{g.held, g.after} {
		for i := range part {
			part[i].value *= direction
		}
	}
}

// seating is the way that the gauge went from its first reading to the first time, or to its last reading before that.
func (g *creepGauge) seating() float64 {
	if g.course == nil {
		return math.Copysign(1, g.held[len(g.held)-1].value-g.first)
	}
	return math.Copysign(1, g.start.value-g.first)
}

// direction is the way in which the gauge creeps: the way that it goes in most parts of its
// course, since a bad reading or a new zero spoils only one or two.
func (g *creepGauge) direction() float64 {
	const (
		parts    = 8
		majority = 6
	)
	net := g.end.value - g.start.value
	jumps := false
	for i := 1; i < len(g.course) && !jumps; i++ {
		jumps = g.course.stepsAt(i, gaugeDrift)
	}
	if !jumps && math.Abs(net) <= gaugeDrift {
		return math.Copysign(1, net)
	}
	var up, down int
	times := g.course.logSteps(parts)
	for k := range parts {
		a, hasA := g.course.markAt(times[k])
		b, hasB := g.course.markAt(times[k+1])
		switch {
		case !hasA || !hasB:
		case b.value-a.value > gaugeFlicker/parts:
			up++
		case a.value-b.value > gaugeFlicker/parts:
			down++
		}
	}
	switch {
	case up >= majority:
		return 1
	case down >= majority:
		return -1
	case jumps && math.Abs(g.start.value-g.first) > gaugeFlicker: // only its seating tells a slip from a new zero
		return g.seating()
	}
	return math.Copysign(1, net)
}

// logSteps gives the times that cut a trace into parts of equal log time.
func (c trace) logSteps(parts int) []float64 {
	const longestSpan = 1e4 // from the first time to the last, for a trace that starts with the hold
	last := c[len(c)-1].at
	first := max(c[0].at, last/longestSpan)
	times := make([]float64, parts+1)
	for k := range times {
		times[k] = first * math.Pow(last/first, float64(k)/float64(parts))
	}
	return times
}

// stepsAt reports whether the move to a spot is over both a size and the noise.
func (c trace) stepsAt(i int, size float64) bool {
	move := math.Abs(c[i].value - c[i-1].value)
	return move > size && move > c.noiseLimit(i)
}

// doubtLastReading allows for a leap in the very last reading, which nothing shows to be a slip or a spike.
func (g *creepGauge) doubtLastReading() {
	i := len(g.held) - 1
	if i == 0 || g.end.last < i || len(g.after) > 0 {
		return
	}
	before, last := g.held[i-1], g.held[i]
	if last.n > 1 || last.value < before.value || !briefly(before, last) || !g.held.stepsAt(i, gaugeDrift) {
		return
	}
	g.gain.least = min(g.gain.least, before.value-g.start.high)
	g.warn("gauge_jumped", "jumps by %v in its last reading, at %v, which may be a slip or a spike", Length(last.value-before.value), inHours(last.at))
	g.gain.doubt = noVerdict(escape(g.name)+" jumps in its last reading, at %v", inHours(last.at))
}
