package analysis

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

const (
	reachedShare   = 0.99 // of the held load, at which the times start
	releasedShare  = 0.9  // of it, under which the hold has ended
	usualTolerance = 0.02
)

// hold is the load that was kept, and when it was reached.
type hold struct {
	cells    []float64 // what each part of the load was held at, with its sign; nil if none is measured
	load     float64
	origin   float64 // NaN if the load is not measured
	released float64 // when it was last on; infinity if it is on still
	unseen   bool    // it was on at a cell's first reading
}

// findHold surveys the load. Where one is measured but was never held, it says why.
func findHold(r *Result, loads iter.Seq[Record], stated float64) (h hold, found bool) {
	var surveys []*survey
	cells := despikers{make: func() func(timed) {
		surveys = append(surveys, &survey{})
		return surveys[len(surveys)-1].add
	}}
	untimed := false
	for piece := range loads {
		untimed = untimed || slices.ContainsFunc(piece.Load, lacksTimes)
		cells.add(summed(piece.Load))
	}
	cells.flush()
	h = hold{load: stated, origin: math.NaN(), released: math.Inf(1)}
	if surveys == nil {
		return h, true
	}
	if !slices.ContainsFunc(surveys, func(s *survey) bool { return s.runs != nil }) {
		r.warnOfNoReadings("load", untimed)
		return h, false
	}
	total := 0.0
	for _, s := range surveys {
		h.cells = append(h.cells, s.held())
		total += s.held()
	}
	if total == 0 {
		r.warn("no_creep", "there is no creep: the load is zero throughout the record")
		return h, false
	}
	h.load = cmp.Or(stated, math.Abs(total))
	h.origin = math.Inf(-1)
	for i, s := range surveys {
		h.cells[i] *= h.load / math.Abs(total)
		if s.runs != nil {
			h.origin = max(h.origin, s.reached(reachedShare*math.Abs(h.cells[i])))
			h.unseen = h.unseen || s.climbs[0].at == h.origin
			h.released = min(h.released, s.released(releasedShare*math.Abs(h.cells[i])))
		}
	}
	if math.IsNaN(h.origin) {
		r.warn("no_creep", "there is no creep: the load never reached %v; it was held at %v", Force(h.load), Force(math.Abs(total)))
		return h, false
	}
	return h, true
}

// heldCell is a part of the load, as shares of what it was held at.
type heldCell struct {
	tracer tracer
	trace  trace
	weight float64 // its share of the whole load

	// Between the two times:
	low, high         float64
	excess, shortfall float64 // over 1 and under it, summed over time
}

func (t *creepTest) followLoad() func(timed) {
	held := t.cells[len(t.loads)]
	cell := &heldCell{tracer: tracer{test: t, leastJump: usualTolerance}, weight: math.Abs(held) / t.load, low: 1, high: 1}
	t.loads = append(t.loads, cell)
	return func(r timed) {
		if held == 0 {
			return
		}
		at, share := r.at-t.origin, r.value/held
		if at >= t.from && at <= t.to && at <= t.holdEnd() {
			lasted := at - max(cell.tracer.last.at, t.from)
			cell.low, cell.high = min(cell.low, share), max(cell.high, share)
			if share > 1 {
				cell.excess += (share - 1) * lasted
			} else {
				cell.shortfall += (1 - share) * lasted
			}
		}
		cell.tracer.add(timed{at, share})
	}
}

// loadShareAt is the share of the held load that was on at a time. It is the median of
// the spot there and of so many each way.
func (t *creepTest) loadShareAt(at float64, reach int) (share float64) {
	for _, cell := range t.loads {
		if len(cell.trace) == 0 {
			continue
		}
		i := min(cell.trace.reaching(at), len(cell.trace)-1)
		share += cell.weight * median(around(cell.trace.values(), i, reach))
	}
	return share
}

// underLoad leaves out the spots that were read while the load was off, as it may be at a restart.
// A joint springs back then, which is neither creep nor a gauge's fault.
func (t *creepTest) underLoad(gauge trace) trace {
	return slices.DeleteFunc(slices.Clone(gauge), func(s spot) bool {
		return s.at > 0 && slices.ContainsFunc(t.loads, func(cell *heldCell) bool { return cell.offDuring(s) })
	})
}

func (c *heldCell) offDuring(s spot) bool {
	for _, load := range c.trace[c.trace.reaching(s.since):] {
		if load.since > s.until {
			break
		}
		if load.value < releasedShare {
			return true
		}
	}
	return false
}

// judgeLoad reports how steady the load was. It gives the reason why that bars a pass, or nil.
func (t *creepTest) judgeLoad(r *Result, tolerance float64) *Warning {
	if t.cells == nil {
		if t.load > 0 {
			r.Values[HeldLoad] = Force(t.load)
		}
		r.warn("load_not_measured", "no load was measured, so its steadiness is not known, and the times count from the first reading")
		return nil
	}
	var low, high, excess, shortfall float64
	lasted := min(t.to, t.end) - t.from
	for _, cell := range t.loads {
		low += cell.weight * cell.low
		high += cell.weight * cell.high
		excess += cell.weight * cell.excess / lasted
		shortfall += cell.weight * cell.shortfall / lasted
	}
	deviation := max(1-low, high-1)
	r.Values[HeldLoad] = Force(t.load)
	r.Values[LoadDeviation] = Percent(deviation)
	r.Values[LoadTolerance] = Percent(tolerance)
	if deviation <= tolerance {
		return nil
	}
	r.warn("load_unsteady", "the load strayed by over %v, from %v to %v", Percent(tolerance), Force(low*t.load), Force(high*t.load))
	if shortfall > tolerance {
		return noVerdict("on average the load was short by more than its tolerance")
	}
	atStart := t.loadShareAt(t.from, 1) // so that no lone reading decides
	mean := 1 + excess - shortfall
	far := max(tolerance, usualTolerance) // a load that has just been reached may yet rise by 1 %
	if math.Abs(mean/atStart-1) > far {
		return noVerdict("the load was %v at %v, but %v on average from then on", Force(atStart*t.load), inHours(t.from), Force(mean*t.load))
	}
	return nil
}
