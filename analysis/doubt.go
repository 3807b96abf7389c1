package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Doubt is measured by reading the curve again, disturbed in ways that should not
// matter. How far a load moves gives its range. If it moves to another case or by a
// material amount, a person must decide.

// nudge is the factor by which thresholds are moved each way. They are round numbers,
// and another engineer's would differ by about this much.
const nudge = 1.4

// rereading is a disturbed reading.
type rereading struct {
	*reading
	how string // ends the sentence "it is … "
}

func (r *reading) reread() (all []rereading) {
	add := func(c *curve, rules rules, how string) {
		if again := c.read(rules); again != nil && !r.onlyLost(again) {
			all = append(all, rereading{again, how})
		}
	}
	c := r.condensed()
	for phase := range 2 {
		add(c.everySecond(phase), r.rules, "with every second row left out")
	}
	add(c, r.nudged(nudge), "with stricter thresholds")
	add(c, r.nudged(1/nudge), "with looser thresholds")
	noEvent := r.slipCase == caseGradual || r.slipCase == ""
	if noEvent && r.loadNoise.asWhite() > hidesEvents*r.highestLoad() && r.dense(r.at) {
		add(r.averaged(), r.rules, "on a running mean of the load")
	}
	return all
}

// onlyLost reports whether another reading merely lacks the sample of the slip load, and takes the one
// before. That is no doubt if the sample lies on the line of the two before it, and so is borne out.
func (r *reading) onlyLost(other *reading) bool {
	if r.slipCase != caseSudden || other.slipCase != caseSudden {
		return false
	}
	c, i := r.curve, r.slipLoad.samples[0]
	if i < 2 || other.curve.rowOf(other.slipLoad.samples[0]) != c.rowOf(i-1) {
		return false
	}
	onLine := between(c.Slip[i-2], c.Load[i-2], c.Slip[i], c.Load[i], c.Slip[i-1])
	return math.Abs(onLine-c.Load[i-1]) < materialEvent*c.Load[i]
}

// hidesEvents is the noise, as a share of the load, in which a knee or a peak can go unseen.
const hidesEvents = 0.005

// averaged gives the path with running means for its loads, which take out hum far
// better than the smoothing that must keep corners. No mean reaches across a break.
func (p *path) averaged() *curve {
	const (
		leastHalf = 4 // samples each way: a few cycles of the fastest hum
		passes    = 2 // the second takes out what a part of a cycle leaves
	)
	c := p.curve.only(p.samples)
	half := max(leastHalf, 2*p.loadNoise.span)
	for k := range len(p.breaks) - 1 {
		loads := c.Load[p.breaks[k]:p.breaks[k+1]]
		for range passes {
			sums := floats.CumSum(make([]float64, len(loads)), loads)
			for i := range loads {
				reach := min(half, i-1, len(loads)-1-i)
				if reach > 0 {
					loads[i] = (sums[i+reach] - sums[i-reach-1]) / float64(2*reach+1)
				}
			}
		}
	}
	return c
}

// nudged makes every event harder to find by a factor.
func (r rules) nudged(by float64) rules {
	r.jumpShare *= by
	r.jumpRatio *= by
	r.kneeRatio *= by
	r.slidingGain /= by
	r.peakFall *= by
	r.slack *= by
	r.sureness *= max(1, by) // with smaller margins, noise itself makes events
	return r
}

// mostReread is how many samples are read again in full. More only repeat what these show.
const mostReread = 4000

// condensed gives the part of the curve that is worth reading again. Of a long
// path, that is a sample for each small step of load or slip, and all near a break.
func (p *path) condensed() *curve {
	const step = 1e-3 // of the highest load and of the limit: a fifth of the tolerance on a result
	c := p.curve
	end := int(p.samples[len(p.samples)-1]) + 1
	if end <= mostReread {
		first := *c
		first.firstLoading = min(c.firstLoading, end+mostReread) // those past the path show the noise
		return &first
	}
	top := greatest(p.load[:max(1, firstAtLeast(p.slip, p.limit, len(p.slip)))])
	// A step must also stand clear of the noise that smoothing leaves, or that would choose the samples.
	loadStep := max(step*top, significant*min(p.loadNoise.sd, loadGoal*top))
	slipStep := max(step*p.limit, significant*min(p.slipNoise.sd, slipGoal*p.limit))
	var kept []int32
	last := 0
	for k := range len(p.breaks) - 1 {
		from, to := p.breaks[k], p.breaks[k+1]
		for i := from; i < to; i++ {
			moved := math.Abs(p.load[i]-p.load[last]) > loadStep || math.Abs(p.slip[i]-p.slip[last]) > slipStep
			if moved || i < from+nearby || i >= to-nearby || len(p.samples) <= mostReread {
				kept, last = append(kept, p.samples[i]), i
			}
		}
	}
	return c.only(kept)
}

// everySecond gives the first loading with only its odd or its even samples.
// It keeps both ends, and both sides of each gap.
func (c *curve) everySecond(phase int) *curve {
	last := c.firstLoading - 1
	kept := make([]int32, 0, last/2+2)
	for i := range last + 1 {
		if i%2 == phase || i == 0 || i == last || c.AfterGap[i] || c.AfterGap[i+1] {
			kept = append(kept, int32(i))
		}
	}
	half := c.only(kept)
	half.loadNoise = noise(half.Load)
	half.measureSlipNoise()
	return half
}

// rangeSDs is how many standard deviations of noise a range spans each way.
const rangeSDs = 2.5

// interval is a range being gathered.
type interval [2]float64

func (v *interval) add(loads ...float64) {
	for _, load := range loads {
		v[0], v[1] = min(v[0], load), max(v[1], load)
	}
}

// rangeOf gives what the record supports for one of a reading's loads.
func (r *reading) rangeOf(which func(*reading) taken, others []rereading) interval {
	t := which(r)
	v := interval{t.load, t.load}
	spread := rangeSDs * r.noiseAt(t)
	v.add(t.plain, t.estimate-spread, t.estimate+spread)
	if slices.Equal(t.samples, r.atLimit.samples) {
		for _, crossing := range r.crossings {
			v.add(crossing.load)
		}
		v.add(t.load + r.bow(t))
	} else {
		v.add(t.estimate + spread + r.unseenRise(t))
	}
	for _, other := range others {
		if again := which(other.reading); again.found() {
			v.add(again.load)
		}
	}
	v[0] = max(v[0], min(0, t.load))
	return v
}

// pointOf gives the point of the path at a taken load's last sample, or else the next.
func (p *path) pointOf(t taken) int {
	point, _ := slices.BinarySearch(p.samples, int32(t.samples[len(t.samples)-1]))
	return min(point, len(p.samples)-1)
}

// noiseAt is the standard deviation of one sample's load. At the limit, the noise of
// the slip counts too, by the slope: once for the sample, and once for its zero.
func (r *reading) noiseAt(t taken) float64 {
	point := r.pointOf(t)
	if !slices.Equal(t.samples, r.atLimit.samples) {
		return r.loadNoise.most
	}
	from, to := max(0, point-nearby/2), min(len(r.load)-1, point+nearby/2)
	slope := 0.0
	if run := r.slip[to] - r.slip[from]; run > 0 {
		slope = (r.load[to] - r.load[from]) / run
	}
	slipNoise := max(r.slipNoise.most, noise(around(r.readSlip, point, nearby)))
	return math.Hypot(r.loadNoise.most, slope*math.Hypot(slipNoise, r.slipNoise.most))
}

// bow is how far the curve may stand off the straight line between two samples, going by
// its curvature there: an eighth of the second difference, doubled to be safe.
func (r *reading) bow(t taken) float64 {
	i := r.pointOf(t)
	if i < 2 || r.slip[i] <= r.slip[i-2] {
		return 0
	}
	return (r.load[i-1] - between(r.slip[i-2], r.load[i-2], r.slip[i], r.load[i], r.slip[i-1])) / 2
}

// unseenRise is how much higher the load may have gone before the next sample:
// by as much as it rose from the one before, for each row until then. A load that
// goes on with neither a jump nor a fall went no higher than that sample.
func (r *reading) unseenRise(t taken) float64 {
	i, rows := r.pointOf(t), 1
	if i == 0 {
		return 0
	}
	if next := int(r.samples[i]) + 1; next < len(r.curve.Load) && r.curve.AfterGap[next] {
		rows += r.curve.rowsLost(next)
	}
	rise := max(0, r.load[i]-r.load[i-1]) * float64(rows)
	if i+1 < len(r.load) && !r.breaksAt(i+1) && r.readLoad[i+1] == r.load[i+1] && r.load[i+1] >= r.load[i] {
		return min(rise, r.load[i+1]-r.load[i])
	}
	return rise
}

// stateRanges gives each load that the reading found its range.
func (r *Result) stateRanges(main *reading, others []rereading) {
	for key, which := range loadsTaken {
		if _, given := r.Values[key]; given {
			v := main.rangeOf(which, others)
			for _, c := range r.Candidates {
				if key == SlipLoad {
					v.add(float64(c.Load))
				}
			}
			r.setRange(key, v)
		}
	}
}

// loadsTaken are the results that are taken from the record at or before the limit.
var loadsTaken = map[Key]func(*reading) taken{
	SlipLoad:        func(r *reading) taken { return r.slipLoad },
	LoadAtLimit:     func(r *reading) taken { return r.atLimit },
	CapacityAtLimit: func(r *reading) taken { return r.capacity },
}
