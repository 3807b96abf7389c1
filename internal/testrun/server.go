package testrun

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sliprig/sliprig/analysis/capacity"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/view"
)

// RigServer is a rig that stays connected from one test to the next. A test belongs
// to the server, not to whoever asked for it. It is safe for concurrent use.
type RigServer struct {
	lab     Lab
	bench   atomic.Pointer[bench.Bench]
	rigPath string // empty for a rig that has no file
	fit     func(*configs.Specimen) error
	shunts  map[string]bench.Measured // readings with the shunt out
	ended   sync.WaitGroup

	mu      sync.Mutex
	busy    bool // one thing at a time is done to the rig
	pending *Run
	stops   int
	press   press  // the latest
	letGo   string // the name of the latest press that was let go
	latest  Latest
}

// Latest is the latest test on a RigServer.
type Latest struct {
	Run         *Run // nil before the first
	Predictions []capacity.Prediction
	Concluded   bool
	Failure     string // all that went wrong, a stop included

	// Problems are what went wrong in storing the test or writing its reports, for the operator to see.
	Problems []string
}

// Seen is what an operator was shown of a test before starting it.
type Seen struct {
	Subjects  []string     `json:"subjects"` // of the findings
	Procedure []view.Table `json:"procedure"`
}

// ErrBusy means that the rig is in use.
var ErrBusy = errors.New("the rig is busy with a test or a check; wait for it, or stop it")

// ServeFile connects the rig in a file, and follows changes to that file.
func (l Lab) ServeFile(rigPath string, wiring bench.Wiring) (*RigServer, error) {
	rig, err := configs.LoadRig(rigPath)
	if err != nil {
		return nil, err
	}
	s := &RigServer{lab: l, rigPath: rigPath}
	return s, s.connect(rig, wiring)
}

// ServeVirtual connects a virtual rig. fit puts a specimen in it, or with nil empties it, on the rig's clock.
func (l Lab) ServeVirtual(rig *configs.Rig, wiring bench.Wiring, fit func(*configs.Specimen) error) (*RigServer, error) {
	s := &RigServer{lab: l, fit: fit}
	return s, s.connect(rig, wiring)
}

func (s *RigServer) connect(rig *configs.Rig, wiring bench.Wiring) error {
	b, err := bench.New(rig, wiring)
	if err != nil {
		return err
	}
	s.disconnect()
	s.shunts = map[string]bench.Measured{}
	b.Poll()
	s.bench.Store(b)
	return nil
}

func (s *RigServer) disconnect() {
	if b := s.Bench(); b != nil {
		_ = b.Do(func() error { b.Close(); return nil })
	}
}

// Bench is the rig as it is connected now.
func (s *RigServer) Bench() *bench.Bench { return s.bench.Load() }

// reload connects the rig again if its files have changed, as by a calibration
// from a terminal.
func (s *RigServer) reload() error {
	if s.rigPath == "" {
		return nil
	}
	rig, err := configs.LoadRig(s.rigPath)
	if err != nil {
		return err
	}
	old := s.Bench()
	if rig.Document == old.Rig.Document && rig.Calibration == old.Rig.Calibration && slices.Equal(rig.Profiles, old.Rig.Profiles) {
		return nil
	}
	return s.connect(rig, old.Wiring)
}

// Close stops any test, waits for its results, and disconnects.
func (s *RigServer) Close() {
	s.Stop("the console was shut down")
	s.ended.Wait()
	s.disconnect()
}

// Latest gives the latest test.
func (s *RigServer) Latest() Latest {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest
}

// reserve takes the rig as its files now describe it, and counts the stops that there have been.
func (s *RigServer) reserve() (stops int, err error) {
	s.mu.Lock()
	busy, stops := s.busy, s.stops
	s.busy = true
	s.mu.Unlock()
	if busy {
		return 0, ErrBusy
	}
	if err := s.reload(); err != nil {
		s.free()
		return 0, err
	}
	return stops, nil
}

func (s *RigServer) free() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.busy, s.pending = false, nil
}

// alone runs f on the bench's clock, with the rig to itself.
func (s *RigServer) alone(f func(*bench.Bench) error) error {
	if _, err := s.reserve(); err != nil {
		return err
	}
	defer s.free()
	b := s.Bench()
	return b.Do(func() error { return f(b) })
}

// prepare makes a run. In a rehearsal it first fits the specimen, or for a jog takes it out.
func (s *RigServer) prepare(u view.Units, plan Plan) (*Run, error) {
	tests := plan.Specimen != nil && plan.Continue == 0 && (plan.Procedure == nil || plan.Procedure.Loads())
	if s.fit != nil && (tests || plan.Jog != nil) {
		if err := s.fit(plan.Specimen); err != nil {
			return nil, err
		}
	}
	lab := s.lab
	lab.Units = u
	if plan.Operator != "" {
		lab.Archive = lab.Archive.As(plan.Operator)
	}
	return lab.New(s.Bench(), plan)
}

// Check makes the checks before motion, and nothing more.
func (s *RigServer) Check(u view.Units, plan Plan) (findings bench.Findings, briefing []view.Table, err error) {
	err = s.alone(func(*bench.Bench) error {
		r, err := s.prepare(u, plan)
		if err != nil {
			return err
		}
		defer r.Release()
		findings, briefing = r.Check(), r.Briefing()
		return nil
	})
	return findings, briefing, err
}

// Start checks again and starts a test, which goes on by itself to its report.
// Given what the operator has seen, it starts only if there is nothing new.
func (s *RigServer) Start(u view.Units, plan Plan, seen *Seen) (bench.Findings, error) {
	return s.start(context.Background(), u, plan, seen)
}

// start is Start for a run that stops when ctx ends.
func (s *RigServer) start(ctx context.Context, u view.Units, plan Plan, seen *Seen) (findings bench.Findings, err error) {
	stops, err := s.reserve()
	if err != nil {
		return nil, err
	}
	var latest Latest
	if plan.Specimen != nil {
		latest.Predictions, _ = s.lab.predict(plan.Specimen, s.Bench().Rig.Simulated) // the checks report a failure
	}
	err = s.Bench().Do(func() (err error) {
		latest.Run, err = s.prepare(u, plan)
		if err != nil {
			return err
		}
		findings, err = s.begin(ctx, latest.Run, stops, seen)
		if err != nil {
			latest.Run.Release()
		}
		return err
	})
	if err != nil {
		s.free()
		return findings, err
	}
	s.mu.Lock()
	s.latest = latest
	s.mu.Unlock()
	s.ended.Go(func() {
		defer failsafe.Guard()
		s.carryOut(ctx, latest.Run)
	})
	return findings, nil
}

func (s *RigServer) begin(ctx context.Context, r *Run, stops int, seen *Seen) (bench.Findings, error) {
	findings := r.Check()
	s.mu.Lock()
	s.pending = r
	calledOff := s.stops != stops
	s.mu.Unlock()
	switch {
	case calledOff:
		return findings, errors.New("stop was pressed, so nothing was moved")
	case ctx.Err() != nil:
		return findings, fmt.Errorf("%w, so nothing was moved", context.Cause(ctx))
	case r.plan.Procedure == nil: // a recording notes its own checks
		return findings, r.start(nil)
	case !findings.Passed():
		return findings, failedChecks(findings)
	case seen != nil && seen.outdated(r, findings):
		return findings, errors.New("something has changed since the checks, so nothing was moved; run them again")
	}
	findings = append(findings, r.drives.Arm()...)
	if !findings.Passed() {
		return findings, failedChecks(findings)
	}
	return findings, r.start(findings)
}

// outdated reports whether there is now more to see. One look serves for jogs either way.
func (seen *Seen) outdated(r *Run, findings bench.Findings) bool {
	return findings.NewSince(seen.Subjects) || r.plan.Jog == nil && !reflect.DeepEqual(seen.Procedure, r.Briefing())
}

func (s *RigServer) carryOut(ctx context.Context, r *Run) {
	var catchingUp sync.WaitGroup
	r.catchUp(&catchingUp)
	running := s.Bench().Do(func() error {
		defer r.Release()
		return r.carryOut(ctx, false)
	})
	catchingUp.Wait()
	var v *view.Run
	concluding := failsafe.Catch(func() (err error) {
		v, err = r.Conclude()
		return err
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latest.Concluded, s.busy, s.pending = true, false, nil
	if err := errors.Join(running, concluding); err != nil {
		s.latest.Failure = err.Error()
	}
	if errors.Is(running, ErrStopped) { // the page shows the stop by itself
		running = r.failure
	}
	if err := errors.Join(running, concluding); err != nil {
		s.latest.Problems = append(s.latest.Problems, err.Error())
	}
	if v != nil {
		s.latest.Problems = append(s.latest.Problems, report.Troubles(v.Warnings)...)
	}
}

// Stop ends the test, or calls off one that is about to start. It waits on
// nothing, and is safe at any time.
func (s *RigServer) Stop(reason string) {
	s.mu.Lock()
	s.stops++
	r := s.pending
	s.mu.Unlock()
	if r != nil {
		r.Stop(reason)
	}
}

// Running gives the test under way.
func (s *RigServer) Running() (*Run, error) {
	if r := s.Latest().Run; r != nil && r.Running() {
		return r, nil
	}
	return nil, errors.New("no test is running")
}
