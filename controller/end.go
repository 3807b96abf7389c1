package controller

import (
	"slices"
	"time"

	"github.com/sliprig/sliprig/daq"
)

// halt stops every actuator for good.
func (c *Controller) halt() {
	for _, a := range c.actuators {
		_ = a.halt(nil) // supervise asks for its failure
	}
	if c.stop != nil || c.status.State == Idle {
		return
	}
	c.wake.Ring()
	now := c.cfg.Clock.Now()
	c.status.Stop = StopPending
	c.beginStop(now)
	c.advance(now)
	c.drive(0, now)
}

// finish stops the actuators after the last step. The test is complete only once
// they are at rest and no guard is in doubt.
func (c *Controller) finish() {
	c.halt()
	c.finishing = true
}

// end stops every actuator before it does anything else.
func (c *Controller) end(state State, limit, reason string) {
	c.halt()
	if c.status.State == Completed || c.status.State == Stopped {
		return
	}
	c.status.State, c.status.Limit, c.status.Reason = state, limit, reason
	if limit != "" {
		c.cfg.log(EventLimit, reason, c.tripData())
	}
	c.enter(state, reason)
}

// superviseStop measures a final stop, and reports whether the test is over.
func (c *Controller) superviseStop(now time.Duration) (over bool) {
	if c.stop == nil {
		return false
	}
	c.advance(now)
	c.judgeStop(now)
	worst, over := StopConfirmed, true
	rank := []StopState{StopConfirmed, StopUnmeasured, StopPending, StopFailed}
	for _, a := range c.actuators {
		state, ended := a.stopState()
		over = over && ended
		if slices.Index(rank, state) > slices.Index(rank, worst) {
			worst = state
		}
	}
	c.status.Stop = worst
	switch {
	case c.status.State == Stopped:
		c.addCause(now)
	case over && worst == StopFailed:
		c.end(Stopped, "drive", "a drive did not stop")
	case over && (c.content || now-c.stop.at > longestCoast):
		c.end(Completed, "", "")
	}
	return over && !c.active()
}

// warnOfUnmeasuredStop asks for a look at the frame where it matters. A procedure that
// ends slack moves too slowly at the last for most sensors to show its stop, and needs none.
func (c *Controller) warnOfUnmeasuredStop(now time.Duration) {
	left := c.residual(now)
	matters := c.status.State == Stopped || left.Loaded || left.Doubtful
	if c.status.Stop == StopUnmeasured && matters {
		c.status.LookAtFrame = true
		c.warn("stop_unmeasured", "the drives took the stop, but no sensor could measure it; look at the frame, and if it moves use the emergency stop")
	}
}

// addCause names a drive whose travel showed its fault only after a limit had tripped.
func (c *Controller) addCause(now time.Duration) {
	blameless := c.status.Limit == "" || c.status.Limit == "travel" || c.status.Limit == "sleep" || c.status.Limit == "drive"
	if blameless || c.causeAdded || now-c.stop.at > lag/2 {
		return
	}
	if f := c.checkTravel(now); f.text != "" {
		c.causeAdded = true
		c.status.Reason += "; travel guard: " + f.text
		c.status.GuardTripped = true
		c.cfg.log(EventLimit, "travel guard: "+f.text, daq.EventData{Limit: "travel", Guard: true})
	}
}
