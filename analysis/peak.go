package analysis

// samePeak is the share of the peak at which a neighbouring sample's slip will do for it.
const samePeak = 0.999

// peak gives the highest recorded load that is no spike, and returns its row.
func (r *Result) peak(load *totalLoad, c *curve) int {
	row := load.highestRow()
	if load.reverses() && load.negated {
		if back := load.farthestRow(-1); -load.Values[back] > load.Values[row] {
			r.Values[PeakLoad] = Force(-load.Values[back]) // the record's own highest, though it lies on the other side
			return back
		}
	}
	r.Values[PeakLoad] = Force(load.Values[row])
	if c == nil {
		return row
	}
	sample, found := c.sampleAt(row)
	if found {
		r.show(PeakLoad, c, sample)
	} else {
		sample = highest(c.Load)
	}
	if c.Load[sample] < samePeak*load.Values[row] && !found {
		r.warn("no_slip_at_peak", "there is no slip reading at the peak load")
		return row
	}
	r.Values[SlipAtPeak] = Length(c.Slip[sample])
	return row
}

// warnIfStillRising tells of a test that ended, or was unloaded, while the load was climbing.
func (r *Result) warnIfStillRising(c *curve) {
	const (
		lastPart  = 0.2  // of the slip at the peak, over which
		leastRise = 0.03 // of the peak is more than a flat top gains
		softening = 0.02 // load lost and slip gained, as shares, that show the peak was passed
		yielding  = 0.25 // further slip with no gain in load shows it too
		fracture  = 0.4  // of the peak, lost in one step
	)
	top := highest(c.Load)
	peak, slip := c.Load[top], c.Slip[top]
	for i := top + 1; i < len(c.Load); i++ {
		gained := c.Slip[i] - slip - beyondNoise*c.slipNoise
		softened := peak-c.Load[i] > max(softening*peak, beyondNoise*c.loadNoise) && gained > softening*slip
		broke := c.Load[i-1]-c.Load[i] > max(fracture*peak, leapRatio*recentStep(c.Load, top, leapMemory))
		if softened || broke || gained > yielding*slip {
			return
		}
	}
	if peak-c.loadAtSlip((1-lastPart)*slip) > leastRise*peak+significant*c.loadNoise {
		r.warn("peak_not_reached", "the load was still rising when the test ended, so the peak is only a lower bound")
	}
}
