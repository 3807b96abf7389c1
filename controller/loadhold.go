package controller

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/sliprig/sliprig/daq/units"
)

const (
	// An error is taken out over this time, which is long beside any drive's lag.
	correctionTime = 3 * time.Second
	smoothingTime  = 200 * time.Millisecond

	// Shares of the load to keep. The actuators set off at the first error, and rest from the second.
	wakingError  = 0.002
	restingError = 0.0005
	wakingSDs    = 1 // of one reading, which the smoothed load seldom reaches

	// If an error has not shrunk to this share in lookTime, the specimen is softer than was thought.
	shrunk   = 0.8
	lookTime = 2 * time.Second
	// Once its stiffness is known, that serves only to keep up with creep: within this share of the load,
	// and up to so many times. Further off, a joint may be sliding, and about to be as stiff as ever.
	creepError    = 0.015
	mostSoftening = 4

	// Over this share of the load off, the latest stiffness counts too. Behind a lagging drive
	// that overstates it while slowing, which keeps the approach from overshooting.
	farError = 0.05

	// A load that is off by this share for so long, or as its step ends, gets a warning.
	heldError = 0.01
	offTime   = time.Minute

	brokenShare   = 0.4 // of the load, lost and not picked up again, is a fracture
	wrongWayShare = 0.1 // of the load to keep, gained while backing off
)

// keeper holds a load, by moving at a speed in proportion to its error.
type keeper struct {
	load      float64 // smoothed
	at        time.Duration
	velocity  float64
	orderedAt time.Duration
	softening float64 // how many times softer than its stiffest the specimen is taken to be

	lookedAt time.Duration
	wasOff   float64 // the error then
	lowest   float64 // load, since it last began to back off

	heldAt time.Duration // when it was last within heldError
	warned bool
}

// keep gives the velocity that holds a load. It stops the test if there is none left to hold.
func (c *Controller) keep(h *Hold, now time.Duration) float64 {
	k, target, load := &c.step.keeper, float64(h.Load), c.pull()
	if k.softening == 0 {
		*k = keeper{load: load, at: now, softening: 1, lookedAt: now, heldAt: now, wasOff: target - load}
	}
	k.load += (load - k.load) * -math.Expm1(-(now-k.at).Seconds()/smoothingTime.Seconds())
	k.at = now
	if reason := c.cannotKeep(h, load); reason != "" {
		c.end(Stopped, "hold", "the load cannot be held: "+reason)
		return 0
	}
	off := target - k.load
	waking := max(wakingError*target, wakingSDs*c.band()/bandSDs)
	if math.Abs(off) <= max(heldError*target, c.band()) {
		k.heldAt = now
	}
	c.warnIfNotHeld(h, offTime)
	k.adapt(off, waking, now)
	if c.stiffness.most > 0 {
		k.softening = min(k.softening, mostSoftening)
		if math.Abs(off) > max(creepError*target, 2*waking) {
			k.softening = 1
		}
	}
	arrived := math.Abs(off) < restingError*target || off*k.velocity < 0
	if k.velocity == 0 && math.Abs(off) < waking || k.velocity != 0 && arrived {
		k.velocity = 0
		return 0
	}
	stiffness := cmp.Or(c.stiffness.most, stiffest) / k.softening
	if math.Abs(off) > farError*target {
		stiffness = max(stiffness, c.stiffness.total.value())
	}
	speed := math.Abs(off) / (stiffness * correctionTime.Seconds() * c.motion.speed)

	// The drives are told anew only for a clear change, or days of noise would fill the log.
	const slower, faster = 1.2, 1.4
	was := math.Abs(k.velocity)
	if was == 0 || speed < was/slower || min(speed, faster*float64(h.Rate)) >= was*faster && now-k.orderedAt > smoothingTime {
		k.velocity, k.orderedAt = c.sendable(math.Copysign(speed, off), float64(h.Rate)), now
	}
	return k.velocity
}

// warnIfNotHeld tells, once in a step, of a load that has been off for longer than patience.
func (c *Controller) warnIfNotHeld(h *Hold, patience time.Duration) {
	k := &c.step.keeper
	if k.warned || k.at-k.heldAt <= patience {
		return
	}
	k.warned = true
	c.warn("load_not_held", fmt.Sprintf("the load is %s, and not the %s to be held; reach it with a slower ramp first, or allow the hold a higher rate",
		c.format(k.load, units.Force), c.format(float64(h.Load), units.Force)))
}

// adapt goes by how the error has answered lately.
func (k *keeper) adapt(off, waking float64, now time.Duration) {
	overshot := off*k.wasOff < 0 && math.Abs(off) > waking
	due := now-k.lookedAt >= lookTime
	lasting := math.Abs(k.wasOff) > waking && math.Abs(off) > max(waking, shrunk*math.Abs(k.wasOff))
	switch {
	case overshot:
		k.softening = max(1, k.softening/2)
	case due && lasting && k.velocity != 0:
		k.softening = min(2*k.softening, stiffest/softest)
	}
	if overshot || due {
		k.lookedAt, k.wasOff = now, off
	}
}

// softest bounds what a frame that has shown nothing is taken to be.
const softest = 100 * units.Kip / units.Inch

// sendable is the nearest velocity to v, up to a rate, that is not rounded to rest.
func (c *Controller) sendable(v, rate float64) float64 {
	speed := min(math.Abs(v), rate)
	for speed < rate && c.rounded(math.Copysign(speed, v)) == 0 {
		speed = min(2*speed, rate)
	}
	return c.rounded(math.Copysign(speed, v))
}

func (c *Controller) cannotKeep(h *Hold, load float64) string {
	k, d, target := &c.step.keeper, &c.step.drop, float64(h.Load)
	force := func(v float64) string { return c.format(v, units.Force) }
	d.peak = min(d.peak, max(target, load))
	if peak := d.peak; h.Until.LoadDrop == 0 && c.fractured(load, c.slip.value(), brokenShare, false) {
		return fmt.Sprintf("it dropped from %s to %s, so the specimen has broken", force(peak), force(load))
	}
	if k.velocity >= 0 {
		k.lowest = load
	}
	k.lowest = min(k.lowest, load)
	if load > k.lowest+wrongWayShare*max(target, k.lowest)+c.band() {
		return fmt.Sprintf("it rose from %s to %s as %s was told to back off; the frame is loaded the other way, or the drive runs backwards",
			force(k.lowest), force(load), c.driveNames(nil))
	}
	return ""
}
