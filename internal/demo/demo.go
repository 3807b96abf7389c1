// Package demo is the virtual programme: the specimens of Waite et al. (2022), built
// on the virtual rig and tested by the same path as real ones.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// technician is the operator of a virtual test. Tests run side by side, and start in
// turn so that their runs are numbered in order.
type technician struct {
	turn     <-chan struct{}
	started  func()
	attend   func() // nil does nothing
	findings bench.Findings
}

func (t *technician) Confirm(findings bench.Findings, _ []view.Table) bool {
	t.findings = findings
	<-t.turn
	return true
}

func (t *technician) Attend(*testrun.Run) {
	t.started()
	if t.attend != nil {
		t.attend()
	}
}

// test tightens the bolts further while a washer cell shows one under its minimum,
// as the checks ask.
func (t *technician) test(ctx context.Context, lab testrun.Lab, s Specimen, seed uint64, rate float64) (*testrun.Run, error) {
	const tries, tighter = 5, 1.02
	if s.File.Creeps() {
		return t.hang(ctx, lab, s, seed)
	}
	procedure, err := testrun.BuiltInFor(s.File)
	if err != nil {
		return nil, err
	}
	for try := 1; ; try++ {
		rig := newFrame(FrameFor(&s.File.Specimen), s.Truth, seed, rate, 0)
		r, err := lab.Record(ctx, rig.Rig, rig.Wiring, testrun.Plan{Specimen: s.File, Procedure: procedure}, t)
		if r != nil {
			return r, nil // one that a limit stopped is a result like any other
		}
		loose := func(f bench.Finding) bool {
			return f.Level == bench.Error && slices.Contains(rig.Rig.Roles.Bolts, f.Subject)
		}
		if try == tries || !slices.ContainsFunc(t.findings, loose) {
			return nil, fmt.Errorf("%s: %w: %v", s.File.ID, err, t.findings)
		}
		s.Truth.Pretension *= tighter
	}
}

// Run tests specimens on the virtual rig, read at rate in Hz, and reports them. progress
// is told of each as it ends. One that cannot be tested stops no other.
func Run(ctx context.Context, lab testrun.Lab, specimens []Specimen, rate float64, progress func(done int, run storage.Run)) ([]*view.Run, error) {
	turns := make([]chan struct{}, len(specimens)+1)
	for i := range turns {
		turns[i] = make(chan struct{})
	}
	close(turns[0])
	var mu sync.Mutex
	var runs []int64
	var failures []error
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range specimens {
		workers.Go(func() error {
			defer failsafe.Guard()
			operator := &technician{turn: turns[i], started: sync.OnceFunc(func() { close(turns[i+1]) })}
			defer operator.started()
			if ctx.Err() != nil {
				return nil
			}
			r, err := operator.test(ctx, lab, s, uint64(i+1), rate)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				failures = append(failures, err)
				return nil
			}
			runs = append(runs, r.ID())
			run, err := lab.Archive.DB().Run(r.ID())
			progress(len(runs), run)
			return err
		})
	}
	if err := cmp.Or(workers.Wait(), context.Cause(ctx)); err != nil {
		return nil, err
	}
	// They are analysed together, once the lots and the means are whole.
	slices.Sort(runs)
	revisions, err := lab.Archive.Reprocess(runs, archive.SettingsOverride{})
	lab.Reports.Publish(runs...)
	var views []*view.Run
	for _, r := range revisions {
		views = append(views, lab.Units.Run(r.Run, r.Analysis))
	}
	lab.Reports.Annotate(views...)
	return views, errors.Join(append(failures, err)...)
}
