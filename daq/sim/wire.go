package sim

import (
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/failsafe"
)

// Dial is a daq.Dialer whose wire is in memory and keeps the server's clock.
func (s *Server) Dial(bus daq.Bus) (daq.Port, error) {
	return &memoryPort{session: session{server: s, bus: bus}}, nil
}

type memoryPort struct {
	session
	coming []burst // each with its time of arrival
}

// memoryLatency keeps a client that polls at its maximum rate from stopping time.
const memoryLatency = 200 * time.Microsecond

func (p *memoryPort) Write(data []byte) error {
	for _, b := range p.receive(data) {
		b.after += p.server.clock.Now() + memoryLatency
		p.coming = append(p.coming, b)
	}
	slices.SortStableFunc(p.coming, func(a, b burst) int { return int(a.after - b.after) })
	return nil
}

func (p *memoryPort) Read(data []byte, timeout time.Duration) (int, error) {
	clock := p.server.clock
	if len(p.coming) == 0 || p.coming[0].after > clock.Now()+timeout {
		if timeout > 0 {
			clock.Sleep(timeout)
		}
		return 0, nil
	}
	next := &p.coming[0]
	if wait := next.after - clock.Now(); wait > 0 {
		clock.Sleep(wait)
	}
	if next.hangUp {
		return 0, io.EOF
	}
	n := copy(data, next.data)
	next.data = next.data[n:]
	if len(next.data) == 0 {
		p.coming = slices.Delete(p.coming, 0, 1)
	}
	return n, nil
}

func (p *memoryPort) Close() error { return nil }

// Serve answers one client, in real time, until its stream fails. The bus gives
// the framing and, if it is a serial one, the pace.
func (s *Server) Serve(stream io.ReadWriter, bus daq.Bus) error {
	client := session{server: s, bus: bus}
	data := make([]byte, 1024)
	for {
		n, err := stream.Read(data)
		if err != nil {
			return err
		}
		asked := s.clock.Now()
		for _, b := range client.receive(data[:n]) {
			if wait := asked + b.after - s.clock.Now(); wait > 0 {
				s.clock.Sleep(wait)
			}
			if b.hangUp && !bus.Serial() {
				return io.EOF
			}
			if _, err := stream.Write(b.data); err != nil {
				return err
			}
		}
	}
}

// Listen serves every client of a listener until it is closed, and then closes
// them. idle, if not nil, is called whenever the last client has left.
func (s *Server) Listen(listener net.Listener, protocol string, idle func()) {
	var mu sync.Mutex
	var served sync.WaitGroup
	clients := map[net.Conn]bool{}
	for {
		conn, err := listener.Accept()
		if err != nil {
			break
		}
		mu.Lock()
		clients[conn] = true
		mu.Unlock()
		served.Go(func() {
			defer failsafe.Guard()
			_ = s.Serve(conn, daq.Bus{Protocol: protocol, Address: listener.Addr().String()}) // it ends when the client leaves
			_ = conn.Close()
			mu.Lock()
			defer mu.Unlock()
			delete(clients, conn)
			if len(clients) == 0 && idle != nil {
				idle()
			}
		})
	}
	mu.Lock()
	for conn := range clients {
		_ = conn.Close()
	}
	mu.Unlock()
	served.Wait()
}
