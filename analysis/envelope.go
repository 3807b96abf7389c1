package analysis

import (
	"math"
	"slices"
)

// envelope is the loading path up to a little past the limit: unloading and
// reloading are cut out, and noise is smoothed between jumps but never across one.
type envelope struct {
	load, slip []float64
	source     []int32 // each point's sample in the curve
	jumps      []int   // the points that a jump lands on
	least      float64 // the smallest slip that can be an event
	scatter    float64 // of the load after smoothing

	read   []float64 // the load before smoothing
	noise  float64   // its noise; zero if too little to smooth
	breaks []int     // where each smoothed stretch starts, and the last one ends
}

// leastJump is the smallest slip that counts as an event.
func (c *curve) leastJump(s Settings) float64 {
	return max(s.JumpShare*float64(s.SlipLimit), 8*c.slipNoise, 1.5*c.slipStep)
}

// loading lists the samples that are not part of an unloading and reloading:
// the load falls while the slip does not advance, until either passes its mark.
func (c *curve) loading(least, end float64) []int32 {
	kept := []int32{0}
	top, past := 0, 0 // top indexes kept
	margin := max(0.01*slices.Max(c.Load), 8*c.loadNoise)
	for i := 1; i < len(c.Load) && past < 200; i++ {
		mark := kept[top]
		if c.Slip[i] > c.Slip[mark]+least || c.Load[i] >= c.Load[mark] {
			top = len(kept)
		} else if c.Load[mark]-c.Load[i] > min(margin, max(0.05*c.Load[mark], 8*c.loadNoise)) && c.Slip[i] <= c.Slip[mark]+4*c.slipNoise {
			kept = kept[:top+1]
			for i < len(c.Load) && c.Load[i] < c.Load[mark] && c.Slip[i] <= c.Slip[mark]+least {
				i++
			}
			if top++; i == len(c.Load) {
				break
			}
		}
		kept = append(kept, int32(i))
		if c.Slip[i] > end {
			past++
		}
	}
	return kept
}

func (c *curve) envelope(s Settings) *envelope {
	limit := float64(s.SlipLimit)
	e := &envelope{least: c.leastJump(s)}
	e.source = c.loading(e.least, 1.5*limit+e.least)
	e.load, e.slip = pick(c.Load, e.source), pick(c.Slip, e.source)
	for i := 1; i < len(e.load); i++ {
		if jumpAt(e.load, e.slip, i, e.least, s) {
			e.jumps = append(e.jumps, i)
		}
	}
	// The noise that matters is that of this stretch, not of the whole record.
	before := firstAtLeast(e.slip, limit, len(e.slip))
	loadNoise, slipNoise := c.loadNoise, c.slipNoise
	if before > 100 {
		loadNoise, slipNoise = noise(e.load[:before]), noise(e.slip[:before])
	}
	goal := 4e-4 * slices.Max(e.load[:max(1, before)])
	e.scatter = min(loadNoise, max(goal, loadNoise/math.Sqrt(1+float64(before)/30)))
	if e.read, e.breaks = e.load, []int{0}; loadNoise > goal {
		e.read, e.noise = slices.Clone(e.load), loadNoise
	}
	from := 0
	for i := 1; i <= len(e.load); i++ {
		if i == len(e.load) || e.source[i] != e.source[i-1]+1 || c.AfterGap[e.source[i]] && c.rowsLost(int(e.source[i])) != 1 ||
			slices.Contains(e.jumps, i) {
			copy(e.load[from:i], smooth(e.load[from:i], loadNoise, goal))
			copy(e.slip[from:i], smooth(e.slip[from:i], slipNoise, 1e-3*limit))
			from, e.breaks = i, append(e.breaks, i)
		}
	}
	return e
}

// jumpAt reports whether the joint lets go between sample i and the one before:
// the step in slip dwarfs the last few, and the load does not explain it.
func jumpAt(load, slip []float64, i int, least float64, s Settings) bool {
	step := slip[i] - slip[i-1]
	if step < least || i < 2 {
		return false
	}
	gain := load[i] - load[i-1]
	if step < s.JumpRatio*recentStep(slip, i-1, 6) {
		// A slow logger's steps are all long. There, a fall in load as the slip runs on will do.
		return gain < -0.1*load[i-1] && step > 2*recentStep(slip, i-1, 1)
	}
	if gain <= 0 || step >= float64(s.SlipLimit) {
		return true
	}
	from := i - 2
	for from > max(0, i-200) && slip[i-1]-slip[from] < least {
		from--
	}
	ratio := s.JumpRatio
	if gain > 0.15*load[i-1] { // with the load this far up, the logger may only have skipped
		ratio = max(ratio, s.KneeRatio)
	}
	return step*(load[i-1]-load[from]) >= ratio*gain*(slip[i-1]-slip[from])
}

// knee finds the first corner before point end, however many samples it is drawn
// with: over the next least slip the curve is KneeRatio times softer than just
// before, where it was still stiff. It is -1 if there is none.
func (e *envelope) knee(end int, floor float64, s Settings) int {
	reach := make([]float64, min(len(e.slip), max(end+1, firstAtLeast(e.slip, float64(s.SlipLimit)+2*e.least, len(e.slip))+1)))
	for i := range reach {
		reach[i] = max(reach[max(0, i-1)], e.slip[i]) // slip that never goes back
	}
	curve := newSlopes(reach, e.read, e.noise)
	for i, tried := 1, 0; i < end && reach[i]+e.least <= reach[len(reach)-1]; i++ {
		// Of densely packed points, a few will do: the corner is found exactly below.
		if e.load[i] < floor || reach[i+1]-reach[tried] < e.least/100 && e.load[i] < 1.002*e.load[tried] {
			continue
		}
		tried = i
		after, doubt := curve.over(reach[i], reach[i]+e.least)
		if after*reach[i] > e.load[i] && doubt < after/4 { // still as steep as ever
			continue
		}
		stiffness, unsure := curve.over(reach[i]-min(e.least, max(reach[i]/4, e.least/10)), reach[i])
		if after > stiffness/s.KneeRatio+1.5*doubt || stiffness-after < 5*math.Hypot(doubt, unsure) || (stiffness-2*unsure)*reach[i] < 0.15*e.load[i] {
			continue
		}
		// Where noise could fake one flat stretch, it must stay flat for a second.
		if further, vague := curve.over(reach[i], reach[i]+2*e.least); doubt > stiffness/s.KneeRatio && further > stiffness/s.KneeRatio+2*vague {
			continue
		}
		// Where the curve is ragged just here, the flat must be long enough to stand out.
		if span := 6 * e.raggedness(i, stiffness) / stiffness; span > e.least {
			if further, vague := curve.over(reach[i], min(reach[i]+span, reach[len(reach)-1])); further > stiffness/s.KneeRatio+2*vague {
				continue
			}
		}
		// The corner itself is where the curve stands furthest above a middling slope.
		corner, height := i, func(j int) float64 { return e.load[j] - stiffness/5*reach[j] }
		for j := i + 1; j < end && reach[j] <= reach[i]+e.least; j++ {
			if height(j) > height(corner) {
				corner = j
			}
		}
		return corner
	}
	return -1
}

// raggedness is the noise, as a load, of the twenty points up to i about their slope.
func (e *envelope) raggedness(i int, stiffness float64) float64 {
	if i < 12 {
		return 0
	}
	var off []float64
	for j := max(0, i-20); j <= i; j++ {
		off = append(off, e.load[j]-stiffness*e.slip[j])
	}
	return noise(off)
}

// loadAt gives the load at a corner or a peak, free of the rounding that
// smoothing leaves there.
func (e *envelope) loadAt(point int, peak bool) float64 {
	next, _ := slices.BinarySearch(e.breaks, point+1)
	if stretch := e.read[e.breaks[next-1]:e.breaks[next]]; e.noise > 0 {
		if load, ok := cornerLoad(stretch, point-e.breaks[next-1], e.noise, peak); ok && math.Abs(load-e.load[point]) < 5*e.noise {
			return load
		}
	}
	return e.load[point]
}
