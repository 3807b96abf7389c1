package testrun_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/failsafe"
	. "github.com/sliprig/sliprig/internal/testrun"
)

// This test is not parallel, since a panic stops every test in the process.
func TestAPanicAnywhereStopsTheRams(t *testing.T) {
	for where, cause := range map[string]func(*Run){
		"on the goroutine that polls": (*Run).BreakDisplay,
		"in work at the desk":         func(*Run) { _ = failsafe.Catch(func() error { panic("a bug") }) },
	} {
		w, atPanic := scene{}.virtual(), 0.0
		o := w.play(t, lab(t), towards90, func(test *Run) {
			w.Wiring.Clock.Sleep(3 * time.Second)
			atPanic = float64(w.Frame.State().Load) / units.Kip
			cause(test)
		})
		stopped := errors.Is(o.err, ErrStopped) && strings.Contains(o.Reason, "internal error") && o.Stop == controller.StopConfirmed
		if !stopped || atPanic < 10 || o.peak > atPanic+2 {
			t.Errorf("a panic %s, at %.1f kip: %v", where, atPanic, o)
		}
	}
}
