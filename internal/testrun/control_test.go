package testrun_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/demo"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

const scanPeriod = 50 * time.Millisecond

func wired(trial demo.Specimen, seed uint64) *virtual {
	return newVirtual(trial.Truth, seed, 20).rewire("roles:\n", "  fault: {device: drive_east, input: fault}\n"+
		"  button: {device: drive_east, input: emergency_stop}\nroles:\n  drive_fault: [fault]\n  emergency_stop: [button]\n")
}

// tap watches the wire for the last velocity that each drive was sent.
type tap struct {
	stopped [2]time.Duration // when it was last told zero after moving
	moving  [2]bool
	silent  map[byte]bool
}

func (w *virtual) tap() *tap {
	t := &tap{silent: map[byte]bool{}}
	w.Server.Inject(func(r sim.Request) sim.Fault {
		if drive := int(r.Unit) - sim.UnitEast; drive >= 0 && r.Function == 16 && r.Data[1] == 0 {
			moving := slices.Max(r.Data[5:]) > 0
			if t.moving[drive] && !moving {
				t.stopped[drive] = w.Wiring.Clock.Now()
			}
			t.moving[drive] = moving
		}
		return map[bool]sim.Fault{true: {Kind: sim.Silent}}[t.silent[r.Unit]]
	})
	return t
}

var mishaps = map[string]struct {
	reason string
	within time.Duration // from its cause to its detection
	cause  func(*virtual, *Run, *tap)
}{
	"overload":            {"load_reading guard: load_east is out of its range", scanPeriod + 5*time.Millisecond, func(w *virtual, _ *Run, _ *tap) { w.Frame.Break("load_east", sim.Saturated) }},
	"silent device":       {"stale limit: no valid reading of load_", 550 * time.Millisecond, func(_ *virtual, _ *Run, t *tap) { t.silent[sim.UnitBridge] = true }},
	"silent gauges":       {"stale limit", 550 * time.Millisecond, func(_ *virtual, _ *Run, t *tap) { t.silent[sim.UnitADC] = true }},
	"invalid data":        {"stale limit: no valid reading of stroke_west", 550 * time.Millisecond, func(w *virtual, _ *Run, _ *tap) { w.Frame.Break("stroke_west", sim.Garbled) }},
	"stroke out of range": {"stale limit: no valid reading of stroke_east", 550 * time.Millisecond, func(w *virtual, _ *Run, _ *tap) { w.Frame.Break("stroke_east", sim.Saturated) }},
	"frozen cell":         {"frozen guard: load_west", 2 * time.Second, func(w *virtual, _ *Run, _ *tap) { w.Frame.Break("load_west", sim.Stuck) }},
	"jam":                 {"travel guard: stroke_east", 6 * time.Second, func(w *virtual, _ *Run, _ *tap) { w.Frame.Suffer(sim.Jam) }},
	"loose bolt":          {"pretension_loss limit: bolt2", 250 * time.Millisecond, func(w *virtual, _ *Run, _ *tap) { w.Frame.Break("bolt2", sim.Dead) }},
	"drive fault":         {"drive_fault limit", 150 * time.Millisecond, func(w *virtual, _ *Run, _ *tap) { w.Frame.Suffer(sim.DriveFault) }},
	"emergency stop":      {"emergency_stop limit", 150 * time.Millisecond, func(w *virtual, _ *Run, _ *tap) { w.Frame.Suffer(sim.EmergencyStop) }},
	"failed write":        {"storage limit", 0, func(_ *virtual, t *Run, _ *tap) { t.StorageTrouble(errors.New("disk full")) }},
	"operator":            {"by the operator", 0, func(_ *virtual, t *Run, _ *tap) { t.Stop("by the operator"); t.Stop("again") }},
}

func TestEveryFaultAtARandomMomentStopsBothActuatorsInTime(t *testing.T) {
	t.Parallel()
	trial := demo.Specimens(false)[0]
	steps := strings.NewReplacer("550 kip", "320 kip", "0.15 in", "0.05 in").Replace(brisk)
	for name, m := range mishaps {
		for seed := range seeds(6) {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
				t.Parallel()
				s, w, allowed := lab(t), wired(trial, seed), 2*scanPeriod
				if seed%2 == 1 { // the drives share the serial line
					w.rewire("drive_east: {bus: lan", "drive_east: {bus: rs485", "drive_west: {bus: lan", "drive_west: {bus: rs485")
					allowed += w.Rig.Buses[0].Timeout + w.Rig.Buses[0].QuietPeriod()
				}
				wire, moment := w.tap(), 2*time.Second+time.Duration(rand.New(rand.NewPCG(seed, uint64(len(name)))).IntN(12_000))*time.Millisecond
				var began time.Duration
				v, err := w.test(s, trial, steps, attended{do: func(test *Run) {
					began = test.Began()
					w.Wiring.Clock.Sleep(moment)
					m.cause(w, test, wire)
				}})
				if !errors.Is(err, ErrStopped) || !strings.Contains(v.Reason, m.reason) || v.Status != "stopped" {
					t.Fatalf("got %v", err)
				}
				events := Must(s.Archive.DB().Events(v.Run))
				detected := events[slices.IndexFunc(view.Units{}.Events(events), func(e view.Event) bool { return strings.HasPrefix(e.Message, "stopped") })].Time
				if detected-moment > m.within+allowed-2*scanPeriod+time.Millisecond {
					t.Errorf("it was noticed after %v", detected-moment)
				}
				for drive, at := range wire.stopped {
					if wait := at - began - detected; wire.moving[drive] || wait < -time.Microsecond || wait > allowed {
						t.Errorf("drive %d was told to stop %v after the detection", drive, wait)
					}
				}
				times := Must(s.Archive.Channels(v.Run)).Series["load_east"].Time
				if kept, _ := slices.BinarySearch(times, moment.Seconds()); kept < int(moment/scanPeriod)-1 || w.Frame.State().Enabled != [2]bool{true, true} {
					t.Errorf("%d scans were kept up to %v; the frame is %+v", kept, moment, w.Frame.State())
				}
			})
		}
	}
}

func TestADriveThatDoesNotAnswerHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	for silence, confirmed := range map[time.Duration]bool{3 * time.Second: true, time.Minute: false} {
		trial := demo.Specimens(false)[0]
		w := newVirtual(trial.Truth, 1, 20)
		wire := w.tap()
		_, err := w.test(lab(t), trial, brisk, attended{do: func(*Run) {
			w.Wiring.Clock.Sleep(5 * time.Second)
			wire.silent[sim.UnitEast] = true
			w.Wiring.Clock.Sleep(1200 * time.Millisecond)
			if state := w.Frame.State(); state.Velocity != [2]unit.Velocity{} || wire.moving[1] {
				t.Errorf("the watchdog or the stop has not acted: %+v", state)
			}
			if confirmed {
				w.Wiring.Clock.Sleep(silence)
				wire.silent[sim.UnitEast] = false
			}
		}})
		if !errors.Is(err, ErrStopped) || strings.Contains(err.Error(), "did not confirm") == confirmed {
			t.Errorf("after %v of silence: %v", silence, err)
		}
	}
}

func TestFailedChecksMoveNothing(t *testing.T) {
	t.Parallel()
	for want, spoil := range map[string]func(*virtual){
		"bolt3: the bolt has":     func(w *virtual) { w.Frame.Break("bolt3", sim.Dead) },
		"ac2: its raw reading":    func(w *virtual) { w.Frame.Break("ac2", sim.Saturated) },
		"device bridge: no reply": func(w *virtual) { w.tap().silent[sim.UnitBridge] = true },
		"button: it is raised":    func(w *virtual) { w.Frame.Suffer(sim.EmergencyStop) },
		"was due on 2020-01-01":   func(w *virtual) { w.rewire("serial: simulated", "due: 2020-01-01") },
		"load limit: 550 kip is":  func(w *virtual) { w.rewire("capacity: 300 kip", "capacity: 250 kip") },
		"watchdog is not armed":   func(w *virtual) { w.rewire("id: 10,", "id: 10, watchdog: {arm: []},") },
		"it cannot be told":       func(w *virtual) { w.rewire("type: float32, order: ABCD, unit", "type: uint32, scale: 0.001, unit") },
		"which the stale limit":   func(w *virtual) { w.rewire("id: 1, rate: 20 Hz", "id: 1, rate: 1 Hz") },
		`try "table: holding, addre`: func(w *virtual) {
			w.rewire("holding, address: 0, type: int32", "holding, address: 40001, type: int32")
		},
		`with "order: ABCD" it woul`: func(w *virtual) { w.rewire("load_west: {", "load_west: {order: CDAB, ") },
	} {
		s, trial := lab(t), demo.Specimens(false)[0]
		w := wired(trial, 1)
		spoil(w)
		var findings bench.Findings
		v, err := w.test(s, trial, brisk, attended{findings: &findings})
		if v != nil || !errors.Is(err, ErrChecks) || !strings.Contains(fmt.Sprint(findings), want) || w.Frame.State().Enabled != [2]bool{} {
			t.Errorf("want %q; got %v, %v", want, err, findings)
		}
	}
}

func TestChecksWarnOfARepeatAndOfAStrongSpecimen(t *testing.T) {
	t.Parallel()
	s, trial := lab(t), demo.Specimens(false)[3]
	var findings bench.Findings
	for range 2 {
		_, _ = newVirtual(trial.Truth, 1, 20).test(s, trial, strings.Replace(brisk, "550 kip", "30 kip", 1), attended{findings: &findings})
	}
	if said := fmt.Sprint(findings); !findings.Passed() || !strings.Contains(said, "already tested, in run 1") || !strings.Contains(said, "150.2 kip (aisc-360) is over the load limit") {
		t.Errorf("got %s", said)
	}
}

func TestHoldResumeAndNotes(t *testing.T) {
	t.Parallel()
	s, trial := lab(t), demo.Specimens(false)[0]
	w := wired(trial, 1)
	still := func(what string) {
		w.Wiring.Clock.Sleep(100 * time.Millisecond)
		before := w.Frame.State()
		if w.Wiring.Clock.Sleep(5 * time.Second); w.Frame.State() != before {
			t.Errorf("it moved while held %s", what)
		}
	}
	v, err := w.test(s, trial, strings.Replace(brisk, "550 kip", "{max: 50 kip, action: warn}, stale: {max: 500 ms, action: hold}", 1), attended{do: func(test *Run) {
		w.Wiring.Clock.Sleep(5 * time.Second)
		err := errors.Join(test.Hold(), test.Note("a creak"))
		still("by the operator")
		err = errors.Join(err, test.Resume())
		wire := w.tap()
		wire.silent[sim.UnitBridge] = true
		if w.Wiring.Clock.Sleep(time.Second); test.Resume() == nil {
			t.Error("it resumed with no load reading")
		}
		wire.silent[sim.UnitBridge] = false
		still("after the fault had gone")
		if err = errors.Join(err, test.Resume()); err != nil {
			t.Error(err)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	events := fmt.Sprint(show(s, v.Run).Events)
	if !strings.Contains(events, "5.0 s note a creak") || strings.Count(events, "load limit: load") != 1 || !strings.Contains(events, "holding: stale limit") {
		t.Errorf("the events are %s", events)
	}
	Near(t, "slip load", value(v, "slip_load"), float64(trial.Truth.Truth().SlipLoad)/units.Kip, 0.005)
}

func TestASlipEventIsNoFracture(t *testing.T) {
	t.Parallel()
	// The Class B joint loses 30 % as it lets go; the welds lose everything.
	for kind, want := range map[int]string{1: "ended: slip reached", 2: "ended: the load dropped"} {
		s, trial := lab(t), demo.Specimens(false)[kind]
		v := Must(newVirtual(trial.Truth, 1, 20).test(s, trial, strings.Replace(brisk, "60 %", "20 %", 1), attended{}))
		if events := fmt.Sprint(Must(s.Archive.DB().Events(v.Run))); !strings.Contains(events, want) {
			t.Errorf("%s: %s", demo.Kinds[kind], events)
		}
	}
}

func TestTheGovernorAndTheLevelling(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex // the watcher may outlast the test
	trial := demo.Specimens(false)[0]
	w := newVirtual(trial.Truth, 1, 10)
	fastest, tilt, done := 0.0, 0.0, false
	v := Must(w.test(lab(t), trial, "steps:\n  - seat: {rate: 0.1 in/min, until: {load: 5 kip}}\n  - hold: {until: {time: 2 s}}\n"+
		"  - ramp: {rate: 0.1 in/min, max_slip_rate: 0.003 in/min, until: {slip: 0.1 in}}\nlimits: {load: 400 kip}", attended{do: func(*Run) {
		for was := w.Frame.State(); !done; {
			w.Wiring.Clock.Sleep(5 * time.Second)
			is := w.Frame.State()
			if is.Slip < 0.02*units.Inch {
				fastest = max(fastest, float64(is.Slip-was.Slip)/units.Inch*12)
			}
			mu.Lock()
			tilt, was, done = max(tilt, math.Abs(float64(is.Stroke[0]-is.Stroke[1]))/units.Inch), is, is.Slip > 0.095*units.Inch
			mu.Unlock()
		}
	}}))
	// Unlevelled, the actuators would end 0.011 in apart. Governed throughout, the test would take 40 minutes.
	mu.Lock()
	defer mu.Unlock()
	if fastest > 0.003 || fastest < 0.002 || tilt > 0.003 || v.Duration.Value > 12*60 {
		t.Errorf("it slipped at up to %.5f in/min, tilted by %.4f in, and took %v", fastest, tilt, v.Duration)
	}
}

func TestUnloadingAndZeroingAFrameLeftUnderLoad(t *testing.T) {
	t.Parallel()
	s, trial := lab(t), demo.Specimens(false)[0]
	w := newVirtual(trial.Truth, 1, 20)
	if _, err := w.test(s, trial, strings.Replace(brisk, "550 kip", "80 kip", 1), attended{}); !errors.Is(err, ErrStopped) {
		t.Fatal(err)
	}
	Near(t, "load at the stop", float64(w.Frame.State().Load)/units.Kip, 80, 0.01)
	if _, err := w.test(s, trial, brisk, attended{}); err == nil || !strings.Contains(err.Error(), "a zero of over 6 kip is refused") {
		t.Errorf("zeroing under load gave %v", err)
	}
	Must(w.test(s, demo.Specimen{}, Must(configs.BuiltInProcedure("unload")).Document.Text, attended{}))
	if load := float64(w.Frame.State().Load) / units.Kip; math.Abs(load) > 1.5 {
		t.Errorf("it was left at %g kip", load)
	}
}

func TestBuiltInProceduresFitASmallFrame(t *testing.T) {
	t.Parallel()
	s, trial := lab(t), demo.Specimens(false)[0]
	w := newVirtual(trial.Truth, 1, 20).rewire("capacity: 300 kip", "capacity: 15 kip")
	perform := func(name string) error {
		_, err := s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Specimen: trial.File, Procedure: Must(configs.BuiltInProcedure(name))}, attended{})
		return err
	}
	if err := perform("tension-splice"); !errors.Is(err, ErrStopped) {
		t.Fatal(err)
	}
	Near(t, "load at the stop", float64(w.Frame.State().Load)/units.Kip, 30, 0.01)
	if err := perform("unload"); err != nil || w.Frame.State().Load > 1.5*units.Kip {
		t.Errorf("%v, at %v", err, w.Frame.State().Load)
	}
}

func TestADriveThatWasLeftMovingIsStopped(t *testing.T) {
	t.Parallel()
	trial := demo.Specimens(false)[0]
	w := newVirtual(trial.Truth, 1, 20)
	w.Frame.Write(sim.UnitEast, 0, []uint16{0x3E80, 0, 1}) // 0.25 in/min, enabled, with no watchdog
	w.Frame.Break("bolt3", sim.Dead)                       // so that no test starts
	var findings bench.Findings
	_, _ = w.test(lab(t), trial, brisk, attended{findings: &findings})
	if !strings.Contains(fmt.Sprint(findings), "still told to move at 0.25 in/min") || w.Frame.State().Velocity[0] != 0 {
		t.Errorf("%v, with %v", w.Frame.State().Velocity, findings)
	}
}
