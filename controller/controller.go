// Package controller supervises drives that close their own position loop: it
// takes a specimen through a procedure, checks its limits and the guards on
// every reading, stops the actuators on every way out, and measures that they have.
//
// It is not a safety device, and does not replace a hard-wired emergency stop
// or a relief valve.
package controller

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/failsafe"
)

// Config is what a Controller works with. Its functions are called from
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
	Earlier   Earlier      // of a test that goes on after a break

	// Log takes an event.
	Log func(kind, message string)
	// LogData, if not nil, takes each event with its data, in place of Log.
	LogData func(kind, message string, data daq.EventData)
	// Zeroed takes the raw reading that a zero step made a channel's zero.
	Zeroed func(channel string, raw float64)
	// Frozen, if not nil, is told since when a load cell has been frozen, and when it reads again.
	Frozen func(channel string, at time.Duration, frozen bool)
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
	State     State
	Step      string
	Reason    string     // why it is holding or stopped
	Limit     string     // the key of the limit or guard behind Reason, if any
	SlipLoad  unit.Force // as seen live; zero until the joint slips
	Stop      StopState
	Fractured bool        // the specimen has broken
	Moved     bool        // the drives have been told to move
	Travel    unit.Length // as commanded, positive when loading

	GuardTripped bool // so the rig has a fault to be mended
	// LookAtFrame says that nothing could measure the stop, and that this matters: the
	// test was cut short, or it has left the frame under load.
	LookAtFrame bool
}

// Controller runs one test. It is safe for concurrent use.
type Controller struct {
	cfg       Config
	actuators []*actuator
	wake      daq.Alarm
	patience  time.Duration // with a silent control loop, or a failing drive
	relief    bool          // the procedure only unloads
	bounds    []bound

	mu     sync.Mutex
	status Status
	meter  *Meter // with the zero step's zeros
	load   median3
	slip   median3
	watch  watch
	motion motion
	step   step

	finishing bool // every step has ended, and the stop is being measured
	stop      *stopping

	// What the guards remember.
	loads          *LoadWatch
	followers      []*follower
	speedometers   []*speedometer
	stiffness      stiffness
	response       response
	sharing        sharing
	contentAt      []time.Duration // by guard
	content        bool
	supervised     time.Duration
	observed       time.Duration
	travelled      signal // as commanded, at each reading of the load
	everLoaded     bool
	startLoad      float64
	strokeBefore   float64 // travel before a break
	beganLoaded    bool
	heldLoad       float64
	pushedFrom     float64
	lostAt         time.Duration
	lostFrom       float64
	lostInFracture bool
	loadDoubted    bool
	causeAdded     bool
	leftOut        []int // the slip gauges that have been reported stuck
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
	case cfg.Earlier.Step < 0 || cfg.Earlier.Step > len(cfg.Procedure.Steps):
		return nil, errors.New("the procedure has no such step to go on with")
	}
	meter, err := NewMeter(cfg.Rig)
	if err != nil {
		return nil, err
	}
	loads, _ := NewLoadWatch(cfg.Rig, cfg.Frozen) // it fails only where the meter does
	loads.commanded = true
	cfg.SlipLimit = cmp.Or(cfg.SlipLimit, 0.02*units.Inch)
	c := &Controller{cfg: cfg, meter: meter, wake: cfg.Clock.NewAlarm(), status: Status{State: Idle}, step: step{index: -1}}
	c.watch, c.motion = newWatch(cfg), newMotion(cfg.Rig)
	c.takeUp(cfg.Earlier)
	c.patience, c.relief = max(250*time.Millisecond, min(limits.Stale.Max, time.Second)), !cfg.Procedure.Loads()
	c.loads, c.bounds, c.followers, c.speedometers = loads, findBounds(cfg.Rig), newFollowers(cfg.Rig), findSpeedometers(cfg.Rig)
	for i, a := range cfg.Rig.Actuators {
		period := 100 * time.Millisecond
		if a.Position != nil {
			period = daq.RampPeriod
		} else if a.Heartbeat != nil {
			period = a.Heartbeat.Period
		}
		c.actuators = append(c.actuators, &actuator{
			name: a.Name, drive: cfg.Drives[i], clock: cfg.Clock, alarm: cfg.Clock.NewAlarm(), period: period,
			patience: c.patience, within: limits.StopWithin, log: cfg.log,
			describe: func(v unit.Velocity) string { return cfg.Units.Format(float64(v), units.Speed) },
		})
	}
	return c, nil
}

const tick = 20 * time.Millisecond

// Run carries out the procedure, once, on a goroutine of the clock. It returns
// when every drive has stopped, or with an error that names those that may not
// have. Go on calling Observe until then, since the stop is measured. Cancelling
// ctx stops the test, and so does a panic on any goroutine of this module.
func (c *Controller) Run(ctx context.Context) (Status, error) {
	const timeToMeasure = 10 * time.Second // a stop that the drive takes at the last retry
	defer failsafe.OnPanic(c.Stop, c.cfg.Procedure.Limits.StopWithin+timeToMeasure)()
	defer context.AfterFunc(ctx, func() {
		defer failsafe.Guard()
		c.Stop(context.Cause(ctx).Error())
	})()
	var joins []func()
	c.locked(func(now time.Duration) {
		if c.status.State != Idle {
			return
		}
		c.enter(Starting, "")
		c.step.began, c.supervised, c.motion.at = now, now, now
		for _, a := range c.actuators {
			a.alive = now
			joins = append(joins, daq.Spawn(c.cfg.Clock, a.run))
		}
	})
	for over := joins == nil; !over; {
		c.wake.Wait(tick)
		c.locked(func(now time.Duration) { c.supervise(ctx, now) })
		c.locked(func(now time.Duration) { over = c.superviseStop(now) })
	}
	var unconfirmed error
	for i, join := range joins {
		join()
		if a := c.actuators[i]; a.stopErr != nil {
			unconfirmed = errors.Join(unconfirmed, fmt.Errorf("actuator %s did not confirm its stop; use the emergency stop: %w", a.name, a.stopErr))
		}
	}
	c.locked(c.warnOfUnmeasuredStop)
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
	c.evaluate(now)
	c.supervised = now
	allReady := true
	for _, a := range c.actuators {
		ready, failure := a.checkIn(now)
		allReady = allReady && ready
		if failure != nil {
			c.end(Stopped, "drive", failure.Error())
		}
	}
	if ctx.Err() != nil {
		c.end(Stopped, "", context.Cause(ctx).Error())
	}
	if c.status.State == Starting && allReady && c.settled(now) {
		c.beginRunning(now)
		c.evaluate(now)
	}
}

// settled waits for a few readings of every needed channel, and for their noise
// to show. Channels that never come trip the stale limit.
func (c *Controller) settled(now time.Duration) bool {
	const least, most = 200 * time.Millisecond, time.Second
	waited, stale := now-c.step.began, c.cfg.Procedure.Limits.Stale.Max
	if missing := c.checkStale(now); missing != "" {
		if waited > stale {
			c.end(Stopped, "stale", "stale limit: "+missing)
		}
		return false
	}
	readings := c.loads.load.despiked.n
	return waited >= least && readings >= firstReadings || waited >= most && readings >= 3
}

func (c *Controller) beginRunning(now time.Duration) {
	c.watch.begin(c.meter)
	c.recall(c.cfg.Earlier)
	c.startLoad = math.Abs(c.loads.load.despiked.value()) + math.Abs(c.loads.zero)
	c.heldLoad = math.Abs(c.loads.load.despiked.value())
	for _, cell := range c.loads.cells {
		cell.start = cell.despiked.value()
		cell.repeats.others = c.loads.load.despiked.value() - cell.start
	}
	for _, m := range c.speedometers {
		m.atRest = level(m.history)
	}
	c.contentAt = slices.Repeat([]time.Duration{now}, len(guards))
	c.enter(Running, "")
}

// Observe takes a scan and checks the limits and guards against it. It waits on nothing.
func (c *Controller) Observe(scan daq.Scan) {
	c.locked(func(now time.Duration) {
		load, slip := c.meter.Update(scan)
		if load {
			c.load.add(float64(c.meter.Load()))
		}
		if slip {
			c.slip.add(c.meter.slip)
			c.noteStuckGauges()
		}
		c.observed = now
		c.step.gather(c.meter)
		c.advance(now)
		c.measure(scan)
		c.evaluate(now)
	})
}

// measure gives a scan to what the guards and the stop go by.
func (c *Controller) measure(scan daq.Scan) {
	if c.loads.Update(scan) {
		c.travelled.add(c.loads.load.at, c.motion.commanded)
		if c.loads.load.unchanged() == 0 {
			c.stiffness.learn(c.position(), c.motion.velocity, max(c.significant(), stepShare*c.loadScale()))
		}
		c.stiffness.noteMost(&c.motion)
	}
	stored := c.loads.meter
	fresh := func(channel int) bool {
		return stored.Readings[channel].Quality == daq.Good && slices.Contains(stored.renewed, channel)
	}
	for _, f := range c.followers {
		if fresh(f.channel) {
			f.take(stored.Readings[f.channel], c.status.State != Idle && c.status.State != Starting, c.motion.commanded)
		}
	}
	for _, m := range c.speedometers {
		if fresh(m.channel) {
			m.add(scan.Time, stored.Readings[m.channel].SI)
		}
	}
}

func (c *Controller) noteStuckGauges() {
	for _, i := range c.meter.fine {
		if c.meter.gauges[i].stuck && c.meter.Readings[i].Quality == daq.Good && c.active() && !slices.Contains(c.leftOut, i) {
			c.leftOut = append(c.leftOut, i)
			c.cfg.log(EventWarning, c.name(i)+" does not move with the other slip gauges, and is left out while that lasts",
				daq.EventData{Code: "gauge_left_out", Channel: c.name(i)})
		}
	}
}

func (c *Controller) active() bool { return c.status.State == Running || c.status.State == Holding }

func (c *Controller) evaluate(now time.Duration) {
	if !c.active() {
		return
	}
	c.advance(now)
	c.watchResponse(now)
	c.reckon(now)
	c.content = c.checkGuards(now)
	if c.active() {
		c.checkLimits(now)
	}
	if c.status.State == Running && !c.finishing {
		c.follow(now)
	}
}

func (c *Controller) enter(state State, reason string) {
	c.status.State, c.status.Reason = state, reason
	if reason != "" {
		reason = ": " + reason
	}
	data := c.tripData()
	data.State = string(state)
	c.cfg.log(EventState, string(state)+reason, data)
}

func (c *Controller) pause(limit, reason string, now time.Duration) {
	if c.status.State == Running && !c.finishing {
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
		if !c.active() || c.finishing {
			err = fmt.Errorf("the test is %s, so there is nothing to hold", c.status.State)
			return
		}
		c.advance(now)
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
		c.step.pacer.restart(c.step.pacer.speed, now) // the load stood still meanwhile
		c.step.keeper.lookedAt = now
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
	status := c.status
	status.Travel = unit.Length(c.motion.commanded)
	return status
}

func (c *Controller) format(v float64, kind units.Kind) string { return c.cfg.Units.Format(v, kind) }
