package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/unit"
)

// leastCapacity is the share of the peak under which a joint that reaches the limit was only slack.
const leastCapacity = 0.01

// splice gives the results of a slip-critical or welded splice.
func (r *Result) splice(c *curve, specimen *Specimen, s Settings) {
	if len(specimen.Welds) > 0 || specimen.Plates.Filler != nil {
		r.warnIfStillRising(c)
	}
	if specimen.Plates.Filler != nil && farthest(c.Slip).value > 0 {
		r.usefulLoad(c)
	}
	if c.firstLoading < 2 {
		r.warn("no_slip_load", "there is no slip load: the first loading has no slip readings")
		return
	}
	found := c.read(rulesOf(s))
	if !r.usable(found) {
		return
	}
	r.PassedOver.Unloading = found.cuts()
	r.take(LoadAtLimit, c, found.atLimit)
	r.take(CapacityAtLimit, c, found.capacity)
	if found.jumped {
		r.warn("no_load_at_limit", "there is no load at the limit: the slip jumps across it, from %v to %v",
			Length(found.readSlip[found.past-1]), Length(found.readSlip[found.past]))
	}
	r.warnOfRetreat(found)
	r.warnOfStart(found)
	r.stiffness(found)
	others := found.reread()
	if len(specimen.Welds) == 0 || specimen.Bolted() { // with welds alone, nothing is there to slip
		r.SlipEvents = found.slipEvents(found.floor())
		r.slipLoad(found)
		r.review(found, others)
	}
	r.stateRanges(found, others)
}

// usefulLoad is the highest load up to a deformation of 1/4 in.
func (r *Result) usefulLoad(c *curve) {
	const useful = Inch / 4
	end := max(1, firstAtLeast(c.Slip, useful, len(c.Slip)))
	r.Values[UsefulLoad] = Force(max(slices.Max(c.Load[:end]), c.loadAtSlip(useful)))
}

// usable reports whether the joint carried load before the limit, and warns if not.
func (r *Result) usable(found *reading) bool {
	peak := r.Values[PeakLoad].Value
	switch {
	case found == nil:
		r.warn("no_slip_load", "there is no slip load: the slip is past the limit from the first sample")
	case peak > beyondNoise*found.loadNoise.sd && found.highestLoad() > max(leastCapacity*peak, rangeSDs*found.scatter):
		return true
	case found.past == len(found.slip):
		r.warn("no_slip_load", "there is no slip load: next to no load was applied")
	default:
		r.warn("no_slip_load", "there is no slip load: the joint reached the limit of %v with next to no load; "+
			"check the slip's unit and zero, and for slack", Length(found.limit))
	}
	return false
}

// take makes a result of a load that the record gives.
func (r *Result) take(key Key, c *curve, t taken) {
	if t.found() {
		r.Values[key] = Force(t.load)
		r.show(key, c, t.samples...)
	}
}

// warnOfRetreat tells of a slip that goes far the wrong way before the limit.
func (r *Result) warnOfRetreat(found *reading) {
	retreat := found.slip[0] - smallest(found.slip[:found.past])
	if retreat > max(notableRetreat*found.limit, found.least) {
		r.warn("slip_backwards", "the slip first reads %v backwards, and is still counted from its zero; check the gauges' seating", Length(retreat))
	}
}

// warnOfStart tells of a load or a slip that is far from zero as the loading begins.
func (r *Result) warnOfStart(found *reading) {
	const notable = 0.1 // of the capacity: more than seating takes
	start := found.load[0]
	if math.Abs(start) > max(notable*found.highestLoad(), beyondNoise*found.loadNoise.sd) {
		r.warn("load_offset", "the load starts at %v, and is taken as recorded; check the load cell's zero", Force(start))
	}
	loaded := firstAtLeast(found.load, max(0, start)+underLoad*found.highestLoad(), found.past)
	slack := found.slip[max(0, loaded-1)] - found.slip[0]
	if loaded < found.past && slack > max(notableRetreat*found.limit, found.least) {
		r.warn("slip_before_load", "the slip reads %v before the joint carries load, and is still counted from its zero; check for slack, or a gauge that was zeroed late", Length(slack))
	}
}

func (r *Result) slipLoad(found *reading) {
	t, c := found.slipLoad, found.curve
	if !t.found() {
		r.lowerBound(found)
		return
	}
	r.take(SlipLoad, c, t)
	slip := found.limit
	if found.slipCase != caseGradual {
		slip = c.Slip[t.samples[0]]
		r.addKnee(found)
	}
	r.Values[SlipAtSlipLoad], r.SlipCase = Length(slip), found.slipCase
	if t.load != t.plain {
		r.warn("noise", "noise has thrown the plain reading of the slip load, %v; the samples beside it give %v", Force(t.plain), Force(t.load))
	}
	if !found.reached && !found.jumped {
		r.warn("limit_not_reached", "there is no load at the limit: the record has no usable sample at %v", Length(found.limit))
	}
	next := min(found.at+1, len(found.samples)-1)
	if found.slipCase != caseGradual && c.AfterGap[found.samples[next]] {
		r.warn("gap", "samples are missing just after the slip load, so the true one may be a little higher")
	}
	r.slipRate(found)
}

func (r *Result) lowerBound(found *reading) {
	bound := found.takeHighest(found.top, found.beforeLimit(), found.load[found.top])
	r.take(SlipLoadLowerBound, found.curve, bound)
	if found.past < len(found.slip) || slices.ContainsFunc(found.jumps, found.blind) {
		r.warn("no_slip_load", "there is no slip load: the joint slipped during a gap in the record; %v is a lower bound", Force(bound.load))
		return
	}
	part := "the record"
	if found.curve.firstLoading < len(found.curve.Load) {
		part = "the first loading"
	}
	r.warn("no_slip_load", "there is no slip load: "+part+" ends at %v, before the limit of %v, and the joint had not slipped; %v is a lower bound",
		Length(slices.Max(found.readSlip)), Length(found.limit), Force(bound.load))
}

// addKnee lists a sudden slip that is drawn with many samples, up to where the load picks up again.
func (r *Result) addKnee(found *reading) {
	const pickedUp = 1.02 // of the load at the knee, which is clear of its noise
	at := found.at
	near := func(e SlipEvent) bool { return math.Abs(float64(e.Slip)-found.slip[at]) < found.least }
	if found.slipCase != caseSudden || slices.ContainsFunc(r.SlipEvents, near) {
		return
	}
	end := at + firstAtLeast(found.load[at:], pickedUp*found.load[at], len(found.load)-1-at)
	r.SlipEvents = slices.Insert(r.SlipEvents, 0, found.curve.event(found.slipLoad.samples[0], int(found.samples[end])))
}

// stiffness fits slip on load, since slip is the noisier of the two.
func (r *Result) stiffness(found *reading) {
	const (
		low, high = 0.1, 0.4 // of the capacity: past the slack, and before the bend
		clearly   = 20       // standard errors, for a stiffness good to a few percent
	)
	at := found.at
	from := firstAtLeast(found.load, low*found.highestLoad(), at)
	to := min(firstAtLeast(found.load, high*found.highestLoad(), at), at)
	if to-from < 2 {
		from, to = max(0, from-1), min(from+1, at)
	}
	if to <= from {
		return
	}
	_, compliance := stat.LinearRegression(found.readLoad[from:to+1], found.readSlip[from:to+1], nil, false)
	span := compliance * (found.load[to] - found.load[from])
	if compliance > 0 && span*math.Sqrt(float64(to+1-from)) > clearly*found.curve.slipNoise {
		r.Values[InitialStiffness] = Quantity{Value: 1 / compliance, Unit: "N/m"}
	}
}

// MaxSlipRate is the RCSC's bound on the mean slip rate: 0.003 in/min.
const MaxSlipRate unit.Velocity = 0.003 * Inch / 60

// slipRate is the mean from the start of loading to the slip load.
func (r *Result) slipRate(found *reading) {
	const atRest = 0.01 // of the rise to the slip load: loading starts when the load last leaves this
	c, at := found.curve, found.at
	end := int(found.samples[at])
	if c.Time == nil || end == 0 {
		return
	}
	rest := smallest(c.Load[:end])
	started := rest + max(atRest*(found.slipLoad.load-rest), beyondNoise/2*c.loadNoise)
	from := end - 1
	for from > 0 && c.Load[from] > started {
		from--
	}
	slip, until := found.slip[at], c.Time[end]
	if at == found.past {
		slip = found.limit
		until = between(found.slip[at-1], c.Time[found.samples[at-1]], found.slip[at], until, slip)
	}
	if until <= c.Time[from] || slip <= c.Slip[from] {
		return
	}
	rate := Quantity{Value: (slip - c.Slip[from]) / (until - c.Time[from]), Unit: "m/s"}
	r.Values[SlipRate] = rate
	if rate.Value > float64(MaxSlipRate) {
		r.warn("slip_rate", "the mean slip rate, %v, is over the RCSC's %v", rate, Quantity{Value: float64(MaxSlipRate), Unit: "m/s"})
	}
}
