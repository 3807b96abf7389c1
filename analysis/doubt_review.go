package analysis

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"
)

// Shares of the slip load by which another must differ to call for a review.
const (
	materialNoise  = 0.006   // for the load with its noise gone, which may itself be 0.4 % out
	materialByCase = onCurve // where one is an event and the other the load at the limit
	materialEvent  = 0.02    // between two events, beyond what the samples' spacing explains
	materialPeak   = 0.05    // for a peak that the rule took for noise
	materialAlways = 0.1     // whatever explains it: replicates this far apart call for another test
)

// unsettled is how many readings of another case leave the case in doubt, though their load is much the same.
const unsettled = 2

// mostCandidates is as many as a person can weigh.
const mostCandidates = 4

// review asks for a person's decision if another slip load is plausible.
func (r *Result) review(main *reading, others []rereading) {
	var all []Candidate
	addApart := func(apart, load float64, slipCase, how string) {
		listed := func(c Candidate) bool {
			return math.Abs(float64(c.Load)-load) <= apart && (c.Case == caseGradual) == (slipCase == caseGradual)
		}
		if load > 0 && len(all) < mostCandidates && !slices.ContainsFunc(all, listed) {
			all = append(all, Candidate{Load: unit.Force(load), Case: slipCase, Found: how})
		}
	}
	add := func(load float64, slipCase, how string) { addApart(onCurve*load, load, slipCase, how) }
	t := main.slipLoad
	add(t.load, main.slipCase, "by the rule")
	own, vanishes := len(all), ""
	addApart(materialNoise*t.load, t.estimate, main.slipCase, "with its noise averaged out")
	otherCases := 0
	for _, other := range others {
		otherCase := other.slipLoad.found() && (other.slipCase == caseGradual) != (main.slipCase == caseGradual)
		if otherCase {
			otherCases++
		}
		switch again := other.slipLoad; {
		case !again.found() && t.found() && main.slipCase != caseGradual:
			vanishes = other.how
		case again.found() && main.differsFrom(again.estimate, other.slipCase), otherCase && otherCases == unsettled:
			add(again.load, other.slipCase, other.how)
		}
	}
	if main.slipCase == caseGradual && main.capacity.estimate > (1+materialPeak)*t.estimate {
		add(main.capacity.load, casePeak, "if its earlier peak is not noise")
	}
	for _, crossing := range main.crossings {
		if main.slipCase == caseGradual && !main.dense(main.past) && main.differsFrom(crossing.load, caseGradual) {
			add(crossing.load, caseGradual, "where the record crosses the limit again")
		}
	}
	for _, sample := range t.samples {
		if off, mended := main.curve.loadSpikes[main.curve.rowOf(sample)]; mended && main.slipCase != caseGradual {
			add(main.curve.Load[sample]+off, main.slipCase, "if the spike there is real")
		}
	}
	suspicion := main.suspicion()
	if len(all) == own && vanishes == "" && suspicion == "" {
		return
	}
	var texts []string
	if own == 0 {
		texts = append(texts, "none by the rule")
	}
	var loads []Quantity
	for _, c := range all {
		texts, loads = append(texts, "%v (case "+c.Case+") "+c.Found), append(loads, Force(float64(c.Load)))
	}
	if vanishes != "" {
		texts = append(texts, "none "+vanishes)
	}
	if suspicion != "" {
		texts = append(texts, "another if "+suspicion)
	}
	r.Candidates = all
	r.warn(NeedsReview, "the slip load needs review: it is "+strings.Join(texts, ", or "), loads...)
}

// suspicion says why the record itself may be wrong up to the slip load, however it is read.
func (r *reading) suspicion() string {
	const leastRise = 0.5 // of the slip load: a record that shows less has missed the loading, or has a wrong zero
	if !r.slipLoad.found() {
		return ""
	}
	next := int(r.samples[min(r.at+1, len(r.samples)-1)])
	fault := r.curve.cellFault
	switch {
	case fault != nil && r.curve.rowOf(next)+nearby >= fault.row:
		return "a load cell is at fault"
	case smallest(r.readLoad[:r.at+1]) > (1-leastRise)*r.slipLoad.load:
		return "the load's zero is wrong, since the record starts with most of that load"
	}
	return ""
}

// differsFrom reports whether another slip load is materially different from the reading's.
func (r *reading) differsFrom(load float64, slipCase string) bool {
	if !r.slipLoad.found() {
		return true
	}
	own := r.slipLoad.estimate
	var material float64
	switch gradual := r.slipCase == caseGradual; {
	case gradual != (slipCase == caseGradual):
		material = materialByCase * own
	case gradual: // both are the load at the limit, and its range tells of less
		material = math.Inf(1)
	default:
		material = materialEvent*own + r.unseenRise(r.slipLoad)
	}
	return math.Abs(load-own) > min(material, materialAlways*min(own, load))
}
