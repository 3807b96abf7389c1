// Package gauges makes one slip from several gauges. It zeroes each and turns it positive,
// leaves out any that sticks or falls off, and takes the mean of the rest.
package gauges

import (
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// Slip is the slip at each row of the load. Values is nil if there is no usable gauge.
type Slip struct {
	Values []float64
	Spikes clean.Spikes
}

// coarseScale is how many times larger than the fine gauges' the coarse gauges' thresholds are.
const coarseScale = 4

// Fuse gives the mean of the fine gauges that can be trusted. Where those have run out of
// range, the coarse gauges take over. limit is the slip limit, which scales every threshold.
// It may overwrite the gauges' values.
func Fuse(load *clean.Load, fineSeries, coarseSeries []clean.Series, limit float64) (Slip, finding.List) {
	fine, findings := prepare(load, fineSeries, limit)
	coarse, ofCoarse := prepare(load, coarseSeries, limit)
	findings = slices.Concat(findings, ofCoarse, screen(load, fine, coarse, limit))
	slip := meanOf(fine)
	rows := len(slip.Values)
	unbroken := rows > 2 && !signal.HasGap(slip.Values[1:rows-1])
	if len(coarse) == 0 || unbroken {
		return slip, findings
	}
	findings = append(findings, screen(load, coarse, nil, coarseScale*limit)...)
	backup := meanOf(coarse)
	if slip.Values == nil {
		findings.Add("coarse_slip", "the slip comes from the coarse gauges alone, so it may include stretch of the plates")
		return backup, findings
	}
	return slip, append(findings, slip.fillGaps(backup, limit)...)
}

// fillGaps takes the slip from the coarse gauges where the fine ones have none.
// Before the limit, a short dropout from which the fine gauges return stays a gap.
func (s Slip) fillGaps(coarse Slip, limit float64) (findings finding.List) {
	const maxUnseenSlip = 2 // limits; a dropout in which the joint moves farther is filled
	x := s.Values
	for from := 1; from < len(x); from++ {
		gapStarts := math.IsNaN(x[from]) && !math.IsNaN(x[from-1])
		if !gapStarts {
			continue
		}
		to := from + signal.FirstValidIndex(x[from:])
		movedFar := signal.Max(coarse.Values[from:to])-coarse.Values[from-1] > maxUnseenSlip*limit
		if to == len(x) || x[from-1] > limit || movedFar {
			s.fill(coarse, from, to)
			if x[from-1] < limit && x[from] < limit && to-from > 1 {
				findings.Add("coarse_slip", "the coarse gauges take over at %v, before the slip limit. They may include stretch of the plates",
					finding.Length(x[from-1]))
			}
		}
		from = to
	}
	return findings
}

// fill takes the rows [from, to) from the coarse gauges, with an offset that leaves no step.
func (s Slip) fill(coarse Slip, from, to int) {
	offset := offsetBefore(s.Values, coarse.Values, from)
	for row := from; row < to; row++ {
		s.Values[row] = coarse.Values[row] + offset
	}
	for row, spike := range coarse.Spikes {
		if row >= from && row < to {
			s.Spikes[row] = spike
		}
	}
}

// offsetBefore gives fine less coarse just before a row, or NaN if they share no reading.
// It is the median of the last few rows, unless the two were moving apart by more than their noise.
func offsetBefore(fine, coarse []float64, end int) float64 {
	const rows = 9
	var offsets []float64
	for row := end - 1; row >= 0 && len(offsets) < rows; row-- {
		if offset := fine[row] - coarse[row]; !math.IsNaN(offset) {
			offsets = append(offsets, offset)
		}
	}
	latest := signal.FirstValid(offsets)
	if median := signal.Median(offsets); math.Abs(median-latest) < signal.NoiseMargin/2*signal.Noise(coarse) {
		return median
	}
	return latest
}
