package slip

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// checkApproach says what is odd about the way in which the joint came to the limit.
func (l *Loading) checkApproach() (findings finding.List) {
	const (
		notableSlipShare = 0.25 // of the limit; plates that turn move a gauge by less
		notableLoadShare = 0.1  // of the capacity; seating takes less
		loadedShare      = 0.05 // of the capacity; from here on, the joint carries load
	)
	if l.jumpsOverLimit {
		findings.Add("no_load_at_limit", "there is no load at the slip limit, because the slip jumps across it, from %v to %v",
			finding.Length(l.rawSlip[l.atLimitPoint-1]), finding.Length(l.rawSlip[l.atLimitPoint]))
	}
	notableSlip := max(notableSlipShare*l.Limit, l.minEventSlip)
	if backwards := l.slip[0] - signal.Min(l.slip[:l.atLimitPoint]); backwards > notableSlip {
		findings.Add("slip_backwards", "the slip first goes %v backwards. It is still counted from its zero. Check that the gauges are seated",
			finding.Length(backwards))
	}
	startLoad := l.load[0]
	if math.Abs(startLoad) > max(notableLoadShare*l.highestLoad(), signal.NoiseMargin*l.loadNoise.SD) {
		findings.Add("load_offset", "the load starts at %v, and is used as it was recorded. Check the load cell's zero", finding.Force(startLoad))
	}
	loaded := signal.FirstAtLeast(l.load, max(0, startLoad)+loadedShare*l.highestLoad())
	if slack := l.slip[max(0, loaded-1)] - l.slip[0]; loaded < l.atLimitPoint && slack > notableSlip {
		findings.Add("slip_before_load", "the slip reads %v before the joint carries load. It is still counted from its zero. "+
			"Look for slack, or for a gauge that was zeroed late", finding.Length(slack))
	}
	return findings
}

// checkSlipLoad says what a reader should know about a slip load that was found.
func (in *interpretation) checkSlipLoad(rate float64) (findings finding.List) {
	if in.slipLoad.load != in.slipLoad.plain {
		findings.Add("noise", "the sample at the slip load (%v) is noisy, so a neighbouring one (%v) is reported",
			finding.Force(in.slipLoad.plain), finding.Force(in.slipLoad.load))
	}
	if !in.reachesLimit && !in.jumpsOverLimit {
		findings.Add("limit_not_reached", "there is no load at the slip limit, because the record has no usable sample at %v", finding.Length(in.Limit))
	}
	if in.Case.isEvent() && in.curve.AfterGap[in.sampleAfterSlipLoad()] {
		findings.Add("gap", "samples are missing just after the slip load, so the true slip load may be a little higher")
	}
	if rate > MaxRate {
		findings.Add("slip_rate", "the mean slip rate is %v, and the RCSC allows %v", finding.Speed(rate), finding.Speed(MaxRate))
	}
	return findings
}

// explainLowerBound says why there is no slip load, and only a lower bound on it.
func (l *Loading) explainLowerBound(bound float64) (findings finding.List) {
	if l.atLimitPoint < len(l.slip) || slices.ContainsFunc(l.jumps, l.gapHidesSlipLoad) {
		findings.Add("no_slip_load", "there is no slip load, because the joint slipped during a gap in the record. It was at least %v", finding.Force(bound))
		return findings
	}
	part := "the record"
	if l.curve.FirstLoadingEnd < len(l.curve.Load) {
		part = "the first loading"
	}
	findings.Add("no_slip_load", "there is no slip load, because the joint did not slip: "+part+" ends at %v, before the slip limit of %v. The slip load is at least %v",
		finding.Length(slices.Max(l.rawSlip)), finding.Length(l.Limit), finding.Force(bound))
	return findings
}
