package archive

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/storage"
)

// A test that was continued after a break is stored as several runs with the same
// channels. The last stands for the whole: it has the specimen, the calibrations and the
// results, and is read with the others' samples before its own.

// whole gives the run that stands for a run's test.
func (a *Archive) whole(id int64) (storage.Run, error) {
	run, err := a.db.Run(id)
	for err == nil && run.ContinuedBy > run.ID {
		run, err = a.db.Run(run.ContinuedBy)
	}
	if err != nil {
		return run, fmt.Errorf("run %d: %w", id, err)
	}
	return run, nil
}

// Events gives the events of a run and of any that it continues, on one clock.
func (a *Archive) Events(run int64) (all []storage.Event, err error) {
	parts, err := a.db.Parts(run)
	for _, p := range parts {
		events, err := a.db.Events(p.ID)
		if err != nil {
			return nil, err
		}
		for _, e := range events {
			e.Time += p.Offset
			all = append(all, e)
		}
	}
	return all, err
}

// Amendments gives the amendments of a run and of any that it continues, oldest first.
func (a *Archive) Amendments(run int64) ([]storage.Amendment, error) {
	all, err := ofParts(a, run, a.db.Amendments)
	slices.SortStableFunc(all, func(x, y storage.Amendment) int { return x.Created.Compare(y.Created) })
	return slices.CompactFunc(all, func(x, y storage.Amendment) bool {
		return onEveryPart(x) && x.Kind == y.Kind && x.Created.Equal(y.Created)
	}), err
}

func ofParts[T any](a *Archive, run int64, of func(run int64) ([]T, error)) (all []T, err error) {
	parts, err := a.db.Parts(run)
	for _, p := range parts {
		some, err := of(p.ID)
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return all, err
}

// source is where a test's samples are stored.
type source struct {
	db      *storage.DB
	parts   []storage.Part
	layouts []storage.Layout // of each part, for its frozen spans
	layout  storage.Layout   // the last, with every part's frozen spans on the test's clock
	clock   int              // the channel that an import was amended to be timed by, or -1
}

func (a *Archive) source(run int64) (*source, error) {
	parts, err := a.db.Parts(run)
	if err != nil {
		return nil, err
	}
	return a.sourceOf(parts)
}

func (a *Archive) sourceOf(parts []storage.Part) (s *source, err error) {
	s = &source{db: a.db, parts: parts}
	frozen := map[string][]storage.Span{}
	for _, p := range parts {
		s.layout, err = a.db.Layout(p.ID)
		if err != nil {
			return nil, err
		}
		s.layouts = append(s.layouts, s.layout)
		for _, c := range s.layout.Channels {
			for _, span := range c.Frozen {
				frozen[c.Name] = append(frozen[c.Name], storage.Span{From: span.From + p.Offset, To: min(span.To, math.MaxInt64-p.Offset) + p.Offset})
			}
		}
	}
	s.layout.Channels = slices.Clone(s.layout.Channels)
	for i, c := range s.layout.Channels {
		s.layout.Channels[i].Frozen = frozen[c.Name]
	}
	s.clock = slices.IndexFunc(s.layout.Channels, func(c storage.Channel) bool { return c.Name == parts[0].Roles.Time })
	if s.clock >= 0 {
		s.layout.Streams[s.layout.Channels[s.clock].Stream].Timed = true
	}
	return s, nil
}

// clockColumn is the place, among a stream's columns, of a channel that was amended to time it, or -1.
func (s *source) clockColumn(stream int) int { return slices.Index(s.layout.Columns(stream), s.clock) }

// retime puts samples on the test's clock.
func (s *source) retime(samples *storage.Samples, stream int, offset time.Duration) {
	if k := s.clockColumn(stream); k >= 0 {
		seconds := slices.Clone(samples.Raw[k])
		s.layout.Channels[s.clock].Converter().ToSI(seconds, slices.Clone(samples.Quality[k]))
		for i, at := range seconds {
			samples.Time[i] = int64(math.Round(at * 1e9))
		}
	}
	for i := 0; offset != 0 && i < len(samples.Time); i++ {
		samples.Time[i] += int64(offset)
	}
}

// read yields a stream's samples, part after part, with one missing scan at each break.
func (s *source) read(stream int, pick storage.Selection) iter.Seq2[*storage.Samples, error] {
	if k := s.clockColumn(stream); k >= 0 && pick.Columns != nil {
		pick.Columns = slices.Clone(pick.Columns)
		pick.Columns[k] = true
	}
	return func(yield func(*storage.Samples, error) bool) {
		for k, p := range s.parts {
			if k > 0 && !yield(s.missingScan(stream, (s.parts[k-1].End()+p.Offset)/2), nil) {
				return
			}
			own := pick
			own.During = slices.Clone(pick.During)
			for i, span := range own.During {
				own.During[i] = storage.Span{From: span.From - p.Offset, To: span.To - p.Offset}
			}
			for samples, err := range s.db.Read(p.ID, s.layouts[k], stream, own) {
				if err == nil {
					s.retime(samples, stream, p.Offset)
				}
				if !yield(samples, err) {
					return
				}
			}
		}
	}
}

func (s *source) missingScan(stream int, at time.Duration) *storage.Samples {
	scan := &storage.Samples{Time: []int64{int64(at)}}
	for range s.layout.Columns(stream) {
		scan.Raw = append(scan.Raw, []float64{math.NaN()})
		scan.Quality = append(scan.Quality, []daq.Quality{daq.Missing})
	}
	return scan
}

// breakWarning tells of a test's breaks, if it has any.
func breakWarning(parts []storage.Part) []analysis.Warning {
	if len(parts) == 1 {
		return nil
	}
	const mostListed = 5
	runs, breaks := []string{strconv.FormatInt(parts[0].ID, 10)}, []string{}
	for i, p := range parts[1:] {
		runs = append(runs, strconv.FormatInt(p.ID, 10))
		if before := parts[i]; i < mostListed {
			breaks = append(breaks, fmt.Sprintf("for %v from %.1f s", (p.Offset-before.End()).Round(time.Second), before.End().Seconds()))
		} else if i == mostListed {
			breaks = append(breaks, "at other times")
		}
	}
	text := fmt.Sprintf("the test was continued after a break, and runs %s and %s are taken as one; nothing was recorded %s",
		strings.Join(runs[:len(runs)-1], ", "), runs[len(runs)-1], strings.Join(breaks, ", or "))
	return []analysis.Warning{{Code: "continued", Text: text}}
}
