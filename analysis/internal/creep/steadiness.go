package creep

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// heldCell is one load cell during the hold. Its values are shares of what it was held at.
type heldCell struct {
	builder traceBuilder
	trace   trace
	weight  float64 // its share of the whole load

	// These are from the first time to the second.
	low, high         float64
	excess, shortfall float64 // the integrals over time of the parts above 1, and below 1
}

// newLoadConsumer adds a load cell, and gives the function that takes its readings.
func (t *test) newLoadConsumer() func(reading) {
	held := t.cells[len(t.loads)]
	cell := &heldCell{builder: traceBuilder{binEnd: t.binEnd, minJump: usualTolerance}, weight: math.Abs(held) / t.load, low: 1, high: 1}
	t.loads = append(t.loads, cell)
	if held == 0 {
		return func(reading) {}
	}
	return func(r reading) {
		time := r.time - t.start
		share := r.value / held
		if time >= t.from && time <= t.to && time <= t.holdEnd() {
			cell.count(share, time-max(cell.builder.last.time, t.from))
		}
		cell.builder.add(reading{time, share})
	}
}

func (c *heldCell) count(share, duration float64) {
	c.low = min(c.low, share)
	c.high = max(c.high, share)
	if share > 1 {
		c.excess += (share - 1) * duration
	} else {
		c.shortfall += (1 - share) * duration
	}
}

// loadShareAt gives the share of the held load that was on at a time. It is the median of the bins within reach.
func (t *test) loadShareAt(time float64, reach int) (share float64) {
	for _, cell := range t.loads {
		if len(cell.trace) > 0 {
			i := min(cell.trace.firstReaching(time), len(cell.trace)-1)
			share += cell.weight * signal.Median(signal.Around(cell.trace.values(), i, reach))
		}
	}
	return share
}

// whileLoaded leaves out a gauge's bins that were read while the load was off, as it may be at a restart.
// A joint springs back then, which is neither creep nor a fault of the gauge.
func (t *test) whileLoaded(gauge trace) trace {
	return slices.DeleteFunc(slices.Clone(gauge), func(b bin) bool {
		return b.time > 0 && slices.ContainsFunc(t.loads, func(cell *heldCell) bool { return cell.isOffDuring(b) })
	})
}

func (c *heldCell) isOffDuring(b bin) bool {
	for _, load := range c.trace[c.trace.firstReaching(b.since):] {
		if load.since > b.until {
			break
		}
		if load.value < releasedShare {
			return true
		}
	}
	return false
}

// judgeLoad says how steadily the load was held. barsPass is nil, unless the load was so unsteady that the test cannot pass.
func (t *test) judgeLoad(tolerance float64) (hold *Hold, barsPass *reason) {
	hold = &Hold{Start: t.start, Duration: max(0, t.end), Load: t.load, Measured: t.cells != nil, Tolerance: tolerance}
	if !hold.Measured {
		t.findings.Add("load_not_measured", "no load was measured, so its steadiness is not known. The times count from the first reading")
		return hold, nil
	}
	var low, high, excess, shortfall float64
	duration := min(t.to, t.end) - t.from
	for _, cell := range t.loads {
		low += cell.weight * cell.low
		high += cell.weight * cell.high
		excess += cell.weight * cell.excess / duration
		shortfall += cell.weight * cell.shortfall / duration
	}
	hold.Deviation = max(1-low, high-1)
	if hold.Deviation <= tolerance {
		return hold, nil
	}
	t.findings.Add("load_unsteady", "the load did not stay within %v. It went from %v to %v",
		finding.Percent(tolerance), finding.Force(low*t.load), finding.Force(high*t.load))
	if shortfall > tolerance {
		return hold, because("on average the load was too low by more than its tolerance")
	}
	atFirstTime := t.loadShareAt(t.from, 1) // so that no lone reading decides
	mean := 1 + excess - shortfall
	maxChange := max(tolerance, usualTolerance) // a load that has just been reached may still rise by 1 %
	if math.Abs(mean/atFirstTime-1) > maxChange {
		return hold, because("the load was %v at %v, but %v on average from then on",
			finding.Force(atFirstTime*t.load), finding.Hours(t.from), finding.Force(mean*t.load))
	}
	return hold, nil
}
