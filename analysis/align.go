package analysis

import (
	"math"
	"slices"
)

// align gives a series' values at the times of base. Between two samples it
// interpolates; across a gap it gives NaN; and across a jump it takes the value
// on one side or the other, changing over where base itself jumps.
func align(s, base Series) []float64 {
	out := make([]float64, len(base.Values))
	if sameClock(s, base) {
		for i := copy(out, s.Values); i < len(out); i++ {
			out[i] = math.NaN()
		}
		return out
	}
	t, x := s.Time, slices.Clone(s.Values)
	sigma, longest := noise(x), 5*usualStep(t)
	despike(x, sigma, nil) // or it would smear over several samples
	j, decided, split := 0, -1, 0.0
	for i, at := range base.Time {
		for j < len(t) && t[j] < at {
			j++
		}
		switch {
		case j < len(t) && t[j] == at:
			out[i] = x[j]
		case j == 0 || j == len(t) || t[j]-t[j-1] > longest:
			out[i] = math.NaN()
		case !leaps(x, j, 8*sigma):
			out[i] = x[j-1] + (x[j]-x[j-1])*(at-t[j-1])/(t[j]-t[j-1])
		default:
			if decided != j {
				decided, split = j, changeOver(base, i, t[j-1], t[j])
			}
			if out[i] = x[j]; at < split {
				out[i] = x[j-1]
			}
		}
	}
	return out
}

func sameClock(a, b Series) bool {
	if len(a.Time) == 0 || len(b.Time) == 0 {
		return true
	}
	return len(a.Time) == len(b.Time) && (&a.Time[0] == &b.Time[0] || slices.Equal(a.Time, b.Time))
}

// usualStep is the median time between samples.
func usualStep(t []float64) float64 {
	var steps []float64
	for i := 1; i < len(t); i += 1 + len(t)/128 {
		steps = append(steps, t[i]-t[i-1])
	}
	return median(steps)
}

// leaps reports whether the step into sample i dwarfs the ones before it.
func leaps(x []float64, i int, floor float64) bool {
	step := math.Abs(x[i] - x[i-1])
	return step > floor && step > 4*recentStep(x, i-1, 3)
}

// recentStep is the largest of the n steps that lead up to sample i.
func recentStep(x []float64, i, n int) (largest float64) {
	for k := i; k > max(0, i-n); k-- {
		if step := math.Abs(x[k] - x[k-1]); step > largest {
			largest = step
		}
	}
	return largest
}

// changeOver finds when, between two times, base takes its own leap; first is
// its first sample after from. If it takes none, the time is halfway.
func changeOver(base Series, first int, from, to float64) float64 {
	split, largest := (from+to)/2, 3*recentStep(base.Values, first-1, 8)
	for i := max(1, first); i < len(base.Time) && base.Time[i-1] < to; i++ {
		if step := math.Abs(base.Values[i] - base.Values[i-1]); step > largest {
			split, largest = base.Time[i], step
		}
	}
	return split
}

// loadBase is the total load, on whose times all other channels are placed.
type loadBase struct {
	Series
	sigma  float64
	size   float64 // about the peak
	spikes int
}

// sumLoad adds the load cells up and turns the main direction positive.
func sumLoad(cells []Series) (*loadBase, bool) {
	if len(cells) == 0 {
		return nil, false
	}
	base := &loadBase{Series: Series{Time: cells[0].Time, Values: slices.Clone(cells[0].Values)}}
	for _, cell := range cells[1:] {
		for i, v := range align(cell, cells[0]) {
			base.Values[i] += v
		}
	}
	base.sigma = noise(base.Values)
	low, high, read := 0.0, 0.0, false
	for i, v := range base.Values {
		if math.IsNaN(v) {
			continue
		}
		// A level counts only if a neighbour is on the same side: a spike must not turn the sign.
		if read = true; v < low || v > high {
			before, after := base.Values[max(0, i-1)], base.Values[min(len(base.Values)-1, i+1)]
			if len(base.Values) < 5 || i > 0 && before/v > 0.2 || i+1 < len(base.Values) && after/v > 0.2 {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if base.size = max(high, -low); -low > high {
		for i := range base.Values {
			base.Values[i] = -base.Values[i]
		}
	}
	return base, read
}

// clean takes out the load's spikes. A load that changes as the slip leaps is real.
func (b *loadBase) clean(slip []float64, limit float64) {
	x, sigma := b.Values, max(b.sigma, 4e-4*b.size) // under 0.2 % of the peak, a wobble stays as recorded
	var keep func(int) bool
	floor := 8 * noise(slip)
	if slip != nil {
		keep = func(i int) bool { return leaps(slip, i, floor) }
	}
	if spikeAtStart(x, sigma) && x[0] > 0.1*b.size {
		x[0], b.spikes = x[1], 1
	}
	b.spikes += len(slices.DeleteFunc(despike(x, sigma, keep), func(size float64) bool { return size < 8*b.sigma })) // noise is not worth a warning
	// The last sample, or the last before the joint lets go, has no path to return to.
	// It is a spike if the load shoots up there and the slip does not follow.
	for i := 5; i < len(slip); i++ {
		if rise := x[i] - x[i-1]; rise > 0.05*x[i-1] && rise > 8*sigma && rise > 4*recentStep(x, i-1, 12) &&
			(i+1 == len(x) && rise > 0.2*b.size || i+1 < len(x) && slip[i] < limit && x[i+1] < x[i] && keep(i+1)) &&
			math.Abs(slip[i]-slip[i-1]) < 2*recentStep(slip, i-1, 4)+floor {
			x[i], b.spikes = x[i-1]+max(0, x[i-1]-x[i-4])/3, b.spikes+1
		}
	}
}
