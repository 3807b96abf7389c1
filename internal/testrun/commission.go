package testrun

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/view"
)

// Commissioner is the person who commissions a rig.
type Commissioner interface {
	Operator
	Tell(text string)
	// Ask reports whether the answer is yes. answered is false if none will come.
	Ask(question string) (yes, answered bool)
}

// Commissioning is what was found of a rig.
type Commissioning struct {
	Simulated bool           `json:"simulated"`
	Load      daq.Sign       `json:"load,omitempty"`
	Stroke    daq.Sign       `json:"stroke,omitempty"`
	Strokes   []StrokeTrial  `json:"strokes"`
	Findings  bench.Findings `json:"findings"`
}

// StrokeTrial is what one stroke channel showed.
type StrokeTrial struct {
	Channel  string       `json:"channel"`
	Told     view.Number  `json:"told"`
	Speed    view.Number  `json:"speed"`
	Overrun  view.Number  `json:"overrun"`            // after a stop
	Watchdog *view.Number `json:"watchdog,omitempty"` // how long it moved on without a heartbeat
}

// ErrNotCommissioned ends a commissioning that found a fault.
var ErrNotCommissioned = errors.New("the rig is not ready, so nothing was saved")

// commission is a commissioning under way.
type commission struct {
	Commissioning
	lab    Lab
	rig    *configs.Rig // with no polarity, since that is what is to be found
	wiring bench.Wiring
	jog    Jog
	person Commissioner
}

// Commission takes a rig through small confirmed moves, each logged as a jog, and has a
// person load each cell. jog gives their length, rate and load bound, where those are not
// the usual. It saves nothing.
func (l Lab) Commission(ctx context.Context, rig *configs.Rig, wiring bench.Wiring, jog Jog, person Commissioner) (*Commissioning, error) {
	unsigned := *rig
	unsigned.Polarity = daq.Polarity{}
	c := &commission{lab: l, rig: &unsigned, wiring: wiring, jog: jog, person: person}
	c.Commissioning = Commissioning{Simulated: rig.Simulated, Strokes: []StrokeTrial{}, Findings: bench.Findings{}}
	if len(rig.Actuators) == 0 || len(rig.Roles.Load) == 0 {
		return nil, configs.Errorf("%s needs actuators and roles.load to be commissioned; add them", rig.Document.Name)
	}
	// The cells come first, since their reading is all that bounds a move.
	for _, stage := range []func(context.Context) error{c.tryCells, c.tryMoves, c.tryWatchdog} {
		if err := stage(ctx); err != nil {
			return &c.Commissioning, err
		}
		if !c.Findings.Passed() {
			return &c.Commissioning, ErrNotCommissioned
		}
	}
	if stated := rig.Stated; stated.Load.Factor()*c.Load.Factor() < 0 || stated.Stroke.Factor()*c.Stroke.Factor() < 0 {
		c.Findings.Warn("polarity", "%s states another; take it out of that file", rig.Document.Name)
	}
	return &c.Commissioning, nil
}

func (c *commission) format(v float64, kind units.Kind) string { return c.lab.Units.Format(v, kind) }

func (c *commission) require(question string) error {
	if yes, _ := c.person.Ask(question); !yes {
		return errors.New("commissioning was broken off, so nothing was saved")
	}
	return nil
}

// tryCells has a person load each cell, to find its sign.
func (c *commission) tryCells(context.Context) error {
	b, err := bench.New(c.rig, c.wiring)
	if err != nil {
		return err
	}
	return b.Do(func() error {
		defer b.Close()
		c.person.Tell("First the load cells. Nothing will move.")
		if err := c.require("Is the specimen out of the frame, with no load on the cells?"); err != nil {
			return err
		}
		var cells []string
		for _, cell := range controller.Cells(&c.rig.Rig) {
			cells = append(cells, cell.Name)
		}
		if _, err := b.Measure(cells...); err != nil {
			return err
		}
		slack, changes := b.Survey(time.Second, cells, nil), map[string]float64{}
		for _, cell := range controller.Cells(&c.rig.Rig) {
			changes[cell.Name], err = c.tryCell(b, slack, cell)
			if err != nil {
				return err
			}
		}
		c.Load = c.sign(cells, changes, "as they are loaded; turn the sign of its scale, or its wires")
		return nil
	})
}

// tryCell gives what loading a cell adds to the load.
func (c *commission) tryCell(b *bench.Bench, slack *bench.Survey, cell controller.Cell) (change float64, err error) {
	const (
		clearSDs = 3    // of single readings, which a mean of many passes only by a real load
		least    = 2e-5 // of the cell's capacity, over its drift in a minute
	)
	name := cell.Name
	channel := c.rig.Channels[c.rig.Index(name)]
	floor := max(clearSDs*slack.Noise(name), least*channel.Capacity())
	for {
		if err := c.require(fmt.Sprintf("Load %s by hand, the way that a test loads it, and keep it so. Ready?", name)); err != nil {
			return 0, err
		}
		change = b.Survey(time.Second, []string{name}, nil).As(channel) - slack.As(channel)
		if math.Abs(change) > floor {
			c.person.Tell(fmt.Sprintf("%s changed by %s. Let go of it.", name, c.format(change, units.Force)))
			return change * cell.Weight, nil
		}
		c.person.Tell(fmt.Sprintf("%s did not change by more than its noise, %s. Load it harder, or check its cable.", name, c.format(floor, units.Force)))
	}
}

func signOf(v float64) daq.Sign {
	if v < 0 {
		return daq.Negative
	}
	return daq.Positive
}

// sign gives the one sign of some channels' changes, and fails if they differ.
func (c *commission) sign(channels []string, changes map[string]float64, whenAndRemedy string) daq.Sign {
	falling := slices.DeleteFunc(slices.Clone(channels), func(name string) bool { return changes[name] > 0 })
	rising := slices.DeleteFunc(slices.Clone(channels), func(name string) bool { return changes[name] <= 0 })
	if len(falling) > 0 && len(rising) > 0 {
		c.Findings.Fail(strings.Join(falling, ", "), "it reads negative and %s positive %s", strings.Join(rising, ", "), whenAndRemedy)
		return ""
	}
	return signOf(changes[channels[0]])
}
