package analysis

import (
	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/analysis/internal/slip"
	"github.com/sliprig/sliprig/internal/signal"
)

// addPeak adds the highest recorded load that is no spike, and gives its row. c may be nil.
func (r *Result) addPeak(load *clean.Load, c *curve.Curve) (row int) {
	const minShareOfPeak = 0.999 // a sample with this much of the peak load can give the slip at the peak
	row = load.PeakRow(1)
	peak := load.Values[row]
	if load.Reverses() && load.Negated {
		// The peak is never under the record's own highest number, even if that lies on the other side.
		if opposite := load.PeakRow(-1); -load.Values[opposite] > peak {
			r.Values[PeakLoad] = Force(-load.Values[opposite])
			return opposite
		}
	}
	r.Values[PeakLoad] = Force(peak)
	if c == nil {
		return row
	}
	if sample, found := c.SampleAt(row); found {
		r.addWorking(PeakLoad, c, sample)
		r.Values[SlipAtPeak] = Length(c.Slip[sample])
	} else if highest := signal.MaxIndex(c.Load); c.Load[highest] >= minShareOfPeak*peak {
		r.Values[SlipAtPeak] = Length(c.Slip[highest])
	} else {
		r.warn("no_slip_at_peak", "there is no slip reading at the peak load")
	}
	return row
}

func (r *Result) warnIfStillRising(c *curve.Curve) {
	if !passesPeak(c) && risesToPeak(c) {
		r.warn("peak_not_reached", "the load was still rising when the test ended, so the true peak may be higher")
	}
}

// passesPeak reports whether the specimen softens, yields or breaks after its highest load. An unloading does none of these.
func passesPeak(c *curve.Curve) bool {
	const (
		softeningShare = 0.02 // of the load lost, and of the slip gained
		yieldingShare  = 0.25 // of the slip, gained with no gain in load
		fractureShare  = 0.4  // of the peak, lost in one step
	)
	top := signal.MaxIndex(c.Load)
	peak := c.Load[top]
	slipAtPeak := c.Slip[top]
	minLoss := max(softeningShare*peak, signal.NoiseMargin*c.LoadNoise)
	minFracture := max(fractureShare*peak, signal.LeapRatio*signal.LargestRecentStep(c.Load, top, signal.LeapMemory))
	for i := top + 1; i < len(c.Load); i++ {
		gained := c.Slip[i] - slipAtPeak - signal.NoiseMargin*c.SlipNoise
		softens := peak-c.Load[i] > minLoss && gained > softeningShare*slipAtPeak
		if softens || gained > yieldingShare*slipAtPeak || c.Load[i-1]-c.Load[i] > minFracture {
			return true
		}
	}
	return false
}

// risesToPeak reports whether the curve still climbs on the last part of the way to its highest load.
func risesToPeak(c *curve.Curve) bool {
	const (
		lastShare    = 0.2  // of the slip at the peak
		minRiseShare = 0.03 // of the peak; a flat top gains less
	)
	top := signal.MaxIndex(c.Load)
	peak := c.Load[top]
	return peak-c.LoadAtSlip((1-lastShare)*c.Slip[top]) > minRiseShare*peak+slip.MinZScore*c.LoadNoise
}
