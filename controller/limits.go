package controller

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// rule is one limit. check says what is wrong, or nothing.
type rule struct {
	key    string
	action func(*Limits) Action
	check  func(*Controller, time.Duration) string
}

var rules = [...]rule{
	{"emergency_stop", (*Limits).EmergencyAction,
		func(c *Controller, _ time.Duration) string { return c.raised(c.watch.emergency) }},
	{"drive_fault", func(l *Limits) Action { return l.DriveFault },
		func(c *Controller, _ time.Duration) string { return c.raised(c.watch.faults) }},
	{"load", func(l *Limits) Action { return l.Load.Action }, (*Controller).checkLoad},
	{"stale", func(l *Limits) Action { return l.Stale.Action }, (*Controller).checkStale},
	{"stroke", func(l *Limits) Action { return l.Stroke.Action }, (*Controller).checkStroke},
	{"imbalance", func(l *Limits) Action { return l.Imbalance.Action }, (*Controller).checkImbalance},
	{"load_imbalance", func(l *Limits) Action { return l.LoadImbalance.Action }, (*Controller).checkLoadImbalance},
	{"pretension_loss", func(l *Limits) Action { return l.PretensionLoss.Action }, (*Controller).checkPretensionLoss},
	{"no_load", func(l *Limits) Action { return l.NoLoad.Action }, (*Controller).checkNoLoad},
	{"storage", func(l *Limits) Action { return l.Storage }, (*Controller).checkStorage},
}

// watch is what the limits remember.
type watch struct {
	needed, slips     []int
	emergency, faults []int
	strokes, bolts    []int
	pretension        []float64
	anchors           []anchor
	storage           error
	quietUntil        []time.Duration // a limit that only warns is not repeated while it lasts
}

// anchor is how things stood when a load cell last responded.
type anchor struct{ load, commanded, measured, slip float64 }

// Needs lists the channels on which a procedure's limits and steps depend:
// every one of all, and at least one of anyOf.
func Needs(rig *daq.Rig, p *Procedure, bolts int) (all, anyOf []string) {
	roles := rig.Roles
	all = slices.Concat(roles.Load, roles.DriveFault, roles.EmergencyStop)
	if p.Limits.Stroke.Max > 0 || p.Limits.Imbalance.Max > 0 || levelled(rig) {
		all = append(all, roles.Stroke...)
	}
	if p.Limits.PretensionLoss.Max > 0 {
		all = append(all, roles.Bolts[:min(bolts, len(roles.Bolts))]...)
	}
	for _, s := range p.Steps {
		if _, until, move := s.Describe(); until.Slip > 0 || move != nil && move.MaxSlipRate > 0 {
			anyOf = slices.Concat(roles.Slip, roles.SlipCoarse)
		}
	}
	return all, anyOf
}

func newWatch(cfg Config) watch {
	rig, roles := cfg.Rig, cfg.Rig.Roles
	all, anyOf := Needs(rig, cfg.Procedure, cfg.Bolts)
	return watch{needed: rig.Indexes(all), slips: rig.Indexes(anyOf), emergency: rig.Indexes(roles.EmergencyStop),
		faults: rig.Indexes(roles.DriveFault), strokes: rig.Indexes(roles.Stroke),
		bolts:      rig.Indexes(roles.Bolts[:min(cfg.Bolts, len(roles.Bolts))]),
		quietUntil: make([]time.Duration, len(rules))}
}

func (w *watch) begin(m *Meter) {
	for _, i := range w.bolts {
		w.pretension = append(w.pretension, math.Abs(m.Readings[i].SI))
	}
	w.anchor(m, &motion{})
}

func (w *watch) anchor(m *Meter, moved *motion) {
	w.anchors = w.anchors[:0]
	for _, i := range m.load {
		w.anchors = append(w.anchors, anchor{m.Readings[i].SI, moved.commanded, w.meanTravel(m), m.slip})
	}
}

func (w *watch) meanTravel(m *Meter) (mean float64) {
	for _, i := range w.strokes {
		if t := m.travel(i); !math.IsNaN(t) {
			mean += math.Abs(t) / float64(len(w.strokes))
		}
	}
	return mean
}

func (c *Controller) checkLimits(now time.Duration) {
	for i, r := range rules {
		finding := r.check(c, now)
		if finding == "" {
			continue
		}
		message, action := r.key+" limit: "+finding, r.action(&c.cfg.Procedure.Limits)
		if action.stops() {
			c.loadDoubted = c.loadDoubted || r.key == "no_load"
			c.end(Stopped, r.key, message)
			return
		}
		fresh := now >= c.watch.quietUntil[i]
		if action == Pause {
			fresh = fresh || c.status.State == Running
			c.pause(r.key, message, now)
		}
		c.watch.quietUntil[i] = now + 5*time.Second
		if fresh {
			c.cfg.log(EventLimit, message, daq.EventData{Limit: r.key})
		}
	}
}

func (c *Controller) name(channel int) string { return c.cfg.Rig.Channels[channel].Name }

func (c *Controller) raised(inputs []int) string {
	for _, i := range inputs {
		if v := c.meter.Readings[i].SI; v != 0 && !math.IsNaN(v) {
			return fmt.Sprintf("%s reads %g", c.name(i), v)
		}
	}
	return ""
}

func (c *Controller) over(what string, value, limit float64, kind units.Kind) string {
	if limit <= 0 || !(value > limit) {
		return ""
	}
	return fmt.Sprintf("%s %s is over %s", what, c.format(value, kind), c.format(limit, kind))
}

func (c *Controller) checkLoad(time.Duration) string {
	return c.over("load", c.grossLoad(), c.ceiling(c.loadLimit()), units.Force)
}

// checkStale counts an invalid reading as no reading. A slip gauge may run out of
// range while another still reads, but its device must keep answering.
func (c *Controller) checkStale(now time.Duration) string {
	oldest := now - c.cfg.Procedure.Limits.Stale.Max
	finding := func(i int) string {
		return fmt.Sprintf("no valid reading of %s for over %v (%s)", c.name(i), now-oldest, c.meter.Readings[i].Quality)
	}
	for _, i := range c.watch.needed {
		relieving := c.relief && c.loads.anyBeyond() && slices.Contains(c.meter.load, i) && c.loads.load.at >= oldest
		if c.meter.Readings[i].LastGood < oldest && !relieving {
			return finding(i)
		}
	}
	usable := len(c.watch.slips) == 0
	for _, i := range c.watch.slips {
		if c.meter.Readings[i].Answered < oldest {
			return finding(i)
		}
		usable = usable || c.meter.Readings[i].LastGood >= oldest
	}
	if !usable {
		return finding(c.watch.slips[0])
	}
	return ""
}

// spread gives the least and greatest magnitude among channels.
func spread(channels []int, value func(int) float64) (low, high float64) {
	low = math.Inf(1)
	for _, i := range channels {
		low, high = min(low, math.Abs(value(i))), max(high, math.Abs(value(i)))
	}
	return low, high
}

func (c *Controller) checkStroke(time.Duration) string {
	travel := 0.0
	for _, f := range c.followers {
		travel = max(travel, f.travel(c.motion.commanded))
	}
	if len(c.followers) == 0 {
		travel = math.Abs(c.motion.commanded)
	}
	if c.strokeBefore != 0 {
		travel = math.Abs(c.strokeBefore + math.Copysign(travel, c.motion.commanded))
	}
	return c.over("stroke", travel, float64(c.cfg.Procedure.Limits.Stroke.Max), units.Length)
}

func (c *Controller) checkImbalance(time.Duration) string {
	low, high := spread(c.watch.strokes, c.meter.travel)
	return c.over("difference in stroke", high-low, float64(c.cfg.Procedure.Limits.Imbalance.Max), units.Length)
}

func (c *Controller) checkLoadImbalance(time.Duration) string {
	low, high := math.Inf(1), math.Inf(-1)
	for _, i := range c.meter.load {
		low, high = min(low, c.meter.Readings[i].SI), max(high, c.meter.Readings[i].SI)
	}
	return c.over("difference in load", high-low, float64(c.cfg.Procedure.Limits.LoadImbalance.Max), units.Force)
}

func (c *Controller) checkPretensionLoss(time.Duration) string {
	limit := float64(c.cfg.Procedure.Limits.PretensionLoss.Max)
	for k, i := range c.watch.bolts {
		if loss := 1 - math.Abs(c.meter.Readings[i].SI)/c.watch.pretension[k]; limit > 0 && loss > limit {
			return fmt.Sprintf("%s has lost %.1f %% of its pretension, over %.3g %%", c.name(i), 100*loss, 100*limit)
		}
	}
	return ""
}

// freeSlide is how much travel a sliding joint can account for at one load.
const freeSlide = 0.3 * units.Inch

// checkNoLoad finds a load cell that shows nothing for the actuators' travel,
// as when it is unplugged or frozen and the real load is climbing unseen.
func (c *Controller) checkNoLoad(time.Duration) string {
	limit := float64(c.cfg.Procedure.Limits.NoLoad.Max)
	for k, i := range c.meter.load {
		was, is := &c.watch.anchors[k], anchor{c.meter.Readings[i].SI, c.motion.commanded, c.watch.meanTravel(c.meter), c.meter.slip}
		if !(math.Abs(is.load-was.load) <= c.band()) { // or it has no reading yet, past its range
			*was = is
		}
		travel, slid := max(math.Abs(is.commanded-was.commanded), math.Abs(is.measured-was.measured)), 0.0
		if !math.IsNaN(is.slip - was.slip) {
			slid = min(math.Abs(is.slip-was.slip), freeSlide)
		}
		if limit > 0 && travel-slid > limit {
			return fmt.Sprintf("%s was told to move %s, with no change in %s; check that it moves, the load cell, and for slack in the grips",
				c.driveNames(nil), c.format(travel, units.Length), c.name(i))
		}
	}
	return ""
}

func (c *Controller) checkStorage(time.Duration) string {
	if c.watch.storage == nil {
		return ""
	}
	return "samples cannot be saved: " + c.watch.storage.Error()
}
