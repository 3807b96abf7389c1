package modbus

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	goburrow "github.com/goburrow/modbus"

	"github.com/sliprig/sliprig/daq"
)

type instrument struct {
	unit     *Unit
	device   daq.Device
	channels []daq.Channel
	requests []*request
	ready    bool // its set-up has been written since it last failed to answer
}

// Source returns the reader of a device's channels.
func (l *Line) Source(device daq.Device, channels []daq.Channel) daq.Source {
	return &instrument{unit: l.Unit(device.ID), device: device, channels: channels, requests: plan(device, channels)}
}

func (m *instrument) Read(raw []float64, quality []daq.Quality) (time.Duration, error) {
	at, err := m.fetch()
	// A device that was silent may have restarted and lost its set-up.
	if m.ready = err == nil || m.ready && Exception(err) != 0; err != nil {
		return 0, err
	}
	for i := range m.channels {
		raw[i], quality[i] = m.decode(&m.channels[i])
	}
	return at, nil
}

// fetch makes every request. One that is refused is split, for good, until the
// refusal is down to the registers that the device really lacks.
func (m *instrument) fetch() (time.Duration, error) {
	if !m.ready {
		for _, w := range m.device.Setup {
			if err := m.unit.write(w.Register, w.Value, false, nil); err != nil {
				return 0, fmt.Errorf("set-up write to address %d: %w", w.Address, err)
			}
		}
	}
	var total, answered time.Duration
	for i := 0; i < len(m.requests); i++ {
		r := m.requests[i]
		at, err := m.unit.read(r.data, r.table, r.start, false)
		code := Exception(err)
		switch r.err = err; {
		case err == nil:
			total, answered = total+at, answered+1
		case code == 0 || code > goburrow.ExceptionCodeIllegalDataValue:
			return 0, err
		case len(r.parts) > 1 && code != goburrow.ExceptionCodeIllegalFunction:
			m.requests = slices.Replace(m.requests, i, i+1, r.split()...)
			i--
		}
	}
	if answered == 0 {
		err := m.requests[0].err
		m.requests = plan(m.device, m.channels) // it refused everything, so the splits taught nothing
		return 0, err
	}
	return total / answered, nil
}

// bytes gives a span's registers from the latest replies, or nil if refused.
func (m *instrument) bytes(s span) []byte {
	for _, r := range m.requests {
		if r.err == nil && r.start <= s.start && s.end <= r.end && r.table == s.table {
			return r.data[2*(s.start-r.start):]
		}
	}
	return nil
}

func (m *instrument) decode(c *daq.Channel) (float64, daq.Quality) {
	data := m.bytes(span{c.Table, c.Address, c.Address + c.Words()})
	if data == nil {
		return math.NaN(), daq.Refused
	}
	v := Decode(c.Register, data)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return v, daq.NotANumber
	}
	if c.Bit != nil {
		v = float64(int64(v) >> *c.Bit & 1)
	}
	if c.Status == nil {
		return v, daq.Good
	}
	if data = m.bytes(statusSpan(*c)); data == nil {
		return math.NaN(), daq.Refused
	}
	word := binary.BigEndian.Uint16(data)
	set := func(bit int) bool { return word>>bit&1 == 1 }
	if c.Status.Sign != nil {
		if v = math.Abs(v); set(*c.Status.Sign) && v != 0 { // some firmware also sends two's complement
			v = -v
		}
	}
	switch {
	case slices.ContainsFunc(c.Status.Fault, set):
		return v, daq.Fault
	case slices.ContainsFunc(c.Status.Overload, set):
		return v, daq.Overload
	}
	return v, daq.Good
}
