package analysis

import (
	"math"
	"slices"
)

// What a sound slip gauge may do by itself.
const (
	gaugeFlicker = 0.0001 * Inch // one division of a fine dial; no smaller move is looked into
	gaugeDrift   = 0.0005 * Inch // an amplifier that warms up again, or a knock on the frame
	gaugeWander  = 0.002 * Inch  // more than a day's temperature gives
	coarsestDial = 0.001 * Inch  // a larger least move is no division of a scale
)

// noiseLimit is the greatest move that a gauge's noise, resolution and daily wiggle explain about a spot.
func (c trace) noiseLimit(i int) float64 {
	const (
		reach          = 64  // spots each way, which give the noise within a tenth
		fewestForNoise = 16  // spots; among fewer, one bad reading spoils most third differences
		beyondSwing    = 10  // swings, which for white noise is over 8 standard deviations of a move
		beyondLargest  = 2.5 // times the largest sound move; flicker and wiggle are often near it, but never far past
		spikeMoves     = 2   // the largest moves, which may be a spike's
	)
	x := c[max(0, i-reach):min(len(c), i+reach+1)].values()
	moves := sortedMoves(x)
	limit := beyondSwing * usualSwing(moves)
	sd := noise(x)
	onlyRounding := sd <= c[i].division/2 // which never moves a reading by more than a division
	if len(x) >= fewestForNoise && !onlyRounding {
		limit = max(limit, beyondNoise*sd)
	}
	if len(moves) > spikeMoves {
		for k, move := range moves {
			moves[k] = math.Abs(move)
		}
		largest := ranked(moves, len(moves)-1-spikeMoves)
		limit = min(limit, max(gaugeDrift, beyondLargest*largest))
	}
	return max(limit, gaugeFlicker, sameStep*c[i].division)
}

func sortedMoves(x []float64) []float64 {
	moves := make([]float64, 0, len(x))
	for i := 1; i < len(x); i++ {
		moves = append(moves, x[i]-x[i-1])
	}
	slices.Sort(moves)
	return moves
}

// usualSwing is the size of move that a series often makes both ways. It is zero for one that only creeps.
func usualSwing(sorted []float64) float64 {
	const (
		often       = 0.2 // of the moves, each way
		fewestMoves = 5   // among fewer, one move is often
	)
	if len(sorted) < fewestMoves {
		return 0
	}
	k := int(often * float64(len(sorted)))
	down, up := -sorted[k], sorted[len(sorted)-1-k]
	return max(0, min(down, up))
}

// dial finds the division of the scale on which a gauge is read, from its moves.
type dial struct {
	least  float64 // of its moves
	stairs int     // how many were that small
	rests  int     // how many readings repeated the one before
}

func (d *dial) add(move float64) {
	const alike = 1.1 // two moves of one division, after a file's rounding
	switch {
	case move < negligible*gaugeFlicker:
		d.rests++
	case d.stairs == 0 || alike*move < d.least:
		d.least, d.stairs = move, 1
	case move < alike*d.least:
		d.stairs++
	}
}

// division is the least move of a gauge that rests at times and makes that move more than once. It is zero for any other.
func (d *dial) division() float64 {
	if d.rests == 0 || d.stairs < 2 || d.least > coarsestDial*(1+negligible) {
		return 0
	}
	return d.least
}
