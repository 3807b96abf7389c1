// Package failsafe makes a panic on any goroutine stop the actuators first.
//
// Go ends the whole process at a panic that nothing recovers, and a drive would then keep its
// last velocity. So every goroutine of sliprig begins with "defer failsafe.Guard()", which a
// test checks. Work that can report a failure and go on runs under Catch.
//
// It imports nothing of sliprig's, so any package may use it.
package failsafe

import (
	"fmt"
	"os"
	"runtime/debug"
	"sync"
	"time"
)

// lastCommit is how long a crash waits, once the drives are at rest, for the last samples to reach the disk.
const lastCommit = 500 * time.Millisecond

// rigTest is a test or a jog that is under way in this process.
type rigTest struct {
	stop        func(reason string)
	longestStop time.Duration
	ended       chan struct{}
}

var (
	mu    sync.Mutex
	tests = map[*rigTest]bool{}
)

// OnPanic registers stop, to be called after each panic in this process. Call ended once
// the drives are at rest. A crash waits for that, but no longer than longestStop.
func OnPanic(stop func(reason string), longestStop time.Duration) (ended func()) {
	t := &rigTest{stop: stop, longestStop: longestStop, ended: make(chan struct{})}
	mu.Lock()
	defer mu.Unlock()
	tests[t] = true
	return func() {
		mu.Lock()
		defer mu.Unlock()
		delete(tests, t)
		close(t.ended)
	}
}

// stopAll stops the tests that are under way, and lists them.
func stopAll(cause any) []*rigTest {
	var running []*rigTest
	mu.Lock()
	for t := range tests {
		running = append(running, t)
	}
	mu.Unlock()
	for _, t := range running {
		t.stop(fmt.Sprintf("internal error: %v", cause))
	}
	return running
}

// Catch runs f. If f panics, Catch stops every test and gives the panic as an error.
func Catch(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			stopAll(cause)
			err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
		}
	}()
	return f()
}

// Guard must be deferred first on each goroutine. If that goroutine panics, Guard stops
// every test, waits for the drives and the samples, and only then lets the process crash.
func Guard() {
	cause := recover()
	if cause == nil {
		return
	}
	running := stopAll(cause)
	if len(running) > 0 { // the command may end by itself before the crash can say why
		fmt.Fprintf(os.Stderr, "internal error: %v\n%s", cause, debug.Stack())
	}
	stopped := time.Now()
	for _, t := range running {
		select {
		case <-t.ended:
		case <-time.After(time.Until(stopped.Add(t.longestStop))):
		}
	}
	time.Sleep(lastCommit)
	panic(cause)
}
