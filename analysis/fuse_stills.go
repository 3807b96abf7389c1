package analysis

import (
	"math"
	"slices"
	"sync"
)

// stirsOf lists the samples at which some gauge has moved on since the last one listed, and then their
// number. Between two of them, no gauge spans the least movement that counts.
func stirsOf(gauges []*gauge, limit float64) (stirs []int) {
	for from, n := 0, len(gauges[0].x); from < n; {
		to := min(n, from+longestCalm)
		for _, g := range gauges {
			to = nextMove(g.x[:to], from, leastMovement*limit/2)
		}
		stirs, from = append(stirs, to), to
	}
	return stirs
}

// stills lists the stretches over which the gauge stands still while the joint
// moves: by half its peers, or by any other gauge if it is at the end of its travel.
// Only one with a stir inside it can show that.
func (g *gauge) stills(peers, backups []*gauge, stirs []int, limit float64) (found [][2]int) {
	band, threshold := max(stillSDs*g.sigma, stillShare*limit), g.threshold(limit)
	top := sync.OnceValue(func() float64 { return farthest(g.x).value })
	for from, to := 0, 0; from < len(g.x); from = to {
		to = nextMove(g.x, from, band)
		for stirs[0] <= from {
			stirs = stirs[1:]
		}
		if stirs[0] >= to || math.IsNaN(g.x[from]) {
			continue
		}
		moving, read := 0, 0
		for _, p := range peers {
			if !math.IsNaN(p.x[from]) {
				read++
			}
			if to-from > 2 && p.moves(from, to, threshold) {
				moving++
			}
		}
		goesOn := func(b *gauge) bool { return b.passes(from, to, 2*threshold) }
		outrun := moving > 0 || slices.ContainsFunc(backups, goesOn) && top() > spentShare*limit
		spent := outrun && top() > spentOverNoise*band && g.x[from] >= top()-2*band
		stuck := moving > 0 && 2*moving >= read
		if (spent || stuck) && g.stillUntil(lastRead(g.x[:to]), from, peers, backups, limit) {
			found = append(found, [2]int{from, to})
		}
	}
	return found
}

// stillUntil makes sure that the joint moved while the gauge was being read,
// and not only in a gap at the end of the stretch.
func (g *gauge) stillUntil(last, from int, peers, backups []*gauge, limit float64) bool {
	moved := func(p *gauge) bool { return p.moves(from, last+1, g.threshold(limit)) }
	return slices.ContainsFunc(peers, moved) || slices.ContainsFunc(backups, moved)
}

// passes reports whether the gauge goes on in the loading direction.
func (g *gauge) passes(from, to int, by float64) bool {
	level := g.x[from] + max(by, movementSDs*g.sigma)
	return from+firstOver(g.x[from:to], level) < to
}
