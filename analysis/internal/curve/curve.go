// Package curve joins a load and a slip into the curve that the analysis reads. It
// leaves out the rows that lack either, and those that only repeat a reading.
package curve

import (
	"fmt"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// Curve is load against slip, with no NaN. Its indexes are called samples, and those of the record are called rows.
type Curve struct {
	Time       []float64 // nil if the record has none
	Load, Slip []float64
	AfterGap   []bool // rows were lost just before this sample

	LoadNoise, SlipNoise float64
	SlipResolution       float64 // zero if it does not show
	FirstLoadingEnd      int     // the sample at which the load reverses, or the number of samples

	LoadSpikes clean.Spikes     // by row
	CellFault  *clean.CellFault // nil if the load cells show none

	rows []int // of each sample; nil if no row was left out
}

// New makes the curve of a load and of the slip at its rows. It gives nil if under two rows have both.
func New(load *clean.Load, slip []float64) (c *Curve, findings finding.List) {
	c = &Curve{Time: load.Time, Load: load.Values, Slip: slip, LoadNoise: load.Noise, LoadSpikes: load.Spikes, CellFault: load.CellFault}
	if signal.HasGap(c.Load) || signal.HasGap(c.Slip) {
		c = c.Subset(c.completeRows())
	}
	if len(c.Slip) < 2 {
		return nil, nil
	}
	c.markGaps()
	c.SlipResolution = signal.Resolution(c.Slip)
	if kept := c.samplesWithoutRepeats(); kept != nil {
		repeats := len(c.Load) - len(kept)
		c = c.Subset(kept)
		if repeats > len(kept)/3 { // so many repeats have hidden the noise
			c.LoadNoise = signal.Noise(c.Load)
			findings.Add("repeats", fmt.Sprintf("rows that only repeat the reading before were left out: %d", repeats))
		}
	}
	c.SlipNoise = slipNoise(c.Slip)
	c.FirstLoadingEnd, _ = c.SampleAt(load.FirstLoadingEnd)
	return c, findings
}

func (c *Curve) completeRows() []int {
	rows := make([]int, 0, len(c.Slip))
	for row, slip := range c.Slip {
		if !math.IsNaN(slip) && !math.IsNaN(c.Load[row]) {
			rows = append(rows, row)
		}
	}
	return rows
}

// slipNoise measures only the first half of the travel, since coarser gauges may take over later.
func slipNoise(slip []float64) float64 {
	farthest, _ := signal.Extreme(slip)
	half := signal.FirstAtLeastOr(slip, farthest/2, len(slip)-1)
	return signal.Noise(slip[:half+1])
}

// markGaps finds the samples that follow lost rows, or a pause in the clock.
func (c *Curve) markGaps() {
	const (
		recentIntervals = 4
		minPauseRatio   = 10 // times each of those; a logger changes its rate by less
	)
	c.AfterGap = make([]bool, len(c.Load))
	for i := 1; i < len(c.rows); i++ {
		c.AfterGap[i] = c.RowsLostBefore(i) > 0
	}
	t := c.Time
	for i := recentIntervals; i < min(len(t), len(c.Load)); i++ {
		interval := t[i] - t[i-1]
		longerThanLast := interval > minPauseRatio*(t[i-1]-t[i-2])
		if longerThanLast && interval > minPauseRatio*signal.LargestRecentStep(t, i-1, recentIntervals) {
			c.AfterGap[i] = true
		}
	}
}

// Subset gives a copy of the curve with only some of its samples, all of which count as its first loading.
func (c *Curve) Subset(samples []int) *Curve {
	subset := *c
	subset.Time = signal.Pick(c.Time, samples)
	subset.Load = signal.Pick(c.Load, samples)
	subset.Slip = signal.Pick(c.Slip, samples)
	subset.AfterGap = signal.Pick(c.AfterGap, samples)
	subset.FirstLoadingEnd = len(samples)
	subset.rows = samples
	if c.rows != nil {
		subset.rows = signal.Pick(c.rows, samples)
	}
	return &subset
}

// EverySecond gives the first loading with only its even samples, or with phase 1 its odd
// ones, and measures their noise afresh. It keeps both ends, and both sides of each gap.
func (c *Curve) EverySecond(phase int) *Curve {
	last := c.FirstLoadingEnd - 1
	kept := make([]int, 0, last/2+2)
	for i := range last + 1 {
		if i%2 == phase || i == 0 || i == last || c.besideGap(i) {
			kept = append(kept, i)
		}
	}
	half := c.Subset(kept)
	half.LoadNoise = signal.Noise(half.Load)
	half.SlipNoise = slipNoise(half.Slip)
	return half
}

// besideGap takes any sample but the last.
func (c *Curve) besideGap(sample int) bool { return c.AfterGap[sample] || c.AfterGap[sample+1] }

// RowOf gives a sample's row in the record.
func (c *Curve) RowOf(sample int) int {
	if c.rows == nil {
		return sample
	}
	return c.rows[sample]
}

// SampleAt gives the sample of a row. If that row was left out, it gives the next sample.
func (c *Curve) SampleAt(row int) (sample int, found bool) {
	if c.rows == nil {
		return row, row < len(c.Load)
	}
	return slices.BinarySearch(c.rows, row)
}

// RowsLostBefore counts the rows that were left out just before a sample.
func (c *Curve) RowsLostBefore(sample int) int { return c.RowOf(sample) - c.RowOf(sample-1) - 1 }

// LoadAtSlip interpolates the load where the slip first reaches a value. If it never does, that is the last load.
func (c *Curve) LoadAtSlip(slip float64) float64 {
	return c.LoadBefore(max(1, signal.FirstAtLeastOr(c.Slip, slip, len(c.Slip)-1)), slip)
}

// LoadBefore interpolates the load at a slip, between a sample and the one before it.
func (c *Curve) LoadBefore(sample int, slip float64) float64 {
	return signal.Interpolate(c.Slip[sample-1], c.Load[sample-1], c.Slip[sample], c.Load[sample], slip)
}
