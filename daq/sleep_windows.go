package daq

import (
	"runtime"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/sliprig/sliprig/internal/failsafe"
)

var (
	kernel32          = windows.NewLazySystemDLL("kernel32.dll")
	readCounter       = kernel32.NewProc("QueryPerformanceCounter")
	readFrequency     = kernel32.NewProc("QueryPerformanceFrequency")
	setExecutionState = kernel32.NewProc("SetThreadExecutionState")
)

// counterFrequency also asks for a tick of 1 ms, by which Go's timers then go, in place of 15.6 ms.
var counterFrequency = sync.OnceValue(func() (perSecond int64) {
	_ = windows.TimeBeginPeriod(1)                                    // without it, waits are only longer
	_, _, _ = readFrequency.Call(uintptr(unsafe.Pointer(&perSecond))) // it has not failed since Windows XP
	return perSecond
})

// monotonic reads the performance counter, which resolves a microsecond. Go's own time
// moves only with the tick, which would cut frame gaps short and give samples one time.
func monotonic(time.Time) time.Duration {
	var count int64
	perSecond := counterFrequency()
	_, _, _ = readCounter.Call(uintptr(unsafe.Pointer(&count))) // likewise
	return time.Duration(count/perSecond)*time.Second + time.Duration(count%perSecond)*time.Second/time.Duration(perSecond)
}

// sleepPrecisely never returns early, as a timer that goes by the tick may.
func sleepPrecisely(d time.Duration) {
	end := monotonic(time.Time{}) + d
	for left := d; left > 0; left = end - monotonic(time.Time{}) {
		time.Sleep(left)
	}
}

// suspended is zero: the performance counter already counts sleep.
func suspended() time.Duration { return 0 }

// KeepAwake keeps the computer from sleeping for want of use, until release is called. It can only on Windows.
func KeepAwake() (release func()) {
	// The display is among them, since a computer with Modern Standby sleeps when that goes off.
	const continuous, system, display = 0x80000000, 0x1, 0x2
	done := make(chan struct{})
	go func() {
		defer failsafe.Guard()
		runtime.LockOSThread() // the request is this thread's
		defer runtime.UnlockOSThread()
		_, _, _ = setExecutionState.Call(continuous | system | display) // if it is refused, the sleep guard remains
		<-done
		_, _, _ = setExecutionState.Call(continuous)
	}()
	return sync.OnceFunc(func() { close(done) })
}
