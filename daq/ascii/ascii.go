// Package ascii reads instruments that speak in lines of text, polled or
// streaming, over a serial port or TCP.
package ascii

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sliprig/sliprig/daq"
)

const (
	usualLine = 64 // characters whose time on the wire is not counted against the timeout
	maxLine   = 4096
)

// Line is one connection to a bus of text instruments. One goroutine uses it.
type Line struct {
	bus      daq.Bus
	clock    daq.Clock
	link     *daq.Link
	pending  []byte
	torn     bool          // the start of the next line was missed
	quietEnd time.Duration // until when a late reply may still come
	farewell []byte
}

// NewLine makes a line, which connects when first used.
func NewLine(bus daq.Bus, dial daq.Dialer, clock daq.Clock) *Line {
	return &Line{bus: bus, clock: clock, link: daq.NewLink(bus, dial)}
}

// Close tells a streaming instrument to stop and closes the connection.
func (l *Line) Close() error {
	if l.farewell != nil {
		_ = l.link.Write(l.farewell) // one that cannot be reached needs no telling
	}
	return l.link.Close()
}

var errSilent = errors.New("no whole line came; check the device's power, wiring, baud and id, or raise the bus's timeout")

// next returns the next whole line. Part of a line is never returned: it may
// hold part of a number.
func (l *Line) next(deadline time.Duration) (string, error) {
	var chunk [256]byte
	for {
		if end := bytes.IndexAny(l.pending, "\r\n"); end >= 0 {
			line, torn := string(bytes.TrimSpace(l.pending[:end])), l.torn
			l.pending, l.torn = l.pending[end+1:], false
			if line != "" && !torn {
				return line, nil
			}
			continue
		}
		if len(l.pending) > maxLine {
			l.pending, l.torn = nil, true
		}
		left := deadline - l.clock.Now()
		if left <= 0 {
			return "", errSilent
		}
		n, err := l.link.Read(chunk[:], left)
		if err != nil {
			return "", err
		}
		l.pending = append(l.pending, chunk[:n]...)
	}
}

type instrument struct {
	line       *Line
	dialect    *dialect
	channels   []daq.Channel
	connection int
}

// Source returns the reader of a device's channels. A streaming device sets its
// own pace, so poll it with no period.
func (l *Line) Source(device daq.Device, channels []daq.Channel) (daq.Source, error) {
	d, err := newDialect(device)
	return &instrument{line: l, dialect: d, channels: channels}, err
}

func (m *instrument) Read(raw []float64, quality []daq.Quality) (time.Duration, error) {
	if err := m.connect(); err != nil {
		return 0, err
	}
	receive := m.poll
	if m.dialect.Request == "" {
		receive = m.listen
	}
	fields, unit, err := receive()
	if err != nil {
		return 0, err
	}
	for i, c := range m.channels {
		raw[i], quality[i] = math.NaN(), daq.NotANumber
		if c.Field >= 1 && c.Field <= len(fields) {
			if raw[i], err = inUnit(fields[c.Field-1], unit, c); err != nil {
				return 0, &daq.ReadError{Quality: daq.Fault, Err: err}
			}
			quality[i] = daq.Good
		}
	}
	return m.line.clock.Now(), nil
}

func (m *instrument) connect() error {
	l := m.line
	connection, err := l.link.Open()
	if err != nil || connection == m.connection {
		return err
	}
	m.connection, l.pending, l.torn = connection, nil, true // a stream may be in mid-line
	if m.dialect.Stop != "" {
		l.farewell = m.dialect.frame(m.dialect.Stop)
	}
	if m.dialect.Start == "" {
		return nil
	}
	if m.dialect.Request != "" {
		l.quietEnd = l.clock.Now() + l.bus.Timeout // its answer is no reading
	}
	return l.link.Write(m.dialect.frame(m.dialect.Start))
}

// poll asks for a reading. A reply names no request, so after a timeout the
// line is left alone for the quiet period, as with Modbus RTU.
func (m *instrument) poll() (fields []float64, unit string, err error) {
	l, request := m.line, m.dialect.frame(m.dialect.Request)
	if err := l.link.Discard(l.clock, l.quietEnd-l.clock.Now()); err != nil {
		return nil, "", err
	}
	l.pending, l.torn = nil, false
	deadline := l.clock.Now() + l.bus.WireTime(len(request)+usualLine) + l.bus.Timeout
	l.quietEnd = deadline + l.bus.QuietPeriod()
	if err := l.link.Write(request); err != nil {
		return nil, "", err
	}
	if fields, unit, err = m.match(deadline, string(bytes.TrimSpace(request))); err != nil {
		_ = l.link.Discard(l.clock, l.quietEnd-l.clock.Now()) // the first failure is the one to report
		return nil, "", err
	}
	l.quietEnd = 0
	return fields, unit, nil
}

func (m *instrument) listen() (fields []float64, unit string, err error) {
	if fields, unit, err = m.match(m.line.clock.Now()+m.dialect.Silence, ""); err != nil {
		m.connection = 0 // it may have restarted, and need its start command again
	}
	return fields, unit, err
}

// match waits for a reading, passing over banners, echoes and noise.
func (m *instrument) match(deadline time.Duration, echo string) (fields []float64, unit string, err error) {
	other := ""
	for {
		line, err := m.line.next(deadline)
		if errors.Is(err, errSilent) && other != "" {
			return nil, "", &daq.ReadError{Quality: daq.Refused,
				Err: fmt.Errorf("it answered %.60q, which is not a reading; check its output format against the profile", other)}
		} else if err != nil {
			return nil, "", err
		}
		if line == echo {
			continue
		}
		if fields, unit, ok := m.dialect.parse(line); ok {
			return fields, unit, nil
		}
		other = line
	}
}
