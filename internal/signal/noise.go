package signal

import "math"

// NoiseMargin is how many standard deviations make a change real. Noise alone
// puts two samples so far apart less than once in ten million.
const NoiseMargin = 8

const (
	noiseSamples   = 512 // differences, which give the noise within a tenth
	minDifferences = 5   // fewer say nothing about noise

	// The third difference of white noise has √20 times its standard deviation.
	thirdDifferenceGain = 4.47213595499958

	// The median and the lower quartile of |z|, for a standard normal z.
	normalMedian   = 0.6745
	normalQuartile = 0.3186
)

// Noise estimates the standard deviation of a stored signal's noise:
//
//	σ = median |x[i] − 3x[i−1] + 3x[i−2] − x[i−3]| / (0.6745 √20)
//
// Third differences cancel the signal itself wherever it is smooth, and the median
// ignores the places where it is not. A signal that is read in coarse steps gets
// at least the noise of that rounding. Noise is zero for a very short signal.
func Noise(x []float64) float64 {
	const (
		roundingNoise = 0.4 // steps: a converter's own 0.29, and some flicker between its levels
		minStairs     = 5   // steps of one size, to be sure of the resolution
	)
	sizes := thirdDifferences(x, 1)
	if len(sizes) < minDifferences {
		return 0
	}
	sd := NthSmallest(sizes, len(sizes)/2) / (normalMedian * thirdDifferenceGain)
	oftenRepeats := NthSmallest(sizes, len(sizes)/10) <= RoundingError*sd
	if !oftenRepeats {
		return sd
	}
	if step, stairs := resolution(x); stairs >= minStairs {
		return max(sd, roundingNoise*step)
	}
	return sd
}

// thirdDifferences gives the sizes of third differences from all over a signal, each of samples that are lag apart.
func thirdDifferences(x []float64, lag int) []float64 {
	sizes := make([]float64, 0, min(len(x), noiseSamples))
	stride := 1 + len(x)/noiseSamples
	for i := 3 * lag; i < len(x); i += stride {
		size := math.Abs(x[i] - 3*x[i-lag] + 3*x[i-2*lag] - x[i-3*lag])
		if !math.IsNaN(size) {
			sizes = append(sizes, size)
		}
	}
	return sizes
}

// CorrelatedNoise is noise that may last for several samples, as mains hum and filtered noise do.
type CorrelatedNoise struct {
	SD    float64 // its standard deviation, if it is a wave
	MaxSD float64 // and if it is not
	Span  int     // how many samples count as one
}

// AsWhite gives the standard deviation of the white noise that averages out as slowly: SD √Span.
func (n CorrelatedNoise) AsWhite() float64 { return n.SD * math.Sqrt(float64(n.Span)) }

// MeasureCorrelatedNoise repeats the estimate of Noise at ever longer lags, since neighbouring
// samples share a slow wave and hide it. white is the noise from one sample to the next.
func MeasureCorrelatedNoise(x []float64, white float64) CorrelatedNoise {
	const (
		minLagsInSignal = 30  // over longer lags, the differences measure the curve and not its noise
		maxLag          = 64  // samples: half a cycle of mains hum at 6 kHz
		chanceRatio     = 1.4 // two estimates of one white noise differ by less
		waveGain        = 2   // at a wave's half period, third differences overstate it by at least this
	)
	noise := CorrelatedNoise{SD: white, MaxSD: white, Span: 1}
	for lag := 2; lag <= min(maxLag, len(x)/minLagsInSignal); lag *= 2 {
		sizes := thirdDifferences(x, lag)
		if len(sizes) < minDifferences {
			break
		}
		// The quartile, and not the median, since a long lag reaches a corner of the curve from many samples.
		sd := NthSmallest(sizes, len(sizes)/4) / (normalQuartile * thirdDifferenceGain)
		if sd > chanceRatio*white {
			noise.MaxSD = max(noise.MaxSD, sd)
		}
		if sd/waveGain > noise.SD {
			noise.SD = sd / waveGain
			noise.Span = lag
		}
	}
	return noise
}
