package analysis

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
)

// CreepPoint is a creep test at one time since its load was reached, in s, m and N.
type CreepPoint struct {
	Time float64 `json:"time"`
	Slip float64 `json:"slip"` // from the first reading
	Load float64 `json:"load,omitempty"`
}

// The verdicts of a creep test.
const (
	CreepPassed = "passed"
	CreepFailed = "failed"
)

// AnalyzeCreep finds the slip that is gained under a held load between two times. It takes the
// record in pieces, twice, and its memory does not grow with their number. A piece has each series
// in its own place, or leaves that empty. The first pass needs only the load, and there may be none.
func AnalyzeCreep(loads, whole iter.Seq[Record], asked Creep) *Result {
	r := &Result{Values: map[Key]Quantity{}}
	h, found := findHold(r, loads, float64(asked.Load))
	if !found {
		return r
	}
	t := &creepTest{hold: h, from: asked.From.Seconds(), to: cmp.Or(asked.To.Seconds(), math.Inf(1))}
	t.follow(whole)
	if math.IsInf(t.end, -1) {
		r.warnOfNoReadings("slip", t.untimed)
		return r
	}
	if t.clockWentBack > 0 {
		r.warn("no_creep", "there is no creep: the record's clock goes back after %v, so the later times are not known", inHours(t.clockWentBack))
		return r
	}
	if late := t.origin - t.began; t.unseen && late > leastSilence {
		r.warn("load_start_unseen", "the load has no reading for the first %v, and is on by then; the times count from then, and so may start late", inHours(late))
	}
	r.Values[HeldFrom] = Quantity{Value: t.origin, Unit: "s"}
	r.Values[HeldFor] = Quantity{Value: max(0, t.end), Unit: "s"}
	r.Values[CreepFrom] = Quantity{Value: t.from, Unit: "s"}
	if asked.To > 0 {
		r.Values[CreepTo] = Quantity{Value: t.to, Unit: "s"}
	}
	if asked.Allowed > 0 {
		r.Values[CreepAllowed] = Length(float64(asked.Allowed))
	}
	gauges, stopped := t.readGauges(r)
	t.draw(r, gauges)
	loadFault := t.judgeLoad(r, cmp.Or(float64(asked.LoadTolerance), usualTolerance))
	slip := t.combine(r, gauges, stopped)
	slip.fault = cmp.Or(slip.fault, loadFault)
	t.judge(r, gauges, slip, float64(asked.Allowed))
	return r
}

// warnOfNoReadings says why a quantity has no readings that can be placed in time.
func (r *Result) warnOfNoReadings(quantity string, untimed bool) {
	if untimed {
		r.warn("no_creep", "there is no creep: the record has no times; it needs a column that says when each reading was taken")
		return
	}
	r.warn("no_creep", "there is no creep: the record has no usable "+quantity+" readings")
}

// lacksTimes reports whether a series has readings but no times for them.
func lacksTimes(s Series) bool { return len(s.Values) > 0 && len(s.Time) == 0 }

func inHours(seconds float64) Quantity { return Quantity{Value: seconds / 3600, Unit: "h"} }

// creepTest is a record on the clock of its hold.
type creepTest struct {
	hold
	from, to      float64
	began         float64 // the first slip reading, on the record's clock
	end           float64 // the last slip reading of the hold; minus infinity if there is none
	untimed       bool    // a gauge has no times
	clockWentBack float64 // when it first did so, before the second time; zero if it never did
	loads         []*heldCell
	fine, coarse  []*creepGauge
}

// finished reports whether the hold lasted to the second time.
func (t *creepTest) finished() bool { return t.end >= t.to*(1-markWindow) }

// holdEnd is when the load was last on, or infinity if it is on still.
func (t *creepTest) holdEnd() float64 { return t.released - t.origin }

func (t *creepTest) follow(pieces iter.Seq[Record]) {
	t.began, t.end = math.NaN(), math.Inf(-1)
	loads := despikers{make: t.followLoad}
	fine := despikers{make: func() func(timed) { return t.followGauge(&t.fine) }}
	coarse := despikers{make: func() func(timed) { return t.followGauge(&t.coarse) }}
	for piece := range pieces {
		gauges := slices.Concat(piece.Slip, piece.SlipCoarse)
		t.untimed = t.untimed || slices.ContainsFunc(gauges, lacksTimes)
		if math.IsNaN(t.began) {
			t.began = earliestReading(gauges)
		}
		if math.IsNaN(t.origin) { // under a dead weight, the record's start is all that is known
			t.origin = t.began
		}
		if t.cells != nil {
			loads.add(summed(piece.Load))
		}
		fine.add(piece.Slip)
		coarse.add(piece.SlipCoarse)
		nameGauges(t.fine, piece.Slip)
		nameGauges(t.coarse, piece.SlipCoarse)
	}
	loads.flush()
	fine.flush()
	coarse.flush()
	for _, cell := range t.loads {
		cell.trace = cell.tracer.finish()
	}
}

func (t *creepTest) followGauge(set *[]*creepGauge) func(timed) {
	g := &creepGauge{name: fmt.Sprint("gauge ", len(*set)+1), tracer: tracer{test: t, leastJump: gaugeDrift}}
	*set = append(*set, g)
	return func(r timed) {
		r.at -= t.origin
		t.checkClock(g.tracer.last.at, r.at)
		g.tracer.add(r)
		if r.at > t.end && r.at <= t.holdEnd() {
			t.end = r.at
		}
	}
}

// checkClock notes a time that lies well before the one that it follows.
func (t *creepTest) checkClock(last, at float64) {
	const slack = 0.01 // of the time held, which changes the creep by a few thousandths of a decade's
	if at < last*(1-slack)-leastSilence && last < t.to && t.clockWentBack == 0 {
		t.clockWentBack = last
	}
}

func nameGauges(gauges []*creepGauge, series []Series) {
	for i, s := range series {
		gauges[i].name = cmp.Or(s.Name, gauges[i].name)
	}
}

// earliestReading is the time of the first usable reading, or NaN.
func earliestReading(series []Series) float64 {
	earliest := math.NaN()
	for _, s := range series {
		i := slices.IndexFunc(s.Values, func(v float64) bool { return !math.IsNaN(v) })
		if i >= 0 && i < len(s.Time) && !(earliest <= s.Time[i]) {
			earliest = s.Time[i]
		}
	}
	return earliest
}

// draw gives the mean of the gauges, and the load, at even steps of log time.
func (t *creepTest) draw(r *Result, gauges []*creepGauge) {
	if len(gauges) == 0 {
		return
	}
	var points [drawnPoints]CreepPoint
	for _, g := range gauges {
		for k, s := range g.held.thinned() {
			mean := s.mean()
			points[k].Time = mean.at
			points[k].Slip += (mean.value - g.first) / float64(len(gauges))
		}
	}
	for i, cell := range t.loads {
		held, _ := cell.trace.cut(t.holdEnd())
		for k, s := range held.thinned() {
			if s.n > 0 {
				points[k].Load += t.cells[i] * s.mean().value
			}
		}
	}
	for _, p := range points {
		if math.IsNaN(p.Slip) {
			continue
		}
		p.Load = math.Abs(p.Load)
		r.CreepCurve = append(r.CreepCurve, p)
		r.Curve.Time = append(r.Curve.Time, t.origin+p.Time)
		r.Curve.Slip = append(r.Curve.Slip, p.Slip)
		r.Curve.Load = append(r.Curve.Load, p.Load)
	}
}
