package daq

import (
	"sync/atomic"
	"time"

	"github.com/sliprig/sliprig/internal/failsafe"
)

// Clock is monotonic time, and every way of waiting for it. Code that is given
// a Clock starts its goroutines and waits for them only through it, which lets
// a virtual clock skip ahead whenever all of them are waiting.
type Clock interface {
	Now() time.Duration
	Sleep(d time.Duration)
	Go(f func())
	NewAlarm() Alarm
}

// Alarm lets one goroutine wait for a time or for a call from another.
type Alarm interface {
	// Wait returns true once rung, or false after d.
	Wait(d time.Duration) bool
	// Ring ends the current Wait, or else the next one. It never blocks.
	Ring()
}

// SystemClock returns the computer's monotonic clock, which starts at zero and
// ignores changes to the time of day. It counts the time that the computer sleeps.
func SystemClock() Clock { return newSystemClock(suspended) }

func newSystemClock(suspended func() time.Duration) *systemClock {
	now := time.Now()
	return &systemClock{start: now, zero: monotonic(now), suspended: suspended, before: suspended()}
}

type systemClock struct {
	start     time.Time
	zero      time.Duration        // the monotonic time then
	suspended func() time.Duration // sleep since boot that Go's monotonic time leaves out
	before    time.Duration        // that, at the start
	slept     atomic.Int64
	drift     atomic.Int64 // of the time of day from Go's monotonic time, when slept was last taken
}

// leastSleep is the shortest sleep that is looked for. The time of day drifts by less.
const leastSleep = 100 * time.Millisecond

func (c *systemClock) Now() time.Duration {
	now := time.Now()
	return c.since(monotonic(now)-c.zero, now.Round(0).Sub(c.start.Round(0)))
}

// since asks the system about sleep only when the time of day has jumped, since
// asking is slow. The jump itself proves nothing: someone may have set the time.
func (c *systemClock) since(elapsed, wall time.Duration) time.Duration {
	drift := wall - elapsed
	if (drift - time.Duration(c.drift.Load())).Abs() > leastSleep {
		if slept := c.suspended() - c.before; slept > time.Duration(c.slept.Load())+leastSleep/2 {
			c.slept.Store(int64(slept))
		}
		c.drift.Store(int64(drift))
	}
	return elapsed + time.Duration(c.slept.Load())
}

func (*systemClock) Sleep(d time.Duration) { sleepPrecisely(d) }
func (*systemClock) NewAlarm() Alarm       { return make(systemAlarm, 1) }

func (*systemClock) Go(f func()) {
	go func() {
		defer failsafe.Guard()
		f()
	}()
}

type systemAlarm chan struct{}

func (a systemAlarm) Wait(d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-a:
		return true
	case <-timer.C:
		return false
	}
}

func (a systemAlarm) Ring() {
	select {
	case a <- struct{}{}:
	default:
	}
}

// Spawn runs f on the clock and returns a function that waits for it to end.
func Spawn(clock Clock, f func()) (join func()) {
	var done atomic.Bool
	ended := clock.NewAlarm()
	clock.Go(func() {
		defer ended.Ring()
		defer done.Store(true)
		f()
	})
	return func() {
		for !done.Load() {
			ended.Wait(time.Second)
		}
	}
}

// Do runs f on the clock for a goroutine that the clock did not start, and
// waits for it.
func Do(clock Clock, f func()) {
	done := make(chan struct{})
	clock.Go(func() {
		defer close(done)
		f()
	})
	<-done
}
