package testrun_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/internal/bench"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

func TestASoakOfWireFaultsStoresNoWrongValueAndNoDuplicate(t *testing.T) {
	t.Parallel()
	soak(t, 1, 8*time.Minute, 100_000)
}

func BenchmarkSoak(b *testing.B) {
	for seed := uint64(2); b.Loop(); seed++ {
		b.ReportMetric(float64(soak(b, seed, 80*time.Minute, 1_000_000)), "requests")
	}
}

// soak records six devices, each with two blocks of one length, through every fault of the
// wire. Now and then one stalls for up to two seconds, and then answers its queue.
func soak(t testing.TB, seed uint64, span time.Duration, leastRequests int) (requests int) {
	s, clock := lab(t), sim.NewClock(0)
	device, random := &stamper{clock: clock}, rand.New(rand.NewPCG(seed, 0))
	server, faults := sim.NewServer(clock, device), sim.RandomFaults(seed, 0.08, 200*time.Millisecond)
	server.Inject(func(r sim.Request) sim.Fault {
		requests++
		if random.IntN(500) == 0 {
			return sim.Fault{Kind: sim.Stall, Delay: time.Duration(random.Float64() * float64(2*time.Second))}
		}
		return faults(r)
	})
	text := "buses:\n  b1: {protocol: modbus-rtu, port: x, baud: 115200}\n  b2: {protocol: modbus-tcp, address: 'x:1'}\n  b3: {protocol: modbus-rtu-over-tcp, address: 'x:2'}\n"
	devices, channels := "devices:\n", "channels:\n"
	for id := 1; id <= 6; id++ {
		devices += fmt.Sprintf("  d%d: {bus: b%d, id: %[1]d, rate: max}\n", id, (id+1)/2)
		channels += fmt.Sprintf("  c%d_0: {device: d%[1]d, address: 0, type: uint32}\n  c%[1]d_100: {device: d%[1]d, address: 100, type: uint32}\n", id)
	}
	rig := Must(configs.ParseRig(configs.Document{Text: text + devices + channels}))
	v := Must(s.Perform(context.Background(), rig, bench.Wiring{Clock: clock, Dial: server.Dial, Private: true}, Plan{Duration: span}, attended{}))
	good, gaps := 0, 0
	for name, series := range Must(s.Archive.Channels(v.Run)).Series {
		last := -1.0
		for i, n := range series.Values {
			if math.IsNaN(n) {
				gaps++
				continue
			}
			// A right value is this channel's, and was made during the scan that stored it.
			if made := device.made[int(n)]; n <= last || name != made.channel || math.Abs(series.Time[i]-made.at.Seconds()) > 0.2 {
				t.Fatalf("%s at %g s stored number %g, made by %+v, after number %g", name, series.Time[i], n, made, last)
			}
			last, good = n, good+1
		}
	}
	if requests < leastRequests || gaps == 0 || good < requests*8/10 {
		t.Errorf("%d requests left %d readings and %d gaps", requests, good, gaps)
	}
	if !slices.ContainsFunc(show(s, v.Run).Events, func(e view.Event) bool { return e.Kind == "gap" }) {
		t.Error("no gap has an event")
	}
	return requests
}

// stamper numbers every answer, and remembers whose it was and when.
type stamper struct {
	clock *sim.Clock
	made  []answer
}

type answer struct {
	channel string
	at      time.Duration
}

func (*stamper) Has(id byte) bool                        { return id < 10 }
func (*stamper) Write(byte, int, []uint16) sim.Exception { return 0 }

func (d *stamper) Read(id byte, address, count int) ([]uint16, sim.Exception) {
	n := len(d.made)
	d.made = append(d.made, answer{fmt.Sprintf("c%d_%d", id, address), d.clock.Now()})
	return []uint16{uint16(n >> 16), uint16(n)}[:count], 0
}
