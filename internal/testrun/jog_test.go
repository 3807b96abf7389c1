package testrun_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
)

func by(inches float64) Plan {
	return Plan{Jog: &Jog{Jog: controller.Jog{By: unit.Length(inches * units.Inch)}}}
}

var home = Plan{Jog: &Jog{Home: true}}

// ram is the true position of the crosshead, in inches.
func (w *virtual) ram() float64 {
	s := w.Frame.State()
	if len(w.Rig.Actuators) == 1 {
		return float64(s.Stroke[0]) / units.Inch
	}
	return float64(s.Stroke[0]+s.Stroke[1]) / 2 / units.Inch
}

func TestAJogMovesByItsLengthAndIsNoSpecimensRun(t *testing.T) {
	t.Parallel()
	scenes := []scene{{}, {NoStroke: true}, {OneCell: true, NoPolarity: true, Build: sim.Build{NegativeStroke: true}},
		{Build: sim.Build{Lag: 200 * time.Millisecond, Pace: 0.9}}, {Build: sim.Build{LoadStep: 0.1 * units.Kip, LoadNoise: 0.05 * units.Kip}}, {Build: sim.Build{LoadNoise: -1}}}
	for _, m := range sim.DriveModels() {
		scenes = append(scenes, scene{Drive: &m})
	}
	s := lab(t)
	for i, c := range some(scenes) {
		w, want := c.virtual(), 0.0
		w.Frame.Remove()
		for _, inches := range []float64{0.4, -0.1} {
			o := w.carryOut(t, s, by(inches), nil)
			want += inches
			if !o.completed() || math.Abs(w.ram()-want) > 0.002 || !o.Jog || o.Specimen != "" || w.Frame.Abuses() != nil {
				t.Errorf("scene %d: at %.4f in for %.1f; %q, %v", i, w.ram(), want, w.Frame.Abuses(), o)
			}
		}
	}
	if c := Must(s.Archive.Campaign(true)); len(c.Entries) != 0 {
		t.Errorf("the campaign has %d entries", len(c.Entries))
	}
}

func TestALoadStopsAJogEitherWay(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for _, inches := range []float64{0.5, -0.5} {
		w := scene{}.virtual()
		if o := w.carryOut(t, s, by(inches), nil); !errors.Is(o.err, ErrStopped) || !strings.HasPrefix(o.Reason, "load limit") || o.peak > 2.5 {
			t.Error(o)
		}
	}
	w := scene{Build: sim.Build{Preload: 30 * units.Kip}}.virtual()
	if o := w.carryOut(t, s, by(0.1), nil); !errors.Is(o.err, ErrChecks) || w.ram() != 0 {
		t.Errorf("on a loaded frame: %v", o)
	}
}

func TestHomeIsWhereTheLastTestBegan(t *testing.T) {
	t.Parallel()
	for i, c := range some([]scene{{}, {NoStroke: true}, {NoPolarity: true, Build: sim.Build{NegativeStroke: true}}, {Drive: model("servo-hydraulic")}}) {
		c.Joint = slidesAt(30)
		s, w := lab(t), c.virtual()
		if o := w.carryOut(t, s, home, nil); o.err == nil || !strings.Contains(o.err.Error(), "has none") {
			t.Errorf("scene %d, before any test: %v", i, o)
		}
		w.Frame.Remove()
		w.carryOut(t, s, by(-0.2), nil)
		w.Frame.Mount(c.Joint)
		began := w.ram()
		first := w.play(t, s, slideTest, stopAfter(w, 8*time.Second))
		w.carryOut(t, s, Must(s.Continuation(first.Run.Run, Plan{}, true)), nil)
		w.Frame.Remove()
		w.carryOut(t, s, by(0.05), nil)
		away := w.ram() - began
		if o := w.carryOut(t, s, home, nil); !o.completed() || away < 0.1 || math.Abs(w.ram()-began) > 0.002 {
			t.Errorf("scene %d: %.4f in from home, after %.4f: %v", i, w.ram()-began, away, o)
		}
		if _, err := s.Perform(context.Background(), w.Rig, w.Wiring, home, attended{}); !errors.Is(err, ErrAtHome) {
			t.Errorf("scene %d, again: %v", i, err)
		}
	}
}
