package controller

import (
	"math"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
)

// Residual is the load on the frame, as a run leaves it.
type Residual struct {
	Load     unit.Force // a magnitude, with nothing taken off by a zero step
	Loaded   bool       // it needs relieving
	Doubtful bool       // the reading cannot be trusted, so the frame may be under any load
}

// loadedAbove is the load over which a frame needs relieving. The built-in unload
// leaves half of it, which gives room for the cells' offsets.
func loadedAbove(rig *daq.Rig) float64 { return 2 * float64(relieved(rig)) }

// Residual gives the load now.
func (w *LoadWatch) Residual(now time.Duration) Residual {
	const (
		averaged = 300 * time.Millisecond
		overdue  = time.Second // or three periods, as the display takes it
	)
	if len(w.cells) == 0 {
		return Residual{}
	}
	lately := func(s *signal) float64 {
		if s.despiked.n == 0 {
			return 0
		}
		latest, usual := s.despiked.value(), level(s.between(s.at-averaged, s.at))
		if math.Abs(latest-usual) <= 3*s.sd {
			return usual
		}
		return latest
	}
	var r Residual
	load, magnitudes := math.Abs(lately(&w.load)), 0.0
	for _, c := range w.cells {
		magnitudes += math.Abs(lately(&c.signal))
		silent := c.despiked.n == 0 || now-c.at > max(overdue, 3*c.hold)
		r.Doubtful = r.Doubtful || silent || c.repeats.marked || c.beyond()
	}
	threshold := loadedAbove(w.rig) + w.load.sd
	if magnitudes-load > 2*threshold { // the cells oppose each other, so their sum means nothing
		load, r.Doubtful = magnitudes, true
	}
	r.Load, r.Loaded = unit.Force(load), load > threshold
	return r
}

// Residual gives the load now, with any doubt that the guards have cast on it.
func (c *Controller) Residual() Residual {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.residual(c.cfg.Clock.Now())
}

func (c *Controller) residual(now time.Duration) Residual {
	r := c.loads.Residual(now)
	r.Doubtful = r.Doubtful || c.loadDoubted || c.slippedUnloaded()
	return r
}
