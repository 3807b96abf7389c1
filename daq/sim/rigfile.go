package sim

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// Wiring says where the virtual rig is served and how often to read it.
type Wiring struct {
	Port    string        // its serial line; if empty, RTU goes to Gateway
	Gateway string        // its RTU over TCP address
	Address string        // its Modbus TCP address
	Rate    float64       // of the load cells and LVDTs, Hz; the rest are read at 5 Hz
	Timeout time.Duration // of both buses
	Speed   float64       // as given to New, so that the controller expects it; zero is 1
	Drive   *DriveModel   // as given to Install; nil for the rig's own drives
	Frame   Frame         // as given to Become
	Inputs  bool          // the file also reads the emergency stop and the fault flag of the rig's own east drive
}

// RigFile gives the text of a rig file for the virtual rig.
func RigFile(w Wiring) string {
	var b strings.Builder
	serial := fmt.Sprintf("protocol: modbus-rtu, port: %q, baud: 115200, parity: none", w.Port)
	if w.Port == "" {
		serial = fmt.Sprintf("protocol: modbus-rtu-over-tcp, address: %q", w.Gateway)
	}
	speed := ""
	if w.Speed != 0 && w.Speed != 1 {
		speed = fmt.Sprintf("speed: %g\n", w.Speed)
	}
	drives, actuators := w.describeDrives()
	fmt.Fprintf(&b, `name: Virtual tension frame
simulated: true
%[5]scapacity: 600 kip
polarity: {load: positive, stroke: positive}
buses:
  rs485: {%[1]s, timeout: %[4]d ms}
  lan: {protocol: modbus-tcp, address: %[2]q, timeout: %[4]d ms, direct: true}
devices:
  bridge: {bus: rs485, id: 1, rate: %[3]g Hz}
  bolts: {bus: rs485, id: 2, rate: 5 Hz}
  adc: {bus: lan, id: 3, rate: %[3]g Hz}
  strain: {bus: lan, id: 4, rate: 5 Hz}
%[6]schannels:
`, serial, w.Address, w.Rate, w.Timeout.Milliseconds(), speed, drives)
	devices := map[byte]string{UnitBridge: "bridge", UnitBolts: "bolts", UnitADC: "adc", UnitStrain: "strain"}
	next := map[byte]int{}
	for _, s := range mount(rand.New(rand.NewPCG(0, 0))) {
		place := "table: holding"
		if s.kind == "float32" {
			place = "table: input, order: CDAB"
		}
		span := fmt.Sprintf("%.3g %s", s.saturation/1.025, s.symbol)
		if s.unit == UnitStrain {
			span = "15000 µε"
		}
		fmt.Fprintf(&b, "  %s: {device: %s, %s, address: %d, type: %s, scale: %g, unit: %s, range: [-%s, %[8]s]",
			s.name, devices[s.unit], place, next[s.unit], s.kind, s.scale, s.symbol, span)
		if s.unit == UnitBridge {
			fmt.Fprintf(&b, ",\n    sensor: {serial: simulated, capacity: 300 kip, uncertainty: 0.25 %%}")
		}
		if s.unit == UnitADC {
			b.WriteString(",\n    sensor: {serial: simulated, uncertainty: 0.5 %}")
		}
		b.WriteString("}\n")
		next[s.unit]++
		if s.kind != "int16" {
			next[s.unit]++
		}
	}
	b.WriteString(w.openRoles() + `  load: [load_east, load_west]
  slip: [ac1, ac2, ac3, ac4]
  slip_coarse: [dc1, dc2]
` + boltRoles + "actuators:\n")
	return w.adapt(b.String(), drives, actuators)
}

// openRoles ends the channels and begins the roles, with the safety inputs if those are asked for.
func (w Wiring) openRoles() string {
	if !w.Inputs {
		return "roles:\n"
	}
	return `  fault_east: {device: drive_east, input: fault}
  button: {device: drive_east, input: emergency_stop}
roles:
  drive_fault: [fault_east]
  emergency_stop: [button]
`
}

// adapt makes the tension frame's file that of another.
func (w Wiring) adapt(text, drives, actuators string) string {
	switch w.Frame {
	case ShortSlipFrame:
		return strings.NewReplacer("tension frame", "short slip frame", "load: positive", "load: negative", boltRoles, "  clamp: [bolt1]\n").Replace(text) + actuators
	case DeadWeightFrame:
		return strings.NewReplacer("tension frame", "dead-weight frame", drives, "", "rate: 5 Hz", fmt.Sprintf("rate: %g Hz", w.Rate), "actuators:\n", "").Replace(text)
	case TensionFrame:
	}
	return text + actuators
}

const boltRoles = `  bolts: [bolt1, bolt2, bolt3, bolt4, bolt5, bolt6]
  bending: [[sg1, sg2, sg3, sg4], [sg5, sg6, sg7, sg8]]
`

func (w Wiring) describeDrives() (devices, actuators string) {
	for i, side := range sides {
		device := fmt.Sprintf("  drive_%s: {bus: lan, id: %d, profile: virtual-drive}\n", side, UnitEast+i)
		actuator := fmt.Sprintf(`  %s:
    device: drive_%[1]s
    velocity: {address: 0, type: float32, order: ABCD, unit: in/min}
    enable: {address: 2}
    heartbeat: {address: 3, period: 100 ms}
    stroke: stroke_%[1]s
`, side)
		if w.Drive != nil {
			device, actuator = w.Drive.describe(side, UnitEast+i)
		}
		devices, actuators = devices+device, actuators+actuator
	}
	return devices, actuators
}
