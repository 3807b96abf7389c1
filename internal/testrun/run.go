// Package testrun makes one test or recording on a bench: the checks before motion,
// recording, control, and the live state that an operator watches.
package testrun

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// Plan is a test to be made.
type Plan struct {
	Specimen  *configs.Specimen  // may be nil, unless the procedure loads
	Procedure *configs.Procedure // nil records without driving anything
	Duration  time.Duration      // of a recording; zero is until it is stopped
	Settings  archive.SettingsOverride

	Jog      *Jog   // in place of a Procedure
	Continue int64  // the run of a test to go on with; see Lab.Continuation
	Operator string // on a RigServer, in place of the archive's
}

// Run is one run on a bench, from its checks to its last sample.
type Run struct {
	lab     Lab
	bench   *bench.Bench
	plan    Plan
	drives  *bench.Drives          // nil for a recording
	control *controller.Controller // likewise
	wake    daq.Alarm

	followsDoubt bool           // it tests nothing, and follows a test whose load reading could not be trusted
	earlier      *earlier       // nil unless it continues a test
	notes        bench.Findings // that planning it raised

	// These are set before the bench is told of the run.
	began    time.Duration
	recorder *storage.Recorder
	streams  map[string]int

	mu      sync.Mutex
	id      int64
	events  []storage.Event // the latest, for display
	logged  int
	status  controller.Status // of a recording, and of any run once it has ended
	ended   time.Duration
	devices []bench.Device
	left    controller.Residual
	failure error // in reading or storing it; a stop is none
	display display
}

// ErrStopped marks a test that a limit, a fault or the operator ended.
var ErrStopped = errors.New("the test was stopped")

// New readies a run, and claims the rig's drives until Release.
func (l Lab) New(b *bench.Bench, plan Plan) (_ *Run, err error) {
	r := &Run{lab: l, bench: b, plan: plan, wake: b.Clock.NewAlarm(), status: controller.Status{State: controller.Idle}}
	if plan.Continue != 0 {
		if err := r.takeUp(); err != nil {
			return nil, err
		}
	}
	if plan.Jog != nil {
		if err := r.planJog(); err != nil {
			return nil, err
		}
	}
	if r.plan.Procedure == nil {
		return r, nil
	}
	if err := r.fitProcedure(); err != nil {
		return nil, err
	}
	r.followsDoubt = !r.plan.Procedure.Tests() && l.lastTestDoubted(b.Rig.Simulated)
	r.drives, err = b.OpenDrives()
	if err != nil {
		return nil, err
	}
	cfg := controller.Config{Rig: &b.Rig.Rig, Procedure: &r.plan.Procedure.Procedure, Clock: b.Clock, Bolts: r.bolts(),
		SlipLimit: r.settings().SlipLimit, Units: l.Units.System, LogData: r.log, Zeroed: r.zeroed, Frozen: r.markFrozen}
	if r.earlier != nil {
		cfg.Earlier = r.earlier.Earlier
	}
	for _, d := range r.drives.All {
		cfg.Drives = append(cfg.Drives, r.plan.Jog.drive(d, b.Clock))
	}
	r.control, err = controller.New(cfg)
	if err != nil {
		r.Release()
		return nil, err
	}
	return r, nil
}

func (r *Run) settings() analysis.Settings { return r.plan.Settings.Over(analysis.DefaultSettings()) }

// Release gives up the drives. Call it on the bench's clock.
func (r *Run) Release() {
	if r.drives != nil {
		r.drives.Release()
	}
}

// ID is the run's number, once it has started.
func (r *Run) ID() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.id
}

// Bench is the bench that the run is on.
func (r *Run) Bench() *bench.Bench { return r.bench }

// storagePatience is how long the end of a run waits for a disk that takes no writes.
const storagePatience = 5 * time.Second

// carryOut takes a started run to its end, and closes it. Call it on the bench's
// clock. last says that polling ends with the run, so that every sample that was
// read is stored. The error wraps ErrStopped if the test was stopped.
func (r *Run) carryOut(ctx context.Context, last bool) error {
	b := r.bench
	defer daq.KeepAwake()()
	began := b.Mark()
	status, left := r.perform(ctx)
	if under := r.lab.Units.UnderLoad(left); under != nil {
		r.log(storage.EventLoad, under.Message, daq.EventData{Load: float64(left.Load), Doubtful: left.Doubtful})
	}
	if last {
		b.Close()
	}
	devices := b.DevicesSince(began)
	r.logPolling(devices)
	b.Listen(nil)

	stored := storage.Completed
	var failure error
	if status.State == controller.Stopped {
		stored = storage.Stopped
	} else if !slices.ContainsFunc(devices, func(d bench.Device) bool { return d.Reads > 0 }) {
		failure = errors.New("no device was ever read; \"sliprig check\" says why")
	}
	failure = errors.Join(failure, r.recorder.Close(stored, status.Reason, storagePatience))
	r.mu.Lock()
	defer r.mu.Unlock()
	r.status, r.devices, r.left, r.ended = status, devices, left, b.Clock.Now()
	r.failure = failure
	if stored == storage.Stopped {
		return errors.Join(fmt.Errorf("%w: %s", ErrStopped, status.Reason), failure)
	}
	return failure
}

func (r *Run) perform(ctx context.Context) (controller.Status, controller.Residual) {
	if r.control == nil {
		return r.record(ctx), r.bench.Residual()
	}
	defer r.drives.TakePrecedence()()
	status, unconfirmed := r.control.Run(ctx)
	if unconfirmed != nil {
		status.State = controller.Stopped
		status.Reason = strings.TrimPrefix(status.Reason+"; "+unconfirmed.Error(), "; ")
	}
	if status.Stop == controller.StopConfirmed {
		if err := r.drives.Disarm(); err != nil {
			r.warn("watchdog_armed", err.Error())
		}
	}
	travel := float64(status.Travel)
	r.log(storage.EventTravel, fmt.Sprintf("the actuators were told to move %f mm in all", 1000*travel), daq.EventData{Travel: travel})
	left := r.control.Residual()
	if r.followsDoubt && !status.Moved && r.plan.Jog == nil {
		left.Doubtful = true
		r.warn("nothing_unloaded", "nothing was unloaded, since the cells show no load; but the last test ended with their reading in doubt")
	}
	return status, left
}

// lastTestDoubted reports whether the latest test ended with a load reading that could
// not be trusted, and no unload has followed it.
func (l Lab) lastTestDoubted(simulated bool) bool {
	run, since, err := l.Archive.DB().LastTest(simulated)
	if err != nil || slices.ContainsFunc(since, func(r storage.Run) bool { return r.Kind != "jog" }) {
		return false
	}
	events, _ := l.Archive.DB().Events(run.ID) // with none, there is no doubt to carry over
	return slices.ContainsFunc(events, func(e storage.Event) bool {
		return e.Kind == storage.EventLoad && e.Data.Doubtful
	})
}

// record waits for the end of a recording. It makes the same checks as a test,
// on its first readings, and notes what they find.
func (r *Run) record(ctx context.Context) controller.Status {
	look := time.Minute // a sleep matters only if it costs a reading
	for _, device := range r.bench.Rig.Devices {
		look = max(time.Second, min(look, bench.Period(device)))
	}
	asleep := 3 * look
	clock := r.bench.Clock
	defer context.AfterFunc(ctx, func() {
		defer failsafe.Guard()
		r.wake.Ring()
	})()
	left := func() time.Duration {
		if r.plan.Duration == 0 {
			return look
		}
		return r.began + r.plan.Duration - clock.Now()
	}
	over := func() bool { return ctx.Err() != nil || left() <= 0 || !r.Running() }
	checked := daq.Spawn(clock, func() {
		_ = failsafe.Catch(func() error {
			r.logFindings(r.check(over))
			return nil
		})
	})
	for !over() {
		before := clock.Now()
		r.wake.Wait(min(look, left()))
		if gap := clock.Now() - before; gap > asleep {
			r.say(storage.EventGap, fmt.Sprintf("this computer slept or stalled for about %v, and nothing was read", gap.Round(time.Second)))
		}
	}
	r.finish(controller.Completed, "")
	checked()
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.status
}

// Running reports whether the run has started and not ended.
func (r *Run) Running() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.status.State == controller.Running
}

func (r *Run) finish(state controller.State, reason string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.status.State == controller.Running || r.status.State == controller.Idle {
		r.status.State, r.status.Reason = state, reason
	}
	r.wake.Ring()
}

// Stop ends the test. A recording that the operator ends is complete.
func (r *Run) Stop(reason string) {
	if r.control != nil {
		r.control.Stop(reason)
	} else {
		r.finish(controller.Completed, "")
	}
}

// Hold keeps the actuators still until Resume.
func (r *Run) Hold() error { return r.command((*controller.Controller).Hold) }

// Resume goes on with a held test.
func (r *Run) Resume() error { return r.command((*controller.Controller).Resume) }

func (r *Run) command(do func(*controller.Controller) error) error {
	if r.control == nil {
		return errors.New("this is a recording, which drives nothing")
	}
	return do(r.control)
}

// Note stores an operator's note at this moment of the test.
func (r *Run) Note(text string) error {
	const longest = 2000
	text = strings.TrimSpace(text)
	if text == "" || len(text) > longest {
		return configs.Errorf("a note needs some text, of at most %d characters", longest)
	}
	r.say(storage.EventNote, text)
	return nil
}
