package storage

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq"
)

// A reading is known to be frozen only some time after it was stored, and raw
// samples never change. So two kinds of event, whose data names a channel,
// mark the span beside them.
const (
	EventFrozen = "frozen" // from this time, the channel repeated an old reading
	EventThawed = "thawed" // from this time, it read again
)

// addFrozen gives a layout's channels their frozen spans.
func (db *DB) addFrozen(run int64, channels []Channel) error {
	events, err := db.events("run_id = ? AND kind IN (?, ?)", run, EventFrozen, EventThawed)
	for _, e := range events {
		i := slices.IndexFunc(channels, func(c Channel) bool { return c.Name == e.Data.Channel })
		if i < 0 {
			continue
		}
		c := &channels[i]
		if e.Kind == EventFrozen {
			c.Frozen = append(c.Frozen, Span{e.Time, math.MaxInt64})
		} else if len(c.Frozen) > 0 {
			c.Frozen[len(c.Frozen)-1].To = e.Time
		}
	}
	return err
}

// markFrozen marks a stream's good samples that lie in their channels' frozen spans.
func (s *Samples) markFrozen(layout Layout, stream int) *Samples {
	for k, i := range layout.Columns(stream) {
		for _, span := range layout.Channels[i].Frozen {
			from, _ := slices.BinarySearch(s.Time, int64(span.From))
			to, _ := slices.BinarySearch(s.Time, int64(span.To))
			for n := from; n < min(to, len(s.Quality[k])); n++ {
				if s.Quality[k][n] == daq.Good {
					s.Quality[k][n] = daq.Frozen
				}
			}
		}
	}
	return s
}
