package gauges

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/clean"
)

// meanOf averages some gauges. From the first row at which one drops out, the mean goes on
// by the mean movement of those that are read. So no gauge leaves a step as it goes or returns.
func meanOf(gauges []*gauge) Slip {
	slip := Slip{Spikes: spikesOfMean(gauges)}
	if len(gauges) == 0 {
		return slip
	}
	if len(gauges) == 1 {
		slip.Values = gauges[0].values
		return slip
	}
	slip.Values = make([]float64, len(gauges[0].values))
	lastRead := -1 // the latest row that has a mean
	allRead := true
	for row := range slip.Values {
		mean := math.NaN()
		if allRead {
			mean = plainMean(gauges, row)
		}
		if math.IsNaN(mean) {
			mean = continuedMean(gauges, slip.Values, lastRead, row)
			allRead = lastRead < 0 && math.IsNaN(mean) // rows before any gauge is read do not count
		}
		slip.Values[row] = mean
		if !math.IsNaN(mean) {
			lastRead = row
		}
	}
	return slip
}

// plainMean is NaN if any gauge has no reading in the row.
func plainMean(gauges []*gauge, row int) float64 {
	sum := 0.0
	for _, g := range gauges {
		sum += g.values[row]
	}
	return sum / float64(len(gauges))
}

// continuedMean gives the mean at an earlier row, plus the mean movement since then of the gauges that are
// read in both rows. If there is none, it gives the mean of those that are read now, or NaN.
func continuedMean(gauges []*gauge, means []float64, earlier, row int) float64 {
	var sum, read, movement, readInBoth float64
	for _, g := range gauges {
		v := g.values[row]
		if math.IsNaN(v) {
			continue
		}
		sum += v
		read++
		if earlier >= 0 && !math.IsNaN(g.values[earlier]) {
			movement = movement + v - g.values[earlier]
			readInBoth++
		}
	}
	if readInBoth == 0 {
		return sum / read
	}
	return means[earlier] + movement/readInBoth
}

// spikesOfMean gives the spikes that the gauges' mean would have had.
func spikesOfMean(gauges []*gauge) clean.Spikes {
	all := clean.Spikes{}
	for _, g := range gauges {
		for row, spike := range g.spikes {
			if !math.IsNaN(g.values[row]) {
				all[row] += spike / float64(len(gauges))
			}
		}
	}
	return all
}
