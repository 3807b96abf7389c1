package creep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis/internal/finding"
)

// gauge is one slip gauge. Once it has been measured, creep is positive.
type gauge struct {
	name    string
	builder traceBuilder

	first       float64  // its first reading
	held, after trace    // while the load was held, and once the hold had ended
	measured    trace    // the part of held from the first time to the second; nil if it lacks either
	start, end  estimate // at those two times

	gain     gain
	setBack  float64      // the sum of its lasting steps backwards
	findings finding.List // given only if the gauge is used
}

// gain is the slip between the two times, and the range that the record supports.
type gain struct {
	value, low, high float64

	widenedBy *reason // what widened the range, if not the spacing of the readings
	barsPass  *reason // what rules out a pass, whatever the range
}

// finishTrace takes out the spikes, and what was read while the load was off.
func (g *gauge) finishTrace(t *test) {
	const mostListed = 5 // times, which keeps the warning to a line or two
	all, spikes := g.builder.finish().withoutSpikes()
	g.first = g.builder.first.value
	g.held, g.after = all.splitAt(t.holdEnd())
	g.held = t.whileLoaded(g.held)
	if len(spikes) == 0 {
		return
	}
	var times []finding.Value
	for _, time := range spikes[:min(len(spikes), mostListed)] {
		times = append(times, finding.Hours(time))
	}
	places := strings.Join(slices.Repeat([]string{"%v"}, len(times)), ", ")
	if len(spikes) > mostListed {
		places += " and later"
	}
	g.findings.Add("spikes", g.subject()+fmt.Sprintf(" has spikes that were left out: %d (at %s)", len(spikes), places), times...)
}

// subject gives the gauge's name, for a finding that has values.
func (g *gauge) subject() string { return finding.Escape(g.name) }

// measure turns the gauge positive, and finds its gain between two times.
func (g *gauge) measure(from, to float64) {
	if to <= from || !g.findEnds(from, to) {
		g.turn(math.Copysign(1, g.held[len(g.held)-1].value-g.first))
		return
	}
	g.turn(g.creepDirection())
	g.findEnds(from, to)
	g.gain = gain{value: g.end.value - g.start.value, low: g.end.low - g.start.high, high: g.end.high - g.start.low}
	g.checkLastReading()
	g.checkBackwards()
}

// findEnds finds the gauge's values at two times, and reports whether it has both.
func (g *gauge) findEnds(from, to float64) bool {
	start, hasStart := g.held.estimateAt(from)
	end, hasEnd := g.held.estimateAt(to)
	if !hasStart || !hasEnd {
		return false
	}
	g.start = start
	g.end = end
	g.measured = g.held[start.first : max(start.last, end.last)+1]
	return true
}

func (g *gauge) turn(direction float64) {
	g.first *= direction
	for _, part := range []trace{g.held, g.after} {
		for i := range part {
			part[i].value *= direction
		}
	}
}

// creepDirection gives the way in which the gauge creeps, 1 or -1. That is the way that it goes in
// most parts of the time, since a bad reading or a new zero spoils only one or two parts.
func (g *gauge) creepDirection() float64 {
	const parts, majority = 8, 6
	net := g.end.value - g.start.value
	jumps := g.measured.hasStep(gaugeDrift)
	if !jumps && math.Abs(net) <= gaugeDrift {
		return math.Copysign(1, net)
	}
	var rising, falling int
	times := g.measured.logSteps(parts)
	for k := range parts {
		a, hasA := g.measured.estimateAt(times[k])
		b, hasB := g.measured.estimateAt(times[k+1])
		switch {
		case !hasA || !hasB:
		case b.value-a.value > gaugeFlicker/parts:
			rising++
		case a.value-b.value > gaugeFlicker/parts:
			falling++
		}
	}
	seating := g.start.value - g.first // its movement as the load went on
	switch {
	case rising >= majority:
		return 1
	case falling >= majority:
		return -1
	case jumps && math.Abs(seating) > gaugeFlicker: // only the seating tells a slip from a new zero
		return math.Copysign(1, seating)
	}
	return math.Copysign(1, net)
}

// checkLastReading allows for a jump in the very last reading. Nothing shows whether that is a slip or a spike.
func (g *gauge) checkLastReading() {
	i := len(g.held) - 1
	if i == 0 || g.end.last < i || len(g.after) > 0 {
		return
	}
	before, last := g.held[i-1], g.held[i]
	if last.n > 1 || last.value < before.value || !areClose(before, last) || !g.held.stepsAt(i, gaugeDrift) {
		return
	}
	g.gain.low = min(g.gain.low, before.value-g.start.high)
	g.gain.widenedBy = because(g.subject()+" jumps in its last reading, at %v", finding.Hours(last.time))
	g.findings.Add("gauge_jumped", g.subject()+" jumps by %v in its last reading, at %v. That may be a slip or a spike",
		finding.Length(last.value-before.value), finding.Hours(last.time))
}
