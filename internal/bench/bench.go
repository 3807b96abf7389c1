// Package bench is a connected rig at rest: it opens, reads, checks, probes, zeroes
// and calibrates it. It works in SI, and knows nothing of tests or of how things are shown.
package bench

import (
	"io"
	"sync"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/ascii"
	"github.com/sliprig/sliprig/daq/modbus"
	"github.com/sliprig/sliprig/internal/failsafe"
)

// Wiring is the clock and the far end of the wire: all that differs between a
// real test and a virtual one.
type Wiring struct {
	Clock   daq.Clock
	Dial    daq.Dialer
	Private bool // no other process can reach its devices, so none need be claimed
}

// RealWiring is the computer's clock, serial ports and network.
func RealWiring() Wiring { return Wiring{Clock: daq.SystemClock(), Dial: daq.Dial} }

// Bench is a rig that is being polled. Those of its methods that wait must be
// called on its clock, through Do.
type Bench struct {
	Wiring
	Rig *configs.Rig

	lines   map[string]*modbus.Line
	polls   [][]daq.Poll
	closers []io.Closer
	scanner *daq.Scanner
	began   time.Duration

	mu       sync.Mutex
	meter    *controller.Meter
	loads    *controller.LoadWatch
	surveys  []*Survey
	listener Listener
}

// New sets up a rig's drivers. Nothing is opened before Poll.
func New(rig *configs.Rig, wiring Wiring) (*Bench, error) {
	meter, err := controller.NewMeter(&rig.Rig)
	if err != nil {
		return nil, err
	}
	b := &Bench{Wiring: wiring, Rig: rig, lines: map[string]*modbus.Line{}, meter: meter}
	b.watchLoads()
	for _, bus := range rig.Buses {
		source := b.connect(bus)
		var line []daq.Poll
		for _, device := range rig.Devices {
			channels := rig.ChannelsOf(device.Name)
			if device.Bus != bus.Name || len(channels) == 0 {
				continue
			}
			poll := daq.Poll{Device: device.Name, Channels: len(channels), Period: Period(device)}
			poll.Source, err = source(device, channels)
			if err != nil {
				return nil, err
			}
			line = append(line, poll)
		}
		b.polls = append(b.polls, line)
	}
	return b, nil
}

// watchLoads starts the watch on the load cells afresh. The lock is held.
func (b *Bench) watchLoads() {
	b.loads, _ = controller.NewLoadWatch(&b.Rig.Rig, func(channel string, at time.Duration, frozen bool) { // it fails only where the meter does
		if b.listener != nil {
			b.listener.Frozen(channel, at, frozen)
		}
	})
}

// Period is the time between a device's reads. It is zero for one that streams,
// and so sets its own pace.
func Period(device daq.Device) time.Duration {
	if device.Text != nil && device.Text.Request == "" {
		return 0
	}
	return device.Rate.Period()
}

func (b *Bench) connect(bus daq.Bus) func(daq.Device, []daq.Channel) (daq.Source, error) {
	if bus.Protocol == daq.ASCII {
		line := ascii.NewLine(bus, b.Dial, b.Clock)
		b.closers = append(b.closers, line)
		return line.Source
	}
	line := modbus.NewLine(bus, b.Dial, b.Clock)
	b.closers, b.lines[bus.Name] = append(b.closers, line), line
	return func(device daq.Device, channels []daq.Channel) (daq.Source, error) {
		return b.source(line, device, channels), nil
	}
}

// Do runs f on the bench's clock, and waits for it.
func (b *Bench) Do(f func() error) (err error) {
	daq.Do(b.Clock, func() { err = failsafe.Catch(f) })
	return err
}

// Poll starts polling, unless it has started.
func (b *Bench) Poll() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.scanner == nil {
		b.began = b.Clock.Now()
		b.scanner = daq.StartScanner(b.Clock, b.polls, (*sink)(b))
	}
}

// Close ends polling, and waits for it. It is safe to repeat.
func (b *Bench) Close() {
	if b.scanner != nil {
		b.scanner.Stop()
	}
	for _, c := range b.closers {
		_ = c.Close() // a link that is going away has nothing to report
	}
	b.closers = nil
}

// Listener takes a bench's scans, as a run does.
type Listener interface {
	// Observe is given each scan before anything else is done with it.
	Observe(daq.Scan)
	// Follow is given the bench's meter after each scan, with the bench locked. Zeros
	// that it sets there last until it stops listening.
	Follow(scan daq.Scan, meter *controller.Meter, loadRenewed bool)
	// Trouble is told when a device starts failing, and with nil when it recovers.
	Trouble(device string, err error)
	// Frozen is told since when a load cell has been frozen, and when it reads again.
	Frozen(channel string, at time.Duration, frozen bool)
}

// Listen gives the scans to a listener, or with nil to none. Slip counts from now.
func (b *Bench) Listen(l Listener) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.listener = l
	b.remeter()
}

func (b *Bench) listening() Listener {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.listener
}

// remeter starts the meter again from the latest readings. The lock is held.
func (b *Bench) remeter() {
	fresh, _ := controller.NewMeter(&b.Rig.Rig) // New has made one from this rig
	copy(fresh.Readings, b.meter.Readings)
	fresh.Convert()
	b.meter = fresh
}

// sink is a Bench as the scanner sees it.
type sink Bench

func (s *sink) Scan(scan daq.Scan) {
	b := (*Bench)(s)
	l := b.listening()
	if l != nil {
		l.Observe(scan)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	loadRenewed, _ := b.meter.Update(scan)
	b.loads.Update(scan)
	for _, survey := range b.surveys {
		survey.add(b.meter.Readings)
	}
	if l != nil && l == b.listener {
		l.Follow(scan, b.meter, loadRenewed)
	}
}

func (s *sink) Trouble(device string, _ time.Duration, err error) {
	if l := (*Bench)(s).listening(); l != nil {
		l.Trouble(device, err)
	}
}
