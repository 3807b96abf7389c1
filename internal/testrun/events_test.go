package testrun_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/demo"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
)

// A test is continued and the rams go home the same, whether its events have only their
// data, or only their messages, as before format version 3.
func TestContinuingAndHomeGoByTheEventsData(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]string{
		"with no messages": "UPDATE events SET message = 'step 1 of 3 (zero) began'; UPDATE runs SET reason = ''",
		"with no data":     "DELETE FROM event_data",
	} {
		s, w := lab(t), scene{Joint: slidesAt(60), NoStroke: true}.virtual()
		first := w.play(t, s, slideTest, stopAfter(w, 10*time.Second))
		Must(openSQL(t, s).Exec(change))
		o := w.carryOut(t, s, Must(s.Continuation(first.Run.Run, Plan{}, true)), nil)
		if !o.completed() || strings.Contains(o.events, "(zero) began") || !strings.Contains(o.events, "step 2 of 3 (ramp) began") {
			t.Errorf("%s: %v", name, o)
		}
		Must(openSQL(t, s).Exec(change))
		w.Frame.Remove()
		away := float64(w.Frame.State().Stroke[0]) / units.Inch
		home := w.carryOut(t, s, Plan{Jog: &Jog{Home: true}}, nil)
		if left := float64(w.Frame.State().Stroke[0]) / units.Inch; away < 0.05 || math.Abs(left) > 0.005 {
			t.Errorf("%s: the ram went from %.4f in to %.4f in: %v", name, away, left, home)
		}
	}
}

func TestAnUnmeasuredStopIsAnAlarmOnlyWhereItMatters(t *testing.T) {
	t.Parallel()
	unmeasured := 0
	for i, trial := range some(demo.Specimens(false)) { // at 5 Hz, as in the demo's campaign
		w := newVirtual(trial.Truth, uint64(i+1), 5)
		o := w.carryOut(t, lab(t), Plan{Specimen: trial.File, Procedure: Must(BuiltInFor(trial.File))}, nil)
		if !o.completed() || o.LookAtFrame || strings.Contains(o.events, "emergency stop") {
			t.Errorf("a sound test: %v", o)
		}
		if o.Stop == controller.StopUnmeasured {
			unmeasured++
		}
	}
	if unmeasured == 0 {
		t.Error("every stop was measured, so nothing was tried")
	}
	w := scene{Build: sim.Build{OneRam: true, Slack: units.Inch}, NoStroke: true}.virtual()
	if o := w.play(t, lab(t), towards90, stopAfter(w, 3*time.Second)); o.Stop != controller.StopUnmeasured || !o.LookAtFrame {
		t.Errorf("a test that was stopped in slack grips: %v", o)
	}
}
