package analysis

import (
	"cmp"
	"math"
	"slices"
)

// A creep record may be far longer than memory, so it is read in pieces, and each series
// is kept only as sums over a bounded number of stretches of time.

// timed is a value at a time.
type timed struct{ at, value float64 }

// stretch sums some readings.
type stretch struct{ n, at, value float64 }

func (s *stretch) add(r timed) {
	s.n, s.at, s.value = s.n+1, s.at+r.at, s.value+r.value
}

func (s stretch) mean() timed { return timed{s.at / s.n, s.value / s.n} }

// despiker passes readings on, each as the median of itself and its neighbours where those are close in time.
type despiker struct {
	before, held timed
	n            int
	next         func(timed)
}

func (d *despiker) add(s Series) {
	const dense = 20 // s from neighbour to neighbour, over which a lone reading may be real
	for i, v := range s.Values[:min(len(s.Values), len(s.Time))] {
		if math.IsNaN(v) {
			continue
		}
		r, out := timed{s.Time[i], v}, d.held
		if d.n > 1 && r.at-d.before.at < dense {
			out.value = max(min(d.before.value, v), min(max(d.before.value, v), out.value))
		}
		if d.n > 0 {
			d.next(out)
		}
		d.before, d.held, d.n = d.held, r, d.n+1
	}
}

func (d *despiker) flush() {
	if d.n > 0 {
		d.next(d.held)
	}
}

// despikers feeds each series of a role to its own consumer, which make gives when it is first seen.
type despikers struct {
	all  []*despiker
	make func() func(timed)
}

func (d *despikers) add(series []Series) {
	for i, s := range series {
		if i == len(d.all) {
			d.all = append(d.all, &despiker{next: d.make()})
		}
		d.all[i].add(s)
	}
}

func (d *despikers) flush() {
	for _, one := range d.all {
		one.flush()
	}
}

// summed adds up cells that were read together, and leaves the rest of their places empty.
func summed(cells []Series) []Series {
	if len(cells) < 2 || slices.ContainsFunc(cells, func(s Series) bool { return len(s.Values) != len(cells[0].Values) || !sameClock(s, cells[0]) }) {
		return cells
	}
	sum := Series{Time: cells[0].Time, Values: slices.Clone(cells[0].Values)}
	for _, s := range cells[1:] {
		for i, v := range s.Values {
			sum.Values[i] += v
		}
	}
	return []Series{sum}
}

// survey keeps a load as runs of equal numbers of readings, however many come, and
// the first and the last time at which it was at each height.
type survey struct {
	runs   []stretch
	size   float64
	climbs []timed // magnitudes
	falls  []timed // magnitudes: the last time at which it was at each lower height
}

func (s *survey) add(r timed) {
	const (
		most = 4096
		rise = 1.001 // between two climbs that are kept
	)
	n := len(s.runs)
	if n == 0 {
		s.size = 1
	}
	if n == most && s.runs[n-1].n == s.size {
		for i := range most / 2 {
			a, b := s.runs[2*i], s.runs[2*i+1]
			s.runs[i] = stretch{a.n + b.n, a.at + b.at, a.value + b.value}
		}
		s.runs, s.size, n = s.runs[:most/2], 2*s.size, most/2
	}
	if n == 0 || s.runs[n-1].n == s.size {
		s.runs = append(s.runs, stretch{})
	}
	s.runs[len(s.runs)-1].add(r)
	if k := len(s.climbs); k == 0 || math.Abs(r.value) > rise*s.climbs[k-1].value {
		s.climbs = append(s.climbs, timed{r.at, math.Abs(r.value)})
	}
	height := math.Abs(r.value)
	k := len(s.falls)
	for k > 0 && s.falls[k-1].value <= height {
		k--
	}
	if k > 0 && s.falls[k-1].value <= rise*height { // as good as level
		s.falls = s.falls[:k]
		s.falls[k-1].at = r.at
	} else {
		s.falls = append(s.falls[:k], timed{r.at, height})
	}
}

// held is the median over time of the load, with its sign, while that is over half of its highest.
func (s *survey) held() float64 {
	type spell struct{ value, lasted float64 }
	highest := 0.0
	for _, run := range s.runs {
		highest = max(highest, math.Abs(run.mean().value))
	}
	var spells []spell
	total := 0.0
	for i, run := range s.runs {
		if m := run.mean(); math.Abs(m.value) >= highest/2 {
			lasted := s.runs[min(i+1, len(s.runs)-1)].mean().at - s.runs[max(i-1, 0)].mean().at
			spells, total = append(spells, spell{m.value, lasted}), total+lasted
		}
	}
	slices.SortFunc(spells, func(a, b spell) int { return cmp.Compare(a.value, b.value) })
	passed := 0.0
	for _, one := range spells {
		passed += one.lasted
		if passed >= total/2 {
			return one.value
		}
	}
	return 0
}

// reached is when the magnitude first came to a level, or NaN.
func (s *survey) reached(level float64) float64 {
	if i := slices.IndexFunc(s.climbs, func(r timed) bool { return r.value >= level }); i >= 0 {
		return s.climbs[i].at
	}
	return math.NaN()
}

// released is when the magnitude was last at a level, or infinity if it is there still.
func (s *survey) released(level float64) float64 {
	under := slices.IndexFunc(s.falls, func(r timed) bool { return r.value < level })
	if under <= 0 {
		return math.Inf(1)
	}
	return s.falls[under-1].at
}
