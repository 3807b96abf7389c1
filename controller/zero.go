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
// Zero step takes if there are none. Bolt and clamp cells are never among them.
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
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return slices.Contains(slices.Concat(rig.Roles.Bolts, rig.Roles.Clamp), name) })
}

// ZeroStages orders channels so that a derived one is measured only after its
// inputs have been zeroed. Taken with them, it would be zeroed twice.
func ZeroStages(rig *daq.Rig, channels []string) (stages [][]string) {
	for len(channels) > 0 {
		var now, later []string
		for _, name := range channels {
			if derivedFrom(rig, rig.Index(name), rig.Indexes(channels)) {
				later = append(later, name)
			} else {
				now = append(now, name)
			}
		}
		stages, channels = append(stages, now), later
	}
	return stages
}

// zeroShare of a force channel's capacity is the most that passes for its offset.
const zeroShare = 0.02

// CheckZero refuses to zero a force channel that reads over 2 % of its capacity,
// or of fallback where it states none: it is probably under load.
func CheckZero(c daq.Channel, raw float64, fallback unit.Force, system units.System) error {
	u, _ := units.Lookup(c.Unit)
	if u.Kind != units.Force {
		return nil
	}
	value, _ := c.Converter().Value(raw, daq.Good)
	most := zeroShare * cmp.Or(c.Capacity(), float64(fallback))
	if !(math.Abs(value*u.SI) <= most) {
		return fmt.Errorf("%s reads %s, and a zero of over %s is refused; unload it first",
			c.Name, system.Format(value*u.SI, units.Force), system.Format(most, units.Force))
	}
	return nil
}

// NominalCapacity stands in, when a zero is stored, for a capacity that a force
// channel does not state.
func NominalCapacity(rig *daq.Rig, c daq.Channel) unit.Force {
	if len(c.Range) == 2 {
		return unit.Force(max(-c.Range[0].Value, c.Range[1].Value))
	}
	return cmp.Or(rig.Capacity, 100*units.Kip)
}

// storedZero is what a force channel's stored zero takes off it, in N.
func storedZero(c daq.Channel) float64 {
	u, _ := units.Lookup(c.Unit)
	if c.Zero == nil || u.Kind != units.Force {
		return 0
	}
	raw := *c.Zero
	c.Zero = nil
	return c.Converter().Extrapolate(raw) * u.SI
}

// doubtfulZero is a stored zero that may have been taken under load. A larger one
// can only have been forced or typed in, on a person's word that it is an offset.
func doubtfulZero(rig *daq.Rig, c daq.Channel) float64 {
	zero := storedZero(c)
	if math.Abs(zero) > zeroShare*cmp.Or(c.Capacity(), float64(NominalCapacity(rig, c))) {
		return 0
	}
	return zero
}

// ZeroedLoad is the load that stored zeros may be hiding. Limits and capacities count it.
func ZeroedLoad(rig *daq.Rig) unit.Force {
	sum := 0.0
	for _, c := range findCells(rig) {
		sum += c.zero
	}
	for _, i := range rig.Indexes(rig.Roles.Load) {
		if parts(rig, i)[0].channel != i {
			sum += doubtfulZero(rig, rig.Channels[i])
		}
	}
	return unit.Force(sum)
}

// CheckStoredZeros lists the stored zeros that matter beside a load limit.
func CheckStoredZeros(rig *daq.Rig, limit unit.Force, system units.System) (all []Objection) {
	if hidden := math.Abs(float64(ZeroedLoad(rig))); hidden > zeroShare*float64(limit) {
		all = append(all, Objection{"stored zeros", fmt.Sprintf("they take %s off the load, which the limits count, since a zero never moves a limit; "+
			"if that is the cells' own offset, calibrate them or give each an \"offset\"", system.Format(hidden, units.Force))})
	}
	for _, cell := range findCells(rig) {
		if zero := storedZero(rig.Channels[cell.channel]); zero != 0 && cell.zero == 0 {
			all = append(all, Objection{cell.name, fmt.Sprintf("its stored zero of %s is too large to be anything but its own offset, and is taken as that; "+
				"if it was stored under load, clear it", system.Format(zero, units.Force))})
		}
	}
	return all
}

type zeroing struct {
	channel int
	raws    []float64
	read    time.Duration // when the latest of them was
}

func zeroings(rig *daq.Rig, roles []string) [][]zeroing {
	var stages [][]zeroing
	for _, names := range ZeroStages(rig, ZeroChannels(rig, roles)) {
		var stage []zeroing
		for _, i := range rig.Indexes(names) {
			stage = append(stage, zeroing{channel: i})
		}
		stages = append(stages, stage)
	}
	return stages
}

func (s *step) gather(m *Meter) {
	if len(s.zeroing) == 0 {
		return
	}
	for k := range s.zeroing[0] {
		z := &s.zeroing[0][k]
		if r := m.Readings[z.channel]; r.Quality == daq.Good && r.Time > z.read && len(z.raws) < 4096 {
			z.raws, z.read = append(z.raws, r.Raw), r.Time
		}
	}
}

// zeroed takes each stage's medians over a second as its zeros.
func (c *Controller) zeroed(now time.Duration) string {
	s := &c.step
	if now-s.began < time.Second {
		return ""
	}
	if len(s.zeroing) > 0 {
		stage := s.zeroing[0]
		s.zeroing, s.began = s.zeroing[1:], now
		if err := c.zero(stage); err != nil {
			c.end(Stopped, "zero", err.Error())
			return ""
		}
	}
	if len(s.zeroing) > 0 {
		for k := range s.zeroing[0] {
			s.zeroing[0][k].read = now // not from before its inputs' zeros
		}
		return ""
	}
	// What the next step sees must not be from before the zero.
	c.meter.updateSlip(true)
	c.load, c.slip, s.drop = median3{}, median3{}, drop{}
	c.load.add(float64(c.meter.Load()))
	return fmt.Sprintf("%d channels zeroed", s.zeroed)
}

func (c *Controller) zero(stage []zeroing) error {
	perCell := c.cfg.Procedure.Limits.Load.Max / unit.Force(len(c.meter.load))
	read := slices.DeleteFunc(stage, func(z zeroing) bool {
		if len(z.raws) == 0 {
			c.cfg.log(EventWarning, c.name(z.channel)+" gave no valid reading, and was not zeroed",
				daq.EventData{Code: "not_zeroed", Channel: c.name(z.channel)})
		}
		return len(z.raws) == 0
	})
	for _, z := range read {
		slices.Sort(z.raws)
		if err := CheckZero(c.cfg.Rig.Channels[z.channel], z.raws[len(z.raws)/2], perCell, c.cfg.Units); err != nil {
			return err
		}
	}
	for _, z := range read {
		c.meter.SetZero(z.channel, z.raws[len(z.raws)/2])
		c.cfg.Zeroed(c.name(z.channel), z.raws[len(z.raws)/2])
	}
	c.step.zeroed += len(read)
	return nil
}
