package testrun_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
)

const westCell = "address: 2, type: int32, scale: 0.001"

func TestUnevenCellsGetAWarningInTheTestAndItsResults(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for scale, want := range map[string]bool{"0.0009": false, "0.0005": true} {
		w := scene{Edits: []string{westCell, "address: 2, type: int32, scale: " + scale}}.virtual()
		o := w.play(t, s, towards90, nil)
		if strings.Contains(o.events, "misscaled") != want || o.Warned("load_cells_uneven") != want {
			t.Errorf("at a scale of %s: %v, %v", scale, o.Warnings, o)
		}
	}
}

func TestTwoCellsAtOneRegisterAreNamed(t *testing.T) {
	t.Parallel()
	w := scene{Edits: []string{westCell, "address: 0, type: int32, scale: 0.001"}}.virtual()
	if said := fmt.Sprint(controller.Unguarded(&w.Rig.Rig)); !strings.Contains(said, "same device as load_east") {
		t.Error(said)
	}
}

func TestAJointThatSlidWithNoLoadShownMayBeUnderLoad(t *testing.T) {
	t.Parallel()
	w := scene{Joint: slidesAt(50), Edits: []string{"scale: 0.001, unit: kip", "scale: 0.000001, unit: kip"}}.virtual()
	o := w.play(t, lab(t), edit(towards90, "stroke: 0.4 in", "stroke: 0.15 in"), nil)
	if o.left < 45 || o.UnderLoad == nil || !o.UnderLoad.Doubtful {
		t.Errorf("%+v: %v", o.UnderLoad, o)
	}
}

func TestAHoldThatMissesItsLoadSaysSo(t *testing.T) {
	t.Parallel()
	const steps = `steps:
  - zero: {}
  - ramp: {rate: 0.1 in/min, until: {load: 40 kip}}
  - hold: {load: %d kip, rate: 0.05 in/min, until: {time: 20 s}}
limits: {load: 100 kip}`
	s := lab(t)
	for kips, want := range map[int]bool{40: false, 60: true} {
		o := scene{Joint: slidesAt(50)}.virtual().play(t, s, fmt.Sprintf(steps, kips), nil)
		if strings.Contains(o.events, "to be held") != want {
			t.Errorf("at %d kip: %v", kips, o)
		}
	}
}

func TestTheVirtualRigsFileCanWatchItsSafetyInputs(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for fault, want := range map[sim.Mishap]string{sim.EmergencyStop: "emergency_stop limit", sim.DriveFault: "drive_fault limit"} {
		w := scene{}.virtual()
		w.rewire(w.Rig.Document.Text, sim.RigFile(sim.Wiring{Port: "virtual", Address: "virtual:502", Rate: 50, Timeout: 100 * time.Millisecond, Inputs: true}))
		w.Frame.SufferAt(fault, 40*units.Kip)
		if o := w.play(t, s, towards90, nil); !strings.Contains(o.events, want) || o.peak > 50 {
			t.Errorf("%s: %v", fault.Name(), o)
		}
	}
}
