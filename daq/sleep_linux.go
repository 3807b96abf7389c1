package daq

import (
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// sleepPrecisely leaves the last stretch to the kernel. Go's timers round up to
// a millisecond here, which would spoil frame gaps and 1 kHz polling.
func sleepPrecisely(d time.Duration) {
	end := time.Now().Add(d)
	time.Sleep(d - 2*time.Millisecond)
	// A goroutine that this one has just woken, as to send a stop, is queued behind it and could wait out the sleep.
	runtime.Gosched()
	for left := time.Until(end); left > 0; left = time.Until(end) {
		span := unix.NsecToTimespec(int64(left))
		_ = unix.Nanosleep(&span, nil) // a signal only shortens this turn of the loop
	}
}

// suspended is how long the computer has slept since it booted.
func suspended() time.Duration {
	var withSleep, without unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_BOOTTIME, &withSleep) // every kernel that Go runs on has both
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &without)
	return time.Duration(withSleep.Nano() - without.Nano())
}
