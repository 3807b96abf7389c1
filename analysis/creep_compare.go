package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// leastSilence is how long before the others a gauge may have had its last reading, in s.
const leastSilence = 60

// readGauges gives the fine gauges that can be used, or else the coarse ones, and those that stopped on the way.
func (t *creepTest) readGauges(r *Result) (used, stopped []*creepGauge) {
	for _, set := range [][]*creepGauge{t.fine, t.coarse} {
		for _, g := range set {
			g.clean(t)
			if len(g.held) == 0 {
				continue
			}
			last := g.held[len(g.held)-1].until
			if last >= t.to*(1-markWindow) {
				g.read(t, t.to)
			} else {
				g.read(t, last)
			}
			if last < min(min(t.to, t.end)*(1-2*markWindow), t.end-leastSilence) {
				r.warn("gauge_left_out", escape(g.name)+" stopped reading at %v, and is left out", inHours(last))
				stopped = append(stopped, g)
				continue
			}
			used = append(used, g)
		}
		used = r.withoutIdle(used)
		if len(used) > 0 {
			break
		}
	}
	for _, g := range used {
		r.Warnings = append(r.Warnings, g.warnings...)
	}
	return used, stopped
}

// withoutIdle leaves out the gauges that started too late, or never moved at all, if another shows creep.
func (r *Result) withoutIdle(gauges []*creepGauge) (kept []*creepGauge) {
	someRead := slices.ContainsFunc(gauges, func(g *creepGauge) bool { return g.course != nil })
	someCrept := slices.ContainsFunc(gauges, func(g *creepGauge) bool { return g.gain.value > gaugeDrift && !g.dead() })
	for _, g := range gauges {
		switch {
		case someRead && g.course == nil:
			r.warn("gauge_left_out", escape(g.name)+" has no reading before %v, and is left out", inHours(g.held[0].since))
		case someCrept && g.dead():
			r.warn("gauge_left_out", g.name+" did not move with the other gauges, and is left out")
		default:
			kept = append(kept, g)
		}
	}
	return kept
}

// dead reports whether the gauge has not moved since its first reading, not even as the load went on.
func (g *creepGauge) dead() bool {
	if g.course == nil {
		return false
	}
	still := min(gaugeDrift, g.held.noiseLimit(g.start.first))
	seated := math.Abs(g.start.value-g.first) > still
	crept := math.Abs(g.gain.value) > still
	return !seated && !crept && g.stepped == 0
}

// combine gives the mean of the gauges. Where they cannot all be right, its range spans each of them.
// Its value is NaN if they lack one of the two times.
func (t *creepTest) combine(r *Result, gauges, stopped []*creepGauge) creepGain {
	if len(gauges) == 0 || gauges[0].course == nil {
		return creepGain{value: math.NaN()}
	}
	sound := slices.DeleteFunc(slices.Clone(gauges), func(g *creepGauge) bool { return g.stepped > 0 })
	if len(sound) == 0 {
		return meanGain(gauges)
	}
	slip := meanGain(sound)
	disagreement := r.compareCreep(sound)
	slip.doubt = cmp.Or(disagreement, slip.doubt)
	for _, g := range gauges {
		if disagreement == nil && g.stepped == 0 {
			continue
		}
		slip.least = min(slip.least, g.gain.least+g.stepped) // a sound gauge shows that the joint did not go back
		slip.most = max(slip.most, g.gain.most)
		slip.fault = cmp.Or(slip.fault, g.gain.fault)
	}
	for _, g := range stopped {
		if g.course != nil && g.gain.least > slip.most {
			slip.most = g.gain.least
			slip.doubt = noVerdict(escape(g.name)+" had gained %v when it stopped at %v", Length(g.gain.value), inHours(g.held[g.end.last].until))
		}
	}
	return slip
}

func meanGain(gauges []*creepGauge) (mean creepGain) {
	n := float64(len(gauges))
	for _, g := range gauges {
		mean.value += g.gain.value / n
		mean.least += g.gain.least / n
		mean.most += g.gain.most / n
		mean.doubt = cmp.Or(mean.doubt, g.gain.doubt)
		mean.fault = cmp.Or(mean.fault, g.gain.fault)
	}
	return mean
}

// compareCreep warns of a gauge that lags behind another by more than a joint's rotation explains.
// It gives that as a reason for doubt, or nil.
func (r *Result) compareCreep(gauges []*creepGauge) *Warning {
	for _, slow := range gauges {
		for _, fast := range gauges {
			since, until, lags := slow.lagsBehind(fast)
			if !lags {
				continue
			}
			text := escape(slow.name) + " did not keep up with " + escape(fast.name) + " from %v"
			r.warn("gauges_disagree", text+" to %v; in all they gained %v and %v",
				inHours(since), inHours(until), Length(slow.gain.value), Length(fast.gain.value))
			return noVerdict(text, inHours(since))
		}
	}
	return nil
}

// lagsBehind finds the longest end or beginning of its course in which a gauge all but stood still while
// another moved. Failing that, it compares them over the whole.
func (g *creepGauge) lagsBehind(other *creepGauge) (since, until float64, lags bool) {
	const (
		parts        = 16  // of the course; from 30 min to 1,000 h, the last starts at 620 h
		stuckShare   = 0.2 // of the other's move, under which a gauge has stuck
		rotatedShare = 0.4 // of it, which a joint that turns leaves to its slower side
	)
	least := max(2*gaugeFlicker, g.held.noiseLimit(g.end.last), other.held.noiseLimit(other.end.last))
	least += g.course[0].division // which the slower may be about to show
	if other.gain.value-g.gain.value <= gaugeFlicker {
		return 0, 0, false
	}
	times := g.course.logSteps(parts)
	first, last := times[0], times[parts]
	for k := range parts {
		for _, span := range [][2]float64{{times[k], last}, {first, times[parts-k]}} {
			moved := other.course.trend(span)
			if moved > least && g.course.trend(span) < stuckShare*moved {
				return span[0], span[1], true
			}
		}
	}
	return first, last, other.gain.value > least && g.gain.value < rotatedShare*other.gain.value
}

// trend is the rise, over a span of time, of the line that best fits the trace there against log time.
// Noise and the days' temperature average out of it. It is NaN with under two spots.
func (c trace) trend(span [2]float64) float64 {
	var logTimes, values []float64
	for _, s := range c[c.reaching(span[0]*(1-markWindow)):] {
		if s.at > 0 && s.since <= span[1]*(1+markWindow) {
			logTimes = append(logTimes, math.Log(s.at))
			values = append(values, s.value)
		}
	}
	if len(values) < 2 {
		return math.NaN()
	}
	_, slope := stat.LinearRegression(logTimes, values, nil, false)
	return slope * (logTimes[len(logTimes)-1] - logTimes[0])
}
