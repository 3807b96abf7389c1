package view

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/modbus"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
)

// Channel is how a channel reads, in its own unit. Value is absent unless it is live.
type Channel struct {
	Name       string  `json:"name"`
	Device     string  `json:"device,omitempty"`
	Value      *Number `json:"value,omitempty"`
	Noise      *Number `json:"noise,omitempty"`
	Quality    string  `json:"quality"` // a reading's quality, or stale
	Rate       *Number `json:"rate,omitempty"`
	Calibrated string  `json:"calibrated,omitempty"`
	Due        string  `json:"due,omitempty"`
	Zeroed     bool    `json:"zeroed"`
	Shunt      bool    `json:"shunt"` // it has a shunt reference
}

// Device is how a device's polling has gone.
type Device struct {
	Name       string  `json:"name"`
	Bus        string  `json:"bus"`
	Asked      *Number `json:"rate_asked,omitempty"` // absent for max
	Achieved   Number  `json:"rate_achieved"`
	Possible   *Number `json:"rate_possible,omitempty"` // with its bus to itself
	Reads      int     `json:"reads"`
	Failures   int     `json:"failures"`
	Missed     int     `json:"missed_polls"`
	Jitter     Number  `json:"mean_lateness"`
	MostJitter Number  `json:"worst_lateness"`
	Error      string  `json:"error,omitempty"`
}

// Check is a judgement of a rig.
type Check struct {
	Rig          string         `json:"rig"`
	Simulated    bool           `json:"simulated"`
	Passed       bool           `json:"passed"`
	Commissioned *bool          `json:"commissioned,omitempty"` // of a rig with actuators
	Channels     []Channel      `json:"channels"`
	Devices      []Device       `json:"devices"`
	Findings     bench.Findings `json:"findings"`
}

// own gives a value in SI in a channel's own unit. It is nil for NaN.
func own(c daq.Channel, si float64) *Number {
	if math.IsNaN(si) {
		return nil
	}
	return &Number{Value: si / units.Scale(c.Unit), Unit: c.Unit}
}

func newChannel(c bench.Channel) Channel {
	return Channel{Name: c.Name, Device: c.Device, Value: own(c.Channel, c.Value), Noise: own(c.Channel, c.Noise), Quality: c.Quality.String(),
		Calibrated: string(c.Sensor.Calibrated), Due: string(c.Sensor.Due), Zeroed: c.Zero != nil, Shunt: c.Shunt != nil}
}

// Devices words how devices have been polled. The list is never nil.
func Devices(all []bench.Device) []Device {
	hertz := func(v float64) *Number {
		if v == 0 {
			return nil
		}
		return &Number{Value: v, Unit: "Hz"}
	}
	ms := func(d time.Duration) Number { return Number{Value: d.Seconds() * 1000, Unit: "ms"} }
	devices := []Device{}
	for _, d := range all {
		v := Device{Name: d.Name, Bus: d.Bus, Asked: hertz(d.Asked), Achieved: Number{Value: d.Achieved, Unit: "Hz"}, Possible: hertz(d.Possible),
			Reads: d.Reads, Failures: d.Failures, Missed: d.Missed, Jitter: ms(d.Late / time.Duration(max(1, d.Reads))), MostJitter: ms(d.MostLate)}
		if d.Err != nil {
			v.Error = d.Err.Error()
		}
		devices = append(devices, v)
	}
	return devices
}

// NewCheck words a judgement of a rig.
func NewCheck(rig *daq.Rig, c bench.Check) *Check {
	v := &Check{Rig: rig.Name, Simulated: rig.Simulated, Passed: c.Findings.Passed(), Devices: Devices(c.Devices), Findings: c.Findings}
	for _, channel := range c.Channels {
		v.Channels = append(v.Channels, newChannel(channel))
	}
	return v
}

// Decodings gives the bytes at an address in every type and order.
func Decodings(id int, table string, address int, wire []byte) Table {
	orders := []string{"ABCD", "CDAB", "BADC", "DCBA"}
	t := Table{Title: fmt.Sprintf("Unit %d, %s %d: % X", id, table, address, wire), Align: "lrrrr", Head: append([]string{"type \\ order"}, orders...)}
	for kind := range strings.FieldsSeq("int16 uint16 int32 uint32 float32 int64 uint64 float64") {
		r := daq.Register{Type: kind}
		if 2*r.Words() > len(wire) {
			continue
		}
		row, format := []string{kind}, "%.0f"
		if strings.HasPrefix(kind, "float") {
			format = "%.7g"
		}
		for _, r.Order = range orders {
			row = append(row, fmt.Sprintf(format, modbus.Decode(r, wire)))
		}
		t.Add(row...)
	}
	return t
}

func optional(n *Number, digits int) string {
	if n == nil {
		return ""
	}
	return strings.TrimSpace(units.Digits(n.Value, digits) + " " + n.Unit)
}

// ChannelTable lists channels.
func ChannelTable(channels []Channel) Table {
	t := Table{Title: "Channels", Align: "llrrlll", Head: []string{"Channel", "Device", "Value", "Noise (SD)", "Quality", "Calibrated", "Due"}}
	for _, c := range channels {
		t.Add(c.Name, c.Device, optional(c.Value, 5), optional(c.Noise, 2), c.Quality, c.Calibrated, c.Due)
	}
	return t
}

// DeviceTable lists devices.
func DeviceTable(devices []Device) Table {
	t := Table{Title: "Devices", Align: "lrrrrrrl", Head: []string{"Device", "Asked", "Achieved", "Possible", "Reads", "Failed", "Missed", "Late (mean, worst)"}}
	for _, d := range devices {
		t.Add(d.Name, optional(d.Asked, 3), optional(&d.Achieved, 3), optional(d.Possible, 3), fmt.Sprint(d.Reads), fmt.Sprint(d.Failures),
			fmt.Sprint(d.Missed), fmt.Sprintf("%.2f, %.1f ms", d.Jitter.Value, d.MostJitter.Value))
	}
	return t
}
