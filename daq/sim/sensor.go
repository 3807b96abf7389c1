package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/sliprig/sliprig/daq/units"
)

// sensor is a transducer and its converter. Its figures are in its own unit.
type sensor struct {
	name, symbol string
	unit         byte
	kind         string  // register type
	scale        float64 // value of one raw count, or of one volt
	step         float64 // resolution
	noise        float64 // standard deviation
	offset       float64
	saturation   float64
	truth        func(*Rig) float64

	failure Failure
	last    float64
}

// Failure is a way in which a sensor breaks.
type Failure int

// The failures of a sensor.
const (
	Stuck     Failure = iota + 1 // it repeats its last value
	Dead                         // it reads noise about zero
	Saturated                    // it reads full scale
	Garbled                      // it reads NaN, where its register can hold that
)

// Break makes a channel's sensor fail from now on.
func (r *Rig) Break(channel string, failure Failure) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i := range r.sensors {
		if r.sensors[i].name == channel {
			r.sensors[i].failure = failure
		}
	}
}

// mount makes the 24 sensors, each with its own offset.
func mount(random *rand.Rand) []sensor {
	var all []sensor
	add := func(name string, like sensor, offset float64, truth func(*Rig) float64) {
		like.name, like.offset, like.truth = name, offset*(2*random.Float64()-1), truth
		all = append(all, like)
	}
	tilt := func(r *Rig) float64 { return (r.drives[0].position - r.drives[1].position) / units.Inch }
	kips := func(r *Rig) float64 { return r.joint.load / units.Kip }
	sides := []string{"east", "west"}

	cell := sensor{symbol: "kip", unit: UnitBridge, kind: "int32", scale: 0.001, step: 0.005, noise: 0.02, saturation: 330}
	for i, side := range sides {
		add("load_"+side, cell, 0.15, func(r *Rig) float64 { return kips(r) * (0.5 + float64(1-2*i)*tilt(r)) })
	}
	cell.unit, cell.noise, cell.saturation = UnitBolts, 0.01, 90
	for i := range 6 {
		gain := 0.92 + 0.1*(2*random.Float64()-1) // washer cells scatter widely
		add(fmt.Sprint("bolt", i+1), cell, 0.05, func(r *Rig) float64 {
			if i >= r.joint.Bolts {
				return 0
			}
			loss := 1e-4*kips(r) + 0.2*r.joint.furthest/units.Inch // the plates thin, and wear as they slide
			return gain * float64(r.joint.Pretension) / units.Kip * max(0, 1-loss)
		})
	}
	lvdt := sensor{symbol: "in", unit: UnitADC, kind: "float32", scale: 0.02, step: 6e-6, noise: 1e-5, saturation: 0.205}
	for i, lean := range []float64{0.04, -0.04, 0.02, -0.02} { // the plates turn a little
		add(fmt.Sprint("ac", i+1), lvdt, 0.01, func(r *Rig) float64 { return r.joint.slip / units.Inch * (1 + lean) })
	}
	lvdt.scale, lvdt.step, lvdt.noise, lvdt.saturation = 0.2, 6e-5, 1e-4, 2.05
	for i := range 2 { // these span some plate as well as the joint
		add(fmt.Sprint("dc", i+1), lvdt, 0.1, func(r *Rig) float64 { return r.joint.slip/units.Inch + kips(r)/40000 })
	}
	lvdt.scale, lvdt.saturation = 0.6, 6.15
	for i, side := range sides {
		add("stroke_"+side, lvdt, 0.2, func(r *Rig) float64 { return r.drives[i].position / units.Inch })
	}
	gauge := sensor{symbol: "µε", unit: UnitStrain, kind: "int16", scale: 0.5, step: 0.5, noise: 1, saturation: 16000}
	for i := range 8 { // two rings of four on 12 in² of steel, with 3 % bending when level
		side := []float64{1, 0.3, -1, -0.3}[i%4]
		add(fmt.Sprint("sg", i+1), gauge, 30, func(r *Rig) float64 { return kips(r) / 12 / 0.029 * (1 + side*(0.03+tilt(r))) })
	}
	return all
}

// sample appends one reading's registers.
func (s *sensor) sample(words []uint16, r *Rig) []uint16 {
	v := s.offset + s.noise*r.random.NormFloat64()
	switch s.failure {
	case Stuck:
		v = s.last
	case Dead:
	case Saturated:
		v = s.saturation
	case Garbled:
		v = math.NaN()
	default:
		v += s.truth(r)
	}
	s.last = max(-s.saturation, min(s.saturation, math.Round(v/s.step)*s.step))
	raw := s.last / s.scale
	switch s.kind {
	case "int16":
		return append(words, uint16(int16(math.Round(raw))))
	case "int32":
		n := uint32(int32(math.Round(raw)))
		return append(words, uint16(n>>16), uint16(n))
	}
	bits := math.Float32bits(float32(raw))
	return append(words, uint16(bits), uint16(bits>>16)) // low word first
}

// Wiring says where the virtual rig is served and how often to read it.
type Wiring struct {
	Port    string        // its serial line; if empty, RTU goes to Gateway
	Gateway string        // its RTU over TCP address
	Address string        // its Modbus TCP address
	Rate    float64       // of the load cells and LVDTs, Hz; the rest are read at 5 Hz
	Timeout time.Duration // of both buses
}

// RigFile gives the text of a rig file for the virtual rig.
func RigFile(w Wiring) string {
	var b strings.Builder
	serial := fmt.Sprintf("protocol: modbus-rtu, port: %q, baud: 115200, parity: none", w.Port)
	if w.Port == "" {
		serial = fmt.Sprintf("protocol: modbus-rtu-over-tcp, address: %q", w.Gateway)
	}
	fmt.Fprintf(&b, `name: Virtual tension frame
simulated: true
capacity: 600 kip
buses:
  rs485: {%[1]s, timeout: %[4]d ms}
  lan: {protocol: modbus-tcp, address: %[2]q, timeout: %[4]d ms}
devices:
  bridge: {bus: rs485, id: 1, rate: %[3]g Hz}
  bolts: {bus: rs485, id: 2, rate: 5 Hz}
  adc: {bus: lan, id: 3, rate: %[3]g Hz}
  strain: {bus: lan, id: 4, rate: 5 Hz}
  drive_east: {bus: lan, id: 10, profile: virtual-drive}
  drive_west: {bus: lan, id: 11, profile: virtual-drive}
channels:
`, serial, w.Address, w.Rate, w.Timeout.Milliseconds())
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
		b.WriteString("}\n")
		if next[s.unit]++; s.kind != "int16" {
			next[s.unit]++
		}
	}
	b.WriteString(`roles:
  load: [load_east, load_west]
  slip: [ac1, ac2, ac3, ac4]
  slip_coarse: [dc1, dc2]
  bolts: [bolt1, bolt2, bolt3, bolt4, bolt5, bolt6]
  bending: [[sg1, sg2, sg3, sg4], [sg5, sg6, sg7, sg8]]
actuators:
`)
	for _, side := range []string{"east", "west"} {
		fmt.Fprintf(&b, `  %s:
    device: drive_%[1]s
    velocity: {address: 0, type: float32, order: ABCD, unit: in/min}
    enable: {address: 2}
    heartbeat: {address: 3, period: 100 ms}
    stroke: stroke_%[1]s
`, side)
	}
	return b.String()
}
