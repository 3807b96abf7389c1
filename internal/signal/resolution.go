package signal

import "math"

// MaxOneStep is the size, in a converter's steps, under which a move counts as one step.
const MaxOneStep = 1.5

// Resolution gives the step of the converter that read a stored signal. The step shows only
// if the signal often rests and then moves on by one step. Otherwise Resolution is zero.
func Resolution(x []float64) float64 {
	step, _ := resolution(x)
	return step
}

// resolution also counts the stairs: the moves of one step that follow a rest.
func resolution(x []float64) (step float64, stairs int) {
	step = math.Inf(1)
	for i := 2; i < len(x); i++ {
		if x[i-1] != x[i-2] {
			continue
		}
		move := math.Abs(x[i] - x[i-1])
		if move == 0 || math.IsNaN(move) {
			continue
		}
		if move < step/MaxOneStep {
			stairs = 0 // those so far were of several steps
		}
		step = min(step, move)
		if move < MaxOneStep*step {
			stairs++
		}
	}
	if stairs < 2 || !movesInWholeSteps(x, step) {
		return 0, 0
	}
	return step, stairs
}

// movesInWholeSteps reports whether nearly all of a signal's small moves are whole numbers of a step.
func movesInWholeSteps(x []float64, step float64) bool {
	const (
		maxSteps    = 8   // in a larger move, an error in the step adds up
		tolerance   = 0.2 // steps, which allows for a file's own rounding
		maxOffShare = 0.1 // of the moves; of random moves, 0.6 are off
	)
	var small, off float64
	for i := 1; i < len(x); i++ {
		steps := math.Abs(x[i]-x[i-1]) / step
		if steps > RoundingError && steps < maxSteps {
			small++
			if math.Abs(steps-max(1, math.Round(steps))) > tolerance {
				off++
			}
		}
	}
	return off < maxOffShare*small
}
