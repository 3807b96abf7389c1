package controller

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
)

// Drive is an actuator's drive. A command that has to wait for a shared line
// asks wanted again when its turn comes, and is dropped if that says no.
type Drive interface {
	Enable() error
	Move(v unit.Velocity, wanted func() bool) error
	// Stop commands zero velocity and sees that the drive took it. final ends the test.
	Stop(final bool) error
	Beat(wanted func() bool) error
}

// disabler is a Drive that can be switched off. That may drop its load, so it is
// kept for a drive that is measured to move on after a stop.
type disabler interface{ Disable() error }

// actuator gives one drive a goroutine of its own, so that a drive that does
// not answer holds up neither the limits nor another drive's stop.
type actuator struct {
	name     string
	drive    Drive
	clock    daq.Clock
	alarm    daq.Alarm
	period   time.Duration // of the heartbeat
	patience time.Duration // with a silent control loop, or a failing drive
	within   time.Duration // how long a final stop is retried
	log      func(kind, message string, data daq.EventData)
	describe func(unit.Velocity) string

	mu      sync.Mutex
	target  unit.Velocity
	final   bool // nothing but stop from here on
	alive   time.Duration
	ready   bool // at rest and enabled
	failure error
	verdict verdict // of the measurements, on its final stop
	stop    StopState
	stopErr error
}

// order sets the velocity to command, unless the test has ended.
func (a *actuator) order(v unit.Velocity) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.final && v != a.target {
		a.target = v
		a.alarm.Ring()
	}
}

// halt stops the drive for good. It is safe to repeat, and gives the failure, if
// any, that first halted it.
func (a *actuator) halt(failure error) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.final {
		a.target, a.final, a.failure = 0, true, failure
		a.alarm.Ring()
	}
	return a.failure
}

// checkIn tells the actuator that the control loop is alive, and asks how it is.
func (a *actuator) checkIn(now time.Duration) (ready bool, failure error) {
	a.orders() // a stall is noticed before it is forgotten
	a.mu.Lock()
	defer a.mu.Unlock()
	a.alive = now
	return a.ready, a.failure
}

func (a *actuator) orders() (target unit.Velocity, final bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if gap := a.clock.Now() - a.alive; !a.final && gap > a.patience {
		a.target, a.final, a.failure = 0, true, errors.New(asleep(gap))
	}
	return a.target, a.final
}

func (a *actuator) running() bool {
	_, final := a.orders()
	return !final
}

const (
	retryPause = 20 * time.Millisecond
	// slowBeatsToFail in a row leave no time for any command; one may be a lost frame elsewhere.
	slowBeatsToFail = 5
)

func (a *actuator) run() {
	if err := guarded(a.follow); err != nil {
		_ = a.halt(err) // the control loop asks for it
	}
	state, err := a.bringToRest()
	a.mu.Lock()
	defer a.mu.Unlock()
	a.stop, a.stopErr = state, err
}

// follow carries out orders until the final one, or until the drive has failed
// for too long. The watchdog is fed only while the drive does as it is told.
func (a *actuator) follow() error {
	var sent unit.Velocity
	known, enabled := false, false // known: the drive has acknowledged sent
	lastGood, beatDue := a.clock.Now(), a.clock.Now()
	slowBeats := 0
	for {
		target, final := a.orders()
		if final {
			return nil
		}
		var err error
		switch now := a.clock.Now(); {
		case !known || target != sent:
			known, err = a.command(target)
			if known {
				sent = target
			}
		case now >= beatDue:
			err = a.drive.Beat(a.running)
			if err != nil {
				break
			}
			beatDue = now + a.period
			if took := a.clock.Now() - now; !enabled && took >= a.period {
				slowBeats++
				if slowBeats == slowBeatsToFail {
					return fmt.Errorf("drive %s takes %v to answer a heartbeat, longer than its period of %v; raise the heartbeat's period, and its watchdog's time with it",
						a.name, took.Round(time.Millisecond), a.period)
				}
			}
		case !enabled: // only now: a velocity left in the drive has been cleared
			err = a.drive.Enable()
			if err == nil {
				a.logAbout(EventCommand, "enable", "enable")
				a.mu.Lock()
				a.ready, enabled = true, true
				a.mu.Unlock()
			}
		default:
			a.alarm.Wait(beatDue - now)
		}
		switch {
		case err == nil:
			lastGood = a.clock.Now()
		case a.clock.Now()-lastGood > a.patience:
			return fmt.Errorf("drive %s does not take commands: %w", a.name, err)
		default:
			a.alarm.Wait(retryPause)
		}
	}
}

func (a *actuator) command(v unit.Velocity) (done bool, err error) {
	done = true
	if v == 0 {
		err = a.drive.Stop(false)
	} else {
		err = a.drive.Move(v, func() bool {
			target, _ := a.orders()
			done = target == v
			return done
		})
	}
	done = done && err == nil
	if done {
		a.log(EventCommand, a.name+": velocity "+a.describe(v), daq.EventData{Code: "velocity", Actuator: a.name, Velocity: float64(v)})
	}
	return done, err
}

// guarded turns a panic into an error, so that the way out leads through a stop.
func guarded(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error: %v", r)
		}
	}()
	return f()
}
