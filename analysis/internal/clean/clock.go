package clean

import (
	"maps"
	"math"
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

// SameClock reports whether two series match row by row.
func SameClock(a, b Series) bool {
	if len(a.Time) == 0 || len(b.Time) == 0 {
		return true
	}
	if len(a.Time) != len(b.Time) {
		return false
	}
	return &a.Time[0] == &b.Time[0] || slices.Equal(a.Time, b.Time)
}

// OnClock gives a series' values at the times of base. They are not copied if they already match its rows.
// If the clocks differ, spikes of over minSpike are
// removed first, since interpolation would smear each over several rows. It lists them by base's rows.
func OnClock(s, base Series, minSpike float64) ([]float64, Spikes) {
	if SameClock(s, base) {
		if len(s.Values) == len(base.Values) {
			return s.Values, Spikes{}
		}
		values := make([]float64, len(base.Values))
		copied := copy(values, s.Values)
		signal.Blank(values[copied:])
		return values, Spikes{}
	}
	noise := signal.Noise(s.Values)
	values := slices.Clone(s.Values)
	own := Spikes{}
	own.Remove(values, noise, minSpike)
	byRow := Spikes{}
	for _, i := range slices.Sorted(maps.Keys(own)) { // in order, since several may be summed into one row
		row, _ := slices.BinarySearch(base.Time, s.Time[i])
		byRow[min(row, len(base.Time)-1)] += own[i]
	}
	return resample(s.Time, values, base, signal.NoiseMargin*noise), byRow
}

// resample gives x, which was read at times t, at the times of base.
//
// Between two samples it interpolates, and across a gap it gives NaN. Across a leap of over
// minLeap it takes the sample on one side, and changes sides where base itself leaps.
func resample(t, x []float64, base Series, minLeap float64) []float64 {
	const maxBridged = 5 // usual intervals; over more, the device has missed readings
	longest := maxBridged * usualInterval(t)
	values := make([]float64, len(base.Values))
	next := 0      // the first sample of x at or after the row's time
	leapInto := -1 // the sample whose leap has the time leapTime
	leapTime := 0.0
	for row, time := range base.Time {
		for next < len(t) && t[next] < time {
			next++
		}
		switch {
		case next < len(t) && t[next] == time:
			values[row] = x[next]
		case next == 0 || next == len(t) || t[next]-t[next-1] > longest:
			values[row] = math.NaN()
		case !signal.Leaps(x, next, minLeap):
			values[row] = signal.Interpolate(t[next-1], x[next-1], t[next], x[next], time)
		default:
			if leapInto != next {
				leapInto = next
				leapTime = timeOfLeap(base, row, t[next-1], t[next])
			}
			values[row] = x[next]
			if time < leapTime {
				values[row] = x[next-1]
			}
		}
	}
	return values
}

// usualInterval gives the median time between samples.
func usualInterval(t []float64) float64 {
	const enough = 128 // intervals
	var intervals []float64
	for i := 1; i < len(t); i += 1 + len(t)/enough {
		intervals = append(intervals, t[i]-t[i-1])
	}
	return signal.Median(intervals)
}

// timeOfLeap finds when base leaps between two times. firstRow is its first row after
// the earlier time. If base does not leap, the time is halfway.
func timeOfLeap(base Series, firstRow int, from, to float64) float64 {
	const (
		recentSteps = 8
		minRatio    = 3 // times the largest of those, which noise does not reach
	)
	time := (from + to) / 2
	largest := minRatio * signal.LargestRecentStep(base.Values, firstRow-1, recentSteps)
	for row := max(1, firstRow); row < len(base.Time) && base.Time[row-1] < to; row++ {
		if step := math.Abs(base.Values[row] - base.Values[row-1]); step > largest {
			time = base.Time[row]
			largest = step
		}
	}
	return time
}
