package analysis

import (
	"math"
	"slices"
)

// rules are the thresholds of one reading of a curve.
type rules struct {
	limit float64

	jumpShare, jumpRatio, kneeRatio float64 // as in Settings

	// Past a knee, the load climbs by less than this share of itself over one limit
	// of slip. A joint that climbs faster is being loaded, and is not sliding.
	slidingGain float64

	peakFall float64 // the share by which the load falls after a peak; less is a flat top
	slack    float64 // the share of the capacity under which movement is slack being taken up
	sureness float64 // multiplies each margin over noise
}

func rulesOf(s Settings) rules {
	return rules{limit: float64(s.SlipLimit), jumpShare: s.JumpShare, jumpRatio: s.JumpRatio, kneeRatio: s.KneeRatio,
		slidingGain: 0.5, peakFall: 0.003, slack: 0.1, sureness: 1}
}

// path is the first loading up to a little past the limit, with any unloading and
// reloading cut out. Its points are smoothed between jumps, never across one.
type path struct {
	rules
	curve   *curve
	samples []int32 // each point's sample in the curve

	load, slip         []float64
	readLoad, readSlip []float64 // as recorded

	loadNoise, slipNoise noiseLevel // before the limit
	scatter              float64    // of the load after smoothing
	least                float64    // the smallest slip that can be an event

	smoothed bool
	jumps    []int // the points that a jump lands on
	breaks   []int // where each smoothed stretch starts, and the last one ends
}

const (
	pathLimits  = 1.5 // the path goes on to so many limits,
	pathOverrun = 200 // and so many samples more, for smoothing to work with

	loadGoal = 4e-4 // of the load: smoothing further changes no choice
	slipGoal = 1e-3 // of the limit, likewise

	fewestToSmooth = 30  // samples before the limit; between fewer, the curve itself bends
	ownNoiseFrom   = 100 // samples before the limit tell their own noise well enough
)

func (c *curve) newPath(rules rules) *path {
	p := &path{rules: rules, curve: c}
	end := firstAtLeast(c.Slip[:c.firstLoading], rules.limit, c.firstLoading)
	p.loadNoise, p.slipNoise = noiseBefore(c.Load[:end], c.loadNoise), noiseBefore(c.Slip[:end], c.slipNoise)
	p.least = max(rules.jumpShare*rules.limit, rules.sureness*beyondNoise*max(c.slipNoise, p.slipNoise.sd), sameStep*c.slipStep)
	p.samples = p.loadingSamples()
	n := len(p.samples)
	p.readLoad, p.readSlip = c.Load[:n:n], c.Slip[:n:n]
	if int(p.samples[n-1]) >= n { // some were cut out
		p.readLoad, p.readSlip = pick(c.Load, p.samples), pick(c.Slip, p.samples)
		// An unloading's turns pass for hum, and smoothing that away would round off a peak.
		p.loadNoise = noiseBefore(p.readLoad[:firstAtLeast(p.readSlip, rules.limit, n)], c.loadNoise)
	}
	for i := nextStep(p.readSlip, 1, p.least); i < n; i = nextStep(p.readSlip, i+1, p.least) {
		if p.jumpAt(p.readLoad, p.readSlip, i) {
			p.jumps = append(p.jumps, i)
		}
	}
	p.findBreaks()
	p.smooth()
	return p
}

// noiseBefore is the noise of a signal up to the limit. That of the whole record,
// which may be rougher after the slip, stands in only as far as a few samples bear it out.
func noiseBefore(x []float64, whole float64) noiseLevel {
	white := noise(x)
	if len(x) < ownNoiseFrom {
		white = min(whole, 2*white)
	}
	return lastingNoise(x, white)
}

func (p *path) smooth() {
	last := p.curve.lastPath
	p.curve.lastPath = p
	if last != nil && p.smoothsLike(last) {
		p.smoothed, p.scatter, p.load, p.slip = last.smoothed, last.scatter, last.load, last.slip
		return
	}
	p.scatter = p.loadNoise.sd
	before := firstAtLeast(p.readSlip, p.limit, len(p.samples))
	goal := loadGoal * greatest(p.readLoad[:max(1, before)])
	p.smoothed = before >= fewestToSmooth
	if p.smoothed {
		averaged := 1 + float64(before/p.loadNoise.span)/fewestToSmooth
		p.scatter = min(p.scatter, max(goal, p.scatter/math.Sqrt(averaged)))
	}
	p.load = p.smoothStretches(p.readLoad, p.loadNoise.asWhite(), goal)
	p.slip = p.smoothStretches(p.readSlip, p.slipNoise.asWhite(), slipGoal*p.limit)
}

// smoothsLike reports whether another path of the curve has all that smoothing depends on in common, as most do.
func (p *path) smoothsLike(other *path) bool {
	sameNoise := p.loadNoise == other.loadNoise && p.slipNoise == other.slipNoise
	return sameNoise && p.limit == other.limit && slices.Equal(p.breaks, other.breaks) && slices.Equal(p.samples, other.samples)
}

// smoothStretches gives x itself if it needs no smoothing.
func (p *path) smoothStretches(x []float64, sigma, goal float64) []float64 {
	if !p.smoothed || sigma <= goal {
		return x
	}
	if len(p.breaks) == 2 {
		return smooth(x, sigma, goal)
	}
	out := make([]float64, 0, len(x))
	for k := range len(p.breaks) - 1 {
		out = append(out, smooth(x[p.breaks[k]:p.breaks[k+1]], sigma, goal)...)
	}
	return out
}

// findBreaks ends a stretch at each jump, cut, and gap of more than one row.
func (p *path) findBreaks() {
	c := p.curve
	p.breaks = append([]int{0, len(p.samples)}, p.jumps...)
	for i := 1; i < len(p.samples); i++ {
		if sample := int(p.samples[i]); p.cutBefore(i) || c.AfterGap[sample] && c.rowsLost(sample) != 1 {
			p.breaks = append(p.breaks, i)
		}
	}
	slices.Sort(p.breaks)
	p.breaks = slices.Compact(p.breaks)
}

// breaksAt reports whether a stretch starts at point i.
func (p *path) breaksAt(i int) bool {
	_, found := slices.BinarySearch(p.breaks, i)
	return found
}

func (p *path) cutBefore(i int) bool { return p.samples[i] != p.samples[i-1]+1 }

func (p *path) jumpsTo(i int) bool {
	_, found := slices.BinarySearch(p.jumps, i)
	return found
}

// stretchOf gives the bounds of the smoothed stretch that holds a point.
func (p *path) stretchOf(point int) (from, to int) {
	next, _ := slices.BinarySearch(p.breaks, point+1)
	return p.breaks[next-1], p.breaks[next]
}
