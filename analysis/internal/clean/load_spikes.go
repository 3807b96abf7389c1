package clean

import (
	"math"

	"github.com/sliprig/sliprig/internal/signal"
)

// The smallest spikes that are removed, as shares of the largest load.
const (
	minLoadSpike      = 0.002 // a smaller one changes no result
	minFirstLoadSpike = 0.1   // a lower first sample cannot become a result
	minLastLoadSpike  = 0.2   // the last sample has nothing after it, so it must stand far out
)

// RemoveSpikes takes the spikes out of the load. slip has the same rows, or is nil.
// A load that changes while the slip leaps is real.
func (l *Load) RemoveSpikes(slip []float64, slipLimit float64) {
	x := l.Values
	minSlipLeap := signal.NoiseMargin * signal.Noise(slip)
	slipsAt := func(row int) bool { return slip != nil && signal.Leaps(slip, row, minSlipLeap) }
	l.Spikes.removeExceptAt(x, l.Noise, minLoadSpike*l.Magnitude, slipsAt)
	if StartsWithSpike(x, l.Noise) && x[0] > minFirstLoadSpike*l.Magnitude {
		l.Spikes.Replace(x, 0, x[1])
	}

	// The last sample has no path to return to, and nor has the last before the joint slips.
	// Either is a spike if the load shoots up there and the slip does not follow.
	minRise := max(signal.NoiseMargin*l.Noise, minLoadSpike*l.Magnitude)
	for row := signal.LeapMemory + 2; row < len(slip); row++ {
		rise := x[row] - x[row-1]
		if rise <= minRise || !shootsUp(x, row) {
			continue
		}
		endsRecord := row+1 == len(x) && rise > minLastLoadSpike*l.Magnitude
		precedesSlip := row+1 < len(x) && slip[row] < slipLimit && x[row+1] < x[row] && slipsAt(row+1)
		slipIsSteady := math.Abs(slip[row]-slip[row-1]) < 2*signal.LargestRecentStep(slip, row-1, signal.LeapMemory+1)+minSlipLeap
		if (endsRecord || precedesSlip) && slipIsSteady {
			l.Spikes.Replace(x, row, x[row-1]+recentRise(x, row-1))
		}
	}
}

// shootsUp reports whether a load rises into a row far faster than it has been rising.
func shootsUp(x []float64, row int) bool {
	const (
		minRiseShare = 0.05 // of the load; a slow logger's steps are smaller
		recentSteps  = 12   // many, since a rough load has some small steps
	)
	rise := x[row] - x[row-1]
	return rise > minRiseShare*x[row-1] && rise > signal.LeapRatio*signal.LargestRecentStep(x, row-1, recentSteps)
}

// recentRise gives the mean of the last few steps up to a row, or zero if the load was not rising.
func recentRise(x []float64, row int) float64 {
	if rise := (x[row] - x[row-signal.LeapMemory]) / signal.LeapMemory; rise > 0 {
		return rise
	}
	return 0
}
