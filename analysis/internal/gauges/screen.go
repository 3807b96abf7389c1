package gauges

import (
	"fmt"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// screen compares each gauge with its peers, and blanks one that falls off, sticks, saturates or is
// far from them. backups are the coarse gauges, which show whether the joint goes on moving.
func screen(load *clean.Load, gauges, backups []*gauge, limit float64) (findings finding.List) {
	if len(gauges)+len(backups) < 2 {
		return nil
	}
	reported := map[*gauge]bool{}
	report := func(g *gauge, trouble string, row int) {
		reported[g] = true
		findings.Add("gauge_left_out", fmt.Sprintf("%s %s at %s, and is left out from there", g.name, trouble, load.Where(row)))
	}
	peersOf := func(g *gauge) []*gauge {
		return slices.DeleteFunc(slices.Clone(gauges), func(other *gauge) bool { return other == g })
	}

	for _, g := range gauges {
		if row, fell := g.findFall(peersOf(g), limit); fell {
			signal.Blank(g.values[row:])
			g.orient(load, limit) // the fall may have decided its direction
			report(g, "fell off or jumped alone", row)
		}
	}

	stuck := map[*gauge][]span{} // all are found before any is blanked
	for _, g := range gauges {
		stuck[g] = g.stuckSpans(peersOf(g), backups, limit)
	}
	for _, g := range gauges {
		// Running out of range far past the limit is normal, where coarse gauges take over.
		unexpected := func(s span) bool { return len(backups) == 0 || g.values[s.from] <= coarseScale*limit }
		if i := slices.IndexFunc(stuck[g], unexpected); i >= 0 {
			report(g, "stuck or ran out of range", stuck[g][i].from)
		}
		for _, s := range stuck[g] {
			signal.Blank(g.values[max(1, s.from):s.to])
		}
		last := signal.LastValidIndex(g.values)
		endsEarly := last+1 < len(g.values) && g.values[last] < limit
		if !reported[g] && endsEarly && g.peersMoveOn(peersOf(g), last, limit) {
			report(g, "stopped giving usable readings", last+1)
		}
	}
	return append(findings, leaveOutOutliers(gauges, limit)...)
}

// peersMoveOn reports whether at least half of the peers move after a row.
func (g *gauge) peersMoveOn(peers []*gauge, row int, limit float64) bool {
	moving := countMoving(peers, row, len(g.values), g.minMovement(limit))
	return moving > 0 && 2*moving >= len(peers)
}

// slideRows is how many rows a gauge may take to slide off its seat.
const slideRows = 8

// findFall finds the first row at which the gauge takes a large step alone, in one row or a few.
func (g *gauge) findFall(peers []*gauge, limit float64) (row int, found bool) {
	x := g.values
	minStep := g.minMovement(limit)
	for to := 1; to < len(x); to++ {
		if math.Abs(x[to]-x[to-1]) > minStep && g.fallsBetween(to-1, to, peers, limit) {
			return to, true
		}
		from := max(0, to-slideRows)
		if math.Abs(x[to]-x[from]) > minStep && g.fallsBetween(from, to, peers, limit) {
			return from + 1, true
		}
	}
	return 0, false
}

// fallsBetween judges a large step. Most peers must be quiet during it. Then either the peers
// move on afterwards, or the step is backwards while all of at least two peers are quiet.
func (g *gauge) fallsBetween(from, to int, peers []*gauge, limit float64) bool {
	const quietShare = 0.25 // of the step; a peer that moves less did not share it
	step := g.values[to] - g.values[from]
	var read, quiet int
	for _, peer := range peers {
		if math.IsNaN(peer.values[from]) || math.IsNaN(peer.values[to]) {
			continue
		}
		read++
		// A peer may be read one row earlier or later than this gauge.
		if !peer.moves(max(0, from-1), min(len(g.values), to+2), quietShare*math.Abs(step)) {
			quiet++
		}
	}
	if 2*quiet <= read {
		return false
	}
	backwardsAlone := step < 0 && quiet == read && read > 1
	return backwardsAlone || g.peersMoveOn(peers, to, limit)
}

// minForMedian is the fewest gauges among which one can be an outlier.
const minForMedian = 3

// leaveOutOutliers compares the gauges where their median reaches the limit. Plates that
// turn spread the gauges a little. One that is far out is loose, or has a wrong scale.
func leaveOutOutliers(gauges []*gauge, limit float64) (findings finding.List) {
	const minShare, maxShare = 0.3, 2.5 // of the median; plates that turn leave each gauge within these
	row, median, found := medianAtLimit(gauges, limit)
	if !found {
		return nil
	}
	for _, g := range gauges {
		if share := g.values[row] / median; share < minShare || share > maxShare {
			findings.Add("gauge_left_out", finding.Escape(g.name)+" reads %v where the other gauges read %v, and is left out",
				finding.Length(g.values[row]), finding.Length(median))
			signal.Blank(g.values)
		}
	}
	return findings
}

// medianAtLimit finds the first row in which enough gauges are read, and most of them have reached the limit.
func medianAtLimit(gauges []*gauge, limit float64) (row int, median float64, found bool) {
	if len(gauges) < minForMedian {
		return 0, 0, false
	}
	readings := make([]float64, len(gauges))
	for row := range gauges[0].values {
		var read, atLimit int
		for k, g := range gauges {
			readings[k] = g.values[row]
			if !math.IsNaN(readings[k]) {
				read++
			}
			if readings[k] >= limit {
				atLimit++
			}
		}
		if read >= minForMedian && 2*atLimit > read {
			return row, signal.Median(readings), true
		}
	}
	return 0, 0, false
}
