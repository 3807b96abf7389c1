package archive

import (
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/storage"
)

// Runs lists the runs, oldest first, but for those that were discarded. For speed, an entry
// may have only the values, case, class and warnings of its result; Entry gives all.
func (a *Archive) Runs() ([]Entry, error) {
	all, err := List(a, func(e Entry) Entry { return e })
	return slices.DeleteFunc(all, func(e Entry) bool { return e.Run.Discarded != "" }), err
}

// List is Runs with the discarded ones too, but keeps only what keep makes of each entry. It calls keep from
// several goroutines. If only some values are named, an entry may lack the others, and the ranges.
func List[T any](a *Archive, keep func(Entry) T, only ...analysis.Key) ([]T, error) {
	return list(a, only, func(m *member) T {
		e := m.entry()
		e.Specimen = nil
		return keep(e)
	})
}

func list[T any](a *Archive, only []analysis.Key, keep func(*member) T) ([]T, error) {
	const perPage = 128 // runs; so few that each page reuses the memory of the one before
	if !a.db.Settled() {
		return listUnsettled(a, keep)
	}
	last, err := a.db.Last()
	if errors.Is(err, storage.ErrNotFound) {
		return []T{}, nil
	}
	if err != nil {
		return nil, err
	}
	pages := make([][]T, last.ID/perPage+1)
	var reading errgroup.Group
	reading.SetLimit(a.db.Workers())
	for i := range int64(len(pages)) {
		reading.Go(func() (err error) {
			defer failsafe.Guard()
			pages[i], err = listBetween(a, i*perPage, (i+1)*perPage-1, keep, only)
			return err
		})
	}
	if err := reading.Wait(); err != nil {
		return nil, err
	}
	return slices.Concat(pages...), nil
}

func listUnsettled[T any](a *Archive, keep func(*member) T) ([]T, error) {
	s, err := a.current()
	if err != nil {
		return nil, err
	}
	kept := make([]T, len(s.members))
	for i, m := range s.members {
		kept[i] = keep(m)
	}
	return kept, nil
}

func listBetween[T any](a *Archive, first, last int64, keep func(*member) T, only []analysis.Key) ([]T, error) {
	runs, errRuns := a.db.RunsBetween(first, last)
	results, versions, errResults := a.db.SummariesBetween(first, last, only...)
	kept := make([]T, len(runs))
	for i, run := range runs {
		m := member{run: run}
		if run.ContinuedBy == 0 {
			m.analysis = storage.Analysis{Run: run.ID, Version: versions[run.ID], Result: results[run.ID]}
		}
		kept[i] = keep(&m)
	}
	return kept, errors.Join(errRuns, errResults)
}
