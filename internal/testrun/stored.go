package testrun

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// ends is how a stored test's channels read at its start and at its end.
type ends struct {
	first, last  map[string]daq.Reading
	farthest     map[string]float64 // how much further it went one way from the first than the other, in SI
	calibrations map[string]daq.Calibration
	time         time.Duration // of its last sample
}

// readEnds takes the middle of a few readings at each end, so that a spike is none.
func (l Lab) readEnds(run int64) (ends, error) {
	const few = 5
	e := ends{first: map[string]daq.Reading{}, last: map[string]daq.Reading{}, farthest: map[string]float64{}, calibrations: map[string]daq.Calibration{}}
	layout, errLayout := l.Archive.DB().Layout(run)
	n := len(layout.Channels)
	first, last, counts := make([][few]daq.Reading, n), make([][few]daq.Reading, n), make([]int, n)
	lowest, highest := make([]float64, n), make([]float64, n)
	err := l.Archive.Replay(run, func(scan archive.Scan) error {
		e.time = time.Duration(scan.Order)
		for _, i := range scan.Renewed {
			r := scan.Readings[i]
			if r.Quality != daq.Good {
				continue
			}
			if counts[i] < few {
				first[i][counts[i]] = r
			}
			last[i][counts[i]%few] = r
			counts[i]++
			moved := r.SI - first[i][0].SI
			lowest[i], highest[i] = min(lowest[i], moved), max(highest[i], moved)
		}
		return nil
	})
	middle := func(readings []daq.Reading) daq.Reading {
		slices.SortFunc(readings, func(a, b daq.Reading) int { return cmp.Compare(a.SI, b.SI) })
		return readings[len(readings)/2]
	}
	for i, c := range layout.Channels {
		if read := min(few, counts[i]); read > 0 {
			e.first[c.Name], e.last[c.Name] = middle(first[i][:read]), middle(last[i][:read])
			e.farthest[c.Name], e.calibrations[c.Name] = lowest[i]+highest[i], c.Calibration
		}
	}
	return e, errors.Join(errLayout, err)
}

// commandedTravel sums what runs' events say that the actuators were told. known is
// false if one of them began to drive, and ended without saying.
func commandedTravel(events []storage.Event) (sum float64, known bool) {
	unaccounted := 0
	for _, e := range events {
		switch {
		case e.Kind == controller.EventState && e.Data.State == string(controller.Starting):
			unaccounted++
		case e.Kind == storage.EventTravel:
			sum += e.Data.Travel
			unaccounted = max(0, unaccounted-1)
		}
	}
	return sum, unaccounted == 0
}
