package view

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/bench"
)

// Live is a rig at this moment. A value that is not live is absent.
type Live struct {
	Rig       string     `json:"rig"`
	Simulated bool       `json:"simulated"`
	Load      *Number    `json:"load,omitempty"`
	Slip      *Number    `json:"slip,omitempty"`
	UnderLoad *UnderLoad `json:"under_load,omitempty"`
	Stale     []string   `json:"stale"` // channels that are not giving good readings
	Channels  []Channel  `json:"channels"`
	Devices   []Device   `json:"devices"`
}

// Live gives a bench's readings now.
func (u Units) Live(b *bench.Bench) Live {
	r := b.Readout()
	l := Live{Rig: b.Rig.Name, Simulated: b.Rig.Simulated, Stale: []string{}, Devices: Devices(r.Devices)}
	for _, c := range r.Channels {
		channel := newChannel(c)
		if channel.Value == nil {
			l.Stale = append(l.Stale, c.Name)
			if c.Quality == daq.Good || !c.Quality.Answered() {
				channel.Quality = "stale"
			}
		}
		if k := slices.IndexFunc(l.Devices, func(d Device) bool { return d.Name == c.Device }); k >= 0 {
			channel.Rate = &l.Devices[k].Achieved
		}
		l.Channels = append(l.Channels, channel)
	}
	if !math.IsNaN(float64(r.Load)) {
		l.Load = new(u.Force(float64(r.Load)))
	}
	if !math.IsNaN(float64(r.Slip)) {
		l.Slip = new(u.Length(float64(r.Slip)))
	}
	if r.Residual.Loaded {
		l.UnderLoad = u.UnderLoad(r.Residual)
	}
	return l
}

// Purpose is what a run is for.
type Purpose string

// The purposes of a run. A recording is Testing.
const (
	Testing   Purpose = "test"
	Jogging   Purpose = "jog"
	Unloading Purpose = "unload"
)

// Progress is a test at this moment.
type Progress struct {
	Run         int64                `json:"run"`
	Specimen    string               `json:"specimen"`
	Driven      bool                 `json:"driven"` // false for a recording
	State       controller.State     `json:"state"`
	Step        string               `json:"step,omitempty"`
	Reason      string               `json:"reason,omitempty"`
	Purpose     Purpose              `json:"purpose"`
	Limit       string               `json:"limit,omitempty"` // the key of the limit or guard behind Reason
	Fractured   bool                 `json:"fractured,omitempty"`
	Stop        controller.StopState `json:"stop,omitempty"`
	LookAtFrame bool                 `json:"look_at_frame,omitempty"` // no sensor could measure the stop, and that matters
	UnderLoad   *UnderLoad           `json:"under_load,omitempty"`    // as it ended
	Elapsed     Number               `json:"elapsed"`
	Peak        Number               `json:"peak_load"`
	SlipRate    *Number              `json:"slip_rate,omitempty"`
	SlipLoad    *Number              `json:"slip_load,omitempty"` // as seen live
	SlipLimit   Number               `json:"slip_limit"`
	Limits      Object[Number]       `json:"limits"`
	Events      []Event              `json:"events"` // the latest hundred, commands aside
	Logged      int                  `json:"logged"` // how many there have been
	Curve       [][2]float64         `json:"curve"`  // slip and load, thinned
}

// Limits gives the limits that are set, under their keys.
func (u Units) Limits(l controller.Limits) Object[Number] {
	all := Object[Number]{
		{"load", u.Force(float64(l.Load.Max))},
		{"stroke", u.Length(float64(l.Stroke.Max))},
		{"imbalance", u.Length(float64(l.Imbalance.Max))},
		{"load_imbalance", u.Force(float64(l.LoadImbalance.Max))},
		{"pretension_loss", u.Number(analysis.Percent(float64(l.PretensionLoss.Max)))},
		{"no_load", u.Length(float64(l.NoLoad.Max))},
		{"stale", Seconds(l.Stale.Max.Seconds())},
	}
	return slices.DeleteFunc(all, func(m Member[Number]) bool { return m.Value.Value == 0 })
}
