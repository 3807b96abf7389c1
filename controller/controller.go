// Package controller supervises drives that close their own position loop: it
// takes a specimen through a procedure, checks the limits on every reading, and
// stops the actuators on every way out.
//
// It is not a safety device, and does not replace a hard-wired emergency stop
// or a relief valve.
package controller

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// Config is what a Controller works with. Log and Zeroed are called from
// several goroutines, with limits waiting on them: they must return at once,
// and must not call the Controller.
type Config struct {
	Rig       *daq.Rig
	Procedure *Procedure
	Drives    []Drive // one for each of the rig's actuators
	Clock     daq.Clock
	Bolts     int          // the specimen's pretensioned bolts
	SlipLimit unit.Length  // at which a joint counts as slipped; 0.02 in if zero
	Units     units.System // of messages

	// Log takes an event of kind state, step, command, limit, slip or warning.
	Log func(kind, message string)
	// Zeroed takes the raw reading that a zero step made a channel's zero.
	Zeroed func(channel string, raw float64)
}

// State is where a test stands.
type State string

// The states of a test.
const (
	Idle      State = "idle"
	Starting  State = "starting"
	Running   State = "running"
	Holding   State = "holding"
	Completed State = "completed" // the procedure ran to its end
	Stopped   State = "stopped"   // by a limit, a fault or the operator
)

// Status is a snapshot of a test.
type Status struct {
	State    State
	Step     string
	Reason   string     // why it is holding or stopped
	Limit    string     // the key of the limit behind Reason, if any
	SlipLoad unit.Force // as seen live; zero until the joint slips
}

// Controller runs one test. It is safe for concurrent use.
type Controller struct {
	cfg       Config
	actuators []*actuator
	wake      daq.Alarm

	mu     sync.Mutex
	status Status
	meter  *Meter
	load   steady
	slip   steady
	watch  watch
	motion motion
	step   step
}

// New makes a controller. Nothing is sent to a drive before Run.
func New(cfg Config) (*Controller, error) {
	limits := cfg.Procedure.Limits
	switch {
	case len(cfg.Drives) == 0 || len(cfg.Drives) != len(cfg.Rig.Actuators):
		return nil, errors.New("a test needs a drive for each actuator, and at least one")
	case len(cfg.Rig.Roles.Load) == 0:
		return nil, errors.New("a test needs a load channel")
	case limits.Load.Max <= 0 || limits.Stale.Max <= 0:
		return nil, errors.New("a test needs a load limit and a stale limit")
	}
	meter, err := NewMeter(cfg.Rig)
	if err != nil {
		return nil, err
	}
	cfg.SlipLimit = cmp.Or(cfg.SlipLimit, 0.02*units.Inch)
	c := &Controller{cfg: cfg, meter: meter, wake: cfg.Clock.NewAlarm(), status: Status{State: Idle}, step: step{index: -1}}
	c.watch, c.motion = newWatch(cfg), newMotion(cfg.Rig)
	for i, a := range cfg.Rig.Actuators {
		period := 100 * time.Millisecond
		if a.Heartbeat != nil {
			period = a.Heartbeat.Period
		}
		c.actuators = append(c.actuators, &actuator{
			name: a.Name, drive: cfg.Drives[i], clock: cfg.Clock, alarm: cfg.Clock.NewAlarm(), period: period,
			patience: max(250*time.Millisecond, min(limits.Stale.Max, time.Second)), within: limits.StopWithin, log: cfg.Log,
			describe: func(v unit.Velocity) string { return cfg.Units.Format(float64(v), units.Speed) },
		})
	}
	return c, nil
}

const tick = 20 * time.Millisecond

// Run carries out the procedure, once, on a goroutine of the clock. It returns
// when every drive has confirmed its stop, or with an error that names those
// that have not. Cancelling ctx stops the test.
func (c *Controller) Run(ctx context.Context) (Status, error) {
	defer context.AfterFunc(ctx, func() { c.Stop(context.Cause(ctx).Error()) })()
	var joins []func()
	c.locked(func(now time.Duration) {
		if c.status.State != Idle {
			return
		}
		c.enter(Starting, "")
		c.step.began = now
		for _, a := range c.actuators {
			a.alive = now
			joins = append(joins, daq.Spawn(c.cfg.Clock, a.run))
		}
	})
	for over := false; !over; {
		c.wake.Wait(tick)
		c.locked(func(now time.Duration) { c.supervise(ctx, now) })
		state := c.Status().State
		over = state == Completed || state == Stopped
	}
	var unconfirmed error
	for i, join := range joins {
		join()
		if a := c.actuators[i]; a.stopErr != nil {
			unconfirmed = errors.Join(unconfirmed, fmt.Errorf("actuator %s did not confirm its stop; use the emergency stop: %w", a.name, a.stopErr))
		}
	}
	return c.Status(), unconfirmed
}

// locked runs f alone. A panic in it stops the test.
func (c *Controller) locked(f func(now time.Duration)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := guarded(func() error { f(c.cfg.Clock.Now()); return nil }); err != nil {
		_ = guarded(func() error { c.end(Stopped, "", err.Error()); return nil }) // Log may be what panics
	}
}

func (c *Controller) supervise(ctx context.Context, now time.Duration) {
	allReady := true
	for _, a := range c.actuators {
		ready, failure := a.checkIn(now)
		if allReady = allReady && ready; failure != nil {
			c.end(Stopped, "drive", failure.Error())
		}
	}
	if ctx.Err() != nil {
		c.end(Stopped, "", context.Cause(ctx).Error())
	}
	if c.status.State == Starting && allReady && c.settled(now) {
		c.watch.begin(c.meter)
		c.enter(Running, "")
	}
	c.evaluate(now)
}

// settled waits for a few readings of every needed channel, and for their noise
// to show. Channels that never come trip the stale limit.
func (c *Controller) settled(now time.Duration) bool {
	waited, stale := now-c.step.began, c.cfg.Procedure.Limits.Stale.Max
	if missing := c.stale(now); missing != "" {
		if waited > stale {
			c.end(Stopped, "stale", "stale limit: "+missing)
		}
		return false
	}
	return waited >= 200*time.Millisecond && c.load.n >= 3
}

// Observe takes a scan and checks the limits against it. It waits on nothing.
func (c *Controller) Observe(scan daq.Scan) {
	c.locked(func(now time.Duration) {
		load, slip := c.meter.Update(scan)
		if load {
			c.load.add(float64(c.meter.Load()))
			c.watch.noteNoise(c.status.State, float64(c.meter.Load()))
		}
		if slip {
			c.slip.add(c.meter.slip)
		}
		c.step.gather(c.meter)
		c.evaluate(now)
	})
}

func (c *Controller) active() bool { return c.status.State == Running || c.status.State == Holding }

func (c *Controller) evaluate(now time.Duration) {
	if !c.active() {
		return
	}
	c.motion.advance(now)
	c.checkLimits(now)
	if c.status.State == Running {
		c.follow(now)
	}
}

func (c *Controller) enter(state State, reason string) {
	c.status.State, c.status.Reason = state, reason
	if reason != "" {
		reason = ": " + reason
	}
	c.cfg.Log("state", string(state)+reason)
}

// end stops every actuator before it does anything else.
func (c *Controller) end(state State, limit, reason string) {
	for _, a := range c.actuators {
		if failure := a.halt(nil); failure != nil && state == Completed {
			state, limit, reason = Stopped, "drive", failure.Error()
		}
	}
	if c.status.State == Completed || c.status.State == Stopped {
		return
	}
	c.wake.Ring()
	c.status.State, c.status.Limit, c.status.Reason = state, limit, reason
	if limit != "" {
		c.cfg.Log("limit", reason)
	}
	c.enter(state, reason)
}

func (c *Controller) pause(limit, reason string, now time.Duration) {
	if c.status.State == Running {
		c.drive(0, now)
		c.step.pausedAt, c.status.Limit = now, limit
		c.enter(Holding, reason)
	}
}

// Stop ends the test. It is safe to repeat, and to call at any time.
func (c *Controller) Stop(reason string) {
	c.locked(func(time.Duration) { c.end(Stopped, "", reason) })
}

// Hold keeps the actuators still until Resume.
func (c *Controller) Hold() (err error) {
	c.locked(func(now time.Duration) {
		if !c.active() {
			err = fmt.Errorf("the test is %s, so there is nothing to hold", c.status.State)
			return
		}
		c.motion.advance(now)
		c.pause("", "by the operator", now)
	})
	return err
}

// Resume goes on with a held test, unless a limit that holds is still passed.
func (c *Controller) Resume() (err error) {
	c.locked(func(now time.Duration) {
		if c.status.State != Holding {
			err = fmt.Errorf("the test is %s, not holding", c.status.State)
			return
		}
		c.watch.anchor(c.meter, &c.motion) // the operator has had a look at a load that did not rise
		for _, r := range rules {
			if finding := r.check(c, now); finding != "" && r.action(&c.cfg.Procedure.Limits) != Warn {
				err = fmt.Errorf("cannot resume: %s", finding)
				return
			}
		}
		c.step.began += now - c.step.pausedAt
		c.status.Limit = ""
		c.enter(Running, "")
	})
	return err
}

// StorageFailed tells of a failed write to storage, or with nil of its recovery.
func (c *Controller) StorageFailed(err error) {
	c.locked(func(now time.Duration) {
		c.watch.storage = err
		c.evaluate(now)
	})
}

// Status gives the state of the test now.
func (c *Controller) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.status
}

func (c *Controller) format(v float64, kind units.Kind) string { return c.cfg.Units.Format(v, kind) }
