package creep

import (
	"cmp"
	"math"
	"slices"
)

// loadSummary is what the first pass keeps of a load, in bounded memory.
type loadSummary struct {
	blocks    []sum   // of equal numbers of readings
	blockSize float64 // that number

	// These hold magnitudes, which differ by at least levelRatio.
	firstAt []reading // rising: when the load first came to each level
	lastAt  []reading // falling: when the load was last at each level
}

const levelRatio = 1.001

func (s *loadSummary) add(r reading) {
	s.addToBlocks(r)
	r.value = math.Abs(r.value)
	if n := len(s.firstAt); n == 0 || r.value > levelRatio*s.firstAt[n-1].value {
		s.firstAt = append(s.firstAt, r)
	}
	higher := len(s.lastAt)
	for higher > 0 && s.lastAt[higher-1].value <= r.value {
		higher--
	}
	s.lastAt = s.lastAt[:higher]
	if higher > 0 && s.lastAt[higher-1].value <= levelRatio*r.value { // as good as the same level
		s.lastAt[higher-1].time = r.time
	} else {
		s.lastAt = append(s.lastAt, r)
	}
}

// addToBlocks joins the blocks in pairs whenever there are too many.
func (s *loadSummary) addToBlocks(r reading) {
	const maxBlocks = 4096
	s.blockSize = max(1, s.blockSize)
	if n := len(s.blocks); n == 0 || s.blocks[n-1].n == s.blockSize {
		if n == maxBlocks {
			for i := range n / 2 {
				a, b := s.blocks[2*i], s.blocks[2*i+1]
				s.blocks[i] = sum{a.n + b.n, a.time + b.time, a.value + b.value}
			}
			s.blocks = s.blocks[:n/2]
			s.blockSize *= 2
		}
		s.blocks = append(s.blocks, sum{})
	}
	s.blocks[len(s.blocks)-1].add(r)
}

func (s *loadSummary) hasReadings() bool { return len(s.blocks) > 0 }

// heldValue gives the median of the load over time, with its sign, while it is over half of its highest.
func (s *loadSummary) heldValue() float64 {
	type period struct{ value, duration float64 }
	highest := 0.0
	for _, block := range s.blocks {
		highest = max(highest, math.Abs(block.mean().value))
	}
	var periods []period
	total := 0.0
	for i, block := range s.blocks {
		if value := block.mean().value; math.Abs(value) >= highest/2 {
			duration := s.blocks[min(i+1, len(s.blocks)-1)].mean().time - s.blocks[max(i-1, 0)].mean().time
			periods = append(periods, period{value, duration})
			total += duration
		}
	}
	slices.SortFunc(periods, func(a, b period) int { return cmp.Compare(a.value, b.value) })
	passed := 0.0
	for _, p := range periods {
		passed += p.duration
		if passed >= total/2 {
			return p.value
		}
	}
	return 0
}

// reached gives the time at which the magnitude first came to a level, or NaN.
func (s *loadSummary) reached(level float64) float64 {
	if i := slices.IndexFunc(s.firstAt, func(r reading) bool { return r.value >= level }); i >= 0 {
		return s.firstAt[i].time
	}
	return math.NaN()
}

// released gives the time at which the magnitude was last at a level, or infinity if it is still there.
func (s *loadSummary) released(level float64) float64 {
	under := slices.IndexFunc(s.lastAt, func(r reading) bool { return r.value < level })
	if under <= 0 {
		return math.Inf(1)
	}
	return s.lastAt[under-1].time
}
