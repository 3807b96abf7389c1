package controller

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq/units"
)

// step is the progress of the step under way.
type step struct {
	index           int
	began, pausedAt time.Duration
	load, stroke    float64 // at its start, with their signs
	loaded          bool    // some step so far has loaded the specimen
	drop            drop
	governor        governor
	zeroing         []zeroing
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
			c.cfg.Log("step", c.status.Step+" ended: "+reason)
		}
		if c.step.index+1 == len(steps) {
			c.end(Completed, "", "")
			return
		}
		c.begin(c.step.index+1, now)
	}
	velocity := 0.0
	if kind, _, move := steps[c.step.index].Describe(); kind == "unload" {
		velocity = -float64(move.Rate)
	} else if move != nil {
		velocity = float64(move.Rate)
		if move.MaxSlipRate > 0 && c.status.SlipLoad == 0 {
			velocity = min(velocity, c.step.governor.allow(float64(move.MaxSlipRate), c.slip.value(), c.motion.commanded, now))
		}
	}
	c.drive(velocity, now)
}

func (c *Controller) begin(index int, now time.Duration) {
	s := c.cfg.Procedure.Steps[index]
	kind, _, _ := s.Describe()
	next := step{index: index, began: now, load: c.load.value(), loaded: c.step.loaded || s.Seat != nil || s.Ramp != nil}
	if kind != "unload" {
		next.drop = drop{peak: c.step.drop.peak}
	}
	if len(c.watch.strokes) > 0 {
		next.stroke = c.meter.travel(c.watch.strokes[0])
	}
	if s.Zero != nil {
		next.zeroing = zeroings(c.cfg.Rig, s.Zero.Roles)
	}
	c.step = next
	c.status.Step = fmt.Sprintf("step %d of %d (%s)", index+1, len(c.cfg.Procedure.Steps), kind)
	c.cfg.Log("step", c.status.Step+" began")
}

// ended says why a step is over, or nothing while it is not.
func (c *Controller) ended(s Step, now time.Duration) string {
	if s.Zero != nil {
		return c.zeroed(now)
	}
	_, until, move := s.Describe()
	load, slip := math.Abs(c.load.value()), c.slip.value()
	if until.Time > 0 && now-c.step.began >= until.Time {
		return fmt.Sprint("after ", until.Time)
	}
	if s.Unload != nil {
		return c.unloaded(until)
	}
	c.noticeSlip(load, slip)
	switch {
	case c.fractured(load, slip, float64(until.LoadDrop), move == nil):
		return fmt.Sprintf("the load dropped from %s to %s", c.format(c.step.drop.peak, units.Force), c.format(load, units.Force))
	case until.Load != nil && load >= float64(*until.Load):
		return "load reached " + c.format(load, units.Force)
	case until.Slip > 0 && slip >= float64(until.Slip):
		return "slip reached " + c.format(slip, units.Length)
	}
	return ""
}

// unloaded also guards against pushing the specimen into compression. A
// procedure that only unloads, to relieve a frame after a stop, has no start
// to come back to.
func (c *Controller) unloaded(until Until) string {
	load := c.load.value()
	home := c.motion.commanded <= 0
	if math.Abs(c.step.stroke) > 0.005*units.Inch {
		home = home || c.meter.travel(c.watch.strokes[0])*c.step.stroke <= 0
	}
	switch {
	case until.Load != nil && math.Abs(load) <= float64(*until.Load):
		return "load is down to " + c.format(math.Abs(load), units.Force)
	case load*c.step.load <= 0:
		return "the load changed sign"
	case home && c.step.loaded:
		return "the actuators are back where they started"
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
	if c.status.SlipLoad == 0 && d.peak > 4*c.watch.band && (letGo || slip >= float64(c.cfg.SlipLimit)) {
		c.status.SlipLoad = unit.Force(d.peak)
		c.cfg.Log("slip", "the joint slipped at about "+c.format(d.peak, units.Force))
	}
}

// drop follows a fall in load until it is known for a fracture or a slip event.
type drop struct {
	peak, slip float64 // the highest load, and the slip there
	falling    bool
	lowest     float64
	travel     float64 // when the fall was first seen
}

// fractured tells a fracture from a slip event once the load has dropped by the
// given share. With under a tenth left, the specimen has parted. Otherwise the
// actuators go 0.01 in further: a joint that slipped picks up load again, or
// slides on within its holes with at least half of it.
func (c *Controller) fractured(load, slip, share float64, still bool) bool {
	d := &c.step.drop
	if share == 0 || d.peak < 4*c.watch.band || load > (1-share)*d.peak {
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
	recovered := load-d.lowest > max(0.02*d.peak, c.watch.band)
	if !recovered && c.motion.commanded-d.travel < 0.01*units.Inch {
		return false
	}
	if recovered || c.cfg.Bolts > 0 && load > d.peak/2 && slip < freeSlide {
		c.cfg.Log("slip", fmt.Sprintf("the drop from %s to %s was a slip event, not a fracture",
			c.format(d.peak, units.Force), c.format(d.lowest, units.Force)))
		*d = drop{peak: load, slip: slip}
		return false
	}
	return true
}
