package creep

import "math"

// withoutSpikes leaves out the readings that leave the curve and return to it, and gives their times.
func (c trace) withoutSpikes() (kept trace, times []float64) {
	for i := 0; i < len(c); {
		if n := c.spikeLength(i, kept); n > 0 {
			times = append(times, c[i].since)
			i += n
		} else {
			kept = append(kept, c[i])
			i++
		}
	}
	return kept, times
}

// spikeLength counts the bins from i on that are one spike, or gives zero. kept are the sound bins before it.
//
// A spike lies outside the readings on both sides of it, by more than the noise and by more than
// those two differ. A step never does.
func (c trace) spikeLength(i int, kept trace) int {
	const maxLength = 4 // bins; what stays away for longer is judged as a step
	if len(kept) == 0 {
		return 0
	}
	before := kept[len(kept)-1]
	side := math.Copysign(1, c[i].value-before.value)
	heightOfBefore := 0.0 // how far the reading before stands out the other way, as it would if it were the bad one
	if len(kept) > 1 {
		heightOfBefore = min(side*kept[len(kept)-2].value, side*c[i].value) - side*before.value
	}
	lowest := math.Inf(1) // of the spike's own bins, towards its side
	for j := i + 1; j < len(c) && j-i <= maxLength; j++ {
		after := c[j]
		if j > i+1 && !areClose(before, after) {
			break
		}
		lowest = min(lowest, side*c[j-1].value)
		height := lowest - max(side*before.value, side*after.value)
		if height <= max(gaugeFlicker, heightOfBefore, math.Abs(after.value-before.value)) {
			continue
		}
		if height <= gaugeWander && height <= c.noiseLimit(i) {
			continue
		}
		// Between readings that are far apart, the gauge may have crept so far and then been set back.
		if !areClose(before, after) && j+1 < len(c) && couldBeCreep(creepRate(before, c[i]), creepRate(after, c[j+1])) {
			continue
		}
		return j - i
	}
	return 0
}

// areClose reports whether two bins are so close in time that little creep lies between them.
func areClose(a, b bin) bool {
	const share = 0.1 // of the time held, in which creep gains a twenty-fifth of a decade's
	return b.since-a.until <= share*b.since
}

// creepRate gives the move from one bin to another for each unit of log time. It is NaN from the start of the hold.
func creepRate(a, b bin) float64 {
	if a.time <= 0 {
		return math.NaN()
	}
	return (b.value - a.value) / math.Log(b.time/a.time)
}

// couldBeCreep reports whether a rate has the sign of the usual one, and is not much faster.
func couldBeCreep(rate, usual float64) bool {
	const maxRatio = 3 // creep is nearly a straight line against log time
	return rate*usual > 0 && rate/usual <= maxRatio
}
