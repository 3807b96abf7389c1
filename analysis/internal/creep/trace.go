package creep

import (
	"math"
	"slices"
	"sort"

	"github.com/sliprig/sliprig/internal/signal"
)

// timeTolerance is the share of a time within which a reading counts as taken at that time.
const timeTolerance = 0.001

// bin is the mean of n readings that follow one another.
type bin struct {
	reading
	n            float64
	since, until float64 // the times of the first and the last
	resolution   float64 // of the gauge, if it shows one
}

// trace is a series in a bounded number of bins. Of the time before the hold, it has only the last reading.
type trace []bin

// traceBuilder makes a trace from readings in order of time.
type traceBuilder struct {
	binEnd  func(start float64) float64
	minJump float64 // a move over this, and far over the usual move, starts a new bin

	bins        trace // they hold sums until finish
	first, last reading
	count       int
	end         float64 // of the current bin
	splits      int     // of that bin, at jumps
	usualMove   float64
	dial        dial
}

func (b *traceBuilder) add(r reading) {
	const (
		maxSplits  = 8  // enough for four spikes in one bin, and it bounds the memory
		moveMemory = 64 // readings, over which the usual move is averaged
	)
	if b.count == 0 {
		b.first = r
		b.last = r
		b.end = r.time
	}
	if inOrder := r.time >= b.last.time; !inOrder {
		return
	}
	move := math.Abs(r.value - b.last.value)
	switch {
	case r.time < 0:
		b.bins = append(b.bins[:0], bin{since: r.time})
	case r.time >= b.end:
		b.bins = append(b.bins, bin{since: r.time})
		b.end = b.binEnd(r.time)
		b.splits = 0
	case move > b.minJump && move > signal.NoiseMargin*b.usualMove && b.splits < maxSplits:
		b.bins = append(b.bins, bin{since: r.time})
		b.splits++
	}
	current := &b.bins[len(b.bins)-1]
	current.n++
	current.time += r.time
	current.value += r.value
	current.until = r.time
	b.usualMove += (move - b.usualMove) / moveMemory
	if b.count > 0 {
		b.dial.add(move)
	}
	b.last = r
	b.count++
}

func (b *traceBuilder) finish() trace {
	resolution := b.dial.resolution()
	for i := range b.bins {
		sums := &b.bins[i]
		sums.time /= sums.n
		sums.value /= sums.n
		sums.resolution = resolution
	}
	return b.bins
}

func (c trace) values() []float64 {
	x := make([]float64, len(c))
	for i, b := range c {
		x[i] = b.value
	}
	return x
}

// firstReaching gives the index of the first bin that lasts to a time, or the length.
func (c trace) firstReaching(time float64) int {
	return sort.Search(len(c), func(i int) bool { return c[i].until >= time })
}

// splitAt parts the bins that start by a time from the rest.
func (c trace) splitAt(time float64) (upTo, after trace) {
	i := sort.Search(len(c), func(i int) bool { return c[i].since > time })
	return c[:i], c[i:]
}

// estimate is a trace's value at one time.
type estimate struct {
	value, low, high float64
	first, last      int // the bins that it rests on
}

// estimateAt gives the mean of the readings within timeTolerance of a time. With none there, it
// interpolates against log time, and the readings on each side are its low and high.
func (c trace) estimateAt(time float64) (e estimate, found bool) {
	first := c.firstReaching(time * (1 - timeTolerance))
	upTo, _ := c.splitAt(time * (1 + timeTolerance))
	next := len(upTo)
	if first < next {
		return c.meanOfBins(time, first, next-1), true
	}
	if next == 0 || next == len(c) {
		return e, false
	}
	a, b := c[next-1], c[next]
	e = estimate{low: min(a.value, b.value), high: max(a.value, b.value), first: next - 1, last: next}
	if a.time > 0 {
		e.value = signal.Interpolate(math.Log(a.time), a.value, math.Log(b.time), b.value, math.Log(time))
	} else {
		e.value = signal.Interpolate(a.time, a.value, b.time, b.value, time)
	}
	return e, true
}

// meanOfBins averages the bins from first to last. If the gauge jumped among them, it takes only the one that holds the time.
func (c trace) meanOfBins(time float64, first, last int) estimate {
	x := c[first : last+1].values()
	if slices.Max(x)-slices.Min(x) > max(gaugeDrift, c.noiseLimit(first)) {
		upTo, _ := c.splitAt(time)
		first = max(first, len(upTo)-1)
		last = first
	}
	var total, n float64
	for _, b := range c[first : last+1] {
		total += b.n * b.value
		n += b.n
	}
	mean := total / n
	return estimate{value: mean, low: mean, high: mean, first: first, last: last}
}

// logSteps gives the times that cut a trace into parts of equal log time.
func (c trace) logSteps(parts int) []float64 {
	const maxRatio = 1e4 // of the last time to the first, for a trace that starts at time zero
	last := c[len(c)-1].time
	first := max(c[0].time, last/maxRatio)
	times := make([]float64, parts+1)
	for k := range times {
		times[k] = first * math.Pow(last/first, float64(k)/float64(parts))
	}
	return times
}

const (
	drawnPerDecade = 20
	drawnPoints    = 10 * drawnPerDecade // ten decades from one second are three centuries
)

// thinned sums the trace over even steps of log time, for drawing.
func (c trace) thinned() []sum {
	sums := make([]sum, drawnPoints)
	for _, b := range c {
		if b.time < 1 {
			continue
		}
		s := &sums[min(drawnPoints-1, int(drawnPerDecade*math.Log10(b.time)))]
		s.n += b.n
		s.time += b.n * b.time
		s.value += b.n * b.value
	}
	return sums
}
