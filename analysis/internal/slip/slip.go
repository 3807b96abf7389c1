// Package slip finds the slip load on a load-slip curve, and says how sure that is.
//
//	path.go, unloading.go   the first loading, without any unloading, and smoothed
//	jump.go, knee.go        the two kinds of sudden slip
//	loading.go              where the path meets the slip limit
//	rule.go, rcsc.go        which point gives the slip load
//	pick.go                 the recorded samples that give each load
//	reinterpret.go          the same again, with small changes that should not matter
//	ranges.go, review.go    how far the loads moved, and whether a person must decide
//
// Smoothing serves only to find events and to choose among samples. No load is taken from it.
package slip

import (
	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// Request says how to read a curve.
type Request struct {
	Rule       Rule // nil for a joint that cannot slip, such as one with welds alone
	Thresholds Thresholds
	PeakLoad   float64 // of the whole record
}

// Result is what a curve shows up to the slip limit, in SI. A load that the record does not give is nil.
type Result struct {
	SlipLoad    *Load
	LowerBound  *Load // of the slip load, where there is none; it has no range
	LoadAtLimit *Load
	Capacity    *Load // the highest load up to the limit

	Case           Case
	SlipAtSlipLoad float64
	Stiffness      float64 // zero if it is not known
	Rate           float64 // the mean rate of slip; zero if it is not known

	Events     []Event
	Candidates []Candidate // between which a person must decide
	Unloadings [][2]int    // spans [from, to) of samples that unload and reload before the limit
	Findings   finding.List
}

// Load is a load that was read from the curve.
type Load struct {
	Value   float64
	Samples []int      // the sample that has it, or the two that it lies between
	Range   [2]float64 // what the record supports
}

// Analyze reads a curve's first loading.
func Analyze(c *curve.Curve, request Request) (r Result) {
	if c.FirstLoadingEnd < 2 {
		r.Findings.Add("no_slip_load", "there is no slip load, because the first loading has no slip readings")
		return r
	}
	rule := request.Rule
	if rule == nil {
		rule = RCSC{} // its peak and its sudden slip still bound the capacity
	}
	main := interpret(c, rule, request.Thresholds)
	if r.Findings = main.whyUnusable(request.PeakLoad); r.Findings != nil {
		return r
	}
	others := main.reinterpret()
	r.Unloadings = main.unloadings()
	r.Stiffness = main.initialStiffness()
	r.LoadAtLimit = main.withRange(others, func(in *interpretation) pickedLoad { return in.atLimit })
	r.Capacity = main.withRange(others, func(in *interpretation) pickedLoad { return in.capacity })
	r.Findings = main.checkApproach()
	if request.Rule == nil {
		return r
	}

	r.Events = main.events()
	if main.slipLoad.found() {
		r.SlipLoad = main.withRange(others, func(in *interpretation) pickedLoad { return in.slipLoad })
		r.Case = main.Case
		r.SlipAtSlipLoad = main.slipAtSlipLoad()
		r.Rate = main.meanRate()
		r.Findings = append(r.Findings, main.checkSlipLoad(r.Rate)...)
	} else {
		bound := main.pickHighest(main.top, main.load[main.top])
		r.LowerBound = &Load{Value: bound.load, Samples: bound.samples}
		r.Findings = append(r.Findings, main.explainLowerBound(bound.load)...)
	}

	candidates, ofReview := main.review(others)
	r.Candidates = candidates
	r.Findings = append(r.Findings, ofReview...)
	for _, candidate := range candidates {
		if r.SlipLoad != nil {
			r.SlipLoad.include(candidate.Load)
		}
	}
	return r
}

// whyUnusable says why a joint carried no load before the limit. It is nil if the joint did. in may be nil.
func (in *interpretation) whyUnusable(peakLoad float64) (findings finding.List) {
	const minCapacityShare = 0.01 // of the peak; a joint that reaches the limit with less was only slack
	switch {
	case in == nil:
		findings.Add("no_slip_load", "there is no slip load, because the slip is past the limit from the first sample. Check the slip's unit and zero")
	case peakLoad > signal.NoiseMargin*in.loadNoise.SD && in.highestLoad() > max(minCapacityShare*peakLoad, rangeMargin*in.smoothedNoise):
	case in.atLimitPoint == len(in.slip):
		findings.Add("no_slip_load", "there is no slip load, because almost no load was applied")
	default:
		findings.Add("no_slip_load", "there is no slip load, because the joint reached the slip limit of %v with almost no load. "+
			"Check the slip's unit and zero, and look for slack", finding.Length(in.Limit))
	}
	return findings
}

func (in *interpretation) slipAtSlipLoad() float64 {
	if in.Case == Gradual {
		return in.Limit
	}
	return in.curve.Slip[in.slipLoad.samples[0]]
}
