// Package modbus reads instruments and commands drives over Modbus RTU, TCP and
// RTU over TCP.
//
// It uses goburrow/modbus for requests and framing, but not its transports:
// after one late reply, those return the previous request's data as if it were
// the current one's, or never recover.
package modbus

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	goburrow "github.com/goburrow/modbus"

	"github.com/sliprig/sliprig/daq"
)

// Line is one connection to a bus. It carries a request at a time, for any
// number of goroutines.
type Line struct {
	bus   daq.Bus
	clock daq.Clock
	link  *daq.Link

	mu      sync.Mutex
	busy    bool
	waiting []waiter
	gateway *gateway // nil unless its polls must make way for a drive

	// These belong to whoever has the turn.
	buffer   []byte
	sent     time.Duration // when the latest request went out
	answered time.Duration // when its reply came
	lastUnit byte
	silent   time.Duration    // since when the line has been idle
	quietEnd time.Duration    // until when a late reply may still come
	echoes   bool             // the adapter repeats each request
	ledgers  map[byte]*ledger // by unit, on RTU

	redials atomic.Int64
	surplus atomic.Int64 // how often bytes have come that nothing asked for
}

type waiter struct {
	urgent bool
	alarm  daq.Alarm
}

// NewLine makes a line, which connects when first used.
func NewLine(bus daq.Bus, dial daq.Dialer, clock daq.Clock) *Line {
	return &Line{bus: bus, clock: clock, link: daq.NewLink(bus, dial.WarmedUp(clock)), ledgers: map[byte]*ledger{}, buffer: make([]byte, 2048), silent: -time.Hour}
}

// Close waits for the request under way and closes the connection.
func (l *Line) Close() error {
	l.acquire(false)
	defer l.release()
	return l.link.Close()
}

// acquire waits for the turn. Urgent callers go ahead of all others.
func (l *Line) acquire(urgent bool) {
	l.mu.Lock()
	if !l.busy {
		l.busy = true
		l.mu.Unlock()
		return
	}
	w, place := waiter{urgent, l.clock.NewAlarm()}, len(l.waiting)
	for urgent && place > 0 && !l.waiting[place-1].urgent {
		place--
	}
	l.waiting = slices.Insert(l.waiting, place, w)
	l.mu.Unlock()
	for !w.alarm.Wait(time.Minute) {
		continue
	}
}

func (l *Line) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.busy = len(l.waiting) > 0
	if l.busy {
		l.waiting[0].alarm.Ring()
		l.waiting = slices.Delete(l.waiting, 0, 1)
	}
}

var errTimeout = errors.New("no reply")

func (l *Line) timedOut(received int) error {
	if received > 0 {
		return fmt.Errorf("%w that fits the request, only %d other bytes; check baud, parity, termination and for two devices with one id", errTimeout, received)
	}
	return fmt.Errorf("%w within %v; check the device's power, wiring and id, or raise the bus's timeout", errTimeout, l.bus.Timeout)
}

// Unit is one device address on a line.
type Unit struct {
	line   *Line
	client goburrow.Client
	single bool // it refuses function 16, so single registers go by function 6
}

type transporter func([]byte) ([]byte, error)

func (t transporter) Send(request []byte) ([]byte, error) { return t(request) }

func (l *Line) redialling(exchange transporter) transporter {
	return func(request []byte) (reply []byte, err error) {
		err = l.link.Exchange(func() (err error) {
			reply, err = exchange(request)
			return err
		})
		l.redials.Store(int64(l.link.Redials()))
		return reply, err
	}
}

// Redials counts the connections that the far end has closed without costing a request.
func (l *Line) Redials() int { return int(l.redials.Load()) }

// Unit returns the device with the given id. One goroutine uses it at a time.
func (l *Line) Unit(id int) *Unit {
	if l.bus.Protocol == daq.ModbusTCP {
		packager := goburrow.NewTCPClientHandler("")
		packager.SlaveId = byte(id)
		return &Unit{line: l, client: goburrow.NewClient2(packager, l.redialling(l.exchangeTCP))}
	}
	packager := goburrow.NewRTUClientHandler("")
	packager.SlaveId = byte(id)
	send := func(request []byte) ([]byte, error) { return l.exchangeRTU(request, packager) }
	return &Unit{line: l, client: goburrow.NewClient2(packager, l.redialling(send))}
}

// holds reports whether a register reads back as a value, and what it reads.
func (u *Unit) holds(r daq.Register, want float64, urgent bool) (got float64, ok bool, err error) {
	data := make([]byte, 2*r.Words())
	if _, err := u.read(data, r.Table, r.Address, urgent); err != nil {
		return 0, false, err
	}
	got = Decode(r, data)
	return got, matches(r, got, want), nil
}

// Read gives count registers of a table, two bytes each. A coil or a discrete
// input comes as a register that holds 0 or 1.
func (u *Unit) Read(table string, address, count int) ([]byte, error) {
	data := make([]byte, 2*count)
	_, err := u.read(data, table, address, false)
	return data, err
}

// read fills data, and returns the time midway between request and reply.
func (u *Unit) read(data []byte, table string, address int, urgent bool) (time.Duration, error) {
	u.line.acquire(urgent)
	defer u.line.release()
	request, count := u.client.ReadHoldingRegisters, len(data)/2
	switch table {
	case "input":
		request = u.client.ReadInputRegisters
	case "coil":
		request = u.client.ReadCoils
	case "discrete":
		request = u.client.ReadDiscreteInputs
	}
	reply, err := request(uint16(address), uint16(count))
	if err != nil {
		return 0, explain(err)
	}
	if table == "coil" || table == "discrete" {
		for i := range count {
			data[2*i], data[2*i+1] = 0, reply[i/8]>>(i%8)&1
		}
	} else {
		copy(data, reply)
	}
	// The device sampled after the request had arrived and before its reply left.
	arrived, left := u.line.sent+u.line.bus.WireTime(8), u.line.answered-u.line.bus.WireTime(5+len(reply))
	return min(max((arrived+left)/2, u.line.sent), u.line.answered), nil
}

// write stores a number. allowed, if not nil, is asked once the turn has come,
// so that a command that has waited for the line can still be called off.
func (u *Unit) write(r daq.Register, v float64, urgent bool, allowed func() bool) error {
	data, err := Encode(r, v)
	if err != nil {
		return err
	}
	return u.send(r, data, urgent, allowed)
}

// send is write for bytes that are encoded already, and may run on past the register.
func (u *Unit) send(r daq.Register, data []byte, urgent bool, allowed func() bool) (err error) {
	u.line.acquire(urgent)
	defer u.line.release()
	if allowed != nil && !allowed() {
		return nil
	}
	if r.Table == "coil" {
		const on = 0xFF00
		var state uint16
		if data[0]|data[1] != 0 {
			state = on
		}
		_, err = u.client.WriteSingleCoil(uint16(r.Address), state)
		return explain(err)
	}
	if !u.single || len(data) > 2 {
		_, err = u.client.WriteMultipleRegisters(uint16(r.Address), uint16(len(data)/2), data)
		if len(data) > 2 || Exception(err) != goburrow.ExceptionCodeIllegalFunction {
			return explain(err)
		}
		u.single = true
	}
	_, err = u.client.WriteSingleRegister(uint16(r.Address), uint16(data[0])<<8|uint16(data[1]))
	return explain(err)
}

// Exception gives the Modbus exception code in err, or 0.
func Exception(err error) int {
	if refusal, ok := errors.AsType[*goburrow.ModbusError](err); ok {
		return int(refusal.ExceptionCode)
	}
	return 0
}

// fromGateway reports whether an exception is a gateway's, for a unit that it cannot reach.
func fromGateway(code int) bool {
	return code == goburrow.ExceptionCodeGatewayPathUnavailable || code == goburrow.ExceptionCodeGatewayTargetDeviceFailedToRespond
}

// refusesRequest reports whether an exception is about what was asked, and not about the
// device's state. Makers use codes of their own for a register that cannot be read.
func refusesRequest(code int) bool {
	return code > 0 && code <= goburrow.ExceptionCodeIllegalDataValue || code > goburrow.ExceptionCodeGatewayTargetDeviceFailedToRespond
}

func explain(err error) error {
	switch Exception(err) {
	case 0:
		return err
	case goburrow.ExceptionCodeIllegalFunction:
		err = fmt.Errorf("%w; try the other table (holding or input)", err)
	case goburrow.ExceptionCodeIllegalDataAddress:
		err = fmt.Errorf("%w; addresses count from 0, so a manual's 40001 is holding 0 and its 30001 is input 0", err)
	case goburrow.ExceptionCodeIllegalDataValue:
		err = fmt.Errorf("%w; if this was a write, the device does not take that value, and if a read, lower its max_registers", err)
	}
	return &daq.ReadError{Quality: daq.Refused, Err: err}
}

// replySize gives the length of the PDU that answers a request's PDU.
func replySize(request []byte) int {
	count := int(request[3])<<8 | int(request[4])
	switch request[0] {
	case goburrow.FuncCodeReadCoils, goburrow.FuncCodeReadDiscreteInputs:
		return 2 + (count+7)/8
	case goburrow.FuncCodeReadHoldingRegisters, goburrow.FuncCodeReadInputRegisters:
		return 2 + 2*count
	}
	return 5
}

// answers reports whether a whole PDU is the reply to the request's, or its
// refusal. The library would accept too few registers and any function code.
func answers(request, reply []byte) bool {
	switch {
	case len(reply) == 2:
		return reply[0] == request[0]|exceptionFlag && reply[1] != 0
	case len(reply) != replySize(request) || reply[0] != request[0]:
		return false
	case isRead(request[0]):
		return int(reply[1]) == len(reply)-2
	}
	return slices.Equal(reply, request[:5])
}
