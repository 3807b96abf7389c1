package creep

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// test is a record as traces. Unless they say otherwise, its times count from the start of the hold.
type test struct {
	heldLoad
	from, to      float64 // the two times between which the creep is measured
	firstReading  float64 // of any gauge, on the record's clock
	end           float64 // the last slip reading of the hold; minus infinity if there is none
	untimed       bool    // a gauge has no times
	clockWentBack float64 // when it first did so, before the second time; zero if it never did

	loads        []*heldCell
	fine, coarse []*gauge
	findings     finding.List
}

// finished reports whether the hold lasted to the second time.
func (t *test) finished() bool { return t.end >= t.to*(1-timeTolerance) }

// holdEnd is when the load was last on, or infinity if it is still on.
func (t *test) holdEnd() float64 { return t.released - t.start }

// readTraces is the second pass over the record.
func (t *test) readTraces(pieces iter.Seq[Piece]) {
	t.firstReading = math.NaN()
	t.end = math.Inf(-1)
	loads := filterBank{newConsumer: t.newLoadConsumer}
	fine := filterBank{newConsumer: func() func(reading) { return t.newGaugeConsumer(&t.fine) }}
	coarse := filterBank{newConsumer: func() func(reading) { return t.newGaugeConsumer(&t.coarse) }}
	for piece := range pieces {
		gauges := slices.Concat(piece.Slip, piece.SlipCoarse)
		t.untimed = t.untimed || slices.ContainsFunc(gauges, lacksTimes)
		if math.IsNaN(t.firstReading) {
			t.firstReading = earliestReading(gauges)
		}
		if math.IsNaN(t.start) { // under a dead weight, the record's start is all that is known
			t.start = t.firstReading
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
		cell.trace = cell.builder.finish()
	}
}

// newGaugeConsumer adds a gauge to a set, and gives the function that takes its readings.
func (t *test) newGaugeConsumer(set *[]*gauge) func(reading) {
	g := &gauge{name: fmt.Sprint("gauge ", len(*set)+1), builder: traceBuilder{binEnd: t.binEnd, minJump: gaugeDrift}}
	*set = append(*set, g)
	return func(r reading) {
		r.time -= t.start
		t.checkClock(g.builder.last.time, r.time)
		g.builder.add(r)
		if r.time > t.end && r.time <= t.holdEnd() {
			t.end = r.time
		}
	}
}

// binEnd is where a bin that starts at a time ends. No bin crosses the end of the hold, or the edge of the window around either time.
func (t *test) binEnd(start float64) float64 {
	const (
		// This gives about 1,150 bins for each tenfold of time. Readings that are farther apart each get their own.
		binShare = 2 * timeTolerance
		minBin   = 0.001 // s
	)
	justAfter := func(time float64) float64 { return math.Nextafter(time, math.Inf(1)) }
	end := start + max(minBin, binShare*start)
	for _, edge := range [...]float64{
		t.from * (1 - timeTolerance), justAfter(t.from * (1 + timeTolerance)),
		t.to * (1 - timeTolerance), justAfter(t.to * (1 + timeTolerance)),
		justAfter(t.holdEnd()),
	} {
		if edge > start {
			end = min(end, edge)
		}
	}
	return end
}

// checkClock notes a time that lies well before the previous one.
func (t *test) checkClock(previous, time float64) {
	const tolerance = 0.01 // of the time held, which changes the creep by a few thousandths of a decade's
	wentBack := time < previous*(1-tolerance)-maxSilence
	if wentBack && previous < t.to && t.clockWentBack == 0 {
		t.clockWentBack = previous
	}
}

func nameGauges(gauges []*gauge, series []clean.Series) {
	for i, s := range series {
		gauges[i].name = cmp.Or(s.Name, gauges[i].name)
	}
}

// earliestReading gives the time of the first usable reading, or NaN.
func earliestReading(series []clean.Series) float64 {
	earliest := math.NaN()
	for _, s := range series {
		i := signal.FirstValidIndex(s.Values)
		if i < min(len(s.Values), len(s.Time)) && (math.IsNaN(earliest) || s.Time[i] < earliest) {
			earliest = s.Time[i]
		}
	}
	return earliest
}

// curve gives the mean of the gauges, and the load, at even steps of log time.
func (t *test) curve(gauges []*gauge) (curve []Point) {
	if len(gauges) == 0 {
		return nil
	}
	var points [drawnPoints]Point
	for _, g := range gauges {
		for k, sum := range g.held.thinned() {
			mean := sum.mean()
			points[k].Time = mean.time
			points[k].Slip += (mean.value - g.first) / float64(len(gauges))
		}
	}
	for i, cell := range t.loads {
		held, _ := cell.trace.splitAt(t.holdEnd())
		for k, sum := range held.thinned() {
			if sum.n > 0 {
				points[k].Load += t.cells[i] * sum.mean().value
			}
		}
	}
	for _, p := range points {
		if !math.IsNaN(p.Slip) {
			p.Load = math.Abs(p.Load)
			curve = append(curve, p)
		}
	}
	return curve
}
