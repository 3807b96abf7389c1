package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testenv"
)

var classB = Specimen{Bolts: 4, Pretension: 40 * units.Kip, SlipCoefficient: 0.5, BlastCleaned: true}

func TestABlastCleanedJointLetsGoByWhatTheFrameGivesBack(t *testing.T) {
	j, jumps := joint{Specimen: classB}, 0
	for stroke := 0.0; stroke < 0.25*units.Inch; stroke += 1e-5 * units.Inch {
		was := j
		if j.pull(stroke); j.slip-was.slip > 1e-3*units.Inch {
			jumps++
			Near(t, "slip load", was.load, 160*units.Kip, 1e-4)
			Near(t, "jump", j.slip-was.slip, 0.3*160/1000*units.Inch, 1e-3)
		}
		if math.Abs(j.load-frameStiffness*(stroke-j.slip)) > 1 {
			t.Fatalf("at %g m the joint and the frame differ", stroke)
		}
	}
	set := j.slip
	if j.pull(0.25*units.Inch - 112.0/1000*units.Inch - 112/60000.0*units.Inch); jumps != 1 || math.Abs(j.load) > 100 || j.slip < 0.98*set {
		t.Errorf("%d jumps; unloaded, it has %g N and %g of %g m", jumps, j.load, j.slip, set)
	}
}

func TestWeldsMatchWaiteTable7AndBreak(t *testing.T) {
	s := Specimen{WeldLength: 12 * units.Inch, WeldLeg: 5.0 / 16 * units.Inch, WeldThroat: 0.2 * units.Inch, WeldStrength: 70 * units.Ksi}
	Near(t, "Cw", s.Truth().Cw, 0.855, 0.003)
	j := joint{Specimen: s}
	if j.pull(0.4 * units.Inch); j.load != 0 {
		t.Errorf("broken welds carry %g N", j.load)
	}
}

func TestOnlyAChangingHeartbeatFeedsTheWatchdog(t *testing.T) {
	clock := NewClock(0)
	rig := New(clock, classB, 1, 1)
	daq.Do(clock, func() {
		rig.Write(UnitEast, 0, []uint16{0x3F80, 0, 1, 1, 1000}) // 1 in/min, enabled, with a second's watchdog
		for range 30 {
			clock.Sleep(100 * time.Millisecond)
			rig.Read(UnitEast, 0, 4)
			rig.Write(UnitEast, 3, []uint16{1})
		}
	})
	s := rig.State()
	if Near(t, "stroke", float64(s.Stroke[0]), 1.02/60*units.Inch, 1e-6); s.Velocity[0] != 0 {
		t.Error("it is still moving")
	}
}

func TestTheClockRunsGoroutinesInOrderOfTime(t *testing.T) {
	clock := NewClock(0)
	var order []string
	daq.Do(clock, func() {
		alarm := clock.NewAlarm()
		waiter := daq.Spawn(clock, func() { order = append(order, fmt.Sprint(alarm.Wait(time.Hour), clock.Now())) })
		clock.Go(func() { clock.Sleep(time.Second); order = append(order, "first") })
		clock.Sleep(time.Minute)
		alarm.Ring()
		waiter()
	})
	if !slices.Equal(order, []string{"first", "true 1m0s"}) {
		t.Errorf("got %v", order)
	}
}

func FuzzRequests(f *testing.F) {
	f.Add([]byte{1, 3, 0, 0, 0, 2, 0xC4, 0x0B})
	f.Add([]byte{0, 1, 0, 0, 0, 11, 10, 16, 0, 0, 0, 2, 4, 0x3F, 0x80, 0, 0})
	f.Fuzz(func(t *testing.T, request []byte) {
		clock := NewClock(0)
		server := NewServer(clock, New(clock, classB, 1, 1))
		(&session{server: server, bus: daq.Bus{Protocol: daq.ModbusTCP}}).receive(request)
		for _, b := range (&session{server: server}).receive(request) {
			if crc(b.data) != 0 {
				t.Errorf("the reply %X has a bad CRC", b.data)
			}
		}
	})
}

func ExampleSpecimen_Truth() {
	s := Specimen{Bolts: 4, Pretension: 42.7 * units.Kip, SlipCoefficient: 0.457}
	fmt.Println(units.US.Format(float64(s.Truth().SlipLoad), units.Force))
	// Output: 156.1 kip
}
