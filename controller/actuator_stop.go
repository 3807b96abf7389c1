package controller

import (
	"cmp"
	"errors"
	"fmt"
)

// tell gives the actuator the measurements' verdict on its stop.
func (a *actuator) tell(v verdict) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if v != a.verdict {
		a.verdict = v
		a.alarm.Ring()
	}
}

// stopState gives how the final stop stands, and whether more can come of it.
func (a *actuator) stopState() (state StopState, over bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return cmp.Or(a.stop, StopPending), a.stop != "" && (a.stop != StopFailed || a.stopErr != nil)
}

// raiseAlarm says, once, that the stop has failed so far.
func (a *actuator) raiseAlarm(cause error) {
	a.mu.Lock()
	first := a.stop == ""
	a.stop = StopFailed
	a.mu.Unlock()
	if first {
		a.logAbout(EventWarning, "stop_failed", fmt.Sprintf("STOP NOT CONFIRMED; use the emergency stop. Still trying: %v", cause))
	}
}

var (
	errStillMoving = errors.New("it is measured to be moving still")
	errDisabled    = errors.New("it kept moving after it was told to stop, until it was disabled")
)

// bringToRest stops the drive in every way that it has, until it has taken the
// stop and the measurements agree.
func (a *actuator) bringToRest() (StopState, error) {
	began := a.clock.Now()
	refusal := errors.New("not yet told")
	disabled := false
	for {
		a.mu.Lock()
		v := a.verdict
		a.mu.Unlock()
		if v == runaway {
			a.raiseAlarm(errStillMoving)
			disabled = disabled || a.disable()
		}
		if refusal != nil || v == runaway {
			refusal = guarded(func() error { return a.drive.Stop(true) })
		}
		atRest := v == still || v == unmeasured
		waited := a.clock.Now() - began
		switch {
		case disabled && atRest:
			return StopFailed, errDisabled
		case refusal != nil:
			a.raiseAlarm(refusal)
			if waited > a.within {
				return StopFailed, refusal
			}
		case v == still:
			a.logAbout(EventCommand, "stop_confirmed", "stop confirmed")
			return StopConfirmed, nil
		case v == unmeasured:
			a.logAbout(EventCommand, "stop_acknowledged", "stop acknowledged; no sensor could measure it")
			return StopUnmeasured, nil
		case waited > max(a.within, longestCoast+lag):
			a.raiseAlarm(errStillMoving)
			return StopFailed, errStillMoving
		}
		a.alarm.Wait(retryPause)
	}
}

func (a *actuator) disable() bool {
	d, can := a.drive.(disabler)
	if !can || guarded(d.Disable) != nil {
		return false
	}
	a.logAbout(EventWarning, "disabled", "disabled, since it did not stop; it may drop its load")
	return true
}
