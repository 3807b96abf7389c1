package controller

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// step is the progress of the step under way.
type step struct {
	index           int
	began, pausedAt time.Duration
	before          time.Duration // how long it had run before a break
	load, stroke    float64       // at its start, with their signs
	loaded          bool          // some step so far has loaded the specimen
	drop            drop
	governor        governor
	pacer           pacer
	keeper          keeper
	zeroing         [][]zeroing // in stages, of which the first is under way
	zeroed          int
	approaching     bool // the end of a jog

	unloading    bool
	direction    float64 // of an unload's travel
	travel       float64 // commanded, at its start
	storedLoad   float64 // at its start, with no zero step's part taken off
	coast        float64 // the load that the motion before it may yet add
	lowest       float64 // load, in it so far
	halvings     int     // of its rate, so far
	overloaded   bool
	overloadedAt time.Duration // when that last changed
}

// follow moves on from a step that has ended, and drives the one under way.
func (c *Controller) follow(now time.Duration) {
	steps := c.cfg.Procedure.Steps
	for {
		if c.step.index >= 0 {
			reason := c.ended(steps[c.step.index], now)
			if reason == "" {
				break
			}
			if hold := steps[c.step.index].Hold; hold.KeepsLoad() {
				c.warnIfNotHeld(hold, lag)
			}
			c.cfg.log(EventStep, c.status.Step+" ended: "+reason, daq.EventData{Step: c.step.index + 1, Ended: true})
		}
		next := max(c.step.index+1, c.cfg.Earlier.Step)
		if next == len(steps) {
			c.finish()
			return
		}
		c.begin(next, now)
	}
	velocity := c.velocity(steps[c.step.index], now)
	if c.active() { // keeping a load may have ended the test
		c.drive(velocity, now)
	}
}

// velocity is what a step asks for now.
func (c *Controller) velocity(s Step, now time.Duration) float64 {
	_, _, move := s.Describe()
	if s.Hold.KeepsLoad() {
		return c.keep(s.Hold, now)
	}
	if s.Jog != nil {
		return c.jogVelocity(s.Jog)
	}
	if move == nil {
		return 0
	}
	speed, direction := float64(move.Rate), 1.0
	if c.step.unloading {
		speed, direction = c.ease(speed, now), c.step.direction
	} else if move.MaxSlipRate > 0 && c.status.SlipLoad == 0 {
		speed = min(speed, c.step.governor.allow(float64(move.MaxSlipRate), c.slip.value(), c.motion.commanded, now))
	}
	if move.MaxLoadRate > 0 {
		return c.rounded(direction * c.pace(float64(move.MaxLoadRate), speed, now))
	}
	return direction * speed
}

func (c *Controller) begin(index int, now time.Duration) {
	s := c.cfg.Procedure.Steps[index]
	kind, until, _ := s.Describe()
	next := step{index: index, began: now, load: c.load.value(), loaded: c.step.loaded || s.Loads()}
	if index == c.cfg.Earlier.Step {
		next.before = c.cfg.Earlier.Elapsed
	}
	if s.Unload != nil {
		c.beginUnload(&next, now)
	} else {
		next.drop = drop{peak: c.step.drop.peak, expected: until.LoadDrop > 0, floor: c.step.drop.floor}
		if s.Hold.KeepsLoad() { // a higher load before it is no peak to have fallen from
			next.drop.peak = min(next.drop.peak, c.pull())
		}
		if c.step.unloading {
			next.drop.floor = math.Abs(next.load)
		}
	}
	if len(c.followers) > 0 {
		next.stroke = c.followers[0].despiked.value() - c.followers[0].origin
	}
	if next.loaded && !c.step.loaded {
		c.beganLoaded = math.Abs(next.load) > max(c.band(), min(loadedAbove(c.cfg.Rig), 2*stepShare*c.loadScale()))
	}
	if s.Zero != nil {
		next.zeroing = zeroings(c.cfg.Rig, s.Zero.Roles)
	}
	c.step = next
	c.status.Step = fmt.Sprintf("step %d of %d (%s)", index+1, len(c.cfg.Procedure.Steps), kind)
	c.cfg.log(EventStep, c.status.Step+" began", daq.EventData{Step: index + 1})
}

// pull is the load that a step's end is compared with. Where the polarity is stated,
// a load the other way is none.
func (c *Controller) pull() float64 {
	if sign := c.cfg.Rig.Polarity.Load.Factor(); sign != 0 {
		return max(0, sign*c.load.value())
	}
	return math.Abs(c.load.value())
}

// ended says why a step is over, or nothing while it is not.
func (c *Controller) ended(s Step, now time.Duration) string {
	if s.Zero != nil {
		return c.zeroed(now)
	}
	if s.Jog != nil {
		return c.arrived(s.Jog)
	}
	_, until, move := s.Describe()
	load, slip := c.pull(), c.slip.value()
	if until.Time > 0 && c.step.before+now-c.step.began >= until.Time {
		return fmt.Sprint("after ", until.Time)
	}
	if s.Unload != nil {
		return c.unloaded(until)
	}
	c.noticeSlip(load, slip)
	switch {
	case c.fractured(load, slip, float64(until.LoadDrop), move == nil && !s.Hold.KeepsLoad()):
		return fmt.Sprintf("the load dropped from %s to %s", c.format(c.step.drop.peak, units.Force), c.format(load, units.Force))
	case until.Load != nil && load >= float64(*until.Load):
		return "load reached " + c.format(load, units.Force)
	case until.Slip > 0 && slip >= float64(until.Slip):
		return "slip reached " + c.format(slip, units.Length)
	}
	return ""
}

// noticeSlip announces that the joint has slipped: it passed the slip limit, or
// let go with a drop in load.
func (c *Controller) noticeSlip(load, slip float64) {
	d := &c.step.drop
	if load >= d.peak {
		d.peak, d.slip = load, slip
	}
	letGo := load < 0.9*d.peak && slip-d.slip > 0.1*float64(c.cfg.SlipLimit)
	if c.status.SlipLoad == 0 && d.peak > 4*c.band() && (letGo || slip >= float64(c.cfg.SlipLimit)) {
		c.status.SlipLoad = unit.Force(d.peak)
		c.cfg.log(EventSlip, "the joint slipped at about "+c.format(d.peak, units.Force), daq.EventData{Load: d.peak})
	}
}

// drop follows a fall in load until it is known for a fracture or a slip event.
type drop struct {
	peak, slip float64 // the highest load, and the slip there
	floor      float64 // what an unload left, which a lagging drive may yet take off
	expected   bool    // the step ends on a fracture
	falling    bool
	lowest     float64
	travel     float64 // when the fall was first seen
}

// fractured tells a fracture from a slip event once the load has dropped by the
// given share. With under a tenth left, the specimen has parted. Otherwise the
// actuators go 0.01 in further: a joint that slipped picks up load again, or
// slides on within its holes with at least half of it.
func (c *Controller) fractured(load, slip, share float64, still bool) (broken bool) {
	defer func() { c.status.Fractured = c.status.Fractured || broken }()
	d := &c.step.drop
	if share == 0 || d.peak < d.floor+4*c.band() || load > (1-share)*d.peak {
		d.falling = false
		return false
	}
	if load < 0.1*d.peak || still {
		return true
	}
	if !d.falling {
		d.falling, d.lowest, d.travel = true, load, c.motion.commanded
	}
	d.lowest = min(d.lowest, load)
	recovered := load-d.lowest > max(0.02*d.peak, c.band())
	if !recovered && c.motion.commanded-d.travel < 0.01*units.Inch {
		return false
	}
	if recovered || c.cfg.Bolts > 0 && load > d.peak/2 && slip < freeSlide {
		c.cfg.log(EventSlip, fmt.Sprintf("the drop from %s to %s was a slip event, not a fracture",
			c.format(d.peak, units.Force), c.format(d.lowest, units.Force)), daq.EventData{Code: "not_a_fracture", Load: d.peak})
		*d = drop{peak: load, slip: slip, expected: true}
		return false
	}
	return true
}
