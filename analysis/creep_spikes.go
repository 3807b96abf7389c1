package analysis

import "math"

// withoutSpikes passes over the readings that leave the curve and return to it, and gives their times.
func (c trace) withoutSpikes() (kept trace, times []float64) {
	for i := 0; i < len(c); i++ {
		n := c.spikeAt(i, kept)
		if n == 0 {
			kept = append(kept, c[i])
			continue
		}
		times = append(times, c[i].since)
		i += n - 1
	}
	return kept, times
}

// spikeAt counts the spots from i that are one spike, given those kept before it.
// A spike lies outside the readings on
// both sides of it, by more than noise and by more than they differ. A step never does.
func (c trace) spikeAt(i int, kept trace) int {
	const longest = 4 // spots; what stays away for longer is judged as a step
	if len(kept) == 0 {
		return 0
	}
	before := kept[len(kept)-1]
	side := math.Copysign(1, c[i].value-before.value)
	rival := 0.0 // how far the reading before stands out the other way, as it would if it were the bad one
	if len(kept) > 1 {
		rival = min(side*kept[len(kept)-2].value, side*c[i].value) - side*before.value
	}
	nearest := math.Inf(1)
	for j := i + 1; j < len(c) && j-i <= longest; j++ {
		after := c[j]
		lone := j == i+1
		if !lone && !briefly(before, after) {
			break
		}
		nearest = min(nearest, side*c[j-1].value)
		outside := nearest - max(side*before.value, side*after.value)
		if outside <= max(gaugeFlicker, rival, math.Abs(after.value-before.value)) {
			continue
		}
		if outside <= gaugeWander && outside <= c.noiseLimit(i) {
			continue
		}
		// Between readings that are far apart, the gauge may have crept so far and then been set back.
		if !briefly(before, after) && j+1 < len(c) && keepsPace(pace(before, c[i]), pace(after, c[j+1])) {
			continue
		}
		return j - i
	}
	return 0
}

// briefly reports whether two spots are so close in time that little creep lies between them.
func briefly(a, b spot) bool {
	const share = 0.1 // of the time held, in which creep gains a twenty-fifth of a decade's
	return b.since-a.until <= share*b.since
}

// pace is the move from one spot to another for each unit of log time. It is NaN from the start of the hold.
func pace(a, b spot) float64 {
	if a.at <= 0 {
		return math.NaN()
	}
	return (b.value - a.value) / math.Log(b.at/a.at)
}

// keepsPace reports whether a move is one that creep at the usual pace could have made.
func keepsPace(move, usual float64) bool {
	const fastest = 3 // times the usual; creep is near a straight line against log time
	return move*usual > 0 && move/usual <= fastest
}
