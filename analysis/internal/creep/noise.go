package creep

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

const inch = 0.0254 // m

// What a sound slip gauge may do by itself.
const (
	gaugeFlicker = 0.0001 * inch // one division of a fine dial; no smaller move is looked into
	gaugeDrift   = 0.0005 * inch // an amplifier that warms up again, or a knock on the frame
	gaugeWander  = 0.002 * inch  // more than a day's change of temperature gives
)

// stepsAt reports whether the move into bin i is over both a size and the noise.
func (c trace) stepsAt(i int, size float64) bool {
	move := math.Abs(c[i].value - c[i-1].value)
	return move > size && move > c.noiseLimit(i)
}

func (c trace) hasStep(size float64) bool {
	for i := 1; i < len(c); i++ {
		if c.stepsAt(i, size) {
			return true
		}
	}
	return false
}

// noiseLimit gives the greatest move near bin i that the gauge's noise, resolution and daily cycle explain.
func (c trace) noiseLimit(i int) float64 {
	const (
		reach         = 64  // bins on each side, which give the noise within a tenth
		minBins       = 16  // for signal.Noise; among fewer, one bad reading spoils most third differences
		swingMargin   = 10  // times the usual swing, which for white noise is over 8 standard deviations of a move
		largestMargin = 2.5 // times the largest sound move; noise is often near that, but never far past it
		spikeMoves    = 2   // the two largest moves may be a spike's
	)
	x := c[max(0, i-reach):min(len(c), i+reach+1)].values()
	moves := sortedMoves(x)
	limit := swingMargin * usualSwing(moves)
	noise := signal.Noise(x)
	onlyRounding := noise <= c[i].resolution/2 // which never moves a reading by more than one division
	if len(x) >= minBins && !onlyRounding {
		limit = max(limit, signal.NoiseMargin*noise)
	}
	if len(moves) > spikeMoves {
		for k, move := range moves {
			moves[k] = math.Abs(move)
		}
		largest := signal.NthSmallest(moves, len(moves)-1-spikeMoves)
		limit = min(limit, max(gaugeDrift, largestMargin*largest))
	}
	return max(limit, gaugeFlicker, signal.MaxOneStep*c[i].resolution)
}

func sortedMoves(x []float64) []float64 {
	moves := make([]float64, 0, len(x))
	for i := 1; i < len(x); i++ {
		moves = append(moves, x[i]-x[i-1])
	}
	slices.Sort(moves)
	return moves
}

// usualSwing gives the size of move that a series often makes in both directions. It is zero for one that only creeps.
func usualSwing(sortedMoves []float64) float64 {
	const (
		oftenShare = 0.2 // of the moves, in each direction
		minMoves   = 5   // among fewer, a single move would count as often
	)
	n := len(sortedMoves)
	if n < minMoves {
		return 0
	}
	k := int(oftenShare * float64(n))
	down := -sortedMoves[k]
	up := sortedMoves[n-1-k]
	return max(0, min(down, up))
}

// dial finds the division of the scale on which a gauge is read, from its moves as they come.
type dial struct {
	smallest float64 // of its moves
	count    int     // of the moves that were so small
	rests    int     // readings that repeated the one before
}

func (d *dial) add(move float64) {
	const sameRatio = 1.1 // two moves of one division, after a file's rounding
	switch {
	case move < signal.RoundingError*gaugeFlicker:
		d.rests++
	case d.count == 0 || sameRatio*move < d.smallest:
		d.smallest = move
		d.count = 1
	case move < sameRatio*d.smallest:
		d.count++
	}
}

// resolution gives the smallest move of a gauge that sometimes rests, and makes that move more than once. It is zero for any other.
func (d *dial) resolution() float64 {
	const coarsest = 0.001 * inch // a larger move is no division of a scale
	if d.rests == 0 || d.count < 2 || d.smallest > coarsest*(1+signal.RoundingError) {
		return 0
	}
	return d.smallest
}
