package storage

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/sliprig/sliprig/daq"
)

// Samples are consecutive scans of one stream, a column for each channel.
type Samples struct {
	Time    []int64 // ns from the run's start; zeros in a stream with no time
	Raw     [][]float64
	Quality [][]daq.Quality
}

func newSamples(channels int) Samples {
	return Samples{Raw: make([][]float64, channels), Quality: make([][]daq.Quality, channels)}
}

// released holds samples by their size, so that an excerpt does not take a whole run's memory and leave it none.
var released [bits.UintSize]sync.Pool

// releasedWith gives the pool for so many scans. Each pool's are within eight times of each other.
func releasedWith(scans int) *sync.Pool { return &released[bits.Len(uint(scans))/3] }

// Release gives the samples' memory to a later Read, which saves clearing and collecting it.
// Neither they nor any of their columns may be used again.
func (s *Samples) Release() { releasedWith(cap(s.Time)).Put(s) }

// spareSamples gives no scans, and room for some. It takes released memory if there is any of that shape.
func spareSamples(channels, scans int, wanted []bool) *Samples {
	s, ok := releasedWith(scans).Get().(*Samples)
	if !ok || len(s.Raw) != channels {
		s = new(newSamples(channels))
	}
	s.truncate(0)
	s.reserve(scans, wanted)
	return s
}

func (s *Samples) truncate(n int) {
	s.Time = s.Time[:n]
	for c := range s.Raw {
		s.Raw[c], s.Quality[c] = s.Raw[c][:min(n, len(s.Raw[c]))], s.Quality[c][:min(n, len(s.Quality[c]))]
	}
}

func (s *Samples) reserve(scans int, wanted []bool) {
	s.Time = slices.Grow(s.Time, scans)
	for c := range s.Raw {
		if wanted == nil || wanted[c] {
			s.Raw[c], s.Quality[c] = slices.Grow(s.Raw[c], scans), slices.Grow(s.Quality[c], scans)
		}
	}
}

func (s *Samples) damage(b block, wanted []bool) {
	for i := range int64(b.Scans) {
		s.Time = append(s.Time, b.First+(b.Last-b.First)/max(1, int64(b.Scans-1))*i)
		for c := range s.Raw {
			if wanted == nil || wanted[c] {
				s.Raw[c], s.Quality[c] = append(s.Raw[c], math.NaN()), append(s.Quality[c], daq.Damaged)
			}
		}
	}
}
