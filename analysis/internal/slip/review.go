package slip

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// NeedsReview is the code of the finding that goes with Candidates.
const NeedsReview = "needs_review"

// Another slip load calls for a review if it differs by more than these shares.
const (
	smoothedTolerance = 0.006         // for the smoothed load, which may itself be 0.4 % out
	caseTolerance     = LoadTolerance // where one is an event and the other is the load at the limit
	peakTolerance     = 0.05          // for a peak that the rule took for noise
	maxTolerance      = 0.1           // whatever explains it; replicates so far apart call for another test

	// eventTolerance holds between two events, beyond what the spacing of the samples explains.
	eventTolerance = 0.02
)

// Candidate is a slip load that the record could give.
type Candidate struct {
	Load float64
	Case Case
	How  string // it was found, such as "with looser thresholds"
}

// candidates are distinct slip loads. The rule's own comes first, if it gives one.
type candidates []Candidate

// add lists a candidate, unless one of its kind is already listed within a share of it.
func (list *candidates) add(c Candidate, tolerance float64) {
	const most = 4 // that a person can weigh
	isSame := func(other Candidate) bool {
		return math.Abs(other.Load-c.Load) <= tolerance && (other.Case == Gradual) == (c.Case == Gradual)
	}
	if c.Load > 0 && len(*list) < most && !slices.ContainsFunc(*list, isSame) {
		*list = append(*list, c)
	}
}

func (list *candidates) addLoad(load float64, c Case, how string) {
	list.add(Candidate{load, c, how}, LoadTolerance*load)
}

// review asks a person to decide, if another slip load is plausible or the record itself is suspect.
func (in *interpretation) review(alternatives []alternative) ([]Candidate, finding.List) {
	var list candidates
	list.addLoad(in.slipLoad.load, in.Case, "by the rule")
	own := len(list)
	list.add(Candidate{in.slipLoad.estimate, in.Case, "with the noise averaged out"}, smoothedTolerance*in.slipLoad.load)
	in.addAlternatives(&list, alternatives)
	in.addOtherSamples(&list)

	remarks := slices.Concat(in.remarkOnLostEvent(alternatives), in.remarkOnRecord())
	if len(list) == own && len(remarks) == 0 {
		return nil, nil
	}
	if own == 0 {
		remarks = slices.Insert(remarks, 0, "The rule itself finds no slip load")
	}
	var options []string
	var loads []finding.Value
	for i, c := range list {
		options = append(options, fmt.Sprintf("(%d) %%v, case %s, %s", i+1, c.Case, c.How))
		loads = append(loads, finding.Force(c.Load))
	}
	sentences := append([]string{"check the slip load. It could be: " + strings.Join(options, "; ")}, remarks...)
	var findings finding.List
	findings.Add(NeedsReview, strings.Join(sentences, ". "), loads...)
	return list, findings
}

// addAlternatives lists the alternatives whose slip load is clearly different.
// If several change between an event and case c, one is listed even if its load is much the same.
func (in *interpretation) addAlternatives(list *candidates, alternatives []alternative) {
	const several = 2
	changesOfCase := 0
	for _, other := range alternatives {
		if !other.slipLoad.found() {
			continue
		}
		changesCase := (other.Case == Gradual) != (in.Case == Gradual)
		if changesCase {
			changesOfCase++
		}
		if in.differsFrom(other.slipLoad.estimate, other.Case) || (changesCase && changesOfCase == several) {
			list.addLoad(other.slipLoad.load, other.Case, other.how)
		}
	}
}

// addOtherSamples lists the recorded loads that the interpretation has passed over.
func (in *interpretation) addOtherSamples(list *candidates) {
	if in.Case != Gradual {
		for _, sample := range in.slipLoad.samples {
			if spike, found := in.curve.LoadSpikes[in.curve.RowOf(sample)]; found {
				list.addLoad(in.curve.Load[sample]+spike, in.Case, "if the spike there is real")
			}
		}
		return
	}
	if in.capacity.estimate > (1+peakTolerance)*in.slipLoad.estimate {
		list.addLoad(in.capacity.load, Peak, "if the earlier peak is not noise")
	}
	for _, crossing := range in.crossings {
		if !in.isDense(in.atLimitPoint) && in.differsFrom(crossing.load, Gradual) {
			list.addLoad(crossing.load, Gradual, "where the slip crosses the limit again")
		}
	}
}

// differsFrom reports whether another slip load is clearly different from this one.
func (in *interpretation) differsFrom(load float64, c Case) bool {
	if !in.slipLoad.found() {
		return true
	}
	own := in.slipLoad.estimate
	tolerance := maxTolerance * min(own, load) // enough for two loads at the limit, whose range shows the rest
	if (in.Case == Gradual) != (c == Gradual) {
		tolerance = min(tolerance, caseTolerance*own)
	} else if in.Case != Gradual {
		tolerance = min(tolerance, eventTolerance*own+in.unseenRise(in.slipLoad))
	}
	return math.Abs(load-own) > tolerance
}

// remarkOnLostEvent says so if an alternative finds no slip load where this interpretation has an event.
func (in *interpretation) remarkOnLostEvent(alternatives []alternative) []string {
	for _, other := range slices.Backward(alternatives) {
		if in.Case.isEvent() && !other.slipLoad.found() {
			return []string{"No slip load is found " + other.how}
		}
	}
	return nil
}

// remarkOnRecord says why the record itself may be wrong up to the slip load, however it is interpreted.
func (in *interpretation) remarkOnRecord() []string {
	const maxStartShare = 0.5 // of the slip load; a record that starts higher has missed the loading, or has a wrong zero
	if !in.slipLoad.found() {
		return nil
	}
	fault := in.curve.CellFault
	if fault != nil && in.curve.RowOf(in.sampleAfterSlipLoad())+nearby >= fault.Row {
		return []string{"A load cell may have failed before the slip, so the true load may be different"}
	}
	if signal.Min(in.rawLoad[:in.Point+1]) > maxStartShare*in.slipLoad.load {
		return []string{"The record starts with most of that load, so the load's zero may be wrong"}
	}
	return nil
}

func (in *interpretation) sampleAfterSlipLoad() int {
	return in.samples[min(in.Point+1, len(in.samples)-1)]
}
