package testrun

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
)

const (
	trialTravel = 0.05 * units.Inch // enough for a dial gauge
	// A speed that is out by more than these shares is warned of, and refused.
	speedNoted, speedRefused = 0.05, 0.25
	// The watchdog's trial is fed for so long, and then given so long to stop the drive.
	fedFor, starvedFor = 2 * time.Second, 4 * time.Second
	// slowWatchdog is twice the usual stale limit.
	slowWatchdog = time.Second
)

// trial is a move that has been made, as it was stored.
type trial struct {
	status   controller.Status
	told     float64 // the velocity, as the strokes should show it
	from, to float64 // s: when it was told to move, and to stop
	strokes  map[string]analysis.Series
}

// move makes a jog. One that a guard stops is a trial like any other.
func (c *commission) move(ctx context.Context, jog Jog) (*trial, error) {
	jog.Trial = true
	r, err := c.lab.Record(ctx, c.rig, c.wiring, Plan{Jog: &jog}, c.person)
	if r == nil || err != nil && !errors.Is(err, ErrStopped) {
		return nil, err
	}
	if r.status.Stop == controller.StopFailed || err != nil && r.status.Limit != "travel" {
		return nil, err
	}
	t := &trial{status: r.status, told: math.Copysign(float64(r.plan.Procedure.Steps[0].Jog.Rate), float64(jog.By)) * cmp.Or(c.rig.Speed, 1)}
	events, err := c.lab.Archive.Events(r.ID())
	if err != nil {
		return nil, err
	}
	for _, e := range events {
		if e.Kind == controller.EventStep && t.from == 0 {
			t.from = e.Time.Seconds()
		} else if t.from > 0 && t.to == 0 && (e.Kind == controller.EventStep || e.Kind == controller.EventLimit) {
			t.to = e.Time.Seconds()
		}
	}
	channels, err := c.lab.Archive.Channels(r.ID(), c.rig.Roles.Stroke...)
	if err != nil {
		return nil, err
	}
	t.strokes = channels.Series
	return t, nil
}

// line fits a stroke over a span of time, and gives its value at the end and its slope.
func (t *trial) line(stroke string, from, to float64) (value, slope float64) {
	var times, values []float64
	s := t.strokes[stroke]
	for i, at := range s.Time {
		if at >= from && at <= to && !math.IsNaN(s.Values[i]) {
			times, values = append(times, at-to), append(values, s.Values[i])
		}
	}
	if len(times) < 2 {
		return math.NaN(), math.NaN()
	}
	return stat.LinearRegression(times, values, nil, false)
}

// last is where a stroke came to rest.
func (t *trial) last(stroke string) float64 {
	const settled = 0.1 // s
	times := t.strokes[stroke].Time
	end := times[len(times)-1]
	value, _ := t.line(stroke, min(end-settled, times[max(0, len(times)-3)]), end)
	return value
}

// tryMoves goes forward and back, to find the drives' direction, speed and stop.
func (c *commission) tryMoves(ctx context.Context) error {
	jog := c.jog
	jog.By = cmp.Or(jog.By, trialTravel)
	distance := c.format(float64(jog.By), units.Length)
	c.person.Tell("Next a move of " + distance + " in the loading direction. Set a dial gauge on each ram, or mark it, to see which way it goes.")
	forward, err := c.move(ctx, jog)
	if err != nil {
		return err
	}
	c.judgeMove(forward)
	if !c.Findings.Passed() {
		return nil
	}
	rams := "the ram"
	if len(c.rig.Actuators) > 1 {
		rams = "every ram"
	}
	switch yes, answered := c.person.Ask("Did " + rams + " move about " + distance + ", the way that loads a specimen?"); {
	case !answered:
		return ErrDeclined
	case !yes:
		c.Findings.Fail("actuators", "turn the sign of each actuator's scale whose ram went the other way, or swap its forward and reverse; "+
			"if it went too far or not far enough, check that scale and its unit, and the stroke's")
		return nil
	}
	c.person.Tell("Now the same move back.")
	jog.By, jog.InTurn = -jog.By, true
	back, err := c.move(ctx, jog)
	if err != nil {
		return err
	}
	if back.status.State == controller.Stopped {
		c.Findings.Fail("actuators", "on the way back: %s", back.status.Reason)
	}
	for _, name := range c.rig.Roles.Stroke {
		if _, speed := back.line(name, (back.from+back.to)/2, back.to); !(speed*c.Stroke.Factor() < 0) {
			c.Findings.Fail(name, "it did not come back; check that its drive takes a negative velocity, or give it a direction register")
		}
	}
	if back.status.State != controller.Stopped {
		c.matchStrokes(back)
	}
	return nil
}

// matchStrokes sees that each actuator's stroke slowed in that actuator's turn, and in no other's.
func (c *commission) matchStrokes(t *trial) {
	actuators := c.rig.Actuators
	turn := (t.to - t.from) / float64(len(actuators))
	for own, a := range actuators {
		var speeds []float64
		for k := range actuators {
			end := t.from + float64(k+1)*turn
			_, speed := t.line(a.Stroke, end-turn/2, end)
			speeds = append(speeds, math.Abs(speed))
		}
		if slowest := slices.Min(speeds); slowest < (1-controller.TurnSlowing/2)*speeds[own] {
			other := actuators[slices.Index(speeds, slowest)].Name
			c.Findings.Fail(a.Stroke, "it follows actuator %s, but is given as the stroke of %s; swap their stroke keys, or their cables", other, a.Name)
		}
	}
}

func (c *commission) judgeMove(t *trial) {
	u, speeds := c.lab.Units, map[string]float64{}
	for _, name := range c.rig.Roles.Stroke {
		atStop, speed := t.line(name, (t.from+t.to)/2, t.to) // the first half is left for the drive to get up to speed
		speeds[name] = speed
		if math.IsNaN(speed) {
			c.Findings.Fail(name, "it was read too seldom during the move; raise its device's rate, or make the move slower")
			continue
		}
		overrun := max(0, math.Copysign(1, speed)*(t.last(name)-atStop))
		c.Strokes = append(c.Strokes, StrokeTrial{Channel: name, Told: u.Speed(t.told), Speed: u.Speed(math.Abs(speed)), Overrun: u.Length(overrun)})
		measured := fmt.Sprintf("it moved at %s when told %s", c.format(math.Abs(speed), units.Speed), c.format(t.told, units.Speed))
		ratio := math.Abs(speed) / t.told
		mend := fmt.Sprintf("if a dial gauge agrees, multiply its actuator's scale by %.3g, and if not, calibrate the stroke", ratio)
		switch {
		case ratio < speedNoted:
			c.Findings.Fail(name, "%s; see that the drive is enabled and the sensor touches, and check the velocity's scale and unit", measured)
		case math.Abs(ratio-1) > speedRefused:
			c.Findings.Fail(name, "%s; %s", measured, mend)
		case math.Abs(ratio-1) > speedNoted:
			c.Findings.Warn(name, "%s; %s", measured, mend)
		}
		c.person.Tell(fmt.Sprintf("%s: %s, and ran on %s after the stop.", name, measured, c.format(overrun, units.Length)))
	}
	if t.status.State == controller.Stopped {
		c.Findings.Fail("actuators", "%s", t.status.Reason)
	}
	if t.status.Stop != controller.StopConfirmed && c.Findings.Passed() {
		c.Findings.Warn("actuators", "nothing measured their speed or their stop; watch the dial gauge, and add a stroke channel")
	}
	if len(speeds) > 0 && c.Findings.Passed() {
		c.Stroke = c.sign(c.rig.Roles.Stroke, speeds, "as the rams move; see which way each ram went. "+
			"If one went backwards, turn the sign of its actuator's scale. Only if none did, turn the sign of this channel's")
	}
}

// tryWatchdog stops feeding the drives in the middle of a move.
func (c *commission) tryWatchdog(ctx context.Context) error {
	fed := 0
	for _, a := range c.rig.Actuators {
		switch {
		case a.Position != nil: // a set-point that is left alone is a stop
		case a.Heartbeat == nil:
			c.Findings.Warn("actuator "+a.Name, "it has no heartbeat, so nothing stops it if this computer dies")
		default:
			fed++
		}
	}
	if fed < len(c.rig.Actuators) { // one that ran on alone would skew the frame
		return nil
	}
	jog := c.jog
	jog.Rate = jog.RateOn(&c.rig.Rig)
	jog.By, jog.silentAfter = unit.Length(float64(jog.Rate)*cmp.Or(c.rig.Speed, 1)*(fedFor+starvedFor).Seconds()), fedFor
	c.person.Tell(fmt.Sprintf("Last, the watchdog. After %v of a move the heartbeat ends, and the drives must stop by themselves. If they do not, they are stopped %v later.", fedFor, starvedFor))
	t, err := c.move(ctx, jog)
	if err != nil {
		return err
	}
	const remedy = "it moved on without its heartbeat, so nothing stops it if this computer dies; arm the drive's watchdog, with a time under the stale limit. " +
		"If any frame feeds it, polling has: try it by pulling the cable, and state the polarity in the rig file"
	if len(c.rig.Roles.Stroke) == 0 {
		if yes, _ := c.person.Ask("Did the ram stop by itself, well short of " + c.format(float64(jog.By), units.Length) + "?"); !yes {
			c.Findings.Fail("watchdog", "%s", remedy)
		}
		return nil
	}
	for i, name := range c.rig.Roles.Stroke {
		starved := t.from + fedFor.Seconds()
		then, speed := t.line(name, (t.from+starved)/2, starved)
		ranOn := max(0, (t.last(name)-then)/speed)
		const margin = 0.5 // s, within which it may have been the station's own stop
		if !(ranOn < t.to-starved-margin) {
			c.Findings.Fail(name, "%s", remedy)
			continue
		}
		c.Strokes[i].Watchdog = new(view.Seconds(ranOn))
		c.person.Tell(fmt.Sprintf("%s: the watchdog stopped it after %.1f s.", name, ranOn))
		if ranOn > slowWatchdog.Seconds() {
			c.Findings.Warn(name, "its watchdog lets it move for %.1f s, in which a stiff specimen gains much load; shorten that time if the drive allows", ranOn)
		}
	}
	return nil
}
