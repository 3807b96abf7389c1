package gauges

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

// span is the rows [from, to).
type span struct{ from, to int }

const (
	// A gauge stands still while it stays within the greater of these.
	stillNoiseMargin = 7    // standard deviations of its noise
	stillShare       = 1e-4 // of the limit

	// A gauge can be at the end of its range only if it has travelled this far.
	minRangeInBands = 10   // times the band in which it stands still
	minRangeShare   = 0.25 // of the limit, if only the coarse gauges go on
)

// stuckSpans lists the spans in which the gauge stands still while the joint moves. Half of the peers
// must show that movement. But if the gauge rests at its farthest reading, any other gauge will do.
func (g *gauge) stuckSpans(peers, backups []*gauge, limit float64) (stuck []span) {
	x := g.values
	band := max(stillNoiseMargin*g.noise, stillShare*limit)
	minMovement := g.minMovement(limit)
	farthest, _ := signal.Extreme(x)
	others := slices.Concat(peers, backups)
	for still := (span{}); still.to < len(x); {
		still = span{still.to, signal.NextMove(x, still.to, band)}
		if math.IsNaN(x[still.from]) {
			continue
		}
		moving := 0
		if still.to-still.from > 2 {
			moving = countMoving(peers, still.from, still.to, minMovement)
		}
		sticks := moving > 0 && 2*moving >= countRead(peers, still.from)
		atEndOfRange := farthest > minRangeInBands*band && x[still.from] >= farthest-2*band
		if !sticks && atEndOfRange {
			sticks = moving > 0 || (farthest > minRangeShare*limit && anyAdvances(backups, still, 2*minMovement))
		}
		// The joint must have moved while this gauge was read, and not only in a gap at the span's end.
		if sticks && countMoving(others, still.from, signal.LastValidIndex(x[:still.to])+1, minMovement) > 0 {
			stuck = append(stuck, still)
		}
	}
	return stuck
}

// countRead counts the gauges that have a reading in a row.
func countRead(gauges []*gauge, row int) (count int) {
	for _, g := range gauges {
		if !math.IsNaN(g.values[row]) {
			count++
		}
	}
	return count
}

// anyAdvances reports whether some gauge goes forward by more than a distance, and more than its noise, within a span.
func anyAdvances(gauges []*gauge, s span, distance float64) bool {
	return slices.ContainsFunc(gauges, func(g *gauge) bool {
		return signal.Max(g.values[s.from:s.to]) > g.values[s.from]+max(distance, movementMargin*g.noise)
	})
}
