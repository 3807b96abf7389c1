package analysis

import (
	"math"
	"slices"
	"sort"
)

const (
	markWindow = 0.001 // the share of a time within which readings count as taken at it

	// A trace has a bin for each binShare of the time since the load was reached, which makes
	// about 1,150 for each tenfold of time. Readings that are farther apart stay as they are.
	binShare   = 2 * markWindow
	leastBin   = 0.001 // s
	mostSplits = 8     // of one bin at jumps: enough for four spikes, and it bounds the memory
	moveMemory = 64    // readings, over which the usual move from one to the next is averaged
)

// spot is the mean of n readings that follow one another.
type spot struct {
	timed
	n            float64
	since, until float64 // the times of the first and the last
	division     float64 // of the scale that they were read on, if it shows one
}

// trace is a series on the clock of the hold, in a bounded number of spots.
// Of the time before the hold it has only the last reading.
type trace []spot

// tracer makes a trace from readings in order of time.
type tracer struct {
	test      *creepTest
	leastJump float64 // a move over this, and far over the usual one, starts a new spot

	spots       trace // sums, until finish
	first, last timed
	n           int
	binEnd      float64
	splits      int
	usualMove   float64
	dial        dial
}

func (t *tracer) add(r timed) {
	if t.n == 0 {
		t.first, t.last, t.binEnd = r, r, r.at
	}
	if !(r.at >= t.last.at) {
		return
	}
	move := math.Abs(r.value - t.last.value)
	switch {
	case r.at < 0:
		t.spots = append(t.spots[:0], spot{since: r.at})
	case r.at >= t.binEnd:
		t.spots = append(t.spots, spot{since: r.at})
		t.binEnd, t.splits = t.test.binEnd(r.at), 0
	case move > t.leastJump && move > beyondNoise*t.usualMove && t.splits < mostSplits:
		t.spots = append(t.spots, spot{since: r.at})
		t.splits++
	}
	s := &t.spots[len(t.spots)-1]
	s.n++
	s.at += r.at
	s.value += r.value
	s.until = r.at
	t.usualMove += (move - t.usualMove) * (1.0 / moveMemory)
	if t.n > 0 {
		t.dial.add(move)
	}
	t.last = r
	t.n++
}

func (t *tracer) finish() trace {
	division := t.dial.division()
	for i := range t.spots {
		s := &t.spots[i]
		s.at /= s.n
		s.value /= s.n
		s.division = division
	}
	return t.spots
}

// binEnd is where a bin that starts at a time ends. None crosses the edge of either time's window, or the end of the hold.
func (t *creepTest) binEnd(start float64) float64 {
	end := start + max(leastBin, binShare*start)
	for _, edge := range [...]float64{
		t.from * (1 - markWindow), justOver(t.from * (1 + markWindow)),
		t.to * (1 - markWindow), justOver(t.to * (1 + markWindow)),
		justOver(t.holdEnd()),
	} {
		if edge > start {
			end = min(end, edge)
		}
	}
	return end
}

func (c trace) values() []float64 {
	x := make([]float64, len(c))
	for i, s := range c {
		x[i] = s.value
	}
	return x
}

// reaching is the index of the first spot that lasts to a time, or the length.
func (c trace) reaching(at float64) int {
	return sort.Search(len(c), func(i int) bool { return c[i].until >= at })
}

// cut parts the spots that start by a time from the rest.
func (c trace) cut(at float64) (upTo, after trace) {
	i := sort.Search(len(c), func(i int) bool { return c[i].since > at })
	return c[:i], c[i:]
}

// mark is a series' value at one time.
type mark struct {
	value, low, high float64
	first, last      int // the spots that it rests on
}

// markAt gives the mean of the readings within markWindow of a time. With none there, the value
// lies between those on either side, against log time, and they are its low and high.
func (c trace) markAt(at float64) (m mark, found bool) {
	upTo, _ := c.cut(at * (1 + markWindow))
	first, next := c.reaching(at*(1-markWindow)), len(upTo)
	if first < next {
		return c.markWithin(at, first, next-1), true
	}
	if next == 0 || next == len(c) {
		return m, false
	}
	a, b := c[next-1], c[next]
	m = mark{low: min(a.value, b.value), high: max(a.value, b.value), first: next - 1, last: next}
	m.value = between(a.at, a.value, b.at, b.value, at)
	if a.at > 0 {
		m.value = between(math.Log(a.at), a.value, math.Log(b.at), b.value, math.Log(at))
	}
	return m, true
}

// markWithin averages some spots. If the gauge jumped among them, it takes the one that holds the time itself.
func (c trace) markWithin(at float64, first, last int) mark {
	x := c[first : last+1].values()
	if slices.Max(x)-slices.Min(x) > max(gaugeDrift, c.noiseLimit(first)) {
		upTo, _ := c.cut(at)
		first = max(first, len(upTo)-1)
		last = first
	}
	var sum, n float64
	for _, s := range c[first : last+1] {
		sum += s.n * s.value
		n += s.n
	}
	mean := sum / n
	return mark{mean, mean, mean, first, last}
}

const (
	drawnPerDecade = 20
	drawnPoints    = 10 * drawnPerDecade // ten decades from a second are three centuries
)

// thinned sums the trace over even steps of log time, for drawing.
func (c trace) thinned() []stretch {
	sums := make([]stretch, drawnPoints)
	for _, s := range c {
		if s.at < 1 {
			continue
		}
		sum := &sums[min(drawnPoints-1, int(drawnPerDecade*math.Log10(s.at)))]
		sum.n += s.n
		sum.at += s.n * s.at
		sum.value += s.n * s.value
	}
	return sums
}
