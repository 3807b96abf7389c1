package analysis

import (
	"math"
)

const (
	// beyondNoise is how many standard deviations make a change real. Noise alone
	// puts two samples so far apart less than once in ten million.
	beyondNoise = 8

	noiseSamples = 512 // enough to know the noise within a tenth
	fewestForSD  = 5   // differences; fewer say nothing of noise

	// A third difference of white noise has √20 times its standard deviation. The
	// median and the lower quartile of its size are these shares of that.
	thirdDifference = 4.47213595499958
	normalMedian    = 0.6745
	normalQuartile  = 0.3186

	roundingSD   = 0.4  // steps: a converter's own 0.29, and some flicker between its levels
	fewestStairs = 5    // steps of one size that show a converter's resolution
	sameStep     = 1.5  // a move under this many steps is one step
	negligible   = 1e-6 // a share that is only floating point's rounding
)

// noise estimates the standard deviation of a signal's noise, quantisation
// included. Third differences cancel the signal itself wherever it is smooth,
// and their median ignores the places where it is not.
func noise(x []float64) float64 {
	sizes := thirdDifferences(make([]float64, 0, noiseSamples), x, 1)
	if len(sizes) < fewestForSD {
		return 0
	}
	sigma := ranked(sizes, len(sizes)/2) / (normalMedian * thirdDifference)
	manyRepeat := ranked(sizes[:len(sizes)/2], len(sizes)/10) <= negligible*sigma
	if !manyRepeat {
		return sigma
	}
	if step, stairs := quantum(x); stairs >= fewestStairs && onGrid(x, step) {
		return max(sigma, roundingSD*step)
	}
	return sigma
}

// thirdDifferences appends the sizes of a spread of third differences, each over samples lag apart.
func thirdDifferences(sizes, x []float64, lag int) []float64 {
	for i := 3 * lag; i < len(x); i += 1 + len(x)/noiseSamples {
		if d := math.Abs(x[i] - 3*x[i-lag] + 3*x[i-2*lag] - x[i-3*lag]); !math.IsNaN(d) {
			sizes = append(sizes, d)
		}
	}
	return sizes
}

// noiseLevel is noise that may last for several samples, as hum and filtered noise do.
type noiseLevel struct {
	sd   float64
	span int     // samples that count as one
	most float64 // what sd may be, if the noise is no wave
}

// asWhite is the standard deviation of the white noise that averages out as slowly.
func (n noiseLevel) asWhite() float64 { return n.sd * math.Sqrt(float64(n.span)) }

const (
	lagsInRecord = 30  // over longer lags, differences measure the curve and not its noise
	longestLag   = 64  // samples: half a cycle of mains hum at 6 kHz
	beyondChance = 1.4 // two estimates of one white noise differ by less
	humGain      = 2   // third differences overstate a wave, at its half period, at least so much
)

// lastingNoise looks for noise at ever longer lags, since neighbouring samples
// share a slow wave. white is the noise from one sample to the next.
func lastingNoise(x []float64, white float64) noiseLevel {
	level := noiseLevel{white, 1, white}
	sizes := make([]float64, 0, noiseSamples)
	for lag := 2; lag <= min(longestLag, len(x)/lagsInRecord); lag *= 2 {
		sizes = thirdDifferences(sizes[:0], x, lag)
		if len(sizes) < fewestForSD {
			break
		}
		// The quartile, since a long lag reaches a corner of the curve from many samples.
		sd := ranked(sizes, len(sizes)/4) / (normalQuartile * thirdDifference)
		if sd > beyondChance*white {
			level.most = max(level.most, sd)
		}
		if sd/humGain > level.sd {
			level.sd, level.span = sd/humGain, lag
		}
	}
	return level
}

// quantum gives the step of a signal that keeps resting and moving on by one
// step, and how many times it does so. Both are zero for any other signal.
func quantum(x []float64) (step float64, stairs int) {
	step = math.Inf(1)
	for i := 2; i < len(x); i++ {
		if x[i-1] != x[i-2] {
			continue
		}
		move := math.Abs(x[i] - x[i-1])
		if !(move > 0) {
			continue
		}
		if move < step/sameStep {
			stairs = 0
		}
		step = min(step, move)
		if move < sameStep*step {
			stairs++
		}
	}
	if stairs < 2 {
		return 0, 0
	}
	return step, stairs
}

// onGrid reports whether nearly all of a signal's small moves are whole steps.
func onGrid(x []float64, step float64) bool {
	const (
		smallMove = 8   // steps; over more, an error in the step adds up
		offGrid   = 0.2 // steps, which allows for a file's own rounding
		mostOff   = 0.1 // of the moves; of random ones, 0.6 are off
	)
	small, off := 0.0, 0.0
	for i := 1; i < len(x); i++ {
		steps := math.Abs(x[i]-x[i-1]) / step
		if steps > negligible && steps < smallMove {
			small++
			if math.Abs(steps-max(1, math.Round(steps))) > offGrid {
				off++
			}
		}
	}
	return off < mostOff*small
}
