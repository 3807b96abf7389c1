package analysis

import (
	"cmp"
	"math"
	"slices"
)

// noVerdict is a reason for giving none.
func noVerdict(text string, values ...Quantity) *Warning {
	return &Warning{"no_verdict", text, values}
}

// judge gives the creep slip, and the verdict that every reading of the record supports.
func (t *creepTest) judge(r *Result, gauges []*creepGauge, slip creepGain, allowed float64) {
	allowed *= 1 + negligible
	known := !math.IsNaN(slip.value)
	if known && t.judgeLostLoad(r, gauges, slip, allowed) {
		return
	}
	if !t.finished() && !math.IsInf(t.to, 1) {
		t.warnTooShort(r)
		r.stateCreep(CreepSoFar, slip)
		return
	}
	if !known {
		r.warn("no_creep", "there is no creep slip: the gauges have no readings about one of its two times")
		return
	}
	r.stateCreep(CreepSlip, slip)
	switch {
	case allowed == 0 || !t.finished():
	case slip.least > allowed:
		r.CreepVerdict = CreepFailed
	case slip.most > allowed:
		why := cmp.Or(slip.fault, slip.doubt, noVerdict("the readings are far from its two times"))
		values := append(slices.Clone(why.Values), Length(max(0, slip.least)), Length(slip.most))
		r.warn(why.Code, "there is no verdict: "+why.Text+", and the slip may be from %v to %v", values...)
	case slip.fault != nil:
		r.warn(slip.fault.Code, "there is no verdict: "+slip.fault.Text, slip.fault.Values...)
	default:
		r.CreepVerdict = CreepPassed
	}
}

// stateCreep gives a slip with its range, unless it is unknown or a gauge's fault has made it negative.
func (r *Result) stateCreep(key Key, slip creepGain) {
	if math.IsNaN(slip.value) || slip.value < 0 && slip.fault != nil {
		return
	}
	r.Values[key] = Length(slip.value)
	if slip.least < slip.most {
		r.Ranges = map[Key][2]float64{key: {slip.least, slip.most}}
	}
}

func (t *creepTest) warnTooShort(r *Result) {
	held, needed := inHours(max(0, t.end)), inHours(t.to)
	if math.IsInf(t.released, 1) {
		r.warn("creep_too_short", "there is no creep slip or verdict yet: the load has been held for %v of %v", held, needed)
		return
	}
	r.warn("creep_too_short", "there is no creep slip or verdict: the load was lost or taken off after %v of %v", held, needed)
}

// judgeLostLoad deals with a hold that ended before the second time as the joint slipped, and reports whether this is one.
func (t *creepTest) judgeLostLoad(r *Result, gauges []*creepGauge, held creepGain, allowed float64) bool {
	const (
		wellPast    = 2    // times the allowance; a hold that was ended with less is merely short
		stillLoaded = 0.05 // of the held load; under it, someone may have been taking the gauges off
	)
	if math.IsInf(t.to, 1) || t.holdEnd() >= t.to {
		return false
	}
	slip, at := t.slipAsHoldEnds(gauges)
	jumped := slip.most > allowed && slices.ContainsFunc(gauges, (*creepGauge).jumpedAsHoldEnded)
	if t.finished() && !jumped {
		return false
	}
	failedBefore := allowed > 0 && held.least > wellPast*allowed
	failedThen := allowed > 0 && slip.least > wellPast*allowed && t.loadShareAt(at, 0) > stillLoaded
	if !jumped && !failedBefore && !failedThen {
		return false
	}
	if failedBefore && !failedThen {
		slip = held
	}
	text := "the load was lost after %v of %v, and the gauges then showed a slip of %v since %v"
	values := []Quantity{inHours(t.end), inHours(t.to), Length(slip.value), inHours(t.from)}
	if failedBefore || failedThen {
		r.CreepVerdict = CreepFailed
		r.warn("load_lost", text, values...)
		r.stateCreep(CreepSoFar, slip)
		return true
	}
	r.warn("load_lost", "there is no creep slip or verdict: "+text+"; see whether the joint slipped or a gauge was moved", values...)
	r.stateCreep(CreepSoFar, held)
	return true
}

// slipAsHoldEnds is the slip from the first time to just after the hold, and when it was read.
// Its range spans the gauges. It is NaN if none of them read on.
func (t *creepTest) slipAsHoldEnds(gauges []*creepGauge) (slip creepGain, at float64) {
	var gains []float64
	for _, g := range gauges {
		if len(g.after) == 0 {
			continue
		}
		last := g.settled()
		gains = append(gains, last.value-g.start.value)
		at = max(at, last.at)
	}
	if len(gains) == 0 {
		return creepGain{value: math.NaN(), least: math.NaN(), most: math.NaN()}, at
	}
	for _, gain := range gains {
		slip.value += gain / float64(len(gains))
	}
	slip.least, slip.most = slices.Min(gains), slices.Max(gains)
	return slip, at
}

// settled is what a gauge read once the hold had ended. It must have read on.
func (g *creepGauge) settled() spot {
	const settling = 0.01 // of the time held, in which a slip runs its course
	soon, _ := g.after.cut(g.after[0].since * (1 + settling))
	return soon[len(soon)-1]
}

func (g *creepGauge) jumpedAsHoldEnded() bool {
	return len(g.after) > 0 && g.settled().value-g.end.value > max(gaugeDrift, g.held.noiseLimit(g.end.last))
}
