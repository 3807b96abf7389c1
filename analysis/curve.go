package analysis

import (
	"fmt"
	"math"
	"slices"
)

// curve is the Curve with what is known of its noise.
type curve struct {
	Curve
	loadNoise, slipNoise float64
	slipStep             float64 // the gauges' resolution, where it shows
	rows                 []int32 // each sample's row in the record; nil if none were left out
}

// newCurve keeps the samples that have both a load and a slip.
func (r *Result) newCurve(base *loadBase, slip []float64) *curve {
	if base.spikes > 0 {
		r.warn("spikes", fmt.Sprintf("single-sample spikes in the load were passed over: %d", base.spikes))
	}
	if slip == nil {
		return nil
	}
	c := &curve{Curve: Curve{Time: base.Time, Load: base.Values, Slip: slip}, loadNoise: base.sigma}
	usable := func(i int) bool { return !math.IsNaN(slip[i] + base.Values[i]) }
	for i := range slip {
		if !usable(i) {
			c.rows = make([]int32, 0, len(slip))
			break
		}
	}
	if c.rows != nil {
		for i := range slip {
			if usable(i) {
				c.rows = append(c.rows, int32(i))
			}
		}
		c.Time, c.Load, c.Slip = pick(base.Time, c.rows), pick(base.Values, c.rows), pick(slip, c.rows)
	}
	if len(c.Load) < 2 {
		return nil
	}
	c.AfterGap = make([]bool, len(c.Load))
	for i := 1; i < len(c.Load); i++ {
		c.AfterGap[i] = c.rowsLost(i) > 0 ||
			c.Time != nil && i > 3 && c.Time[i]-c.Time[i-1] > 10*(c.Time[i-1]-c.Time[i-2]) && c.Time[i]-c.Time[i-1] > 10*recentStep(c.Time, i-1, 4)
	}
	if step, _ := quantum(c.Slip); step > 0 && onGrid(c.Slip, step) {
		c.slipStep = step
	}
	c.dropHeld()
	c.slipNoise = noise(c.Slip[:firstAtLeast(c.Slip, farthest(c.Slip)/2, len(c.Slip)-1)+1])
	r.Curve = c.Curve
	return c
}

func pick(x []float64, rows []int32) []float64 {
	if x == nil {
		return nil
	}
	out := make([]float64, len(rows))
	for i, row := range rows {
		out[i] = x[row]
	}
	return out
}

// rowsLost counts the unusable rows just before sample i.
func (c *curve) rowsLost(i int) int {
	if c.rows == nil {
		return 0
	}
	return int(c.rows[i]-c.rows[i-1]) - 1
}

// loadAtSlip interpolates the load where the slip first reaches a value.
func (c *curve) loadAtSlip(slip float64) float64 {
	i := max(1, firstAtLeast(c.Slip, slip, len(c.Slip)-1))
	return between(c.Slip[i-1], c.Load[i-1], c.Slip[i], c.Load[i], slip)
}

// between is y at x on the segment from (x0, y0) to (x1, y1), or at its nearer end.
func between(x0, y0, x1, y1, x float64) float64 {
	if x1 == x0 {
		return y1
	}
	return y0 + (y1-y0)*max(0, min(1, (x-x0)/(x1-x0)))
}

func highest(x []float64) (at int) {
	for i, v := range x {
		if v > x[at] || math.IsNaN(x[at]) {
			at = i
		}
	}
	return at
}

// peak gives the highest load, and returns its row. On a broad, noisy top the
// highest sample is mostly noise, so the top is smoothed first.
func (r *Result) peak(base *loadBase, c *curve) int {
	at := highest(base.Values)
	peak := base.Values[at]
	if base.sigma > 1e-3*peak {
		from, to := at, at+1
		for from > 0 && base.Values[from-1] > peak-12*base.sigma {
			from--
		}
		for to < len(base.Values) && base.Values[to] > peak-12*base.sigma {
			to++
		}
		if top := base.Values[from:to]; len(top) >= 20 && jitters(top) {
			peak = slices.Max(smooth(top, base.sigma, 4e-4*peak))
		}
	}
	r.Values[PeakLoad] = Force(peak)
	if c == nil {
		return at
	}
	i := at
	if c.rows != nil {
		var found bool
		if i, found = slices.BinarySearch(c.rows, int32(at)); !found {
			if i = highest(c.Load); c.Load[i] < 0.999*base.Values[at] {
				r.warn("no_slip_at_peak", "there is no slip reading at the peak load")
				return at
			}
		}
	}
	r.Values[SlipAtPeak] = Length(c.Slip[i])
	return at
}

// jitters tells random noise, which turns back at most samples, from a signal
// that is merely quantised or wavy.
func jitters(x []float64) bool {
	turns := 0
	for i := 2; i < len(x); i++ {
		if (x[i]-x[i-1])*(x[i-1]-x[i-2]) < 0 {
			turns++
		}
	}
	return 5*turns > 2*len(x)
}

// stillRising reports whether the test ended, or was unloaded, while the load
// was climbing: by over 3 % in the last fifth of its slip, with no fracture after.
func (c *curve) stillRising() bool {
	top := highest(c.Load)
	peak, slip := c.Load[top], c.Slip[top]
	for i := top + 1; i < len(c.Load); i++ {
		fell := peak - c.Load[i]
		if fell > max(0.02*peak, 8*c.loadNoise) && c.Slip[i] > 1.02*slip+8*c.slipNoise || c.Slip[i] > 1.25*slip+8*c.slipNoise ||
			c.Load[i-1]-c.Load[i] > max(0.4*peak, 4*recentStep(c.Load, top, 3)) {
			return false
		}
	}
	return peak-c.loadAtSlip(0.8*slip) > 0.03*peak+5*c.loadNoise
}

const profilePoints = 160

// ProfileSlip is the slip at point k of a Result's Profile: (k/160)³ in, which
// is finest where joints slip.
func ProfileSlip(k int) float64 { return Inch * math.Pow(float64(k)/profilePoints, 3) }

func (c *curve) profile() (loads []float32) {
	i := 1
	for k := range profilePoints + 1 {
		slip := ProfileSlip(k)
		for i < len(c.Slip) && c.Slip[i] < slip {
			i++
		}
		if i == len(c.Slip) {
			break
		}
		load := between(c.Slip[i-1], c.Load[i-1], c.Slip[i], c.Load[i], slip)
		if i > 1 && slip > c.Slip[i-1] && leaps(c.Slip, i, max(Inch/1000, 8*c.slipNoise)) { // nothing was read inside a jump
			load = min(c.Load[i-1], c.Load[i])
		}
		loads = append(loads, float32(load))
	}
	return loads
}
