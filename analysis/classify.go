package analysis

import (
	"math"
	"slices"
)

// The RCSC cases, as Waite et al. (2022) state them.
const (
	casePeak    = "a"
	caseSudden  = "b"
	caseGradual = "c"
	caseManual  = "manual"
)

// reading is what one pass over a curve, with one set of rules, makes of it.
type reading struct {
	*path
	past    int  // the first point at or past the limit; len(slip) if there is none
	top     int  // the highest point before it
	reached bool // the record shows the load at the limit
	jumped  bool // or the slip jumps across the limit

	slipCase string // empty where the record cannot tell
	at       int    // the point of the slip load, or else of its lower bound

	atLimit, slipLoad, capacity taken // each has no samples where the record does not give it
	crossings                   []taken
}

// read finds the events of a curve's first loading, classifies it, and takes its loads
// from the record. It is nil if the slip is past the limit from the start.
func (c *curve) read(rules rules) *reading {
	r := &reading{path: c.newPath(rules)}
	edge := r.limit * (1 - negligible) // a sample at the limit reaches it, whatever its unit
	r.past = firstAtLeast(r.slip, edge, firstAtLeast(r.readSlip, edge, len(r.slip)))
	if r.past == 0 || r.readSlip[0] >= edge {
		return nil
	}
	r.top = highest(r.load[:r.past])
	r.jumped = r.jumpsTo(r.past)
	r.reached = r.past < len(r.slip) && !r.jumped && !r.blind(r.past)
	if r.reached {
		r.takeLoadAtLimit(edge)
	}
	r.at, r.slipCase = r.classify()
	r.takeSlipLoad()
	if r.reached || r.jumped && !r.blind(r.past) || r.slipCase == casePeak {
		r.takeCapacity()
	}
	return r
}

// highestLoad is the highest smoothed load up to the limit.
func (r *reading) highestLoad() float64 { return max(r.load[r.top], r.atLimit.estimate) }

// floor is the load under which movement is slack.
func (r *reading) floor() float64 { return r.slack * r.highestLoad() }

// blind reports whether samples were lost before point i, and enough of them
// that the slip load could be out by more than onCurve.
func (r *reading) blind(i int) bool {
	const (
		rateOver    = 20   // points that give the rate of loading
		bridgedSlip = 0.25 // of the limit: a shorter gap hides no turn of the curve
	)
	sample := int(r.samples[i])
	if !r.curve.AfterGap[sample] {
		return false
	}
	before := r.load[i-1]
	if !r.jumpsTo(i) {
		return r.slip[i]-r.slip[i-1] > bridgedSlip*r.limit && math.Abs(r.load[i]-before) > onCurve*before
	}
	lost := r.curve.rowsLost(sample)
	if lost == 0 { // a pause in the clock, and the load may simply have climbed on
		return r.load[i] > before
	}
	back := min(rateOver, i-1)
	perRow := math.Abs(before-r.load[i-1-back]) / float64(max(1, back))
	return perRow*float64(lost) > onCurve*before
}

// peakScatters is how many times its scatter the load must fall after a peak.
const peakScatters = 6

// classify gives the case and the point of the slip load. A sudden slip (b) is looked
// for first, then a peak before the limit (a); what is left bends gradually (c).
func (r *reading) classify() (at int, slipCase string) {
	top := r.load[r.top]
	fall := max(r.peakFall*top, r.sureness*peakScatters*r.scatter, min(significant*r.loadNoise.sd, onCurve*top))
	jump, jumps := r.firstJump()
	knee := r.knee(jump, r.floor())
	switch {
	case knee >= 0 && (!jumps || r.slip[jump-1]-r.slip[knee] > r.least/2):
		return r.classifyKnee(knee, jump, fall)
	case jumps:
		return r.classifyJump(jump, fall)
	}
	last := r.load[r.past-1]
	if r.reached {
		last = r.atLimit.estimate
	}
	slid := r.reached || r.slip[r.past-1]-r.slip[r.top] > r.least/2
	switch {
	case slid && r.load[r.top]-last > fall:
		return r.top, casePeak
	case r.reached:
		return r.past, caseGradual
	}
	return r.top, ""
}

// firstJump gives the point that the first jump under load lands on, or else past.
func (r *reading) firstJump() (point int, found bool) {
	for _, j := range r.jumps {
		seen := !r.blind(j) || j == r.past || r.load[j] < r.load[j-1]
		if j <= r.past && r.load[j-1] >= r.floor() && seen {
			return j, true
		}
	}
	return r.past, false
}

// classifyKnee moves a corner to the peak beside it, if there is one.
func (r *reading) classifyKnee(knee, end int, fall float64) (at int, slipCase string) {
	top := highest(r.load[:knee+1])
	for j := knee; j < end && r.slip[j] <= r.slip[knee]+r.least; j++ {
		if r.load[j] > r.load[top] {
			top = j
		}
	}
	passed := top + 1 + firstAtLeast(r.load[top+1:], r.load[top]+fall, len(r.load)-top-1)
	peaked := slices.Min(r.load[top:passed]) < r.load[top]-fall
	isHighest := r.load[top] >= r.highestLoad()-fall && r.load[r.top] > r.atLimit.estimate
	switch {
	case isHighest && (peaked || r.reached && r.load[r.top]-r.atLimit.estimate > fall):
		return r.top, casePeak
	case !peaked:
		return knee, caseSudden
	}
	return top, caseSudden
}

// classifyJump takes the load just before a jump, or a peak from which it was falling.
func (r *reading) classifyJump(jump int, fall float64) (at int, slipCase string) {
	top := highest(r.load[:jump])
	peaked := r.load[top]-r.load[jump-1] > fall
	switch {
	case peaked && r.load[top] >= r.load[r.top]:
		return top, casePeak
	case peaked:
		return top, caseSudden
	case r.blind(jump):
		return top, ""
	}
	return jump - 1, caseSudden
}
