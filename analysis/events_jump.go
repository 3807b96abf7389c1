package analysis

import "gonum.org/v1/gonum/unit"

const (
	jumpMemory    = 6    // steps that a jump is compared with
	slowFall      = 0.1  // of the load: with a slow logger, such a fall as the slip doubles its step is a jump
	skippedGain   = 0.15 // of the load: with more gained, the logger may only have skipped
	stiffnessOver = 200  // samples at most, for the stiffness before a jump
	longestJump   = 5    // samples that one jump may be drawn with
	maxSlipEvents = 100  // listed; stick-slip makes thousands
)

// jumpAt reports whether the joint lets go between sample i and the one before:
// the step in slip dwarfs the last few, and the load does not explain it.
func (p *path) jumpAt(load, slip []float64, i int) bool {
	step := slip[i] - slip[i-1]
	if step < p.least || i < 2 {
		return false
	}
	gain := load[i] - load[i-1]
	if step < p.jumpRatio*recentStep(slip, i-1, jumpMemory) {
		fell := -gain > max(slowFall*load[i-1], beyondNoise*p.loadNoise.sd)
		return fell && step > 2*recentStep(slip, i-1, 1)
	}
	if gain <= 0 || step >= p.limit {
		return true
	}
	from := i - 2
	for from > max(0, i-stiffnessOver) && slip[i-1]-slip[from] < p.least {
		from--
	}
	ratio := p.jumpRatio
	if gain > skippedGain*load[i-1] {
		ratio = max(ratio, p.kneeRatio)
	}
	return step*(load[i-1]-load[from]) >= ratio*gain*(slip[i-1]-slip[from])
}

// slipEvents lists the jumps of the whole first loading, from a load of floor up.
func (p *path) slipEvents(floor float64) (events []SlipEvent) {
	c := p.curve
	for i := nextStep(c.Slip, 1, p.least); i < c.firstLoading && len(events) < maxSlipEvents; i = nextStep(c.Slip, i+1, p.least) {
		wentOnUnseen := c.AfterGap[i] && c.Load[i] > (1-p.peakFall)*c.Load[i-1]
		if c.Load[i-1] < floor || wentOnUnseen || !p.jumpAt(c.Load, c.Slip, i) {
			continue
		}
		before, step := i-1, c.Slip[i]-c.Slip[i-1]
		for i+1 < len(c.Load) && c.Slip[i+1]-c.Slip[i] > step/2 && i-before < longestJump {
			i++
		}
		events = append(events, c.event(before, i))
	}
	return events
}

func (c *curve) event(before, after int) SlipEvent {
	e := SlipEvent{Load: unit.Force(c.Load[before]), LoadAfter: unit.Force(c.Load[after]),
		Slip: unit.Length(c.Slip[before]), Jump: unit.Length(c.Slip[after] - c.Slip[before])}
	if c.Time != nil {
		e.Time = new(c.Time[before])
	}
	return e
}
