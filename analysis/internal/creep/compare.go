package creep

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sliprig/sliprig/analysis/internal/finding"
)

// maxSilence is how long, in s, a sound channel may go unread while the others are read.
const maxSilence = 60

// readGauges gives the fine gauges that can be used, or else the coarse ones. It also gives those that stopped reading on the way.
func (t *test) readGauges() (used, stopped []*gauge) {
	for _, set := range [][]*gauge{t.fine, t.coarse} {
		for _, g := range set {
			g.finishTrace(t)
			if len(g.held) == 0 {
				continue
			}
			lastRead := g.held[len(g.held)-1].until
			if lastRead >= t.to*(1-timeTolerance) {
				g.measure(t.from, t.to)
			} else {
				g.measure(t.from, lastRead)
			}
			if lastRead < min(t.to, t.end)*(1-2*timeTolerance) && lastRead < t.end-maxSilence {
				t.findings.Add("gauge_left_out", g.subject()+" stopped reading at %v, and is left out", finding.Hours(lastRead))
				stopped = append(stopped, g)
			} else {
				used = append(used, g)
			}
		}
		used = t.withoutIdle(used)
		if len(used) > 0 {
			break
		}
	}
	for _, g := range used {
		t.findings = append(t.findings, g.findings...)
	}
	return used, stopped
}

// withoutIdle leaves out the gauges that started too late, and those that never moved while another shows creep.
func (t *test) withoutIdle(gauges []*gauge) (kept []*gauge) {
	someMeasured := slices.ContainsFunc(gauges, func(g *gauge) bool { return g.measured != nil })
	someCrept := slices.ContainsFunc(gauges, func(g *gauge) bool { return g.gain.value > gaugeDrift && !g.neverMoved() })
	for _, g := range gauges {
		switch {
		case someMeasured && g.measured == nil:
			t.findings.Add("gauge_left_out", g.subject()+" has no reading before %v, and is left out", finding.Hours(g.held[0].since))
		case someCrept && g.neverMoved():
			t.findings.Add("gauge_left_out", g.name+" did not move with the other gauges, and is left out")
		default:
			kept = append(kept, g)
		}
	}
	return kept
}

// neverMoved reports whether the gauge has stood still since its first reading, even as the load went on.
func (g *gauge) neverMoved() bool {
	if g.measured == nil {
		return false
	}
	minMove := min(gaugeDrift, g.held.noiseLimit(g.start.first))
	seated := math.Abs(g.start.value-g.first) > minMove
	crept := math.Abs(g.gain.value) > minMove
	return !seated && !crept && g.setBack == 0
}

// combine gives the mean of the sound gauges. Where the gauges cannot all be right, its range spans each of them.
// Its value is NaN if they lack one of the two times.
func (t *test) combine(gauges, stopped []*gauge) gain {
	if len(gauges) == 0 || gauges[0].measured == nil {
		return gain{value: math.NaN()}
	}
	sound := slices.DeleteFunc(slices.Clone(gauges), func(g *gauge) bool { return g.setBack > 0 })
	if len(sound) == 0 {
		return meanGain(gauges)
	}
	mean := meanGain(sound)
	disagreement := t.findDisagreement(sound)
	mean.widenedBy = cmp.Or(disagreement, mean.widenedBy)
	for _, g := range gauges {
		if disagreement != nil || g.setBack > 0 {
			mean.low = min(mean.low, g.gain.low+g.setBack) // a sound gauge shows that the joint did not go back
			mean.high = max(mean.high, g.gain.high)
			mean.barsPass = cmp.Or(mean.barsPass, g.gain.barsPass)
		}
	}
	for _, g := range stopped {
		if g.measured != nil && g.gain.low > mean.high {
			mean.high = g.gain.low
			mean.widenedBy = because(g.subject()+" had gained %v when it stopped at %v", finding.Length(g.gain.value), finding.Hours(g.held[g.end.last].until))
		}
	}
	return mean
}

func meanGain(gauges []*gauge) (mean gain) {
	n := float64(len(gauges))
	for _, g := range gauges {
		mean.value += g.gain.value / n
		mean.low += g.gain.low / n
		mean.high += g.gain.high / n
		mean.widenedBy = cmp.Or(mean.widenedBy, g.gain.widenedBy)
		mean.barsPass = cmp.Or(mean.barsPass, g.gain.barsPass)
	}
	return mean
}

// findDisagreement warns of a gauge that lags behind another by more than a joint's rotation explains. It gives nil if none does.
func (t *test) findDisagreement(gauges []*gauge) *reason {
	for _, slow := range gauges {
		for _, fast := range gauges {
			if during, lags := slow.lagsBehind(fast); lags {
				text := slow.subject() + " moved much less than " + fast.subject() + " from %v"
				t.findings.Add("gauges_disagree", text+" to %v. In all, they gained %v and %v",
					finding.Hours(during.from), finding.Hours(during.to), finding.Length(slow.gain.value), finding.Length(fast.gain.value))
				return because(text, finding.Hours(during.from))
			}
		}
	}
	return nil
}

// period is a span of time.
type period struct{ from, to float64 }

// lagsBehind finds the longest period at the end or at the start in which the gauge nearly stood still
// while another moved. If there is none, it compares the two over the whole time.
func (g *gauge) lagsBehind(other *gauge) (during period, lags bool) {
	const (
		parts        = 16  // from 30 min to 1,000 h, the last part starts at 620 h
		stuckShare   = 0.2 // of the other's move; under this, a gauge has stuck
		rotatedShare = 0.4 // of it; a joint that turns leaves at least this to its slower side
	)
	if other.gain.value-g.gain.value <= gaugeFlicker {
		return period{}, false
	}
	minMove := max(2*gaugeFlicker, g.held.noiseLimit(g.end.last), other.held.noiseLimit(other.end.last))
	minMove += g.measured[0].resolution // the slower gauge may be about to show one more division
	times := g.measured.logSteps(parts)
	whole := period{times[0], times[parts]}
	for k := range parts {
		for _, p := range []period{{times[k], whole.to}, {whole.from, times[parts-k]}} {
			if moved := other.measured.riseDuring(p); moved > minMove && g.measured.riseDuring(p) < stuckShare*moved {
				return p, true
			}
		}
	}
	return whole, other.gain.value > minMove && g.gain.value < rotatedShare*other.gain.value
}

// riseDuring gives the rise of the least-squares line through a period of the trace, against log time.
// Noise and the daily temperature average out of it. It is NaN with under two bins.
func (c trace) riseDuring(p period) float64 {
	var logTimes, values []float64
	for _, b := range c[c.firstReaching(p.from*(1-timeTolerance)):] {
		if b.time > 0 && b.since <= p.to*(1+timeTolerance) {
			logTimes = append(logTimes, math.Log(b.time))
			values = append(values, b.value)
		}
	}
	if len(values) < 2 {
		return math.NaN()
	}
	_, slope := stat.LinearRegression(logTimes, values, nil, false)
	return slope * (logTimes[len(logTimes)-1] - logTimes[0])
}
