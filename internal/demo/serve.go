package demo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/failsafe"
)

// SimOptions say how to serve the virtual rig to another process.
type SimOptions struct {
	Specimen sim.Specimen
	Seed     uint64
	Speed    float64 // of its actuators, over what they are told
	Faults   float64 // the share of requests that the wire spoils
	Mishaps  []sim.Mishap
	At       unit.Force      // the true load at which they happen
	Drive    *sim.DriveModel // nil for its own drives
	Frame    sim.Frame
	Hands    <-chan string // what a person does at the frame: one of Actions
}

// Actions describes what a person can do at the virtual frame.
const Actions = `  remove   take the specimen out
  mount    put a new one in, where the ram stands
  press    load both cells by hand
  release  let go of them`

// act does one of Actions, and says what came of it.
func act(frame *sim.Rig, action string, specimen sim.Specimen) string {
	const byHand = 0.25 * units.Kip // with a bar
	loaded := math.Abs(float64(frame.State().Load)) > slack
	switch {
	case loaded && (action == "remove" || action == "mount"):
		return "The frame is under load; unload it first."
	case action == "remove":
		frame.Remove()
		return "The frame is empty."
	case action == "mount":
		frame.Mount(specimen)
		return "A new specimen is mounted."
	case action == "press":
		frame.Press(byHand, byHand)
		return "Both cells are loaded by hand."
	case action == "release":
		frame.Press(0, 0)
		return "The cells are free."
	}
	return "Type one of these:\n" + Actions
}

// slack is the load under which a specimen can be taken out.
const slack = 2 * units.Kip

// ServeSim serves the virtual rig over Modbus TCP and, as RTU, over a pty, until
// ctx ends. ready is given its rig file, and tell what happens to the frame.
// Where there are no ptys, as on Windows, RTU goes over a second TCP port.
func ServeSim(ctx context.Context, listener net.Listener, o SimOptions, ready func(rigFile string, wiring sim.Wiring) error, tell func(string)) error {
	inputs := slices.Contains(o.Mishaps, sim.EmergencyStop) || slices.Contains(o.Mishaps, sim.DriveFault)
	if inputs && (o.Drive != nil || o.Frame == sim.DeadWeightFrame) {
		return errors.Join(configs.Errorf("only the rig's own drives have an emergency stop input and a fault flag; rehearse those with them"), listener.Close())
	}
	clock := daq.SystemClock()
	frame := sim.New(clock, o.Specimen, o.Seed, o.Speed)
	server := sim.NewServer(clock, frame)
	frame.Become(o.Frame)
	if o.Drive != nil {
		frame.Install(*o.Drive)
	}
	for _, m := range o.Mishaps {
		frame.SufferAt(m, o.At)
	}
	if o.Faults > 0 {
		server.Inject(sim.RandomFaults(o.Seed, o.Faults, 200*time.Millisecond))
	}
	var serving sync.WaitGroup
	defer serving.Wait()
	defer listener.Close()
	wiring := sim.Wiring{Address: listener.Addr().String(), Rate: 50, Timeout: 100 * time.Millisecond, Speed: o.Speed, Drive: o.Drive, Frame: o.Frame, Inputs: inputs}
	var attended atomic.Bool // a person changes the specimens
	serving.Go(func() {
		defer failsafe.Guard()
		server.Listen(listener, daq.ModbusTCP, func() {
			if s := frame.State(); !attended.Load() && s.Stroke[0] != 0 && math.Abs(float64(s.Load)) < slack && s.Velocity == [2]unit.Velocity{} {
				frame.Fit(o.Specimen)
				tell("The frame is unloaded; a new specimen has been fitted.")
			}
		})
	})
	near, far, err := pty.Open()
	if err == nil {
		defer near.Close()
		defer far.Close() // held open, so that the line outlives each client
		_, err = term.MakeRaw(int(far.Fd()))
		wiring.Port = far.Name()
		go func() {
			defer failsafe.Guard()
			_ = server.Serve(near, daq.Bus{Protocol: daq.ModbusRTU, Baud: 115200}) // until the pty closes
		}()
	} else if gateway, failed := net.Listen("tcp", "127.0.0.1:0"); failed == nil {
		defer gateway.Close()
		wiring.Gateway, err = gateway.Addr().String(), nil
		serving.Go(func() {
			defer failsafe.Guard()
			server.Listen(gateway, daq.ModbusRTUOverTCP, nil)
		})
	}
	if err := errors.Join(err, ready(sim.RigFile(wiring), wiring)); err != nil {
		return err
	}
	told := 0
	for was, last := false, frame.State(); ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		select {
		case action := <-o.Hands:
			if action != "" {
				attended.Store(attended.Load() || slices.Contains([]string{"remove", "mount", "press", "release"}, action))
				tell(act(frame, action, o.Specimen))
			}
		default:
		}
		for _, abuse := range frame.Abuses()[told:] {
			tell("A drive was mistreated: " + abuse + ".")
			told++
		}
		s := frame.State()
		moving := s.Velocity != [2]unit.Velocity{} || o.Drive != nil && s.Stroke != last.Stroke && s.Stroke[0] != 0 // a set-point has no velocity
		last = s
		if moving != was {
			was = moving
			state := "at rest"
			if moving {
				state = "moving"
			}
			tell(fmt.Sprintf("The actuators are %s at %s.", state, units.US.Format(float64(s.Load), units.Force)))
		}
	}
	return nil
}
