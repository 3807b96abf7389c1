package testrun_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

// writes notes every write to the east drive, and takes those to registers that it lacks.
type writes struct {
	*sim.Rig
	made   []string
	extra  map[int]uint16
	ignore func(address int, words []uint16) bool
}

func (w *virtual) noteWrites() *writes {
	d := &writes{Rig: w.Frame, extra: map[int]uint16{}}
	w.serve(d)
	return d
}

func (d *writes) Write(id byte, address int, words []uint16) sim.Exception {
	if id == sim.UnitEast && address != 3 {
		d.made = append(d.made, fmt.Sprint(address, words))
	}
	if address >= 20 {
		d.extra[address] = words[0]
		return 0
	}
	if d.ignore != nil && d.ignore(address, words) {
		return 0
	}
	return d.Rig.Write(id, address, words)
}

func (d *writes) Read(id byte, address, count int) ([]uint16, sim.Exception) {
	if address >= 20 {
		return slices.Repeat([]uint16{d.extra[address]}, count), 0
	}
	return d.Rig.Read(id, address, count)
}

func (d *writes) count(prefix string) (n int) {
	return len(slices.DeleteFunc(slices.Clone(d.made), func(w string) bool { return !strings.HasPrefix(w, prefix) }))
}

var polledDrive = []string{"id: 10,", "id: 10, setup: [{address: 0, type: float32, at_rest: true}, {address: 20, value: 6}],", "roles:\n", "  fault: {device: drive_east, address: 5}\nroles:\n"}

func TestNothingButAConfirmedTestWritesToADrive(t *testing.T) {
	t.Parallel()
	s, w := lab(t), scene{Edits: polledDrive}.virtual()
	drive := w.noteWrites()
	b := Must(bench.New(w.Rig, w.Wiring))
	_ = b.Do(func() error { b.Check(time.Second); b.Close(); return nil })
	Must(s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Duration: time.Second}, attended{}))
	_, err := s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Specimen: specimenFile("id: x"), Procedure: procedure(towards90)}, answering(func(bench.Findings, []view.Table) bool { return false }))
	if err == nil || drive.made != nil {
		t.Errorf("check, record and a test that was declined wrote %v", drive.made)
	}
}

func TestSetUpIsNeverWrittenToADriveUnderLoad(t *testing.T) {
	t.Parallel()
	asLoadCell := []string{"id: 10,", "id: 10, setup: [{address: 20, value: 6}],", "roles:\n", "  bolt7: {device: drive_east, address: 5, unit: kip}\nroles:\n"}
	for name, edits := range map[string][]string{"a drive": polledDrive, "an input module that also drives": asLoadCell} {
		s, w := lab(t), scene{Edits: edits}.virtual()
		drive := w.noteWrites()
		o := w.play(t, s, edit(towards90, "until: {load: 1 kip}", "until: {load: 50 kip}"), func(*Run) {
			w.Wiring.Clock.Sleep(4 * time.Second)
			lost := false
			w.Server.Inject(func(r sim.Request) (f sim.Fault) {
				if !lost && r.Unit == sim.UnitEast && r.Function == 3 && r.Data[1] == 5 {
					f.Kind, lost = sim.Silent, true
				}
				return f
			})
		})
		relief := w.play(t, s, "unload", nil)
		if !o.completed() || !strings.Contains(o.events, "is not being read") || !relief.completed() || drive.count("20 ") != 1 {
			t.Errorf("%s had its set-up written %d times: %v\n%v", name, drive.count("20 "), o, relief)
		}
	}
}

func TestAStopThatDoesNotReadBackIsNotConfirmed(t *testing.T) {
	t.Parallel()
	w := scene{Build: sim.Build{OneRam: true}, Edits: []string{"value: 400", "value: 60000"}}.virtual()
	drive := w.noteWrites()
	o := w.play(t, lab(t), towards90, func(test *Run) {
		w.Wiring.Clock.Sleep(3 * time.Second)
		drive.ignore = func(address int, _ []uint16) bool { return address == 0 }
		test.Stop("by the operator")
	})
	if !strings.Contains(o.events, "address 0 reads 1, not 0") || strings.Contains(o.events, "stop confirmed") {
		t.Error(o)
	}
}

// gateway serves one request at a time, and waits a second for a unit that is dead.
type gateway struct {
	clock  daq.Clock
	dial   daq.Dialer
	dead   byte
	freeAt time.Duration
}

type gatewayPort struct {
	daq.Port
	*gateway
	served *bool
}

func (g *gateway) Dial(bus daq.Bus) (daq.Port, error) {
	port, err := g.dial(bus)
	return &gatewayPort{Port: port, gateway: g}, err
}

func (p *gatewayPort) Write(request []byte) error {
	turn := max(p.freeAt, p.clock.Now())
	p.freeAt, p.served = turn+2*time.Millisecond, new(false)
	if request[6] == p.dead {
		p.freeAt = turn + time.Second
		return nil
	}
	request, served := slices.Clone(request), p.served
	p.clock.Go(func() {
		p.clock.Sleep(turn - p.clock.Now())
		_ = p.Port.Write(request)
		*served = true
	})
	return nil
}

func (p *gatewayPort) Read(data []byte, timeout time.Duration) (int, error) {
	end := p.clock.Now() + timeout
	for !*p.served && p.clock.Now() < end {
		p.clock.Sleep(time.Millisecond)
	}
	return p.Port.Read(data, end-p.clock.Now())
}

func TestAStopDoesNotQueueBehindADeadUnit(t *testing.T) {
	t.Parallel()
	w := scene{Edits: []string{"bus: rs485", "bus: lan", ", direct: true", "", "value: 400", "value: 60000"}}.virtual()
	g := &gateway{clock: w.Wiring.Clock, dial: w.Wiring.Dial}
	w.Wiring.Dial = g.Dial
	then := 0.0
	o := w.play(t, lab(t), towards90, func(*Run) {
		w.Wiring.Clock.Sleep(3 * time.Second)
		g.dead, then = sim.UnitBridge, float64(w.Frame.State().Load)/units.Kip
	})
	// The one request that finds the unit dead costs its second, and no more do.
	if o.peak-then > 1.1*16.7 || strings.Count(o.events, "stop confirmed") != 2 || !strings.Contains(fmt.Sprint(o.findings), "shares the address virtual:502") {
		t.Errorf("the unit died at %.1f kip: %v", then, o)
	}
}
