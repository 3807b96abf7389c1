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

// ZeroChannels lists the channels of the given roles, or of every role that a
// Zero step takes if there are none. Bolt cells are never among them.
func ZeroChannels(rig *daq.Rig, roles []string) []string {
	var names []string
	for role, channels := range map[string][]string{
		"load": rig.Roles.Load, "slip": slices.Concat(rig.Roles.Slip, rig.Roles.SlipCoarse),
		"stroke": rig.Roles.Stroke, "strain": slices.Concat(rig.Roles.Strain, slices.Concat(rig.Roles.Bending...)),
	} {
		if len(roles) == 0 || slices.Contains(roles, role) {
			names = append(names, channels...)
		}
	}
	slices.SortFunc(names, func(a, b string) int { return rig.Index(a) - rig.Index(b) })
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return slices.Contains(rig.Roles.Bolts, name) })
}

// CheckZero refuses to zero a force channel that reads over 2 % of its capacity,
// or of fallback where it states none: it is probably under load.
func CheckZero(c daq.Channel, raw float64, fallback unit.Force, system units.System) error {
	u, _ := units.Lookup(c.Unit)
	if u.Kind != units.Force {
		return nil
	}
	value, _ := c.Converter().Value(raw, daq.Good)
	most := 0.02 * cmp.Or(c.Capacity(), float64(fallback))
	if !(math.Abs(value*u.SI) <= most) {
		return fmt.Errorf("%s reads %s, and a zero of over %s is refused; unload it first",
			c.Name, system.Format(value*u.SI, units.Force), system.Format(most, units.Force))
	}
	return nil
}

type zeroing struct {
	channel int
	raws    []float64
	read    time.Duration // when the latest of them was
}

func zeroings(rig *daq.Rig, roles []string) []zeroing {
	var all []zeroing
	for _, i := range rig.Indexes(ZeroChannels(rig, roles)) {
		all = append(all, zeroing{channel: i})
	}
	return all
}

func (s *step) gather(m *Meter) {
	for k := range s.zeroing {
		z := &s.zeroing[k]
		if r := m.Readings[z.channel]; r.Quality == daq.Good && r.Time > z.read && len(z.raws) < 4096 {
			z.raws, z.read = append(z.raws, r.Raw), r.Time
		}
	}
}

// zeroed takes each channel's median over a second as its zero.
func (c *Controller) zeroed(now time.Duration) string {
	if now-c.step.began < time.Second {
		return ""
	}
	perCell := c.cfg.Procedure.Limits.Load.Max / unit.Force(len(c.meter.load))
	read := slices.DeleteFunc(c.step.zeroing, func(z zeroing) bool {
		if len(z.raws) == 0 {
			c.cfg.Log("warning", c.name(z.channel)+" gave no valid reading, and was not zeroed")
		}
		return len(z.raws) == 0
	})
	c.step.zeroing = nil
	for _, z := range read {
		slices.Sort(z.raws)
		if err := CheckZero(c.cfg.Rig.Channels[z.channel], z.raws[len(z.raws)/2], perCell, c.cfg.Units); err != nil {
			c.end(Stopped, "zero", err.Error())
			return ""
		}
	}
	for _, z := range read {
		c.meter.SetZero(z.channel, z.raws[len(z.raws)/2])
		c.cfg.Zeroed(c.name(z.channel), z.raws[len(z.raws)/2])
	}
	// What the next step sees must not be from before the zero.
	c.meter.updateSlip(true)
	c.load, c.slip, c.step.drop = steady{}, steady{}, drop{}
	c.load.add(float64(c.meter.Load()))
	return fmt.Sprintf("%d channels zeroed", len(read))
}
