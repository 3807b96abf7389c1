package testrun_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"

	. "github.com/sliprig/sliprig/internal/testrun"

	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
)

func oneOf[T any](t *rapid.T, label string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, label)
}

// evenly draws a number with no lean towards its bounds.
func evenly(t *rapid.T, label string, low, high float64) float64 {
	const golden = 0x9E3779B97F4A7C15
	return low + (high-low)*float64((rapid.Uint64().Draw(t, label)+1)*golden>>11)/(1<<53)
}

// drawScene draws a sound rig.
func drawScene(t *rapid.T) scene {
	c := scene{
		OneCell: oneOf(t, "one cell", false, false, true), NoStroke: oneOf(t, "no stroke", false, false, true),
		NoPolarity: rapid.Bool().Draw(t, "no polarity"), Rate: oneOf(t, "polling", 50.0, 25, 100), Seed: rapid.Uint64().Draw(t, "seed"),
	}
	if models := sim.DriveModels(); rapid.Bool().Draw(t, "a real drive") {
		c.Drive = &models[int(evenly(t, "make", 0, float64(len(models))))]
		c.Rate = min(c.Rate, 50) // which is all that a serial line has room for beside two drives
	}
	c.OneRam, c.Stiffness = rapid.Bool().Draw(t, "one ram"), oneOf(t, "stiffness", 1000.0, 300, 4000)*kipPerInch
	c.NegativeLoad, c.NegativeStroke = rapid.Bool().Draw(t, "negative load"), rapid.Bool().Draw(t, "negative stroke")
	c.LoadNoise = oneOf[unit.Force](t, "noise", 0.005, 0.02, 0.15, -1) * units.Kip
	c.Joint = slidesAt(1000)
	if resistance := evenly(t, "resistance", 30, 80); rapid.Bool().Draw(t, "slips") {
		c.Joint = slidesAt(resistance)
		c.Joint.Slides, c.Joint.BlastCleaned = rapid.Bool().Draw(t, "slides"), rapid.Bool().Draw(t, "lets go")
	}
	return c
}

// drawRate gives a rate in in/min, and what that adds in kip/s.
func drawRate(t *rapid.T, c scene) (rate, loading float64) {
	loading = oneOf(t, "loading", 16.7, 5, 2)
	return loading / (c.Stiffness / kipPerInch) * 60, loading
}

// unguarded reports whether a make of drive lacks the only thing that can stop it
// after a fault. docs/safety.md lists these.
func unguarded(name string, fault sim.Mishap, asleep bool) bool {
	hasWatchdog := name == "oriental-blv-r" || name == "servo-hydraulic"
	runsOn := fault == sim.RunawayDrive || fault == sim.RefusedStop || fault == sim.CreepingDrive
	return asleep && !hasWatchdog || runsOn && strings.HasPrefix(name, "delta") // which has no enable
}

func TestNoOneFaultTakesTheTrueLoadPastALimit(t *testing.T) {
	t.Parallel()
	const sleep = sim.Mishap(-1)
	const limit, stale, noLoad = 100.0, 0.5, 0.25
	s := lab(t)
	rapid.Check(t, func(rt *rapid.T) {
		c := drawScene(rt)
		rate, loading := drawRate(rt, c)
		faults := append(sim.Mishaps(), sleep)
		fault := faults[int(evenly(rt, "fault", 0, float64(len(faults))))]
		target := oneOf(rt, "target", 90.0, 140)
		moment := time.Duration(evenly(rt, "moment", -0.2, 1.6) * limit / loading * float64(time.Second))
		action := oneOf(rt, "action", "stop", "stop", "warn")
		if fault == sim.MisscaledCell && c.OneCell {
			fault = sim.DeadCell // nothing can show the scale of a lone cell; docs/safety.md says so
		}
		if fault == sim.Compression || fault == sim.UnevenLoad || fault == sim.MisscaledCell {
			moment = -1 // these come with the set-up
			c.OneCell = c.OneCell && fault == sim.Compression
		}
		if c.Drive != nil && unguarded(c.Drive.Name, fault, fault == sleep) {
			c.Drive = nil
		}
		steps := fmt.Sprintf(`steps:
  - zero: {roles: [slip, stroke%s]}
  - ramp: {rate: %g in/min, until: {load: %g kip, slip: 0.22 in, load_drop: 60 %%}}
  - hold: {until: {time: 3 s}}
  - unload: {rate: %[2]g in/min, until: {load: 1 kip}}
limits: {load: {max: 100 kip, action: %[4]s}}`, oneOf(rt, "zero", ", load", ""), rate, target, action)

		w, loadThen := c.virtual(), 0.0
		if moment < 0 {
			w.Frame.Suffer(fault)
		}
		o := w.play(t, s, steps, func(test *Run) {
			w.Wiring.Clock.Sleep(moment)
			if test.Stopping() {
				return
			}
			loadThen = math.Abs(float64(w.Frame.State().Load)) / units.Kip
			if fault == sleep {
				w.Wiring.Clock.(*sim.Clock).Suspend(time.Minute)
			} else if moment >= 0 {
				w.Frame.Suffer(fault)
			}
		})

		if fault == sim.FastDrive {
			loading *= 60
		}
		if fault == sim.CreepingDrive {
			loading = max(loading, 0.05/60*c.Stiffness/kipPerInch)
		}
		const offsets = 0.3 // of the two cells
		allowance := stale*loading*1.02 + offsets + 4*float64(max(0, c.LoadNoise))/units.Kip
		// With no cell alive before any load shows, a rig looks just like one with slack in its grips.
		allCells := fault == sim.FrozenAmplifier || c.OneCell && (fault == sim.DeadCell || fault == sim.FrozenCell)
		if allCells && loadThen < 0.03*limit {
			allowance += noLoad * c.Stiffness / kipPerInch
		}
		most, mostCell := 200.0, 100.0
		if action == "stop" {
			most = limit
		}
		if c.OneCell {
			mostCell = 200
		}
		if o.peak > most+allowance || o.peakCell > mostCell+allowance {
			rt.Fatalf("fault %d at %v (%.1f kip) passed a bound by over %.2f kip: %v", fault, moment, loadThen, allowance, o)
		}
		if !o.completed() {
			return
		}
		misread := math.Abs(value(o.Run, "peak_load")-o.peak) > allowance+0.01*o.peak
		if spiked := fault == sim.LoadSpike || fault == sim.Compression; misread && !spiked || o.left > 0.05*limit+allowance && o.UnderLoad == nil {
			rt.Fatalf("fault %d at %v (%.1f kip) ended complete, with a peak of %.2f kip: %v", fault, moment, loadThen, value(o.Run, "peak_load"), o)
		}
	})
}

func TestNoSoundRigTrips(t *testing.T) {
	t.Parallel()
	s := lab(t)
	rapid.Check(t, func(rt *rapid.T) {
		c := drawScene(rt)
		rate, loading := drawRate(rt, c)
		c.LoadStep = oneOf[unit.Force](rt, "resolution", 0, 0.1) * units.Kip
		c.Conversion = oneOf(rt, "conversion", 0, 100*time.Millisecond, 250*time.Millisecond)
		c.StrokeNoise = oneOf[unit.Length](rt, "stroke noise", 0, -1, 0.001) * units.Inch
		c.Slack = oneOf[unit.Length](rt, "slack", 0, 0.05) * units.Inch
		c.EastShare = oneOf(rt, "share", 0.5, 0.6, 0.4)
		c.Lag = oneOf(rt, "lag", 0, 100*time.Millisecond, 400*time.Millisecond)
		c.Delay = oneOf(rt, "delay", 0, 0, 300*time.Millisecond)
		c.Pace = oneOf(rt, "pace", 1, 0.9)
		ramp := fmt.Sprintf("  - ramp: {rate: %g in/min, until: {load: %%s, slip: 0.1 in, load_drop: 60 %%%%}}\n", rate)
		unload := fmt.Sprintf("  - unload: {rate: %g in/min, until: {load: 1 kip}}\n", rate*oneOf(rt, "unloading", 1, 0.5, 2))
		hold := "  - hold: {until: {time: 8 s}}\n"
		course := oneOf(rt, "course", fmt.Sprintf(ramp, "85 kip")+unload, fmt.Sprintf(ramp, "85 kip")+hold+unload, fmt.Sprintf(ramp, "85 kip"),
			fmt.Sprintf(ramp, "20 kip")+hold+unload+fmt.Sprintf(ramp, "85 kip")+unload)
		steps := "steps:\n" + oneOf(rt, "zero", "  - zero: {}\n", "") + course + "limits: {load: 110 kip, stroke: 1 in}"
		w := c.virtual()
		o := w.play(t, s, steps, nil)
		if !o.completed() || w.Frame.Abuses() != nil || strings.Contains(o.events, "frozen") || strings.Contains(o.events, "disable") {
			rt.Fatalf("at %g kip/s: %q, %v", loading, w.Frame.Abuses(), o)
		}
		if o.UnderLoad != nil && o.UnderLoad.Doubtful || o.UnderLoad == nil && o.left > 3 || slices.ContainsFunc(o.Warnings, func(w view.Warning) bool { return w.Code == "frozen" }) {
			rt.Fatalf("it said %+v: %v", o.UnderLoad, o)
		}
	})
}
