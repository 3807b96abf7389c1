package analysis

import (
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/analysis/internal/slip"
	"github.com/sliprig/sliprig/internal/signal"
)

// MaxSlipRate is the RCSC's bound on the mean slip rate: 0.003 in/min.
const MaxSlipRate unit.Velocity = slip.MaxRate

// caseManual is the SlipCase of a slip load that a person has set.
const caseManual = "manual"

// addSplice adds the results of a slip-critical or welded splice.
func (r *Result) addSplice(c *curve.Curve, specimen *Specimen, s Settings) {
	hasFiller := specimen.Plates.Filler != nil
	if len(specimen.Welds) > 0 || hasFiller {
		r.warnIfStillRising(c)
	}
	if farthest, _ := signal.Extreme(c.Slip); hasFiller && farthest > 0 {
		r.Values[UsefulLoad] = Force(highestLoadUpTo(c, Inch/4))
	}
	r.addSlip(c, slip.Analyze(c, slip.Request{
		Rule:       slipRule(specimen),
		Thresholds: slip.NewThresholds(float64(s.SlipLimit), s.JumpShare, s.JumpRatio, s.KneeRatio),
		PeakLoad:   r.Values[PeakLoad].Value,
	}))
}

// slipRule gives the rule for a specimen's slip load. With welds alone there is nothing to slip, and no rule.
func slipRule(specimen *Specimen) slip.Rule {
	if len(specimen.Welds) > 0 && !specimen.Bolted() {
		return nil
	}
	return slip.RCSC{}
}

func highestLoadUpTo(c *curve.Curve, slip float64) float64 {
	end := max(1, signal.FirstAtLeast(c.Slip, slip))
	return max(slices.Max(c.Load[:end]), c.LoadAtSlip(slip))
}

// addSlip adds what the curve shows up to the slip limit.
func (r *Result) addSlip(c *curve.Curve, found slip.Result) {
	r.addFindings(found.Findings)
	r.PassedOver.Unloading = found.Unloadings
	for key, load := range map[Key]*slip.Load{SlipLoad: found.SlipLoad, LoadAtLimit: found.LoadAtLimit, CapacityAtLimit: found.Capacity} {
		if load != nil {
			r.Values[key] = Force(load.Value)
			r.addWorking(key, c, load.Samples...)
			r.setRange(key, load.Range)
		}
	}
	if bound := found.LowerBound; bound != nil {
		r.Values[SlipLoadLowerBound] = Force(bound.Value)
		r.addWorking(SlipLoadLowerBound, c, bound.Samples...)
	}
	if found.SlipLoad != nil {
		r.SlipCase = string(found.Case)
		r.Values[SlipAtSlipLoad] = Length(found.SlipAtSlipLoad)
	}
	if found.Stiffness > 0 {
		r.Values[InitialStiffness] = Quantity{Value: found.Stiffness, Unit: "N/m"}
	}
	if found.Rate > 0 {
		r.Values[SlipRate] = Quantity{Value: found.Rate, Unit: "m/s"}
	}
	for _, event := range found.Events {
		r.SlipEvents = append(r.SlipEvents, slipEventOf(c, event))
	}
	for _, candidate := range found.Candidates {
		r.Candidates = append(r.Candidates, Candidate{Load: unit.Force(candidate.Load), Case: string(candidate.Case), Found: candidate.How})
	}
}

func slipEventOf(c *curve.Curve, e slip.Event) SlipEvent {
	event := SlipEvent{
		Load:      unit.Force(c.Load[e.Before]),
		LoadAfter: unit.Force(c.Load[e.After]),
		Slip:      unit.Length(c.Slip[e.Before]),
		Jump:      unit.Length(c.Slip[e.After] - c.Slip[e.Before]),
	}
	if c.Time != nil {
		event.Time = new(c.Time[e.Before])
	}
	return event
}

// overrideSlipLoad puts a person's slip load in place of the rule's, which settles any review.
func (r *Result) overrideSlipLoad(load unit.Force) {
	if byRule, found := r.Values[SlipLoad]; found {
		r.warn("slip_load_overridden", "a person has set the slip load. The rule gives %v (case "+r.SlipCase+")", byRule)
	} else {
		r.warn("slip_load_overridden", "a person has set the slip load. The rule gives none")
	}
	r.Drop(SlipLoad, SlipAtSlipLoad, SlipRate, SlipLoadLowerBound)
	r.Values[SlipLoad] = Force(float64(load))
	r.SlipCase = caseManual
}
