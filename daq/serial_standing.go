package daq

import (
	"time"

	"go.bug.st/serial"

	"github.com/sliprig/sliprig/internal/failsafe"
)

// standingRead is a port on which a read is always waiting, and whose timeouts are our own.
// Windows needs it. There the library turns a timeout under 1 ms into a COMMTIMEOUTS that
// Microsoft does not define, and Wine never ends a read of the defined kind on a silent line.
type standingRead struct {
	serial.Port
	timeout time.Duration
	chunks  chan []byte // closed when the reading ends
	err     error       // why it ended
	rest    []byte      // of a chunk
	closing chan struct{}
}

// standingTimeout is how often the waiting read looks to see whether the port is closing.
const standingTimeout = 50 * time.Millisecond

// newStandingRead reads up to size bytes at a time.
func newStandingRead(port serial.Port, size int) (serial.Port, error) {
	const backlog = 64 // chunks; past that, bytes wait in the driver
	if err := port.SetReadTimeout(standingTimeout); err != nil {
		_ = port.Close() // the first error is the one that matters
		return nil, err
	}
	s := &standingRead{Port: port, chunks: make(chan []byte, backlog), closing: make(chan struct{})}
	go func() {
		defer failsafe.Guard()
		s.keepReading(size)
	}()
	return s, nil
}

func (s *standingRead) keepReading(size int) {
	defer close(s.chunks)
	for s.err == nil {
		select {
		case <-s.closing:
			return
		default:
		}
		var n int
		data := make([]byte, size)
		n, s.err = s.Port.Read(data)
		if n > 0 {
			select {
			case s.chunks <- data[:n]:
			case <-s.closing:
			}
		}
	}
}

func (s *standingRead) SetReadTimeout(timeout time.Duration) error {
	s.timeout = timeout
	return nil
}

func (s *standingRead) Read(p []byte) (int, error) {
	if len(s.rest) == 0 {
		expiry := time.After(s.timeout)
		if len(s.chunks) > 0 {
			expiry = nil // what has come is given, however short the timeout
		}
		select {
		case chunk, open := <-s.chunks:
			if !open {
				return 0, s.err
			}
			s.rest = chunk
		case <-expiry:
		}
	}
	n := copy(p, s.rest)
	s.rest = s.rest[n:]
	return n, nil
}

// Close lets the waiting read end first, if it will, so that none starts on a closed handle.
func (s *standingRead) Close() error {
	close(s.closing)
	patience := time.After(2 * standingTimeout)
	for reading := true; reading; {
		select {
		case _, reading = <-s.chunks:
		case <-patience:
			reading = false
		}
	}
	return s.Port.Close()
}
