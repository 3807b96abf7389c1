package testrun_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testrun"
)

// fitter answers as a person who can see the frame would.
type fitter struct {
	attended
	w *virtual
}

func (fitter) Tell(string) {}

func (f fitter) Ask(question string) (yes, answered bool) {
	if strings.HasPrefix(question, "Load ") {
		f.w.Frame.Press(0.3*units.Kip, 0.3*units.Kip)
	}
	return !strings.Contains(question, "ram move") || f.w.ram() > 0, true
}

func (w *virtual) commission(s Lab) (*Commissioning, error) {
	w.Frame.Remove()
	return s.Commission(context.Background(), w.Rig, w.Wiring, Jog{}, fitter{w: w})
}

func TestCommissioningFindsTheSignsTheSpeedAndTheWatchdog(t *testing.T) {
	t.Parallel()
	w := scene{OneCell: true, Build: sim.Build{NegativeLoad: true, NegativeStroke: true, Pace: 0.9, Delay: 100 * time.Millisecond},
		Edits: []string{"load: negative, stroke: negative", "load: positive, stroke: positive"}}.virtual()
	found, err := w.commission(lab(t))
	if err != nil || found.Load != daq.Negative || found.Stroke != daq.Negative {
		t.Fatalf("%+v, %v", found, err)
	}
	const speed = 0.5 * 0.9 * 1.02 // in/min, of the east drive
	s := found.Strokes[0]
	if math.Abs(s.Speed.Value/speed-1) > 0.01 || math.Abs(s.Overrun.Value-speed*0.1/60) > 3e-4 || math.Abs(s.Watchdog.Value-0.45) > 0.2 {
		t.Errorf("%+v, watchdog %v", s, s.Watchdog)
	}
	if said := fmt.Sprint(found.Findings); !strings.Contains(said, "scale by 0.9") || !strings.Contains(said, "states another") {
		t.Error(said)
	}
}

func TestEveryMakeOfDriveIsCommissioned(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for _, m := range sim.DriveModels() {
		w := scene{Drive: &m, NoPolarity: true}.virtual()
		if found, err := w.commission(s); err != nil || found.Load != daq.Positive || found.Stroke != daq.Positive || w.Frame.Abuses() != nil {
			t.Errorf("%s: %+v, %v, %q", m.Name, found, err, w.Frame.Abuses())
		}
	}
}

func TestCommissioningRefusesAFaultyRig(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for want, c := range map[string]scene{
		"turn the sign of each actuator's scale": {Build: sim.Build{Pace: -1}},
		"scale by 6":                             {Build: sim.Build{Pace: 60}},
		"see that the drive is enabled":          {Build: sim.Build{Pace: 1e-3}},
		"without its heartbeat":                  {Edits: []string{"value: 400", "value: 0"}},
		"it follows actuator west":               {Edits: []string{"stroke: stroke_east", "stroke: stroke_west", "stroke: stroke_west", "stroke: stroke_east"}},
		"load_west: it reads negative":           {Edits: []string{"address: 2, type: int32, scale: ", "address: 2, type: int32, scale: -"}},
	} {
		w := c.virtual()
		found, err := w.commission(s)
		if !errors.Is(err, ErrNotCommissioned) || !strings.Contains(fmt.Sprint(found.Findings), want) || math.Abs(w.ram()) > 0.3 {
			t.Errorf("no %q at %.3f in: %+v, %v", want, w.ram(), found, err)
		}
	}
}

func TestCommissioningBlamesNoSoundPart(t *testing.T) {
	t.Parallel()
	s := lab(t)
	for fault, c := range map[sim.Mishap]struct{ says, not string }{
		sim.ReversedDrive: {"If one went backwards, turn the sign of its actuator's scale", "its wires"},
		sim.StuckStroke:   {"stroke_east", "multiply"},
	} {
		w := scene{}.virtual()
		w.Frame.Suffer(fault)
		found, err := w.commission(s)
		if said := fmt.Sprint(found.Findings); !errors.Is(err, ErrNotCommissioned) || !strings.Contains(said, c.says) || strings.Contains(said, c.not) {
			t.Errorf("%s: %s, %v", fault.Name(), said, err)
		}
	}
}
