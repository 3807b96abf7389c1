package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/unit"
)

// slipFinding is the state of the search for one curve's slip load.
type slipFinding struct {
	*envelope
	curve   *curve
	limit   float64
	past    int // the first point at or past the limit; len(slip) if there is none
	top     int // the highest point before it
	atLimit float64
	reached bool // atLimit is known
}

// splice gives the results of a slip-critical or welded splice.
func (r *Result) splice(c *curve, specimen *Specimen, s Settings) {
	if (len(specimen.Welds) > 0 || specimen.Plates.Filler != nil) && c.stillRising() {
		r.warn("peak_not_reached", "the load was still rising when the test ended, so the peak is only a lower bound")
	}
	if specimen.Plates.Filler != nil && farthest(c.Slip) > 0 {
		end := max(1, firstAtLeast(c.Slip, Inch/4, len(c.Slip)))
		r.Values[UsefulLoad] = Force(max(slices.Max(c.Load[:end]), c.loadAtSlip(Inch/4)))
	}
	f := &slipFinding{envelope: c.envelope(s), curve: c, limit: float64(s.SlipLimit)}
	f.past = firstAtLeast(f.slip, f.limit*(1-1e-9), len(f.slip))
	if f.past == 0 {
		r.warn("no_slip_load", "there is no slip load: the slip is past the limit from the first sample")
		return
	}
	f.top = highest(f.load[:f.past])
	jumped := slices.Contains(f.jumps, f.past)
	if f.reached = f.past < len(f.slip) && !jumped && !f.blind(f.past); f.reached {
		f.atLimit = between(f.slip[f.past-1], f.load[f.past-1], f.slip[f.past], f.load[f.past], f.limit)
	}
	capacity := max(f.load[f.top], f.atLimit)
	if capacity <= max(0.01*r.Values[PeakLoad].Value, 6*c.loadNoise) {
		if f.past == len(f.slip) {
			r.warn("no_slip_load", "there is no slip load: next to no load was applied")
			return
		}
		r.warn("no_slip_load", "there is no slip load: the joint reached the limit of %v with next to no load; "+
			"check the slip's unit and zero, and for slack", Length(f.limit))
		return
	}
	r.slipEvents(c, s, 0.1*capacity)
	at, slipCase := f.classify(0.1*capacity, s)
	if slipCase == "a" || slipCase == "b" {
		highestToo := f.load[at] >= capacity-3*f.scatter
		if f.load[at] = f.loadAt(at, slipCase == "a"); highestToo || f.load[at] > capacity {
			capacity = max(f.load[at], f.atLimit)
		}
	}
	if f.reached {
		r.Values[LoadAtLimit] = Force(f.atLimit)
	} else if jumped {
		r.warn("no_load_at_limit", "there is no load at the limit: the slip jumps across it, from %v to %v", Length(f.slip[f.past-1]), Length(f.slip[f.past]))
	}
	if f.reached || jumped && !f.blind(f.past) || slipCase == "a" {
		r.Values[CapacityAtLimit] = Force(capacity)
		if peak := r.Values[PeakLoad]; capacity > peak.Value { // smoothed over other windows
			r.Values[PeakLoad] = Force(capacity)
		}
	}
	r.stiffness(f, at, capacity)
	if len(specimen.Welds) > 0 && !specimen.Bolted() { // nothing is there to slip
		r.SlipEvents = nil
		return
	}
	if slipCase == "" {
		r.lowerBound(f)
		return
	}
	load, slip := f.atLimit, f.limit
	if slipCase != "c" {
		load, slip = f.load[at], f.slip[at]
		r.addKnee(f, at, slipCase)
	}
	r.Values[SlipLoad], r.Values[SlipAtSlipLoad], r.SlipCase = Force(load), Length(slip), slipCase
	if !f.reached && !jumped {
		r.warn("limit_not_reached", "there is no load at the limit: the record has no usable sample at %v", Length(f.limit))
	}
	if next := min(at+1, len(f.source)-1); slipCase != "c" && c.AfterGap[f.source[next]] {
		r.warn("gap", "samples are missing just after the slip load, so the true one may be a little higher")
	}
	r.slipRate(f, at, load, slip)
}

// blind reports whether samples were lost before point i, and enough of them
// that the slip load could be out by a percent.
func (f *slipFinding) blind(i int) bool {
	c, at := f.curve, int(f.source[i])
	if !c.AfterGap[at] {
		return false
	}
	if slices.Contains(f.jumps, i) {
		back := min(20, i-1)
		perRow := math.Abs(f.load[i-1]-f.load[i-1-back]) / float64(max(1, back))
		if lost := c.rowsLost(at); lost > 0 {
			return perRow*float64(lost) > 0.01*f.load[i-1]
		}
		return f.load[i] > f.load[i-1] // a pause in the clock, and the load may simply have climbed on
	}
	return f.slip[i]-f.slip[i-1] > f.limit/4 && math.Abs(f.load[i]-f.load[i-1]) > 0.01*f.load[i-1]
}

// classify applies the RCSC cases as Waite et al. (2022) state them, and gives
// the point of the slip load. A sudden slip (b) is looked for first, then a peak
// before the limit (a); what is left bends gradually (c). Events below floor are
// slack being taken up. The case is empty where the record cannot tell.
func (f *slipFinding) classify(floor float64, s Settings) (at int, slipCase string) {
	end, jump := f.past, -1
	for _, j := range f.jumps {
		if j <= f.past && f.load[j-1] >= floor && (!f.blind(j) || j == f.past || f.load[j] < f.load[j-1]) {
			end, jump = j, j
			break
		}
	}
	fall := max(0.003*f.load[f.top], 6*f.scatter)
	if corner := f.knee(end, floor, s); corner >= 0 && (jump < 0 || f.slip[jump-1]-f.slip[corner] > f.least/2) {
		top := highest(f.load[:corner+1])
		for j := corner; j < end && f.slip[j] <= f.slip[corner]+f.least; j++ {
			if f.load[j] > f.load[top] {
				top = j
			}
		}
		next := top + 1 + firstAtLeast(f.load[top+1:], f.load[top]+fall, len(f.load)-top-1)
		switch peaked := slices.Min(f.load[top:min(next, f.past+1)]) < f.load[top]-fall; {
		case peaked && f.load[top] >= max(f.load[f.top], f.atLimit)-fall && f.load[f.top] > f.atLimit:
			return f.top, "a"
		case peaked:
			return top, "b"
		}
		return corner, "b"
	}
	if jump >= 0 {
		top := highest(f.load[:jump])
		switch {
		case f.load[top]-f.load[jump-1] > fall && f.load[top] >= f.load[f.top]:
			return top, "a"
		case f.load[top]-f.load[jump-1] > fall:
			return top, "b"
		case f.blind(jump):
			return top, ""
		}
		return jump - 1, "b"
	}
	last := f.atLimit
	if !f.reached {
		last = f.load[f.past-1]
	}
	switch {
	case f.load[f.top]-last > fall && f.loadAt(f.top, true)-last > fall && (f.reached || f.slip[f.past-1]-f.slip[f.top] > f.least/2):
		return f.top, "a"
	case f.reached:
		return f.past, "c"
	}
	return f.top, ""
}

func (r *Result) lowerBound(f *slipFinding) {
	bound := Force(f.load[f.top])
	r.Values[SlipLoadLowerBound] = bound
	if f.past < len(f.slip) || slices.ContainsFunc(f.jumps, f.blind) {
		r.warn("no_slip_load", "there is no slip load: the joint slipped during a gap in the record; %v is a lower bound", bound)
		return
	}
	r.warn("no_slip_load", "there is no slip load: the record ends at %v, before the limit of %v, and the joint had not slipped; %v is a lower bound",
		Length(slices.Max(f.slip)), Length(f.limit), bound)
}

const maxSlipEvents = 100

func (c *curve) event(before, after int) SlipEvent {
	e := SlipEvent{Load: unit.Force(c.Load[before]), LoadAfter: unit.Force(c.Load[after]),
		Slip: unit.Length(c.Slip[before]), Jump: unit.Length(c.Slip[after] - c.Slip[before])}
	if c.Time != nil {
		e.Time = new(c.Time[before])
	}
	return e
}

// slipEvents lists the jumps of the whole record.
func (r *Result) slipEvents(c *curve, s Settings, floor float64) {
	least := c.leastJump(s)
	for i := 1; i < len(c.Load) && len(r.SlipEvents) < maxSlipEvents; i++ {
		if c.Slip[i]-c.Slip[i-1] < least || c.Load[i-1] < floor || c.AfterGap[i] && c.Load[i] > c.Load[i-1] || !jumpAt(c.Load, c.Slip, i, least, s) {
			continue
		}
		before := i - 1
		for i+1 < len(c.Load) && c.Slip[i+1]-c.Slip[i] > (c.Slip[before+1]-c.Slip[before])/2 && i-before < 5 {
			i++
		}
		r.SlipEvents = append(r.SlipEvents, c.event(before, i))
	}
}

// addKnee lists a sudden slip that is drawn with many samples, up to where the
// load picks up again or the limit.
func (r *Result) addKnee(f *slipFinding, at int, slipCase string) {
	near := func(e SlipEvent) bool { return math.Abs(float64(e.Slip)-f.slip[at]) < f.least }
	if slipCase != "b" || slices.ContainsFunc(r.SlipEvents, near) {
		return
	}
	end := at + firstAtLeast(f.load[at:], 1.02*f.load[at], len(f.load)-1-at)
	r.SlipEvents = slices.Insert(r.SlipEvents, 0, f.curve.event(int(f.source[at]), int(f.source[end])))
}

// stiffness fits slip on load between 10 and 40 % of the capacity. Slip is the
// noisier of the two, so it is the one that is fitted.
func (r *Result) stiffness(f *slipFinding, at int, capacity float64) {
	from := firstAtLeast(f.load, 0.1*capacity, at)
	to := min(firstAtLeast(f.load, 0.4*capacity, at), at)
	if to-from < 2 {
		from, to = max(0, from-1), min(from+1, at)
	}
	if to <= from {
		return
	}
	load, slip := pick(f.curve.Load, f.source[from:to+1]), pick(f.curve.Slip, f.source[from:to+1])
	_, compliance := stat.LinearRegression(load, slip, nil, false)
	if span := compliance * (f.load[to] - f.load[from]); span > 0 && span*math.Sqrt(float64(len(load))) > 20*f.curve.slipNoise {
		r.Values[InitialStiffness] = Quantity{Value: 1 / compliance, Unit: "N/m"}
	}
}

// MaxSlipRate is the RCSC's bound on the mean slip rate: 0.003 in/min.
const MaxSlipRate unit.Velocity = 0.003 * Inch / 60

// slipRate is the mean from the start of loading to the slip load. Loading starts
// when the load last left its lowest 1 % before then.
func (r *Result) slipRate(f *slipFinding, at int, load, slip float64) {
	c, end := f.curve, int(f.source[at])
	if c.Time == nil || end == 0 {
		return
	}
	rest := slices.Min(c.Load[:end])
	from := end - 1
	for from > 0 && c.Load[from] > rest+max(0.01*(load-rest), 4*c.loadNoise) {
		from--
	}
	until := c.Time[end]
	if at == f.past {
		until = between(f.slip[at-1], c.Time[f.source[at-1]], f.slip[at], until, slip)
	}
	if until <= c.Time[from] || slip <= c.Slip[from] {
		return
	}
	rate := Quantity{Value: (slip - c.Slip[from]) / (until - c.Time[from]), Unit: "m/s"}
	if r.Values[SlipRate] = rate; rate.Value > float64(MaxSlipRate) {
		r.warn("slip_rate", "the mean slip rate, %v, is over the RCSC's %v", rate, Quantity{Value: float64(MaxSlipRate), Unit: "m/s"})
	}
}
