package view

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// ProcedureTables gives the steps, rates and limits of a procedure as it will apply to a rig.
// The steps before from have been done.
func (u Units) ProcedureTables(name string, p *controller.Procedure, from int, rig *daq.Rig) []Table {
	steps := Table{Title: "Procedure " + name, Head: []string{"Step", "Does", "At", "Until"}}
	for i, s := range p.Steps {
		kind, until, move := s.Describe()
		if s.Zero != nil && len(s.Zero.Roles) > 0 {
			kind += " " + strings.Join(s.Zero.Roles, ", ")
		}
		at := u.rate(move)
		if s.Hold.KeepsLoad() {
			at = u.Format(float64(s.Hold.Load), units.Force) + ", moving at up to " + u.Format(float64(s.Hold.Rate), units.Speed)
		}
		ends := u.until(until)
		if s.Jog != nil {
			ends = u.Distance(float64(s.Jog.By))
		}
		if i < from {
			kind += " (done)"
		}
		steps.Add(fmt.Sprint(i+1), kind, at, ends)
	}
	return Filled(steps, u.limitTable(p, rig))
}

// Distance words a travel of the actuators.
func (u Units) Distance(by float64) string {
	if by < 0 {
		return u.Format(-by, units.Length) + " in the unloading direction"
	}
	return u.Format(by, units.Length) + " in the loading direction"
}

func (u Units) rate(move *controller.Move) string {
	if move == nil {
		return ""
	}
	text := u.Format(float64(move.Rate), units.Speed)
	if move.MaxSlipRate > 0 {
		text += ", slowed to keep the slip under " + u.Format(float64(move.MaxSlipRate), units.Speed)
	}
	if move.MaxLoadRate > 0 {
		text += ", slowed to keep the load's rate under " + u.Format(float64(move.MaxLoadRate), units.LoadRate)
	}
	return text
}

func (u Units) until(until controller.Until) string {
	var ends []string
	if until.Load != nil {
		ends = append(ends, "load "+u.Format(float64(*until.Load), units.Force))
	}
	if until.Slip > 0 {
		ends = append(ends, "slip "+u.Format(float64(until.Slip), units.Length))
	}
	if until.LoadDrop > 0 {
		ends = append(ends, "a load drop of "+units.Short(100*float64(until.LoadDrop))+" %")
	}
	if until.Time > 0 {
		ends = append(ends, until.Time.String())
	}
	return strings.Join(ends, ", or ")
}

func (u Units) limitTable(p *controller.Procedure, rig *daq.Rig) Table {
	t, l := Table{Title: "Limits", Key: "limits", Head: []string{"Limit", "At", "Then"}}, &p.Limits
	add := func(applies bool, name, at string, action controller.Action) {
		if applies {
			t.Add(name, at, string(cmp.Or(action, controller.Stop)))
		}
	}
	force := func(v float64) string { return u.Format(v, units.Force) }
	length := func(v float64) string { return u.Format(v, units.Length) }
	add(!p.Loads(), "load", "any rise", controller.Stop)
	add(p.Loads(), "load", force(float64(l.Load.Max)), l.Load.Action)
	add(p.Loads() && rig.Capacity > 0, "the frame's capacity", force(float64(rig.Capacity)), controller.Stop)
	for _, i := range rig.Indexes(rig.Roles.Load) {
		c := rig.Channels[i]
		add(p.Loads() && c.Capacity() > 0, "the capacity of "+c.Name, force(c.Capacity()), controller.Stop)
	}
	add(l.Stroke.Max > 0, "stroke", length(float64(l.Stroke.Max)), l.Stroke.Action)
	add(l.Imbalance.Max > 0 && len(rig.Roles.Stroke) > 1, "imbalance", length(float64(l.Imbalance.Max)), l.Imbalance.Action)
	add(l.LoadImbalance.Max > 0, "load imbalance", force(float64(l.LoadImbalance.Max)), l.LoadImbalance.Action)
	add(l.PretensionLoss.Max > 0 && len(rig.Roles.Bolts) > 0, "pretension loss", units.Short(100*float64(l.PretensionLoss.Max))+" %", l.PretensionLoss.Action)
	add(l.NoLoad.Max > 0, "no load", length(float64(l.NoLoad.Max)), l.NoLoad.Action)
	add(true, "stale", l.Stale.Max.String(), l.Stale.Action)
	add(len(rig.Roles.EmergencyStop) > 0, "emergency stop", "raised", l.EmergencyAction())
	add(len(rig.Roles.DriveFault) > 0, "drive fault", "raised", l.DriveFault)
	add(true, "storage", "a failed write", l.Storage)
	return t
}

// UnderLoad is a load that a run has left on the frame.
type UnderLoad struct {
	Load     Number `json:"load"`
	Doubtful bool   `json:"doubtful"` // the reading cannot be trusted
	Message  string `json:"message"`
}

// UnderLoad words a residual load. It is nil if the frame is known to be slack.
func (u Units) UnderLoad(r controller.Residual) *UnderLoad {
	v := &UnderLoad{Load: u.Force(float64(r.Load)), Doubtful: r.Doubtful}
	load := u.Format(float64(r.Load), units.Force)
	switch {
	case r.Doubtful:
		v.Message = "THE FRAME MAY STILL BE UNDER LOAD: it reads " + load + ", but that reading cannot be trusted."
	case r.Loaded:
		v.Message = "THE FRAME IS STILL UNDER LOAD: " + load + "."
	default:
		return nil
	}
	return v
}
