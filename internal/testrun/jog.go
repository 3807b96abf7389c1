package testrun

import (
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/modbus"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/storage"
)

// Jog positions the actuators. With no Rate or MaxLoad, it takes controller.NewJog's.
type Jog struct {
	controller.Jog
	Home    bool // to where the last test began, in place of By
	MaxLoad unit.Force

	silentAfter time.Duration // of motion, the drives are sent nothing but a stop; zero is never
}

// RateOn gives the rate at which the jog moves on a rig.
func (j *Jog) RateOn(rig *daq.Rig) unit.Velocity {
	return controller.NewJog(rig, j.Jog, 0).Steps[0].Jog.Rate
}

// ErrAtHome means that a jog home has nothing to do.
var ErrAtHome = errors.New("the actuators are already where the last test began")

// homeTolerance is about what a sound drive overruns.
const homeTolerance = 0.001 * units.Inch

// planJog makes the jog's procedure. Call it on the bench's clock.
func (r *Run) planJog() error {
	jog := r.plan.Jog.Jog
	if r.plan.Jog.Home {
		way, err := r.wayHome()
		if err != nil {
			return err
		}
		if math.Abs(way) <= homeTolerance {
			return ErrAtHome
		}
		jog.By = unit.Length(way)
	}
	if r.plan.Jog.silentAfter > 0 {
		r.notes.Warn("watchdog", "this move tries it: the heartbeat ends after %v, and the travel guard should then find the drives stalled", r.plan.Jog.silentAfter)
	}
	if jog.By == 0 {
		return configs.Errorf("a jog needs a length other than zero")
	}
	r.plan.Procedure = &configs.Procedure{Procedure: controller.NewJog(&r.bench.Rig.Rig, jog, r.plan.Jog.MaxLoad), Document: configs.Document{Name: "of a jog"}}
	return nil
}

// wayHome is the travel, positive when loading, to where the last test began.
func (r *Run) wayHome() (float64, error) {
	rig := r.bench.Rig
	test, since, err := r.lab.Archive.DB().LastTest(rig.Simulated)
	if errors.Is(err, storage.ErrNotFound) {
		return 0, configs.Errorf("home is where the last test began, and this database has none; jog by a length")
	}
	if err != nil {
		return 0, err
	}
	if len(rig.Roles.Stroke) == 0 {
		return r.wayHomeAsCommanded(test, since)
	}
	e, err := r.lab.readEnds(test.ID)
	if err != nil {
		return 0, err
	}
	now, err := r.bench.Measure(rig.Roles.Stroke...)
	if err != nil {
		return 0, err
	}
	way := 0.0
	for k, name := range rig.Roles.Stroke {
		first, read := e.first[name]
		if !read {
			return 0, configs.Errorf("the last test, run %d, has no reading of %s, so home is not known; jog by a length", test.ID, name)
		}
		c, sign := rig.Channels[rig.Index(name)].Calibration, rig.Polarity.Stroke.Factor()
		const surelyMoved = 0.005 * units.Inch                     // over a stroke's noise
		if sign == 0 && math.Abs(e.farthest[name]) > surelyMoved { // the test showed which way loads, as it was calibrated then
			c, sign = e.calibrations[name], math.Copysign(1, e.farthest[name])
		}
		offset := (c.Converter().Extrapolate(first.Raw) - c.Converter().Extrapolate(now[k].Raw)) * units.Scale(c.Unit)
		if sign == 0 && math.Abs(offset) > homeTolerance {
			return 0, configs.Errorf("the sign of %s is not known, so neither is the way home; commission the rig, or jog by a length", name)
		}
		way += sign * offset / float64(len(now))
	}
	return way, nil
}

func (r *Run) wayHomeAsCommanded(test storage.Run, since []storage.Run) (float64, error) {
	way := 0.0
	for _, run := range append(since, test) {
		events, err := r.lab.Archive.Events(run.ID)
		if err != nil {
			return 0, err
		}
		travel, known := commandedTravel(events)
		if !known || run.Kind == "record" {
			return 0, configs.Errorf("the rig has no stroke channel, and how far run %d moved is not known, so neither is home; jog by a length", run.ID)
		}
		way -= travel
	}
	r.notes.Warn("home", "the rig has no stroke channel, so it is reckoned from what was commanded since run %d began; any move by other means is left out", test.ID)
	return way, nil
}

// drive gives a drive as the controller is to have it. j may be nil.
func (j *Jog) drive(d *modbus.Drive, clock daq.Clock) controller.Drive {
	if j == nil || j.silentAfter == 0 {
		return d
	}
	return &silenced{Drive: d, clock: clock, after: j.silentAfter}
}

// silenced is a drive that hears nothing but a stop once it has moved for a while, as
// if this computer had died. Its watchdog should then stop it.
type silenced struct {
	*modbus.Drive
	clock daq.Clock
	after time.Duration
	from  time.Duration // zero until it moves
}

func (s *silenced) silent() bool { return s.from > 0 && s.clock.Now() >= s.from }

func (s *silenced) Move(v unit.Velocity, wanted func() bool) error {
	if s.from == 0 {
		s.from = s.clock.Now() + s.after
	}
	if s.silent() {
		return nil
	}
	return s.Drive.Move(v, wanted)
}

func (s *silenced) Beat(wanted func() bool) error {
	if s.silent() {
		return nil
	}
	return s.Drive.Beat(wanted)
}
