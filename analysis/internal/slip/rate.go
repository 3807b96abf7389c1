package slip

import "github.com/sliprig/sliprig/internal/signal"

// MaxRate is the RCSC's bound on the mean slip rate: 0.003 in/min, in m/s.
const MaxRate = 0.003 * 0.0254 / 60

// meanRate gives the slip over the time, from the start of loading to the slip load. It is zero if that is not known.
func (in *interpretation) meanRate() float64 {
	const startShare = 0.01 // of the rise to the slip load; loading starts when the load last leaves this
	c := in.curve
	end := in.samples[in.Point]
	if c.Time == nil || end == 0 {
		return 0
	}
	atRest := signal.Min(c.Load[:end])
	loaded := atRest + max(startShare*(in.slipLoad.load-atRest), signal.NoiseMargin/2*c.LoadNoise)
	start := end - 1
	for start > 0 && c.Load[start] > loaded {
		start--
	}
	slip := in.slip[in.Point]
	time := c.Time[end]
	if in.Point == in.atLimitPoint {
		before := in.Point - 1
		time = signal.Interpolate(in.slip[before], c.Time[in.samples[before]], slip, time, in.Limit)
		slip = in.Limit
	}
	if time <= c.Time[start] || slip <= c.Slip[start] {
		return 0
	}
	return (slip - c.Slip[start]) / (time - c.Time[start])
}
