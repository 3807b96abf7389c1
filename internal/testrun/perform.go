package testrun

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

// Conclude analyses a run that has ended, and writes its reports. The view may be
// good though there is an error.
func (r *Run) Conclude() (*view.Run, error) {
	a, id := r.lab.Archive, r.ID()
	revisions, analysing := a.Reprocess([]int64{id}, archive.SettingsOverride{})
	var e archive.Entry
	if len(revisions) > 0 {
		e = revisions[0].Entry
	} else { // its end could not be stored
		var err error
		e, err = a.Entry(id)
		if err != nil {
			return nil, errors.Join(analysing, err)
		}
	}
	v := r.lab.Units.Run(e.Run, e.Analysis)
	parts, _ := a.DB().Parts(id) // the analysis has told of any failure to read them
	v.AddParts(parts)
	v.Devices, v.Stop, v.UnderLoad = view.Devices(r.devices), r.status.Stop, r.lab.Units.UnderLoad(r.left)
	v.LookAtFrame = r.status.LookAtFrame
	v.GuardTripped = r.status.GuardTripped
	if r.lab.Reports != nil && len(revisions) > 0 && e.Analysis.Result != nil {
		r.lab.Reports.Publish(id)
		r.lab.Reports.Annotate(v)
	}
	return v, analysing
}

// Operator is the person at a test that Perform makes.
type Operator interface {
	// Confirm is shown the checks and what will be done, and if they passed, says whether to move.
	Confirm(findings bench.Findings, briefing []view.Table) bool
	// Attend is given the test once it has started. It must return at once.
	Attend(*Run)
}

// Perform makes a whole test or recording on a rig: checks, loading, analysis and
// reports. It gives the run, if there is one, even with an error.
func (l Lab) Perform(ctx context.Context, rig *configs.Rig, wiring bench.Wiring, plan Plan, operator Operator) (*view.Run, error) {
	catchingUp := &catchUpOnStart{Operator: operator}
	r, err := l.Record(ctx, rig, wiring, plan, catchingUp)
	catchingUp.done.Wait()
	if r == nil {
		return nil, err
	}
	v, concluding := r.Conclude()
	return v, errors.Join(err, concluding)
}

// catchUpOnStart is an operator who also has the lab catch up once the test has started.
type catchUpOnStart struct {
	Operator
	done sync.WaitGroup
}

func (c *catchUpOnStart) Attend(r *Run) {
	c.Operator.Attend(r)
	r.catchUp(&c.done)
}

// catchUp updates the other runs while a test goes on, since its pretension tests join
// their lot from the start, and it may take weeks. A jog or an unload changes no result.
func (r *Run) catchUp(done *sync.WaitGroup) {
	if r.purpose() != view.Testing {
		return
	}
	done.Go(func() {
		defer failsafe.Guard()
		_ = r.lab.CatchUp() // Conclude tries again, and reports any failure
	})
}

// Record is Perform up to the last sample. The run is nil if none was started.
func (l Lab) Record(ctx context.Context, rig *configs.Rig, wiring bench.Wiring, plan Plan, operator Operator) (started *Run, err error) {
	b, err := bench.New(rig, wiring)
	if err != nil {
		return nil, err
	}
	err = b.Do(func() error {
		defer b.Close()
		r, err := l.New(b, plan)
		if err != nil {
			return err
		}
		defer r.Release()
		findings, err := r.confirm(ctx, operator)
		if err != nil {
			return err
		}
		if err := r.start(findings); err != nil {
			return err
		}
		started = r
		operator.Attend(r)
		return r.carryOut(ctx, true)
	})
	return started, err
}

// Reasons why a test did not start.
var (
	ErrChecks   = errors.New("the checks failed, so nothing was moved")
	ErrDeclined = errors.New("the test was not confirmed, so nothing was moved")
)

// confirm checks again after the operator's answer, since much can change while a
// person thinks, and asks again if that finds anything new.
func (r *Run) confirm(ctx context.Context, operator Operator) (bench.Findings, error) {
	if r.plan.Procedure == nil { // a recording moves nothing, and notes its own checks
		return nil, nil
	}
	findings := r.Check()
	for {
		asked := r.bench.Clock.Now()
		agreed := operator.Confirm(findings, r.Briefing())
		switch {
		case !findings.Passed():
			return nil, failedChecks(findings)
		case !agreed || ctx.Err() != nil:
			return nil, ErrDeclined
		}
		seen := findings.Subjects()
		if r.bench.Clock.Now()-asked > time.Second {
			findings = r.Check()
		}
		if findings.Passed() && !findings.NewSince(seen) {
			break
		}
	}
	if refusals := r.drives.Arm(); !refusals.Passed() {
		operator.Confirm(refusals, nil)
		return nil, failedChecks(refusals)
	}
	return findings, nil
}

// failedChecks is ErrChecks with the checks named.
func failedChecks(findings bench.Findings) error {
	failed := slices.DeleteFunc(slices.Clone(findings), func(f bench.Finding) bool { return f.Level != bench.Error })
	return fmt.Errorf("%w (%s)", ErrChecks, strings.Join(slices.Compact(failed.Subjects()), ", "))
}
