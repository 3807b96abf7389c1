package creep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/internal/signal"
)

// reading is a value at a time.
type reading struct{ time, value float64 }

// sum adds up n readings.
type sum struct{ n, time, value float64 }

func (s *sum) add(r reading) {
	s.n++
	s.time += r.time
	s.value += r.value
}

func (s sum) mean() reading { return reading{s.time / s.n, s.value / s.n} }

// medianFilter passes a series on, one reading behind. Where readings are close in
// time, each becomes the median of itself and its two neighbours, which removes lone spikes.
type medianFilter struct {
	previous, pending reading
	count             int
	consumer          func(reading)
}

func (f *medianFilter) add(s clean.Series) {
	const maxSpan = 20 // s between the two neighbours; over more, a lone reading may be real
	for i, v := range s.Values[:min(len(s.Values), len(s.Time))] {
		if math.IsNaN(v) {
			continue
		}
		filtered := f.pending
		if f.count > 1 && s.Time[i]-f.previous.time < maxSpan {
			filtered.value = signal.MedianOf3(f.previous.value, v, f.pending.value)
		}
		if f.count > 0 {
			f.consumer(filtered)
		}
		f.previous = f.pending
		f.pending = reading{s.Time[i], v}
		f.count++
	}
}

// filterBank has a medianFilter for each series of one role. Each gets its consumer when its series is first seen.
type filterBank struct {
	filters     []*medianFilter
	newConsumer func() func(reading)
}

func (b *filterBank) add(series []clean.Series) {
	for i, s := range series {
		if i == len(b.filters) {
			b.filters = append(b.filters, &medianFilter{consumer: b.newConsumer()})
		}
		b.filters[i].add(s)
	}
}

// flush passes on each series' last reading.
func (b *filterBank) flush() {
	for _, f := range b.filters {
		if f.count > 0 {
			f.consumer(f.pending)
		}
	}
}

// summed adds up load cells that were read together, to one series. Any others stay as they are.
func summed(cells []clean.Series) []clean.Series {
	readApart := func(s clean.Series) bool {
		return len(s.Values) != len(cells[0].Values) || !clean.SameClock(s, cells[0])
	}
	if len(cells) < 2 || slices.ContainsFunc(cells, readApart) {
		return cells
	}
	total := clean.Series{Time: cells[0].Time, Values: slices.Clone(cells[0].Values)}
	for _, s := range cells[1:] {
		floats.Add(total.Values, s.Values)
	}
	return []clean.Series{total}
}
