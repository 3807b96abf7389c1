package modbus_test

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/modbus"
	"github.com/sliprig/sliprig/daq/sim"
	. "github.com/sliprig/sliprig/internal/testenv"
)

const timeout = 100 * time.Millisecond

var buses = map[string]daq.Bus{
	"rtu":          {Protocol: daq.ModbusRTU, Port: "virtual", Baud: 115200, Timeout: timeout},
	"tcp":          {Protocol: daq.ModbusTCP, Address: "virtual", Timeout: timeout},
	"rtu over tcp": {Protocol: daq.ModbusRTUOverTCP, Address: "virtual", Timeout: timeout},
}

func bytesOf(text string) []byte { return Must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

func TestEveryTypeInEveryOrder(t *testing.T) {
	for _, c := range []struct {
		kind, order, wire string
		want              float64
	}{
		{"int16", "ABCD", "FF38", -200}, {"uint16", "BADC", "38FF", 65336}, {"uint16", "CDAB", "0102", 258},
		{"int32", "ABCD", "FFFE1DC0", -123456}, {"int32", "CDAB", "1DC0FFFE", -123456}, {"uint32", "BADC", "02010403", 0x01020304}, {"uint32", "DCBA", "04030201", 0x01020304},
		{"float32", "ABCD", "3FC00000", 1.5}, {"float32", "CDAB", "00003FC0", 1.5}, {"float32", "BADC", "C03F0000", 1.5}, {"float32", "DCBA", "0000C03F", 1.5},
		{"int64", "ABCD", "FFFFFFFFFFFFFFFE", -2}, {"uint64", "CDAB", "0506030401020000", 0x010203040506},
		{"float64", "DCBA", "182D4454FB210940", math.Pi}, {"float64", "BADC", "0940FB214454182D", math.Pi},
	} {
		r := daq.Register{Type: c.kind, Order: c.order}
		if got, wire := modbus.Decode(r, bytesOf(c.wire)), Must(modbus.Encode(r, c.want)); got != c.want || !slices.Equal(wire, bytesOf(c.wire)) {
			t.Errorf("%v: decoded %v, encoded %X", c, got, wire)
		}
	}
	for kind, v := range map[string]float64{"uint16": -1, "int16": 32768, "float32": math.NaN(), "int64": 1e19} {
		if _, err := modbus.Encode(daq.Register{Type: kind}, v); err == nil {
			t.Errorf("%g was sent as %s", v, kind)
		}
	}
}

// script is a port that answers each write with the next of its replies.
type script struct {
	clock   daq.Clock
	replies [][]byte
	written [][]byte
	waiting []byte
}

func (s *script) Close() error { return nil }

func (s *script) Write(p []byte) error {
	if s.written = append(s.written, slices.Clone(p)); len(s.replies) > 0 {
		s.waiting, s.replies = s.replies[0], s.replies[1:]
	}
	return nil
}

func (s *script) Read(p []byte, timeout time.Duration) (int, error) {
	if len(s.waiting) == 0 {
		s.clock.Sleep(timeout)
	}
	n := copy(p[:min(len(p), 3)], s.waiting) // in small pieces
	s.waiting = s.waiting[n:]
	return n, nil
}

func scripted(bus daq.Bus, f func(*modbus.Line), replies ...[]byte) [][]byte {
	port := &script{clock: sim.NewClock(0), replies: replies}
	daq.Do(port.clock, func() { f(modbus.NewLine(bus, func(daq.Bus) (daq.Port, error) { return port, nil }, port.clock)) })
	return port.written
}

func TestFramesFromTheManuals(t *testing.T) {
	written := scripted(buses["rtu"], func(l *modbus.Line) {
		if data, err := l.Unit(1).Read("holding", 0x2102, 2); !slices.Equal(data, bytesOf("17700000")) {
			t.Errorf("got %X, %v", data, err)
		}
		// A device that has only function 6 refuses 16, and then refuses the address.
		err := l.Drive(daq.Device{ID: 1}, daq.Actuator{Enable: &daq.Register{Address: 2}}).Enable()
		if modbus.Exception(err) != 2 {
			t.Errorf("got %v, want exception 2", err)
		}
	}, bytesOf("01 03 04 17 70 00 00 FE 5C"), bytesOf("01 90 01 8D C0"), bytesOf("01 86 02 C3 A1"))
	if !slices.Equal(written[0], bytesOf("01 03 21 02 00 02 6F F7")) || written[2][1] != 6 {
		t.Errorf("sent %X", written)
	}
}

func TestAnEchoDoesNotConfirmAWrite(t *testing.T) {
	read, write := "01 03 21 02 00 02 6F F7", "01 06 00 02 00 01 E9 CA"
	scripted(buses["rtu"], func(l *modbus.Line) {
		drive := l.Drive(daq.Device{ID: 1}, daq.Actuator{Enable: &daq.Register{Address: 2}})
		Must(l.Unit(1).Read("holding", 0x2102, 2))
		if err := drive.Enable(); err == nil {
			t.Error("the adapter's copy of a function 6 request passed for its reply")
		}
		if err := drive.Enable(); err != nil {
			t.Error(err)
		}
	}, bytesOf(read+"01 03 04 17 70 00 00 FE 5C"), bytesOf("01 10 00 02 00 01 02 00 01 66 72 01 90 01 8D C0"), bytesOf(write), bytesOf(write+write))
}

func FuzzReplies(f *testing.F) {
	f.Add(bytesOf("01 03 04 17 70 00 00 FE 5C"))
	f.Add(bytesOf("00 01 00 00 00 07 01 03 04 17 70"))
	f.Fuzz(func(t *testing.T, reply []byte) {
		for _, bus := range buses {
			scripted(bus, func(l *modbus.Line) {
				if data, err := l.Unit(1).Read("holding", 0, 2); err == nil && !strings.Contains(string(reply), "\x01\x03\x04"+string(data)) {
					t.Errorf("%X was read from %X", data, reply)
				}
			}, reply)
		}
	})
}

// registers is a device whose every register holds its own address, but for holes.
type registers struct {
	has      map[int]bool
	most     int
	requests int
	writes   []int
}

func (*registers) Has(byte) bool { return true }

func (d *registers) Write(_ byte, address int, _ []uint16) sim.Exception {
	d.writes = append(d.writes, address)
	return 0
}

func (d *registers) Read(_ byte, address, count int) (words []uint16, _ sim.Exception) {
	if d.requests++; count > d.most {
		return nil, sim.IllegalValue
	}
	for a := address; a < address+count; a++ {
		if d.has != nil && !d.has[a] {
			return nil, sim.IllegalAddress
		}
		words = append(words, uint16(a))
	}
	return words, 0
}

func served(bus daq.Bus, device sim.Device, f func(*modbus.Line, *sim.Server, daq.Clock)) {
	clock := sim.NewClock(0)
	server := sim.NewServer(clock, device)
	daq.Do(clock, func() { f(modbus.NewLine(bus, server.Dial, clock), server, clock) })
}

func TestRequestsMergeButLearnWhatADeviceRefuses(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		device := &registers{has: map[int]bool{}, most: rapid.IntRange(2, 40).Draw(t, "limit")}
		slots := rapid.SliceOfNDistinct(rapid.IntRange(0, 40), 1, 20, rapid.ID).Draw(t, "slots")
		var channels []daq.Channel
		for _, slot := range slots {
			channels = append(channels, daq.Channel{Register: daq.Register{Table: "holding", Address: 2 * slot, Type: "uint32"}})
			device.has[2*slot], device.has[2*slot+1] = true, true
		}
		channels = append(channels, daq.Channel{Register: daq.Register{Table: "holding", Address: 83}}) // a mistake
		raw, quality := make([]float64, len(channels)), make([]daq.Quality, len(channels))
		var err error
		served(buses["tcp"], device, func(l *modbus.Line, _ *sim.Server, _ daq.Clock) {
			source := l.Source(daq.Device{ID: 1, MaxRegisters: 125, MaxHole: 8}, channels)
			_, _ = source.Read(raw, quality)
			device.requests = 0
			_, err = source.Read(raw, quality)
		})
		for i, slot := range slots {
			if err != nil || quality[i] != daq.Good || raw[i] != float64(2*slot<<16+2*slot+1) {
				t.Fatalf("slot %d: %v, %v, %v", slot, raw[i], quality[i], err)
			}
		}
		if quality[len(slots)] != daq.Refused || device.requests > len(channels) {
			t.Fatalf("the mistake reads %v, and a poll takes %d requests", quality[len(slots)], device.requests)
		}
	})
	var channels []daq.Channel
	for a := 0; a < 64; a += 4 {
		channels = append(channels, daq.Channel{Register: daq.Register{Table: "holding", Address: a, Type: "int32"}})
	}
	device := &registers{most: 32}
	served(buses["rtu"], device, func(l *modbus.Line, _ *sim.Server, _ daq.Clock) {
		Must(l.Source(daq.Device{ID: 1, MaxRegisters: 32, MaxHole: 8}, channels).Read(make([]float64, 16), make([]daq.Quality, 16)))
	})
	if device.requests != 2 {
		t.Errorf("62 registers took %d requests of at most 32", device.requests)
	}
}

func TestSetUpIsWrittenAgainAfterASilence(t *testing.T) {
	device := &registers{most: 125}
	served(buses["rtu"], device, func(l *modbus.Line, server *sim.Server, _ daq.Clock) {
		source := l.Source(daq.Device{ID: 1, Setup: []daq.Write{{Register: daq.Register{Address: 9}}}}, []daq.Channel{{}})
		for _, kind := range []sim.FaultKind{0, 0, sim.Silent, 0, 0} {
			server.Inject(func(sim.Request) sim.Fault { return sim.Fault{Kind: kind} })
			_, _ = source.Read([]float64{0}, []daq.Quality{0})
		}
	})
	if !slices.Equal(device.writes, []int{9, 9}) {
		t.Errorf("wrote %v", device.writes)
	}
}

func TestFrameGaps(t *testing.T) {
	for baud, gap := range map[int]float64{9600: 38.5 / 9600, 115200: 1.75e-3} {
		bus := buses["rtu"]
		bus.Baud = baud
		served(bus, &registers{most: 125}, func(l *modbus.Line, server *sim.Server, clock daq.Clock) {
			var asked time.Duration
			server.Inject(func(sim.Request) sim.Fault { asked = clock.Now(); return sim.Fault{} })
			Must(l.Unit(1).Read("holding", 0, 1))
			answered := clock.Now()
			Must(l.Unit(2).Read("holding", 0, 1))
			Near(t, fmt.Sprint("gap at ", baud), (asked - answered).Seconds(), gap, 1e-3)
		})
	}
}

func TestAStopGoesAheadOfQueuedReads(t *testing.T) {
	served(buses["rtu"], &registers{most: 125}, func(l *modbus.Line, server *sim.Server, clock daq.Clock) {
		var order []byte
		server.Inject(func(r sim.Request) sim.Fault { order = append(order, r.Unit); return sim.Fault{} })
		var joins []func()
		for id := 1; id <= 3; id++ {
			joins = append(joins, daq.Spawn(clock, func() { Must(l.Unit(id).Read("holding", 0, 8)) }))
		}
		clock.Sleep(time.Millisecond)
		_ = l.Drive(daq.Device{ID: 9}, daq.Actuator{Velocity: daq.Command{Scale: 1}}).Stop(true)
		for _, join := range joins {
			join()
		}
		if !slices.Equal(order[:2], []byte{1, 9}) {
			t.Errorf("the order on the wire was %v", order)
		}
	})
}

func ExampleDecode() {
	fmt.Println(modbus.Decode(daq.Register{Type: "float32", Order: "CDAB"}, []byte{0x00, 0x00, 0x3F, 0xC0}))
	// Output: 1.5
}
