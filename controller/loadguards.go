package controller

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// checkLoadReading stops for a load that cannot be read. Only a procedure that
// relieves the frame may go on past a cell's range, since nothing else mends that.
func (c *Controller) checkLoadReading(now time.Duration) finding {
	limit := c.cfg.Procedure.Limits.Stale
	for _, cell := range c.loads.cells {
		switch {
		case cell.beyond() && c.relief:
		case cell.quality == daq.Overload:
			return finding{text: cell.name + " is flagged by its device as overloaded; unload, then check the cell and the load limit"}
		case cell.quality == daq.OutOfRange:
			return finding{text: fmt.Sprintf("%s is out of its range, at %s; unload, then check its range, its scale and its cable",
				cell.name, c.format(cell.value, units.Force))}
		}
		if limit.Action == Warn && now-cell.at > limit.Max {
			return finding{text: fmt.Sprintf("no valid reading of %s for over %v, and nothing moves with the load unknown; check its device", cell.name, limit.Max)}
		}
	}
	return finding{}
}

const (
	// leastShare is the least that a cell shows of what the leading one does. It lets
	// two cells share 70 to 30, and catches kilonewtons taken for kips.
	leastShare = 0.35
	// Under evenShare of the leading cell, a test goes on with a warning. A lab aims at better
	// than 60 to 40, and pounds taken for kilograms or a doubled scale give less.
	evenShare = 0.6
	// engagedShare of the load limit may come on one cell before the other's slack is gone.
	engagedShare = 0.05
)

// sharing is how the cells' changes since the start compare.
type sharing struct {
	start   []float64
	highest float64 // the leading cell's greatest change
	atPeak  string  // what was wrong then
	warned  bool
}

// checkLoadCells finds a cell that is dead, reversed or misscaled by its fellows.
func (c *Controller) checkLoadCells(time.Duration) finding {
	cells, s := c.loads.cells, &c.sharing
	if len(cells) < 2 || c.loads.anyBeyond() {
		s.start = nil
		return finding{}
	}
	if s.start == nil {
		for _, cell := range cells {
			s.start = append(s.start, cell.despiked.value())
		}
		if opposed := c.opposedAtRest(); opposed != "" {
			return finding{text: opposed}
		}
	}
	change := func(cell *cell) float64 { return cell.despiked.value() - s.start[slices.Index(cells, cell)] }
	lead := slices.MaxFunc(cells, func(a, b *cell) int { return cmp.Compare(math.Abs(change(a)), math.Abs(change(b))) })
	size, sign := math.Abs(change(lead)), math.Copysign(1, change(lead))
	last := slices.MinFunc(cells, func(a, b *cell) int { return cmp.Compare(sign*change(a), sign*change(b)) })
	text := ""
	if size > c.significant() && sign*change(last)+c.band() < leastShare*size {
		text = c.disagreement(lead, last, change(lead), change(last))
	}
	if size >= s.highest {
		s.highest, s.atPeak = size, text
	}
	const bedded = 4 // times the engaged load, by which slack in one grip no longer tells
	if text == "" && !s.warned && size > bedded*engagedShare*c.loadScale() && sign*change(last)+c.band() < evenShare*size {
		s.warned = true
		c.warn("uneven_load", c.disagreement(lead, last, change(lead), change(last))+". If one is misscaled, so is the load that the limit goes by")
	}
	switch {
	case text != "" && size > engagedShare*c.loadScale():
		return finding{text, c.confirmation()}
	case c.finishing && s.highest > stepShare*c.loadScale(): // a small test may never have come that far
		return finding{s.atPeak, c.confirmation()}
	}
	return finding{}
}

func (c *Controller) disagreement(lead, last *cell, leading, lagging float64) string {
	if leading*lagging < 0 && math.Abs(lagging) > leastShare*math.Abs(leading) {
		suspect := "one of them"
		if way := c.cfg.Rig.Polarity.Load.Factor() * c.motion.commanded; way != 0 {
			suspect = last.name
			if way*leading < 0 {
				suspect = lead.name
			}
		}
		return fmt.Sprintf("%s has changed by %s and %s by %s; %s is likely wired backwards, so turn its wires or the sign of its scale",
			lead.name, c.format(leading, units.Force), last.name, c.format(lagging, units.Force), suspect)
	}
	return fmt.Sprintf("%s has changed by %s, but %s by %s; check both cells' cables, excitation, scale and unit, and the grips",
		last.name, c.format(lagging, units.Force), lead.name, c.format(leading, units.Force))
}

// opposedAtRest keeps a frame from being called relieved because its cells cancel.
func (c *Controller) opposedAtRest() string {
	byValue := func(a, b *cell) int { return cmp.Compare(a.despiked.value(), b.despiked.value()) }
	low, high := slices.MinFunc(c.loads.cells, byValue), slices.MaxFunc(c.loads.cells, byValue)
	pull, push := high.despiked.value(), -low.despiked.value()
	if !c.relief || min(pull, push) < max(loadedAbove(c.cfg.Rig), leastShare*max(pull, push)) {
		return ""
	}
	return fmt.Sprintf("%s reads %s and %s reads %s, so the load is not known; turn the sign of the one that is wired backwards, or zero them if the frame is slack",
		high.name, c.format(pull, units.Force), low.name, c.format(-push, units.Force))
}

// lostShare of the load is all that is left of it when a specimen parts or a cell dies.
const lostShare = 0.1

// checkLoadLost finds a load that vanished with nothing to show for it. A joint
// that breaks or lets go takes up the frame's stretch, and its gauges jump.
func (c *Controller) checkLoadLost(now time.Duration) finding {
	c.everLoaded = c.everLoaded || slices.ContainsFunc(c.loads.cells, c.carries)
	if c.finishing && c.slippedUnloaded() {
		return finding{text: fmt.Sprintf("the joint slipped %s, but %s never showed a load; the cell or its amplifier may be dead",
			c.format(c.slip.value(), units.Length), c.cellNames())}
	}
	if c.lostAt == 0 && c.vanished() {
		c.lostAt = now
		c.lostInFracture = c.step.drop.expected
	}
	if c.lostAt == 0 {
		return finding{}
	}
	if c.slipJumped(c.lostAt-lag/2, now) || math.Abs(c.loads.load.despiked.value()) > c.lostFrom/2 {
		c.lostAt = 0
		return finding{}
	}
	gauged := len(c.meter.fine)+len(c.meter.coarse) > 0
	if c.lostInFracture && (!gauged || len(c.loads.cells) > 1) { // nothing gainsays a fracture, or two cells agree on it
		if now-c.lostAt < c.confirmation() {
			return undecided
		}
		if gauged && !c.loadDoubted {
			c.loadDoubted = true
			c.warn("load_vanished", "the load vanished, but the slip did not jump; see that the specimen has parted, and that the amplifier has not failed")
		}
		return finding{}
	}
	return finding{fmt.Sprintf("%s fell from %s to nothing, and the slip did not jump; unless the specimen has parted or %s has run backwards, the cell or its amplifier has failed and the load is still on",
		c.cellNames(), c.format(c.lostFrom, units.Force), c.driveNames(nil)), c.confirmation()}
}

// slippedUnloaded reports whether a specimen has slipped, though no cell has shown a load.
func (c *Controller) slippedUnloaded() bool {
	return !c.everLoaded && c.cfg.Procedure.Tests() && c.slip.value() > float64(c.cfg.SlipLimit)
}

// vanished reports whether the load has just gone, faster than unloading could take it.
func (c *Controller) vanished() bool {
	const (
		abrupt = 400 * time.Millisecond
		margin = 3 // a frame unloads more stiffly than a specimen that was yielding loaded
	)
	load := &c.loads.load
	left := math.Abs(load.despiked.value())
	earlier := load.between(load.at-abrupt, load.at)
	if len(earlier) < 2 || left > lostShare*math.Abs(earlier[0].value)+c.band() || c.loads.anyBeyond() {
		return false
	}
	from := math.Abs(level(load.between(load.at-2*abrupt, load.at-abrupt/2)))
	explained := 0.0
	if slowest, _ := c.motion.orders(nil, load.at-lag); slowest < 0 {
		if c.stiffness.total.n == 0 {
			return false
		}
		explained = margin * max(c.stiffness.total.value(), c.stiffness.frame.value()) * -slowest * abrupt.Seconds()
	}
	c.lostFrom = from
	return left < lostShare*from+c.band() && from-explained > max(c.significant(), 2*stepShare*c.loadScale())
}

// slipJumped reports whether the slip has gained, since a time, the stretch that the
// frame would give back in losing its load; or has run out of its gauges' range.
func (c *Controller) slipJumped(from, now time.Duration) bool {
	const (
		givenBack = 0.6 // more than a joint that only slips, and keeps most of its load
		slid      = 0.8 // of the travel, at the least, goes into the slip of a joint that has parted
	)
	slips, loads, travels := c.loads.slip.between(from, now), c.loads.load.between(from, now), c.travelled.between(from, now)
	if len(slips) == 0 || len(loads) == 0 || len(travels) == 0 {
		return false
	}
	if !c.loads.slipKnown() {
		return true
	}
	stretch := 0.0
	if k := cmp.Or(c.stiffness.frame.value(), c.stiffness.total.value()); k > 0 {
		stretch = math.Abs(loads[0].value) / k
	}
	travel := max(0, travels[len(travels)-1].value-travels[0].value)
	return c.loads.slip.despiked.value()-slips[0].value > givenBack*stretch+slid*travel+bandSDs*c.loads.slip.sd
}

// checkDirection finds a load that grows against the stated polarity.
func (c *Controller) checkDirection(now time.Duration) finding {
	sign := c.cfg.Rig.Polarity.Load.Factor()
	load := sign * c.loads.load.despiked.value()
	if slowest, _ := c.motion.orders(nil, now-lag); slowest < 0 || c.motion.velocity <= 0 || c.step.unloading {
		c.pushedFrom = min(0, load)
	}
	if c.pushedFrom-load <= max(c.significant(), 2*stepShare*c.loadScale()) {
		return finding{}
	}
	cause := "the drive runs backwards, or the cell is wired backwards"
	for _, f := range c.followers {
		if t := f.trend(now-c.confirmation(), now); t.clear() && c.cfg.Rig.Polarity.Stroke != "" {
			cause = "the stroke is as told, so the cell is wired backwards or the polarity is wrong"
			if t.rate*c.cfg.Rig.Polarity.Stroke.Factor() < 0 {
				cause = c.name(f.channel) + " goes the wrong way too, so " + c.driveNames(f.drives) + " runs backwards"
				break
			}
		}
	}
	return finding{fmt.Sprintf("%s went to %s as %s was told to load, though polarity.load is %s; %s",
		c.cellNames(), c.format(sign*load, units.Force), c.driveNames(nil), c.cfg.Rig.Polarity.Load, cause), c.confirmation() / 2}
}

// checkUnload finds an unload that raises the load.
func (c *Controller) checkUnload(now time.Duration) finding {
	s := &c.step
	if !s.unloading || c.finishing {
		return finding{}
	}
	load := math.Copysign(1, s.storedLoad) * c.loads.load.despiked.value()
	overloaded := c.overloaded()
	if overloaded != s.overloaded { // what an overloaded device sends is no measure to compare with
		s.overloaded, s.overloadedAt = overloaded, now
	}
	switch {
	case s.overloadedAt > 0 && now-s.overloadedAt < c.confirmation():
		s.storedLoad = c.loads.load.despiked.value()
		s.load, s.lowest = s.storedLoad, math.Abs(s.storedLoad)
		return finding{}
	case now-s.began < lag && s.coast > 0: // the drive may still be turning round
		if load <= math.Abs(s.storedLoad)+s.coast+c.margin(s.storedLoad) {
			s.lowest = load
			return finding{}
		}
	default:
		s.lowest = min(s.lowest, load)
		if load <= s.lowest+c.margin(s.lowest) {
			return finding{}
		}
	}
	cause := "the drive runs backwards, or the polarity is wrong"
	if c.cfg.Rig.Polarity.Load == "" {
		cause = "the frame is loaded the other way, or the drive runs backwards. State the rig's polarity, and an unload can reverse"
	}
	return finding{text: fmt.Sprintf("%s rose from %s to %s as %s was told to unload; %s", c.cellNames(),
		c.format(min(s.lowest, math.Abs(s.storedLoad)), units.Force), c.format(load, units.Force), c.driveNames(nil), cause)}
}

// margin is how far a load may rise by noise and settling alone.
func (c *Controller) margin(load float64) float64 { return c.band() + stepShare*math.Abs(load) }

// checkCreep finds, by the load, a drive that moves while held and has no stroke to show it.
func (c *Controller) checkCreep(now time.Duration) finding {
	load := math.Abs(c.loads.load.despiked.value())
	if slowest, fastest := c.motion.orders(nil, now-lag); slowest != 0 || fastest != 0 || c.loads.anyBeyond() {
		c.heldLoad = load
	}
	c.heldLoad = min(c.heldLoad, load)
	unwatched := c.unwatchedDrives()
	if len(unwatched) == 0 || load-c.heldLoad <= c.band()+2*stepShare*c.loadScale() {
		return finding{}
	}
	return finding{fmt.Sprintf("%s rose from %s to %s while %s was told to stand still; the drive creeps, so check its offset and its position loop",
		c.cellNames(), c.format(c.heldLoad, units.Force), c.format(load, units.Force), c.driveNames(unwatched)), c.confirmation() / 2}
}

func (c *Controller) cellNames() string {
	var names []string
	for _, cell := range c.loads.cells {
		names = append(names, cell.name)
	}
	if len(names) == 1 {
		return names[0]
	}
	return "the load of " + list(names, "and")
}
