package modbus

import (
	"fmt"
	"math"
	"slices"

	goburrow "github.com/goburrow/modbus"
	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// Drive commands one actuator. Its writes go ahead of queued reads on its line.
// One goroutine uses it at a time.
type Drive struct {
	unit     *Unit
	device   daq.Device
	actuator daq.Actuator
	beats    int
}

// Drive returns the drive of an actuator. It sends nothing yet.
func (l *Line) Drive(device daq.Device, actuator daq.Actuator) *Drive {
	return &Drive{unit: l.Unit(device.ID), device: device, actuator: actuator}
}

func (d *Drive) raw(v unit.Velocity) float64 {
	c := d.actuator.Velocity
	raw := (float64(v)/units.Scale(c.Unit) - c.Offset) / c.Scale
	if raw == 0 {
		return 0 // never minus zero
	}
	return raw
}

// Accepts reports why a velocity cannot be sent faithfully, if it cannot.
func (d *Drive) Accepts(v unit.Velocity) error {
	r := d.actuator.Velocity.Register
	wire, err := Encode(r, d.raw(v))
	if err != nil {
		return err
	}
	if math.Abs(Decode(r, wire)-d.raw(v)) > 0.1*math.Abs(d.raw(v)-d.raw(0)) {
		return fmt.Errorf("it would be sent as %g counts, over 10 %% out; check the velocity's type and scale", Decode(r, wire))
	}
	return nil
}

// Arm writes the device's set-up and arms its watchdog, if it describes one,
// and reads that back. It moves nothing.
func (d *Drive) Arm() error {
	var watchdog daq.Watchdog
	if d.device.Watchdog != nil {
		watchdog = *d.device.Watchdog
	}
	for _, w := range slices.Concat(d.device.Setup, watchdog.Arm) {
		if err := d.unit.write(w.Register, d.value(w), true, nil); err != nil {
			return fmt.Errorf("writing address %d: %w", w.Address, err)
		}
	}
	for _, w := range watchdog.Armed {
		if err := d.expect(w.Register, d.value(w)); err != nil {
			return fmt.Errorf("its watchdog is not armed: %w", err)
		}
	}
	// Any answer will do here, a refusal too: it shows that the drive is there.
	c := d.actuator.Velocity
	if _, err := d.unit.Read("holding", c.Address, c.Words()); err != nil && !unreadable(err) {
		return err
	}
	return nil
}

// Commanded reads the velocity that the drive was last told, by anyone. It is
// zero if the register cannot be read.
func (d *Drive) Commanded() unit.Velocity {
	c := d.actuator.Velocity
	data, err := d.unit.Read("holding", c.Address, c.Words())
	if err != nil || matches(c.Register, Decode(c.Register, data), d.raw(0)) {
		return 0
	}
	return unit.Velocity((Decode(c.Register, data)*c.Scale + c.Offset) * units.Scale(c.Unit))
}

func (d *Drive) value(w daq.Write) float64 {
	if w.AtRest {
		return d.raw(0)
	}
	return w.Value
}

func (d *Drive) expect(r daq.Register, want float64) error {
	data := make([]byte, 2*r.Words())
	if _, err := d.unit.read(data, r.Table, r.Address, true); err != nil {
		return err
	}
	if got := Decode(r, data); !matches(r, got, want) {
		return fmt.Errorf("address %d reads %g, not %g", r.Address, got, want)
	}
	return nil
}

func matches(r daq.Register, got, want float64) bool {
	if r.Type == "float32" || r.Type == "float64" {
		return math.Abs(got-want) <= 1e-3*math.Abs(want) // an analogue output reads back its nearest step
	}
	return math.Abs(got-want) <= 0.5
}

func unreadable(err error) bool {
	code := Exception(err)
	return code == goburrow.ExceptionCodeIllegalFunction || code == goburrow.ExceptionCodeIllegalDataAddress
}

// Enable switches the drive on, if it has a register for that.
func (d *Drive) Enable() error {
	if d.actuator.Enable == nil {
		return nil
	}
	return d.unit.write(*d.actuator.Enable, 1, true, nil)
}

// Move commands a velocity, unless wanted says otherwise when its turn comes.
func (d *Drive) Move(v unit.Velocity, wanted func() bool) error {
	return d.unit.write(d.actuator.Velocity.Register, d.raw(v), true, wanted)
}

// Stop commands zero velocity and confirms it: by reading it back, or by the
// acknowledgement alone where the register cannot be read. A final stop also
// disables a drive whose actuator says disable_on_stop.
func (d *Drive) Stop(final bool) error {
	if err := d.Move(0, nil); err != nil {
		return err
	}
	if err := d.expect(d.actuator.Velocity.Register, d.raw(0)); err != nil && !unreadable(err) {
		return err
	}
	if final && d.actuator.DisableOnStop && d.actuator.Enable != nil {
		return d.unit.write(*d.actuator.Enable, 0, true, nil)
	}
	return nil
}

// Beat feeds the drive's watchdog once, unless wanted says otherwise when its
// turn comes. It gives way to other drives' commands.
func (d *Drive) Beat(wanted func() bool) error {
	h := d.actuator.Heartbeat
	if h == nil {
		return nil
	}
	d.beats = d.beats%32767 + 1
	v := float64(d.beats)
	if h.Value != nil {
		v = *h.Value
	}
	return d.unit.write(h.Register, v, false, wanted)
}
