package daq

import (
	"cmp"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sliprig/sliprig/internal/failsafe"
)

// Source is a driver's view of one device.
type Source interface {
	// Read fills raw and quality for each of the device's channels and returns
	// the clock time of the reading. On an error none of them counts.
	Read(raw []float64, quality []Quality) (time.Duration, error)
}

// ReadError is a failed read, with the quality under which its gap is recorded.
type ReadError struct {
	Quality Quality
	Err     error
}

func (e *ReadError) Error() string { return e.Err.Error() }
func (e *ReadError) Unwrap() error { return e.Err }

// Poll is a device to read over and over.
type Poll struct {
	Device   string
	Channels int
	Period   time.Duration // zero: as fast as its line allows
	Source   Source
}

// Sink takes what a Scanner reads. It is called from each line's goroutine,
// so it must be safe for concurrent use and must not wait on anything slow.
type Sink interface {
	Scan(Scan)
	// Trouble is called when a device starts failing, and with nil when it recovers.
	Trouble(device string, at time.Duration, err error)
}

// Stats counts a device's reads.
type Stats struct {
	Reads, Failures int
	Missed          int           // polls skipped because the line or the computer was busy
	Busy            time.Duration // spent in successful reads
	Late, MostLate  time.Duration // how long after their due time polls started: total and worst
	Err             error         // the latest failure, while it lasts
}

// Scanner polls lines side by side, and the devices of each line in turn.
type Scanner struct {
	clock   Clock
	sink    Sink
	stopped atomic.Bool
	alarms  []Alarm
	joins   []func()

	mu    sync.Mutex
	stats map[string]*Stats
}

type polled struct {
	Poll
	scan     Scan
	due      time.Duration
	failures int // in a row
	stats    *Stats
}

// StartScanner polls until Stop. Each line lists the devices that share a wire.
func StartScanner(clock Clock, lines [][]Poll, sink Sink) *Scanner {
	s := &Scanner{clock: clock, sink: sink, stats: map[string]*Stats{}}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, line := range lines {
		var devices []*polled
		for _, p := range line {
			s.stats[p.Device] = &Stats{}
			scan := Scan{Device: p.Device, Raw: make([]float64, p.Channels), Quality: make([]Quality, p.Channels)}
			devices = append(devices, &polled{Poll: p, scan: scan, due: clock.Now(), stats: s.stats[p.Device]})
		}
		if len(devices) > 0 {
			alarm := clock.NewAlarm()
			s.alarms = append(s.alarms, alarm)
			s.joins = append(s.joins, Spawn(clock, func() { s.run(devices, alarm) }))
		}
	}
	return s
}

// Stop ends polling and waits for reads under way to be delivered.
func (s *Scanner) Stop() {
	s.stopped.Store(true)
	for _, alarm := range s.alarms {
		alarm.Ring()
	}
	for _, join := range s.joins {
		join()
	}
}

// Stats gives each device's counts so far.
func (s *Scanner) Stats() map[string]Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := make(map[string]Stats, len(s.stats))
	for name, stats := range s.stats {
		all[name] = *stats
	}
	return all
}

func (s *Scanner) run(line []*polled, alarm Alarm) {
	for !s.stopped.Load() {
		next := line[0]
		for _, p := range line[1:] {
			if p.due < next.due {
				next = p
			}
		}
		wait := next.due - s.clock.Now()
		if wait > 200*time.Millisecond { // long enough that Stop should cut it short
			alarm.Wait(wait - 20*time.Millisecond)
			continue
		}
		if wait > 0 {
			s.clock.Sleep(wait)
		}
		s.poll(next, line)
	}
}

func (s *Scanner) poll(p *polled, line []*polled) {
	start := s.clock.Now()
	at, err := read(p)
	end := s.clock.Now()
	if err != nil {
		at = start
	}
	p.scan.Time = max(at.Truncate(time.Microsecond), p.scan.Time+time.Microsecond)
	// Polling outlives a panic in the sink, so that the stop which follows is measured and recorded.
	panicked := failsafe.Catch(func() error {
		s.sink.Scan(p.scan)
		return nil
	})
	err = cmp.Or(err, panicked)
	if (err != nil) != (p.failures > 0) {
		s.sink.Trouble(p.Device, p.scan.Time, err)
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	p.stats.Err = err
	if err != nil {
		p.failures++
		p.stats.Failures++
		p.due = max(start+p.Period, end+backOff(p, line, end-start))
		return
	}
	p.failures = 0
	p.stats.Reads++
	p.stats.Busy += end - start
	if p.Period == 0 {
		p.due = end
		return
	}
	p.stats.Late, p.stats.MostLate = p.stats.Late+start-p.due, max(p.stats.MostLate, start-p.due)
	skipped := max(0, (end-p.due)/p.Period-1)
	p.stats.Missed += int(skipped)
	p.due += (skipped + 1) * p.Period
}

// read turns a failure, or a driver's panic, into a gap.
func read(p *polled) (at time.Duration, err error) {
	err = failsafe.Catch(func() (err error) {
		at, err = p.Source.Read(p.scan.Raw, p.scan.Quality)
		return err
	})
	if err == nil {
		return at, nil
	}
	failure := &ReadError{Quality: NoReply}
	errors.As(err, &failure)
	for i := range p.scan.Raw {
		p.scan.Raw[i], p.scan.Quality[i] = math.NaN(), failure.Quality
	}
	return at, err
}

// backOff is how long to leave a failing device alone. One failure is retried
// at once. After that, the failing devices together get a quarter of a line
// that still has a working device.
func backOff(p *polled, line []*polled, cost time.Duration) time.Duration {
	if p.failures < 2 {
		return 0
	}
	const least = 20 * time.Millisecond // so that a refused connection is no busy loop
	failing := 0
	for _, other := range line {
		if other.failures > 0 {
			failing++
		}
	}
	if failing == len(line) {
		return least
	}
	return max(least, cost*time.Duration(4*failing-1))
}
