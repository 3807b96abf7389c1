package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// meanOf averages gauges. Where one drops out or returns, it carries on by the mean movement of
// the others, so that the change leaves no step. The mean overwrites the first gauge's readings.
func meanOf(gauges []*gauge) []float64 {
	if len(gauges) == 0 {
		return nil
	}
	out := gauges[0].x
	if len(gauges) == 1 {
		return out
	}
	// The plain mean holds from the first reading for as long as every gauge is read, which is nearly always to the end.
	from, to := len(out), len(out)
	for _, g := range gauges {
		from = firstAtLeast(g.x[:from], -math.MaxFloat64, from)
	}
	for _, g := range gauges {
		if hasGap(g.x[from:to]) {
			to = from + slices.IndexFunc(g.x[from:to], math.IsNaN)
		}
	}
	last, readings := make([]float64, len(gauges)), make([]float64, len(gauges))
	readAt := func(i int, into []float64) {
		for k, g := range gauges {
			into[k] = g.x[i]
		}
	}
	blank(last)
	if to > from {
		readAt(to-1, last)
	}
	whole := out[from:to]
	for _, g := range gauges[1:] {
		floats.Add(whole, g.x[from:to])
	}
	for i, sum := range whole {
		whole[i] = sum/float64(len(gauges)) + 0 // which turns the −0 of negated gauges to 0
	}
	for i, mean := to, out[max(0, to-1)]; i < len(out); i++ {
		readAt(i, readings)
		out[i] = carryOn(mean, last, readings)
		if !math.IsNaN(out[i]) {
			mean, last, readings = out[i], readings, last
		}
	}
	return out
}

// carryOn moves a mean by as much as the gauges that were read both last and now have moved.
// With none, it is the mean of those that are read now, or else NaN.
func carryOn(mean float64, last, now []float64) float64 {
	var sum, moved, read, common float64
	for k, v := range now {
		if math.IsNaN(v) {
			continue
		}
		sum, read = sum+v, read+1
		if !math.IsNaN(last[k]) {
			moved, common = moved+v-last[k], common+1
		}
	}
	if common == 0 {
		return sum / read
	}
	return mean + moved/common
}
