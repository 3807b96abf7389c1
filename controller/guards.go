package controller

import (
	"math"
	"time"

	"github.com/sliprig/sliprig/daq/units"
)

// A guard checks what is measured against what was commanded, and against
// physics. Unlike a limit it is always on, and always stops the test.
type guard struct {
	key        string
	check      func(*Controller, time.Duration) finding
	doubtsLoad bool // after its trip, the load reading is not to be trusted
}

// Where one fault trips several guards, the first names it best.
var guards = [...]guard{
	{"sleep", (*Controller).checkSleep, false},
	{"load_reading", (*Controller).checkLoadReading, true},
	{"travel", (*Controller).checkTravel, false},
	{"capacity", (*Controller).checkCapacity, false},
	{"load_cells", (*Controller).checkLoadCells, true},
	{"frozen", (*Controller).checkFrozen, true},
	{"load_lost", (*Controller).checkLoadLost, true},
	{"direction", (*Controller).checkDirection, false},
	{"unload", (*Controller).checkUnload, false},
	{"creep", (*Controller).checkCreep, false},
}

// finding is what a guard sees. The zero finding is nothing wrong.
type finding struct {
	text     string
	patience time.Duration // how long it must last before it trips
}

// undecided never trips, but keeps a test from being called complete.
var undecided = finding{"undecided", math.MaxInt64}

const (
	// lag is how long a drive is given to take up a new velocity.
	lag = 2 * time.Second
	// stepShare of the load limit is the least that a guard calls a change in load.
	stepShare = 0.01
	// finestGauge is the coarsest step that a length's converter is believed to have.
	finestGauge = 0.002 * units.Inch
)

// confirmation is how long a finding that one late or slow reading could explain
// must last. It leaves the rest of the stale time for the stop.
func (c *Controller) confirmation() time.Duration {
	return min(c.cfg.Procedure.Limits.Stale.Max, time.Second) / 2
}

// checkGuards reports whether every guard is content.
func (c *Controller) checkGuards(now time.Duration) (content bool) {
	content = true
	for i, g := range guards {
		f := g.check(c, now)
		if f.text == "" {
			c.contentAt[i] = now
			continue
		}
		content = false
		if now-c.contentAt[i] >= f.patience {
			c.loadDoubted = c.loadDoubted || g.doubtsLoad
			c.status.GuardTripped = true
			c.end(Stopped, g.key, g.key+" guard: "+f.text)
			break
		}
	}
	return content
}

// checkSleep finds time in which the control loop did not run.
func (c *Controller) checkSleep(now time.Duration) finding {
	if gap := now - c.supervised; gap > c.patience {
		return finding{text: asleep(gap)}
	}
	return finding{}
}

func asleep(gap time.Duration) string {
	return "this computer slept or stalled for " + gap.Round(10*time.Millisecond).String() +
		", and the control loop saw nothing meanwhile; switch off its sleep, and give the test a computer of its own"
}

func (c *Controller) loadLimit() float64 { return float64(c.cfg.Procedure.Limits.Load.Max) }

// loadScale is the load of which the guards' thresholds are shares. A jog's limit is so
// low that shares of it would be mere flicker, so it takes that of a modest test.
func (c *Controller) loadScale() float64 {
	if c.cfg.Procedure.Jogs() {
		return max(c.loadLimit(), float64(relieved(c.cfg.Rig))/stepShare)
	}
	return c.loadLimit()
}

// band is a change in load that is more than noise.
func (c *Controller) band() float64 {
	const leastShare, coarsestShare = 5e-4, 2e-3 // of the load limit
	band := bandSDs * c.loads.load.sd
	for _, cell := range c.loads.cells {
		band += 1.5 * min(cell.quantum, coarsestShare*c.loadScale()) // each may flicker by a step
	}
	return max(band, leastShare*c.loadScale())
}

// significant is a load that is surely no offset or noise.
func (c *Controller) significant() float64 { return max(2*c.band(), stepShare/5*c.loadScale()) }

// grossLoad is the magnitude that limits and capacities bound. A zero may have
// taken off an offset or a real load, so it is the greatest with and without each.
func (c *Controller) grossLoad() float64 {
	stored := c.loads.load.value
	load := max(math.Abs(stored), math.Abs(stored+c.loads.zero))
	if zeroed := math.Abs(float64(c.meter.Load())); zeroed > load && !c.loads.anyBeyond() {
		return zeroed
	}
	return load
}
