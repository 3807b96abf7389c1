package slip

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/sliprig/sliprig/internal/signal"
)

// initialStiffness gives the slope of the curve from 10 to 40 % of the capacity, or zero if noise hides it.
// It fits the slip on the load, since the slip is the noisier of the two.
func (in *interpretation) initialStiffness() float64 {
	const (
		fromShare, toShare = 0.1, 0.4 // past the slack, and before the bend
		minSignalToNoise   = 20       // for a stiffness that is good to a few percent
	)
	from := signal.FirstAtLeastOr(in.load, fromShare*in.highestLoad(), in.Point)
	to := min(signal.FirstAtLeast(in.load, toShare*in.highestLoad()), in.Point)
	if to-from < 2 { // too few samples lie in that range
		to = min(from+1, in.Point)
		from = max(0, from-1)
	}
	if to <= from {
		return 0
	}
	_, compliance := stat.LinearRegression(in.rawLoad[from:to+1], in.rawSlip[from:to+1], nil, false)
	slipGained := compliance * (in.load[to] - in.load[from])
	if compliance > 0 && slipGained*math.Sqrt(float64(to+1-from)) > minSignalToNoise*in.curve.SlipNoise {
		return 1 / compliance
	}
	return 0
}
