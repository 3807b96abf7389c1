package controller

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// motion is what the actuators have been told to do, as the travel that should
// come of it.
type motion struct {
	commanded float64 // travel since the start, positive when loading
	velocity  float64 // their mean, after levelling
	at        time.Duration
	turnedAt  time.Duration // when they last started, stopped or reversed
	speed     float64       // of a simulated rig, over what it is told
	history   [][]sample    // each one's orders that are recent or still stand

	strokes  []int     // each actuator's travel channel, where they are levelled
	slowing  []float64 // the share taken off each one's velocity
	wanted   []float64 // the same, smoothed but not yet acted on
	levelled time.Duration
}

func levelled(rig *daq.Rig) bool {
	return len(rig.Actuators) > 1 && !slices.ContainsFunc(rig.Actuators, func(a daq.Actuator) bool { return a.Stroke == "" })
}

func newMotion(rig *daq.Rig) motion {
	m := motion{speed: cmp.Or(rig.Speed, 1), slowing: make([]float64, len(rig.Actuators)), wanted: make([]float64, len(rig.Actuators))}
	for _, a := range rig.Actuators {
		m.history = append(m.history, []sample{{}})
		if levelled(rig) {
			m.strokes = append(m.strokes, rig.Index(a.Stroke))
		}
	}
	return m
}

// advance brings the commanded travel, and what the strokes may show, up to now.
func (c *Controller) advance(now time.Duration) {
	m := &c.motion
	seconds := (now - m.at).Seconds()
	m.commanded += m.velocity * seconds
	m.at = now
	for _, f := range c.followers {
		slowest, fastest := m.orders(f.drives, now-lag)
		f.allow(slowest, fastest, seconds)
	}
}

func (m *motion) note(drive int, velocity float64, now time.Duration) {
	orders := m.history[drive]
	if velocity != orders[len(orders)-1].value {
		orders = append(orders, sample{now, velocity})
	}
	for len(orders) > 1 && now-orders[1].at > 2*lag {
		orders = orders[1:]
	}
	m.history[drive] = orders
}

// orders gives the extremes of what some drives, or with nil all, have been told
// since a time.
func (m *motion) orders(drives []int, since time.Duration) (slowest, fastest float64) {
	slowest, fastest = math.Inf(1), math.Inf(-1)
	for i, orders := range m.history {
		if drives != nil && !slices.Contains(drives, i) {
			continue
		}
		for _, o := range slices.Backward(orders) {
			slowest, fastest = min(slowest, o.value), max(fastest, o.value)
			if o.at < since {
				break
			}
		}
	}
	return slowest, fastest
}

// drive orders a velocity of every actuator, less its levelling.
func (c *Controller) drive(velocity float64, now time.Duration) {
	m := &c.motion
	if p := c.cfg.Procedure; p.Jogs() && p.Steps[0].Jog.Trial {
		c.setTrialPaces(p.Steps[0].Jog)
	} else if velocity != 0 && now-m.levelled >= 250*time.Millisecond {
		m.levelled = now
		m.level(c.meter, velocity*m.speed)
	}
	if cmp.Compare(velocity, 0) != cmp.Compare(m.velocity, 0) {
		m.turnedAt, c.status.Moved = now, true
		c.endRest()
	}
	m.velocity = 0
	for i, a := range c.actuators {
		v := velocity * (1 - m.slowing[i])
		a.order(unit.Velocity(v))
		m.note(i, v*m.speed, now)
		m.velocity += v * m.speed / float64(len(c.actuators))
	}
}

// endRest keeps motion out of the noise at rest, of which a slow device has given few readings.
func (c *Controller) endRest() {
	c.loads.load.disturbed, c.loads.slip.disturbed = true, true
	for _, cell := range c.loads.cells {
		cell.disturbed = true
	}
	for _, f := range c.followers {
		f.disturbed = true
	}
	for _, m := range c.speedometers {
		m.disturbed = true
	}
}

// level slows whichever actuator is ahead, by up to a half, so that none ever
// goes faster than the procedure says.
func (m *motion) level(meter *Meter, velocity float64) {
	low, high := spread(m.strokes, meter.travel)
	reach := max(0.02*units.Inch, 2*math.Abs(velocity)) // the lead at which it would stand still
	for k, i := range m.strokes {
		lead := math.Abs(meter.travel(i)) - low
		if velocity*m.commanded < 0 { // on the way home
			lead = high - math.Abs(meter.travel(i))
		}
		// Noise in the strokes should not keep the drives busy with new commands.
		m.wanted[k] += (min(0.5, lead/reach) - m.wanted[k]) / 4
		if math.Abs(m.wanted[k]-m.slowing[k]) > 0.04 {
			m.slowing[k] = m.wanted[k]
		}
	}
}

// governedShare of its bound is aimed at, since the share of travel that becomes
// slip grows between two looks.
const governedShare = 0.8

// governor keeps the slip rate under a bound, from how much of the actuators'
// travel has lately become slip.
type governor struct {
	velocity     float64
	slip, travel float64
	since        time.Duration
}

func (g *governor) allow(bound, slip, travel float64, now time.Duration) float64 {
	aim := governedShare * bound
	switch {
	case g.velocity == 0:
		g.velocity = aim // safe even if all travel is slip
	case slip-g.slip > 0.0002*units.Inch || now-g.since > 5*time.Second:
		share := 1.0
		if travel > g.travel {
			share = max(1e-3, min(1, (slip-g.slip)/(travel-g.travel)))
		}
		g.velocity = min(2*g.velocity, aim/share)
	default:
		return g.velocity
	}
	g.slip, g.travel, g.since = slip, travel, now
	return g.velocity
}
