package controller

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// Jog moves the actuators by a length, as the stroke channels measure it, or with
// none as it is commanded.
type Jog struct {
	By   unit.Length // positive in the loading direction
	Rate unit.Velocity

	// Trial goes by the commanded travel, with no levelling, and stops from full speed, to try the drives.
	Trial bool
	// InTurn slows each actuator of a trial by TurnSlowing for an equal part of the way, to tell their strokes apart.
	InTurn bool
}

// TurnSlowing is plain in a stroke's speed, and within what the travel guard allows another's.
const TurnSlowing = 0.25

// jogRate crosses an inch in two minutes, and overruns a bound by under 1 kip at 1000 kip/in.
const jogRate = 0.5 * units.Inch / 60

// NewJog makes the procedure of a jog that stops at a load. With no rate it moves at
// 0.5 in/min. With no load it stops at 2 kip, or 2 % of a smaller rig's capacity.
func NewJog(rig *daq.Rig, jog Jog, maxLoad unit.Force) Procedure {
	const (
		spare     = 0.1 * units.Inch // beyond the most that the travel guard lets a drive overrun
		imbalance = 0.05 * units.Inch
	)
	jog.Rate = cmp.Or(jog.Rate, unit.Velocity(jogRate/cmp.Or(rig.Speed, 1)))
	distance := max(jog.By, -jog.By)
	limits := Limits{Stale: Limit[time.Duration]{Max: 500 * time.Millisecond}, StopWithin: 15 * time.Second}
	limits.Load.Max = cmp.Or(maxLoad, unit.Force(loadedAbove(rig)))
	limits.Stroke.Max = max(distance, min(speedAllowance*distance+spare, unit.Length(leastCapacity(rig, rig.Roles.Stroke))))
	if len(rig.Roles.Stroke) > 1 {
		limits.Imbalance.Max = imbalance
	}
	return Procedure{Name: "Jog", Steps: []Step{{Jog: &jog}}, Limits: limits}
}

// jogged is how far the jog has come.
func (c *Controller) jogged(j *Jog) float64 {
	if j.Trial || len(c.followers) == 0 {
		return math.Abs(c.motion.commanded)
	}
	sum := 0.0
	for _, f := range c.followers {
		sum += math.Abs(f.despiked.value() - f.origin)
	}
	return sum / float64(len(c.followers))
}

// jogVelocity slows for the last second, so that a drive that lags overruns little.
func (c *Controller) jogVelocity(j *Jog) float64 {
	const approach, approachShare = time.Second, 0.25
	v := math.Copysign(float64(j.Rate), float64(j.By))
	left := math.Abs(float64(j.By)) - c.jogged(j)
	if !j.Trial && left < math.Abs(v)*c.motion.speed*approach.Seconds() && c.resolves(approachShare*v) {
		c.step.approaching = true
	}
	if c.step.approaching {
		return approachShare * v
	}
	return v
}

func (c *Controller) arrived(j *Jog) string {
	if moved := c.jogged(j); moved >= math.Abs(float64(j.By)) {
		return "moved " + c.format(math.Copysign(moved, float64(j.By)), units.Length)
	}
	return ""
}

// setTrialPaces takes the place of levelling, which would hide one drive's fault in another's speed.
func (c *Controller) setTrialPaces(j *Jog) {
	slowing := c.motion.slowing
	clear(slowing)
	if j.InTurn && len(slowing) > 1 {
		turn := int(float64(len(slowing)) * math.Abs(c.motion.commanded/float64(j.By)))
		slowing[min(turn, len(slowing)-1)] = TurnSlowing
	}
}
