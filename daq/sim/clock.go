package sim

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/failsafe"
)

// Clock is virtual time. It runs its goroutines one at a time and, when all of
// them are waiting, jumps to the next that is due. A seeded test therefore
// repeats exactly, and a busy computer cannot cause a timeout.
//
// Only goroutines started by Go may Sleep or Wait; any may call Now, Go or Ring.
type Clock struct {
	speed float64
	now   atomic.Int64

	mu      sync.Mutex
	running bool
	queue   []*task // soonest first
	spare   []*task
	pacedAt time.Time // the real time at which now was due
}

type task struct {
	due  time.Duration
	turn chan struct{}
}

// NewClock makes a clock that runs at most speed times faster than real time,
// or as fast as it can if speed is 0.
func NewClock(speed float64) *Clock { return &Clock{speed: speed} }

// Now implements daq.Clock.
func (c *Clock) Now() time.Duration { return time.Duration(c.now.Load()) }

// Suspend lets time pass with no goroutine running, as when a computer sleeps.
func (c *Clock) Suspend(d time.Duration) { c.now.Add(int64(d)) }

// Go implements daq.Clock.
func (c *Clock) Go(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &task{turn: make(chan struct{}, 1)}
	c.schedule(t, 0)
	go func() {
		defer failsafe.Guard()
		<-t.turn
		defer func() {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.dispatch()
		}()
		f()
	}()
	if !c.running {
		c.dispatch()
	}
}

// Sleep implements daq.Clock.
func (c *Clock) Sleep(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.spare) == 0 {
		c.spare = append(c.spare, &task{turn: make(chan struct{}, 1)})
	}
	t := c.spare[len(c.spare)-1]
	c.spare = c.spare[:len(c.spare)-1]
	c.park(t, d)
	c.spare = append(c.spare, t)
}

func (c *Clock) schedule(t *task, after time.Duration) {
	t.due = c.Now() + max(0, after)
	place := len(c.queue)
	for place > 0 && c.queue[place-1].due > t.due {
		place--
	}
	c.queue = slices.Insert(c.queue, place, t)
}

// park gives up the turn for d. The lock is held before and after.
func (c *Clock) park(t *task, d time.Duration) {
	c.schedule(t, d)
	c.dispatch()
	c.mu.Unlock()
	<-t.turn
	c.mu.Lock()
}

// dispatch hands the turn to the task that is due first.
func (c *Clock) dispatch() {
	c.running = len(c.queue) > 0
	if !c.running {
		return
	}
	for c.speed > 0 && c.queue[0].due > c.Now() {
		c.pace(c.queue[0].due - c.Now())
	}
	t := c.queue[0]
	c.queue = slices.Delete(c.queue, 0, 1)
	c.now.Store(int64(max(c.Now(), t.due)))
	t.turn <- struct{}{}
}

// pace advances by up to step in its share of real time, briefly enough that
// a Ring from outside is soon noticed.
func (c *Clock) pace(step time.Duration) {
	step = min(step, time.Duration(c.speed*float64(5*time.Millisecond))+1)
	if time.Since(c.pacedAt) > 100*time.Millisecond { // time lost to a stall is not made up
		c.pacedAt = time.Now()
	}
	c.pacedAt = c.pacedAt.Add(time.Duration(float64(step) / c.speed))
	c.now.Add(int64(step))
	if ahead := time.Until(c.pacedAt); ahead > time.Millisecond {
		c.mu.Unlock()
		time.Sleep(ahead)
		c.mu.Lock()
	}
}

// NewAlarm implements daq.Clock.
func (c *Clock) NewAlarm() daq.Alarm {
	return &alarm{clock: c, task: task{turn: make(chan struct{}, 1)}}
}

type alarm struct {
	clock *Clock
	task  task
	rung  bool
}

func (a *alarm) Wait(d time.Duration) bool {
	a.clock.mu.Lock()
	defer a.clock.mu.Unlock()
	if !a.rung {
		a.clock.park(&a.task, d)
	}
	rung := a.rung
	a.rung = false
	return rung
}

func (a *alarm) Ring() {
	c := a.clock
	c.mu.Lock()
	defer c.mu.Unlock()
	a.rung = true
	if i := slices.Index(c.queue, &a.task); i >= 0 {
		c.queue = slices.Delete(c.queue, i, i+1)
		c.schedule(&a.task, 0)
	}
}
