package testrun_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testrun"
)

func model(name string) *sim.DriveModel {
	for _, m := range sim.DriveModels() {
		if m.Name == name {
			return &m
		}
	}
	panic(name)
}

func TestEveryMakeOfDriveLoadsHoldsStopsAndUnloads(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for _, m := range sim.DriveModels() {
		w := scene{Drive: &m}.virtual()
		sound := func(what string, o outcome, ok bool) {
			t.Helper()
			if abuses := w.Frame.Abuses(); !ok || o.Stop != "confirmed" || abuses != nil {
				t.Errorf("%s, %s: %q, %v", m.Name, what, abuses, o)
			}
		}
		o := w.play(t, s, towards90, func(test *Run) {
			w.Wiring.Clock.Sleep(3 * time.Second)
			if err := test.Hold(); err != nil {
				t.Errorf("%s: %v", m.Name, err)
			}
			w.Wiring.Clock.Sleep(300 * time.Millisecond)
			held := w.Frame.State().Load
			w.Wiring.Clock.Sleep(3 * time.Second)
			if moved := w.Frame.State().Load - held; moved != 0 || held < 20*units.Kip || test.Resume() != nil {
				t.Errorf("%s: held at %v, it moved by %v", m.Name, held, moved)
			}
		})
		sound("a whole test", o, o.completed() && o.peak > 89 && o.peak < 93 && o.left < 1.5)

		o = w.play(t, s, strings.Replace(towards90, "load: 100 kip", "load: 60 kip", 1), nil)
		sound("a limit", o, strings.HasPrefix(o.Reason, "load limit") && o.peak < 63 && o.left > 59)

		o = w.play(t, s, "unload", nil) // which must not cut the torque to enable the drive
		sound("an unload", o, o.completed() && o.left < 1.5)
	}
}

// Each model must enforce what its profile is there to supply.
func TestADriveDoesNotWorkWithoutItsRules(t *testing.T) {
	t.Parallel()
	const none = "[{address: 0x3500, value: 3}]"
	s := lab(t)
	for _, c := range []struct{ name, old, spoilt string }{
		{"oriental-blv-r", "parity: none", "parity: none, gap: 0 ms"},
		{"kinco-fd", "scale: 0.0001, unit: in/min}", "scale: 0.0001, unit: in/min, on_enable: [{address: 0x3500, value: 3}, {address: 0x3100, value: 15}]}"},
		{"leadshine-cs2rs", "on_stop:", "velocity: {block: [2, 0, 0, velocity]}, on_stop:"},
		{"applied-motion-st", "scale: 0.001, unit: in/min}", "scale: 0.001, unit: in/min, after_velocity: " + none + "}"},
		{"delta-rmc75", "order: ABCD}", "order: CDAB}"},
	} {
		w := scene{Drive: model(c.name), Edits: []string{c.old, c.spoilt}}.virtual()
		if o := w.play(t, s, towards90, nil); o.completed() && w.Frame.Abuses() == nil {
			t.Errorf("%s worked with %s", c.name, c.spoilt)
		}
	}
}

func TestALifetimeOrASetPointStopsTheRamWhenTheComputerSleeps(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for name, most := range map[string]float64{"oriental-blv-r": 0.5 * 16.7 * 1.02, "servo-hydraulic": 0.1 * 16.7} {
		w, before := scene{Drive: model(name)}.virtual(), 0.0
		o := w.play(t, s, towards90, func(*Run) {
			w.Wiring.Clock.Sleep(3 * time.Second)
			before = float64(w.Frame.State().Load) / units.Kip
			w.Wiring.Clock.(*sim.Clock).Suspend(time.Minute)
		})
		if o.completed() || o.peak-before > most || math.Abs(o.left-o.peak) > 0.01 || w.Frame.Abuses() != nil {
			t.Errorf("%s, asleep from %.1f kip: %q, %v", name, before, w.Frame.Abuses(), o)
		}
		if o = w.play(t, s, "unload", nil); !o.completed() || o.left > 1.5 { // past the alarm that the lifetime raised
			t.Errorf("%s: %v", name, o)
		}
	}
}

func TestASetPointThatCannotBeReadMovesNothing(t *testing.T) {
	t.Parallel()
	w := scene{Drive: model("servo-hydraulic")}.virtual()
	w.Server.Inject(func(r sim.Request) sim.Fault {
		if r.Unit >= sim.UnitEast && r.Function == 3 {
			return sim.Fault{Kind: sim.Busy}
		}
		return sim.Fault{}
	})
	if o := w.play(t, lab(t), towards90, nil); o.err == nil || w.Frame.State().Stroke[0] != 0 || !strings.Contains(o.String(), "nothing to ramp from") {
		t.Error(o)
	}
}

func TestASetPointNeverStepsOnABadWire(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for seed := range seeds(10) {
		w := scene{Drive: model("servo-hydraulic"), Seed: seed}.virtual()
		w.Server.Inject(sim.RandomFaults(seed, 0.01, 200*time.Millisecond))
		if o := w.play(t, s, strings.ReplaceAll(towards90, "1 in/min", "2 in/min"), nil); w.Frame.Abuses() != nil || o.peak > 105 {
			t.Errorf("seed %d: %q, %v", seed, w.Frame.Abuses(), o)
		}
	}
}
