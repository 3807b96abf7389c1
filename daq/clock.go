package daq

import (
	"sync/atomic"
	"time"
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
// ignores changes to the time of day.
func SystemClock() Clock { return systemClock{time.Now()} }

type systemClock struct{ start time.Time }

func (c systemClock) Now() time.Duration  { return time.Since(c.start) }
func (systemClock) Sleep(d time.Duration) { sleepPrecisely(d) }
func (systemClock) Go(f func())           { go f() }
func (systemClock) NewAlarm() Alarm       { return make(systemAlarm, 1) }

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
