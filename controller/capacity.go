package controller

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// Capacity is the most that the frame and the load cells are stated to take, or
// infinity. It supposes that the cells share the load equally.
func Capacity(rig *daq.Rig) unit.Force {
	most := cmp.Or(float64(rig.Capacity), math.Inf(1))
	most = min(most, leastCapacity(rig, rig.Roles.Load)*float64(max(1, len(rig.Roles.Load))))
	cells := findCells(rig)
	for _, c := range cells {
		most = min(most, cmp.Or(c.capacity*float64(len(cells)), most))
	}
	return unit.Force(most)
}

// leastCapacity is the smallest capacity that any of the channels states, or infinity.
func leastCapacity(rig *daq.Rig, channels []string) float64 {
	least := math.Inf(1)
	for _, i := range rig.Indexes(channels) {
		least = min(least, cmp.Or(rig.Channels[i].Capacity(), least))
	}
	return least
}

// relieved is the load down to which a procedure that is fitted to a rig unloads
// it at the most: 1 kip, or on a small rig a hundredth of its capacity.
func relieved(rig *daq.Rig) unit.Force { return min(units.Kip, Capacity(rig)/100) }

// Fit gives a procedure that is meant for any rig as it applies to one: within
// that rig's capacities, and less the limits that it has no channels for.
func (p *Procedure) Fit(rig *daq.Rig) Procedure {
	fitted, capacity := *p, Capacity(rig)
	limits := &fitted.Limits
	if limits.Load.Max > capacity || !p.Loads() && !math.IsInf(float64(capacity), 1) {
		limits.Load.Max = capacity
	}
	limits.Stroke.Max = min(limits.Stroke.Max, unit.Length(leastCapacity(rig, rig.Roles.Stroke)))
	if len(rig.Roles.Stroke) < 2 {
		limits.Imbalance.Max = 0
	}
	fitted.Steps = slices.Clone(p.Steps)
	for i, s := range p.Steps {
		if s.Unload != nil && s.Unload.Until.Load != nil {
			move := *s.Unload
			move.Until.Load = new(min(*move.Until.Load, relieved(rig)))
			fitted.Steps[i].Unload = &move
		}
	}
	return fitted
}

// Objection is a reason against motion, or for care.
type Objection struct {
	Subject, Message string
}

// safeOverload is what a load cell usually survives. A reading past it is no load
// that a stop could have left, so it is not trusted to steer an unload.
const safeOverload = 1.5

// CheckCapacity gives the reasons why a procedure may not start on a rig whose
// cells read load, by their stored calibration.
func (p *Procedure) CheckCapacity(rig *daq.Rig, load unit.Force, system units.System) (all []Objection) {
	const rounding = 1 + 1e-9
	object := func(subject, format string, args ...any) {
		all = append(all, Objection{subject, fmt.Sprintf(format, args...)})
	}
	force := func(v unit.Force) string { return system.Format(float64(v), units.Force) }
	capacity, limit, remedy := Capacity(rig), p.Limits.Load, "lower it in the procedure"
	if p.Jogs() {
		remedy = "ask for less"
	}
	if limit.Max > capacity*rounding {
		object("load limit", "%s is over the %s that the frame and load cells can take; %s", force(limit.Max), force(capacity), remedy)
	}
	if most := leastCapacity(rig, rig.Roles.Stroke); float64(p.Limits.Stroke.Max) > most*rounding {
		object("stroke limit", "it is over the stroke sensors' capacity of %s; %s", system.Format(most, units.Length), remedy)
	}
	gross := max(load, -load, load+ZeroedLoad(rig), -load-ZeroedLoad(rig))
	switch {
	case !p.Loads() && gross > safeOverload*capacity:
		object("load", "it reads %s, far over the rig's capacity of %s, and cannot be trusted; check the load cells", force(gross), force(capacity))
	case p.Jogs() && gross > limit.Max:
		object("load", "it is already %s, over the jog's bound of %s; relieve the frame with the procedure \"unload\", zero the cells if it is slack, or raise the bound", force(gross), force(limit.Max))
	case p.Loads() && (gross > capacity || gross > limit.Max && limit.Action != Warn):
		object("load", "it is already %s, over the limit; check the load cells, or relieve the frame with the procedure \"unload\"", force(gross))
	}
	return all
}

// Unguarded lists what the guards cannot detect on a rig, each with its remedy.
func Unguarded(rig *daq.Rig) (all []Objection) {
	if len(rig.Actuators) == 0 || len(rig.Roles.Load) == 0 {
		return nil
	}
	unguarded := func(subject, message string) { all = append(all, Objection{subject, message}) }
	if rig.Polarity.Load == "" {
		unguarded("polarity", "the load's sign is not stated, so loading the wrong way is unguarded up to the limits, and an unload cannot reverse; commission the rig, or add \"polarity: {load: positive}\" or negative")
	}
	if rig.Polarity.Stroke == "" && len(rig.Roles.Stroke) > 0 {
		unguarded("polarity", "the stroke's sign is not stated, so a drive that runs backwards from the start is unguarded; commission the rig, or add \"polarity: {stroke: positive}\" or negative")
	}
	if math.IsInf(float64(Capacity(rig)), 1) {
		unguarded("capacity", "none is stated for the frame or the load cells, so overload is unguarded but for the procedure's limit; add \"capacity\"")
	}
	if cells := findCells(rig); len(cells) == 1 {
		unguarded(cells[0].name, "it is the only load cell, so a wrong scale is unguarded, and only the no_load limit finds it dead from the start; make a shunt check before each test")
	}
	if first, second := twins(rig); first != "" {
		unguarded(second, "it reads the same value of the same device as "+first+", so one cell counts twice and another is unguarded; check its address")
	}
	if len(rig.Roles.Stroke) == 0 {
		unguarded("roles.stroke", "there is none, so a drive that runs too fast is unguarded up to the load limit, and only the load can confirm a stop; add a stroke channel")
	}
	return all
}

// twins names two load cells that are one reading, if there are any.
func twins(rig *daq.Rig) (first, second string) {
	type source struct {
		device   string
		register daq.Register
		field    int
	}
	seen := map[source]string{}
	for _, cell := range findCells(rig) {
		c := rig.Channels[cell.channel]
		from := source{c.Device, c.Register, c.Field}
		if other := seen[from]; other != "" && other != c.Name {
			return other, c.Name
		}
		seen[from] = c.Name
	}
	return "", ""
}

// bound is a capacity that a channel states.
type bound struct {
	channel  int
	kind     units.Kind
	capacity float64
	zero     float64 // what a stored zero takes off, if that may have been load
}

// findBounds leaves out slip gauges that coarser ones take over from, which are
// meant to run out of travel.
func findBounds(rig *daq.Rig) (all []bound) {
	for i, c := range rig.Channels {
		relayed := len(rig.Roles.SlipCoarse) > 0 && slices.Contains(rig.Roles.Slip, c.Name)
		if u, _ := units.Lookup(c.Unit); c.Capacity() > 0 && !relayed {
			all = append(all, bound{i, u.Kind, c.Capacity(), doubtfulZero(rig, c)})
		}
	}
	return all
}

// demand is what a sensor is taking: a gauge's travel, or anything else's magnitude.
func (c *Controller) demand(b bound) float64 {
	stored := c.loads.meter
	if stored.Readings[b.channel].Quality != daq.Good {
		return math.NaN()
	}
	if b.kind == units.Length {
		return math.Abs(stored.travel(b.channel))
	}
	value := stored.Readings[b.channel].SI
	return max(math.Abs(value), math.Abs(value+b.zero))
}

// checkCapacity stops at the frame's capacity and each sensor's. A procedure that
// relieves the frame may start over them, and checkUnload then forbids any rise.
func (c *Controller) checkCapacity(time.Duration) finding {
	for _, b := range c.bounds {
		if demand := c.demand(b); demand > b.capacity && !c.relief {
			return finding{text: fmt.Sprintf("%s is at %s, over its capacity of %s; unload, then check how the load is shared, and the procedure's limits",
				c.name(b.channel), c.format(demand, b.kind), c.format(b.capacity, b.kind))}
		}
	}
	if capacity := float64(c.cfg.Rig.Capacity); capacity > 0 && c.grossLoad() > c.ceiling(capacity) {
		return finding{text: fmt.Sprintf("%s is %s, over the frame's capacity of %s", c.cellNames(), c.format(c.grossLoad(), units.Force), c.format(capacity, units.Force))}
	}
	return finding{}
}

// ceiling is a bound on the load, raised to where a procedure that relieves the frame began.
func (c *Controller) ceiling(bound float64) float64 {
	if !c.relief {
		return bound
	}
	return max(bound, c.startLoad+2*c.margin(c.startLoad))
}

// stopLoad is the lowest load at which the test is stopped.
func (c *Controller) stopLoad() float64 {
	load := cmp.Or(float64(c.cfg.Rig.Capacity), math.Inf(1))
	if c.cfg.Procedure.Limits.Load.Action.stops() {
		load = min(load, c.loadLimit())
	}
	return c.ceiling(load)
}
