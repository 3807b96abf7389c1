package analysis

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"
)

// curve is the Curve with what is known of its noise.
type curve struct {
	Curve
	loadNoise, slipNoise float64
	slipStep             float64    // the gauges' resolution, where it shows
	rows                 []int32    // each sample's row in the record; nil if none were left out
	firstLoading         int        // samples before the load reverses
	loadSpikes           spikes     // by row
	cellFault            *cellFault // nil if the load cells show none
	lastPath             *path      // of these very samples; nil until they are read
}

// A pause in the clock is a gap if it is pauseRatio times each of the last few
// steps. Loggers change their rate by less.
const (
	pauseRatio  = 10
	pauseMemory = 4
)

// newCurve keeps the samples that have both a load and a slip.
func (r *Result) newCurve(load *totalLoad, slip fusedSlip) *curve {
	r.reportSpikes(load, slip)
	c := &curve{Curve: Curve{Time: load.Time, Load: load.Values, Slip: slip.values}, loadNoise: load.sigma, loadSpikes: load.spikes, cellFault: load.cells.fault}
	if hasGap(c.Load) || hasGap(c.Slip) {
		usable := make([]int32, 0, len(c.Slip))
		for i := range c.Slip {
			if !math.IsNaN(c.Slip[i] + c.Load[i]) {
				usable = append(usable, int32(i))
			}
		}
		c = c.only(usable)
	}
	if len(c.Slip) < 2 {
		return nil
	}
	c.markGaps()
	if step, _ := quantum(c.Slip); step > 0 && onGrid(c.Slip, step) {
		c.slipStep = step
	}
	if kept := c.withoutRepeats(); kept != nil {
		repeats := len(c.Load) - len(kept)
		c = c.only(kept)
		if repeats > len(kept)/3 { // so many hid the noise
			c.loadNoise = noise(c.Load)
			r.warn("repeats", fmt.Sprintf("rows that only repeat a reading were passed over: %d", repeats))
		}
	}
	c.measureSlipNoise()
	c.firstLoading, _ = c.sampleAt(load.firstLoading)
	r.Curve = c.Curve
	return c
}

// measureSlipNoise leaves out the second half of the travel, where coarser gauges may take over.
func (c *curve) measureSlipNoise() {
	c.slipNoise = noise(c.Slip[:firstAtLeast(c.Slip, farthest(c.Slip).value/2, len(c.Slip)-1)+1])
}

// markGaps finds the samples that follow lost rows, or a pause in the clock.
func (c *curve) markGaps() {
	c.AfterGap = make([]bool, len(c.Load))
	for i := 1; i < len(c.rows); i++ {
		c.AfterGap[i] = c.rowsLost(i) > 0
	}
	t := c.Time
	for i := pauseMemory; i < min(len(t), len(c.Load)); i++ {
		step := t[i] - t[i-1]
		if step > pauseRatio*(t[i-1]-t[i-2]) && step > pauseRatio*recentStep(t, i-1, pauseMemory) {
			c.AfterGap[i] = true
		}
	}
}

// only gives the curve with some of its samples.
func (c *curve) only(samples []int32) *curve {
	part := *c
	part.Curve = Curve{pick(c.Time, samples), pick(c.Load, samples), pick(c.Slip, samples), pick(c.AfterGap, samples)}
	part.rows, part.firstLoading, part.lastPath = samples, len(samples), nil
	if c.rows != nil {
		part.rows = pick(c.rows, samples)
	}
	return &part
}

// reportSpikes says which samples were passed over, and keeps them as they were recorded.
func (r *Result) reportSpikes(load *totalLoad, slip fusedSlip) {
	const mostNamed = 3
	report := func(quantity string, found spikes) {
		rows := slices.Sorted(maps.Keys(found))
		var places []string
		for _, row := range rows {
			if len(places) < mostNamed {
				places = append(places, load.where(row))
			}
			if slip.values != nil && !math.IsNaN(slip.values[row]+load.Values[row]) {
				recorded := Point{unit.Force(load.Values[row] + load.spikes[row]), unit.Length(slip.values[row] + slip.spikes[row])}
				r.PassedOver.Spikes = append(r.PassedOver.Spikes, Spike{recorded, unit.Length(slip.values[row])})
			}
		}
		if len(rows) > mostNamed {
			places = append(places, "…")
		}
		if len(rows) > 0 {
			r.warn("spikes", fmt.Sprintf("samples of the %s were passed over as spikes: %d (at %s)", quantity, len(rows), strings.Join(places, ", ")))
		}
	}
	report("load", load.spikes)
	report("slip", slip.spikes)
}

// rowOf gives a sample's row in the record.
func (c *curve) rowOf(sample int) int {
	if c.rows == nil {
		return sample
	}
	return int(c.rows[sample])
}

// sampleAt gives the sample at a row of the record, or else the next one.
func (c *curve) sampleAt(row int) (sample int, found bool) {
	if c.rows == nil {
		return row, row < len(c.Load)
	}
	return slices.BinarySearch(c.rows, int32(row))
}

// rowsLost counts the unusable rows just before sample i.
func (c *curve) rowsLost(i int) int { return c.rowOf(i) - c.rowOf(i-1) - 1 }

// loadAtSlip interpolates the load where the slip first reaches a value.
func (c *curve) loadAtSlip(slip float64) float64 {
	i := max(1, firstAtLeast(c.Slip, slip, len(c.Slip)-1))
	return between(c.Slip[i-1], c.Load[i-1], c.Slip[i], c.Load[i], slip)
}

const profilePoints = 160

// leastProfileJump is the least slip that a profile does not interpolate across.
const leastProfileJump = Inch / 1000

// ProfileSlip is the slip at point k of a Result's Profile: (k/160)³ in, which
// is finest where joints slip.
func ProfileSlip(k int) float64 { return Inch * math.Pow(float64(k)/profilePoints, 3) }

func (c *curve) profile() (loads []float32) {
	i := 1
	for k := range profilePoints + 1 {
		slip := ProfileSlip(k)
		i += firstAtLeast(c.Slip[i:], slip, len(c.Slip)-i)
		if i == len(c.Slip) {
			break
		}
		load := between(c.Slip[i-1], c.Load[i-1], c.Slip[i], c.Load[i], slip)
		if i > 1 && slip > c.Slip[i-1] && leaps(c.Slip, i, max(leastProfileJump, beyondNoise*c.slipNoise)) { // nothing was read inside a jump
			load = min(c.Load[i-1], c.Load[i])
		}
		loads = append(loads, float32(load))
	}
	return loads
}
