package archive

import (
	"errors"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/storage"
)

// Runs lists every run, oldest first. For speed, an entry may have only the values,
// case, class and warnings of its result; Entry gives all.
func (a *Archive) Runs() ([]Entry, error) { return List(a, func(e Entry) Entry { return e }) }

// List is Runs, but keeps only what keep makes of each entry. It calls keep from several goroutines.
// If only some values are named, an entry may lack the others, and the ranges.
func List[T any](a *Archive, keep func(Entry) T, only ...analysis.Key) ([]T, error) {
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
	reading.SetLimit(min(runtime.GOMAXPROCS(0), mostAtOnce))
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

func listUnsettled[T any](a *Archive, keep func(Entry) T) ([]T, error) {
	s, err := a.current()
	if err != nil {
		return nil, err
	}
	kept := make([]T, len(s.members))
	for i, m := range s.members {
		e := m.entry()
		e.Specimen = nil
		kept[i] = keep(e)
	}
	return kept, nil
}

func listBetween[T any](a *Archive, first, last int64, keep func(Entry) T, only []analysis.Key) ([]T, error) {
	runs, errRuns := a.db.RunsBetween(first, last)
	results, versions, errResults := a.db.SummariesBetween(first, last, only...)
	kept := make([]T, len(runs))
	for i, run := range runs {
		m := member{run: run}
		if run.ContinuedBy == 0 {
			m.analysis = storage.Analysis{Run: run.ID, Version: versions[run.ID], Result: results[run.ID]}
		}
		kept[i] = keep(m.entry())
	}
	return kept, errors.Join(errRuns, errResults)
}
