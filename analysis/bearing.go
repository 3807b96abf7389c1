package analysis

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/internal/signal"
)

// addBearing adds the peak per bolt, and the deformation at the peak, which counts from where the bolt engages.
func (r *Result) addBearing(c *curve.Curve, specimen *Specimen) {
	const minSamples = 3 // before the peak
	peak := r.Values[PeakLoad].Value
	if bolts := specimen.BoltCount(); bolts > 0 {
		r.Values[PeakPerBolt] = Force(peak / float64(bolts))
	} else {
		r.warn("no_bolts", "there is no peak per bolt without the number of bolts. Give bolts.count")
	}
	r.warnIfStillRising(c)
	top := signal.MaxIndex(c.Load)
	slipAtPeak, known := r.Values[SlipAtPeak]
	if top < minSamples || !known {
		r.warn("no_deformation", "there is no deformation, because the record has too few samples before the peak")
		return
	}
	engagement := newRise(c, top, peak).engagement()
	r.Values[Engagement] = Length(engagement)
	r.Values[Deformation] = Length(slipAtPeak.Value - engagement)
}

// rise is a bearing test's curve up to its peak, with the load smoothed.
type rise struct {
	load, slip []float64
	peak       float64
}

func newRise(c *curve.Curve, top int, peak float64) rise {
	const noiseGoal = 1e-3 // of the peak; less would not move the engagement
	return rise{load: signal.Smooth(c.Load[:top+1], c.LoadNoise, noiseGoal*peak), slip: c.Slip, peak: peak}
}

// engagement gives the slip at which the bolt starts to bear. That is where the rising curve,
// carried back along its slope, meets the load at which the bolt was sliding (Sheerah, 2009).
func (c rise) engagement() float64 {
	// The slope is taken between these shares of the rise: clear of the toe, and before the sheet yields.
	const fromShare, toShare = 0.05, 0.2
	sliding := c.slidingLoad()
	from := c.lastSlipAt(sliding + fromShare*(c.peak-sliding))
	to := c.lastSlipAt(sliding + toShare*(c.peak-sliding))
	return max(0, from-(to-from)*fromShare/(toShare-fromShare))
}

// lastSlipAt gives the slip at which the load passes a level for the last time.
func (c rise) lastSlipAt(level float64) float64 {
	i := len(c.load) - 1
	for i > 1 && c.load[i-1] > level {
		i--
	}
	return signal.Interpolate(c.load[i-1], c.slip[i-1], c.load[i], c.slip[i], level)
}

// slidingLoad gives the load of a plateau, or zero if there is none. It sorts the slip into
// bands of load, and looks for two bands that hold far more slip than on a rising curve.
func (c rise) slidingLoad() float64 {
	const (
		maxSlidingShare = 0.6  // of the peak; no bolt slides above this
		bands           = 40   // two together hold a plateau and its noise
		minPlateauShare = 0.25 // of the slip; a rising curve has under a tenth in two bands
	)
	end := c.lastSlipAt(maxSlidingShare * c.peak)
	var slip, work [bands + 1]float64 // in each band: Σ Δslip, and Σ load × Δslip
	for i := 1; i < len(c.load) && c.slip[i-1] < end; i++ {
		if math.Abs(c.load[i]-c.load[i-1]) < c.peak/bands {
			load := (c.load[i] + c.load[i-1]) / 2
			step := c.slip[i] - c.slip[i-1]
			band := int(signal.Clamp(load/c.peak*bands, 0, bands-1))
			slip[band] += step
			work[band] += step * load
		}
	}
	best := 0
	for band := range bands {
		if slip[band]+slip[band+1] > slip[best]+slip[best+1] {
			best = band
		}
	}
	if length := slip[best] + slip[best+1]; length > max(0, minPlateauShare*end) {
		return (work[best] + work[best+1]) / length
	}
	return 0
}
