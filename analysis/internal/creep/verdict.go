package creep

import (
	"cmp"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// reason is a clause that says why there is no verdict.
type reason struct {
	text   string
	values []finding.Value
}

func because(text string, values ...finding.Value) *reason { return &reason{text, values} }

// judge gives the creep slip, and a verdict if the whole of the slip's range supports one.
func (t *test) judge(gauges []*gauge, gained gain, allowed float64) (slip *Slip, verdict string) {
	allowed *= 1 + signal.RoundingError
	known := !math.IsNaN(gained.value)
	if known {
		if lost := t.judgeLostLoad(gauges, gained, allowed); lost != nil {
			return lost.gain.asSlip(true), lost.verdict
		}
	}
	if !t.finished() && !math.IsInf(t.to, 1) {
		t.warnTooShort()
		return gained.asSlip(true), ""
	}
	if !known {
		t.findings.Add("no_creep", "there is no creep slip, because the gauges have no readings around one of its two times")
		return nil, ""
	}
	if allowed == 0 || !t.finished() {
		return gained.asSlip(false), ""
	}
	return gained.asSlip(false), t.verdictOn(gained, allowed)
}

func (t *test) verdictOn(gained gain, allowed float64) string {
	const lead = "there is no pass or fail, because "
	switch {
	case gained.low > allowed:
		return Failed
	case gained.high > allowed:
		why := cmp.Or(gained.barsPass, gained.widenedBy, because("no reading was taken near the first time or near the second"))
		values := append(slices.Clone(why.values), finding.Length(max(0, gained.low)), finding.Length(gained.high))
		t.findings.Add("no_verdict", lead+why.text+". The slip may be from %v to %v", values...)
		return ""
	case gained.barsPass != nil:
		t.findings.Add("no_verdict", lead+gained.barsPass.text, gained.barsPass.values...)
		return ""
	}
	return Passed
}

// asSlip is nil if the gain is unknown, or if a gauge's fault has made it negative.
func (g gain) asSlip(soFar bool) *Slip {
	if math.IsNaN(g.value) || (g.value < 0 && g.barsPass != nil) {
		return nil
	}
	return &Slip{Value: g.value, Low: g.low, High: g.high, SoFar: soFar}
}

func (t *test) warnTooShort() {
	held := finding.Hours(max(0, t.end))
	needed := finding.Hours(t.to)
	if math.IsInf(t.released, 1) {
		t.findings.Add("creep_too_short", "there is no creep slip, and no pass or fail yet. The load has been held for %v of %v", held, needed)
	} else {
		t.findings.Add("creep_too_short", "there is no creep slip, and no pass or fail. The load was lost or taken off after %v of %v", held, needed)
	}
}

// lostLoad is a hold that ended before the second time, as the joint slipped.
type lostLoad struct {
	gain    gain
	verdict string
}

// judgeLostLoad gives nil if the hold did not end like that. held is the gain while the load was on.
func (t *test) judgeLostLoad(gauges []*gauge, held gain, allowed float64) *lostLoad {
	const (
		failureRatio = 2    // times the allowance; a hold that ends with less is only too short
		minLoadShare = 0.05 // of the held load; under it, someone may have been taking the gauges off
	)
	if math.IsInf(t.to, 1) || t.holdEnd() >= t.to {
		return nil
	}
	atEnd, time := gainAsHoldEnds(gauges)
	jumped := atEnd.high > allowed && slices.ContainsFunc(gauges, (*gauge).jumpedAsHoldEnded)
	if t.finished() && !jumped {
		return nil
	}
	warn := func(shown gain, advice string) {
		t.findings.Add("load_lost", "the load was lost after %v of %v, and the gauges then showed a slip of %v since %v"+advice,
			finding.Hours(t.end), finding.Hours(t.to), finding.Length(shown.value), finding.Hours(t.from))
	}
	fails := func(g gain) bool { return allowed > 0 && g.low > failureRatio*allowed }
	switch {
	case fails(atEnd) && t.loadShareAt(time, 0) > minLoadShare:
		warn(atEnd, "")
		return &lostLoad{atEnd, Failed}
	case fails(held):
		warn(held, "")
		return &lostLoad{held, Failed}
	case jumped:
		warn(atEnd, ". There is no creep slip, and no pass or fail. Find out whether the joint slipped or a gauge was moved")
		return &lostLoad{gain: held}
	}
	return nil
}

// gainAsHoldEnds gives the slip from the first time to just after the hold, and when that was read.
// Its range spans the gauges. It is NaN if none of them has a reading after the hold.
func gainAsHoldEnds(gauges []*gauge) (mean gain, time float64) {
	var gains []float64
	for _, g := range gauges {
		if len(g.after) > 0 {
			settled := g.settled()
			gains = append(gains, settled.value-g.start.value)
			time = max(time, settled.time)
		}
	}
	if len(gains) == 0 {
		return gain{value: math.NaN(), low: math.NaN(), high: math.NaN()}, time
	}
	mean = gain{low: slices.Min(gains), high: slices.Max(gains)}
	for _, one := range gains {
		mean.value += one / float64(len(gains))
	}
	return mean, time
}

// settled gives what a gauge read once the hold had ended. It must have such a reading.
func (g *gauge) settled() bin {
	const settlingShare = 0.01 // of the time held, in which a slip comes to rest
	soon, _ := g.after.splitAt(g.after[0].since * (1 + settlingShare))
	return soon[len(soon)-1]
}

func (g *gauge) jumpedAsHoldEnded() bool {
	return len(g.after) > 0 && g.settled().value-g.end.value > max(gaugeDrift, g.held.noiseLimit(g.end.last))
}
