package testrun_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testrun"
)

// trace is the true load in kips, each tenth of a second of one step of a test.
type trace struct {
	loads   []float64
	fastest float64 // commanded, in in/min
}

func (w *virtual) trace(t *testing.T, s Lab, steps string, during func(seconds float64)) (tr trace, o outcome) {
	t.Helper()
	o = w.play(t, s, steps, func(test *Run) {
		for test.Running() {
			state := w.Frame.State()
			tr.loads = append(tr.loads, float64(state.Load)/units.Kip)
			tr.fastest = max(tr.fastest, math.Abs(float64(state.Velocity[0]))/units.Inch*60)
			if during != nil {
				during(float64(len(tr.loads)) / 10)
			}
			w.Wiring.Clock.Sleep(100 * time.Millisecond)
		}
	})
	return tr, o
}

// frames are sound rigs over the whole range of stiffness, quick and lagging, quiet and noisy.
func frames() (all []scene) {
	for i, stiffness := range []float64{100, 1000, 10_000, 100_000} {
		for j, b := range []sim.Build{{}, {Lag: 400 * time.Millisecond, Delay: 300 * time.Millisecond, Pace: 0.9},
			{LoadNoise: 0.05 * units.Kip, LoadStep: 0.02 * units.Kip, Conversion: 100 * time.Millisecond, NegativeLoad: true}} {
			b.Stiffness = stiffness * kipPerInch
			all = append(all, scene{Build: b, Seed: uint64(3*i + j)})
		}
	}
	return some(all)
}

func TestMaxLoadRateIsKeptWithinFivePercent(t *testing.T) {
	t.Parallel()
	const perSecond = 25.0 / 60
	s := lab(t)
	for _, c := range frames() {
		tr, o := c.virtual().trace(t, s, `steps:
  - ramp: {rate: 0.5 in/min, max_load_rate: 25 kip/min, until: {load: 60 kip}}
limits: {load: 100 kip}`, nil)
		most := 0.0
		for i := 20; i < len(tr.loads); i++ {
			most = max(most, (tr.loads[i]-tr.loads[i-20])/2)
		}
		reaching := func(load float64) int { return slices.IndexFunc(tr.loads, func(v float64) bool { return v > load }) }
		mean := 40 / (float64(reaching(55)-reaching(15)) / 10)
		t.Logf("%.0f kip/in: at most %.3f of the rate, and %.3f on average", c.Stiffness/kipPerInch, most/perSecond, mean/perSecond)
		if !o.completed() || most > 1.05*perSecond || mean < 0.95*perSecond || tr.fastest > 0.5001 {
			t.Errorf("%+v: %v", c.Build, o)
		}
	}
}

func TestMaxLoadRateGoesThroughASlip(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for _, joint := range []sim.Specimen{slidesAt(40), {Bolts: 4, Pretension: 50 * units.Kip, SlipCoefficient: 0.1, BlastCleaned: true}} {
		c := scene{Joint: joint, Build: sim.Build{Stiffness: 4000 * kipPerInch, Lag: 100 * time.Millisecond}}
		tr, o := c.virtual().trace(t, s, `steps:
  - ramp: {rate: 0.1 in/min, max_load_rate: 60 kip/min, until: {load: 80 kip, slip: 0.3 in}}
  - unload: {rate: 0.1 in/min, max_load_rate: 60 kip/min, until: {load: 1 kip}}
limits: {load: 100 kip}`, nil)
		over := 0 // tenths of a second at too high a rate
		for i := 10; i < len(tr.loads); i++ {
			if tr.loads[i]-tr.loads[i-10] > 1.05 {
				over++
			}
		}
		t.Logf("too fast for %.1f of %.0f s", float64(over)/10, float64(len(tr.loads))/10)
		if !o.completed() || tr.fastest > 0.1001 || 20*over > len(tr.loads) {
			t.Errorf("%+v: %v", joint, o)
		}
	}
}

const holding = `steps:
  - zero: {}
  - hold: {load: 33 kip, rate: %g in/min, until: {time: %s}}
limits: {load: 100 kip}`

// worstOff is the load's greatest error from 33 kip, as a share, once it has come within 0.5 %.
func (tr trace) worstOff() (worst float64) {
	first := slices.IndexFunc(tr.loads, func(v float64) bool { return v > 0.995*33 })
	if first < 0 || len(tr.loads)-first < 600 {
		return math.Inf(1)
	}
	for _, v := range tr.loads[first:] {
		worst = max(worst, math.Abs(v/33-1))
	}
	return worst
}

func TestAHoldKeepsItsLoadOnACreepingSpecimen(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for i, c := range slices.Concat(frames(), frames()) {
		c.Creep = 0.001 // 6 % a minute
		rate := min(0.5, 5000/(c.Stiffness/kipPerInch))
		steps := fmt.Sprintf(holding, rate, "3 min")
		if i < len(frames()) { // or it finds its own way there
			steps = strings.Replace(steps, "  - hold", fmt.Sprintf("  - ramp: {rate: %g in/min, until: {load: 20 kip}}\n  - hold", rate/20), 1)
		}
		tr, o := c.virtual().trace(t, s, steps, nil)
		t.Logf("%.0f kip/in: within %.2f %%", c.Stiffness/kipPerInch, 100*tr.worstOff())
		if !o.completed() || tr.worstOff() > 0.01 || tr.fastest > 1.001*rate {
			t.Errorf("%+v: %v", c.Build, o)
		}
	}
}

func TestEveryMakeOfDriveHoldsALoad(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for _, m := range some(sim.DriveModels()) {
		w := scene{Drive: &m, Build: sim.Build{Creep: 1e-4}}.virtual()
		tr, o := w.trace(t, s, fmt.Sprintf(holding, 0.5, "2 min"), nil)
		if !o.completed() || tr.worstOff() > 0.01 || w.Frame.Abuses() != nil {
			t.Errorf("%s: %.2f %%, %q, %v", m.Name, 100*tr.worstOff(), w.Frame.Abuses(), o)
		}
	}
}

func TestAHoldComesBackFromASlipWithoutOvershoot(t *testing.T) {
	t.Parallel()
	c := scene{Joint: sim.Specimen{Bolts: 4, Pretension: 50 * units.Kip, SlipCoefficient: 0.075, BlastCleaned: true}, Build: sim.Build{Stiffness: 1000 * kipPerInch}}
	tr, o := c.virtual().trace(t, lab(t), fmt.Sprintf(holding, 0.5, "5 min"), nil)
	if last := tr.loads[len(tr.loads)-1]; !o.completed() || !strings.Contains(o.events, "slipped") || o.peak > 33*1.01 || math.Abs(last/33-1) > 0.01 {
		t.Errorf("it ended at %.2f kip: %v", last, o)
	}
}

func TestAHoldDoesNotChaseTheLoadAfterAFracture(t *testing.T) {
	t.Parallel()
	for _, until := range []string{"2 min", "2 min, load_drop: 50 %"} {
		w, atBreak := scene{}.virtual(), unit.Length(0)
		_, o := w.trace(t, lab(t), fmt.Sprintf(holding, 0.5, until), func(seconds float64) {
			if seconds == 60 {
				atBreak = w.Frame.State().Stroke[0]
				w.Frame.Rebuild(sim.Build{Stiffness: 1000 * kipPerInch, Slack: 5 * units.Inch}) // nothing is left to pull on
			}
		})
		if further := (w.Frame.State().Stroke[0] - atBreak) / units.Inch; atBreak == 0 || further > 0.002 || o.Duration.Value > 70 {
			t.Errorf("until %s, it went %.4f in further: %v", until, further, o)
		}
	}
}

func TestAHoldStopsIfBackingOffRaisesTheLoad(t *testing.T) {
	t.Parallel()
	c := scene{NoPolarity: true, NoStroke: true, Build: sim.Build{Stiffness: 1000 * kipPerInch, Preload: -40 * units.Kip}}
	steps := strings.Replace(fmt.Sprintf(holding, 0.5, "2 min"), "  - zero: {}\n", "", 1)
	if _, o := c.virtual().trace(t, lab(t), steps, nil); !strings.Contains(o.Reason, "told to back off") || o.peak > 46 {
		t.Error(o)
	}
}

func TestAHoldIsAsCloseWithASlowCellAndNoZeroStep(t *testing.T) {
	t.Parallel()
	w := scene{Rate: 5, Build: sim.Build{Creep: 1e-4}}.virtual()
	steps := strings.Replace(fmt.Sprintf(holding, 0.05, "10 min"), "zero: {}", "ramp: {rate: 0.1 in/min, until: {load: 32 kip}}", 1)
	if tr, o := w.trace(t, lab(t), steps, nil); !o.completed() || tr.worstOff() > 0.01 {
		t.Errorf("%.2f %%: %v", 100*tr.worstOff(), o)
	}
}
