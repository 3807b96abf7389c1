package analysis

import (
	"math"
	"slices"
)

// fusedSlip is the slip at each load sample. Its values are nil without gauges.
type fusedSlip struct {
	values []float64
	spikes spikes
}

const (
	coarseScale   = 4 // limits: what the limit is to the fine gauges, for the coarse ones
	farPastLimit  = 2 // limits that the joint moves unseen before a dropout is filled in
	offsetSamples = 9 // shared by both kinds of gauge, whose median offset is free of spikes
)

// fuseSlip gives the mean of the fine gauges that can be trusted, and past them of the coarse ones.
func (r *Result) fuseSlip(load *totalLoad, fineSeries, coarseSeries []Series, limit float64) fusedSlip {
	fine, coarse := r.prepare(load, fineSeries, limit), r.prepare(load, coarseSeries, limit)
	r.screen(load, fine, coarse, limit)
	found := spikesOf(fine)
	slip := meanOf(fine)
	unbroken := len(slip) > 2 && !hasGap(slip[1:len(slip)-1])
	if len(coarse) == 0 || unbroken {
		return fusedSlip{slip, found}
	}
	r.screen(load, coarse, nil, coarseScale*limit)
	backupSpikes := spikesOf(coarse)
	backup := meanOf(coarse)
	if slip == nil {
		r.warn("coarse_slip", "slip comes from the coarse gauges alone, which may include stretch of the plates")
		return fusedSlip{backup, backupSpikes}
	}
	for i := 1; i < len(slip); i++ {
		if !math.IsNaN(slip[i]) || math.IsNaN(slip[i-1]) {
			continue
		}
		end := i
		for end < len(slip) && math.IsNaN(slip[end]) {
			end++
		}
		// Before the limit, a dropout from which the fine gauges return stays a gap.
		movedFar := slices.ContainsFunc(backup[i:end], func(v float64) bool { return v-backup[i-1] > farPastLimit*limit })
		if end == len(slip) || slip[i-1] > limit || movedFar {
			r.handOver(slip, backup, i, end, limit)
			for row, off := range backupSpikes {
				if row >= i && row < end {
					found[row] = off
				}
			}
		}
		i = end
	}
	return fusedSlip{slip, found}
}

// spikesOf gives the spikes that the gauges' mean would have had.
func spikesOf(gauges []*gauge) spikes {
	all := spikes{}
	for _, g := range gauges {
		for row, off := range g.spikes {
			if !math.IsNaN(g.x[row]) {
				all[row] += off / float64(len(gauges))
			}
		}
	}
	return all
}

// handOver fills slip[from:to] from the coarse gauges, offset to leave no step.
func (r *Result) handOver(slip, coarse []float64, from, to int, limit float64) {
	var offsets []float64
	for i := from - 1; i >= 0 && len(offsets) < offsetSamples; i-- {
		if d := slip[i] - coarse[i]; !math.IsNaN(d) {
			offsets = append(offsets, d)
		}
	}
	if len(offsets) == 0 {
		return
	}
	offset := offsets[0]
	if typical := median(offsets); math.Abs(typical-offset) < beyondNoise/2*noise(coarse) {
		offset = typical
	}
	for i := from; i < to; i++ {
		slip[i] = coarse[i] + offset
	}
	if slip[from-1] < limit && slip[from] < limit && to-from > 1 {
		r.warn("coarse_slip", "the coarse gauges take over at %v, before the limit; they may include stretch of the plates", Length(slip[from-1]))
	}
}
