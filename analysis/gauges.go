package analysis

import (
	"math"
	"slices"
	"strings"
)

// gauge is one slip gauge on the load's times: zeroed, turned so that loading
// is positive, and NaN wherever it cannot be trusted.
type gauge struct {
	name  string
	x     []float64
	sigma float64
}

func (r *Result) prepare(base *loadBase, all []Series, limit float64) []*gauge {
	var gauges []*gauge
	for _, s := range all {
		g := &gauge{name: s.Name, x: align(s, base.Series), sigma: noise(s.Values)}
		if spikeAtStart(g.x, g.sigma) {
			g.x[0] = 2*g.x[1] - g.x[2]
		}
		despike(g.x, g.sigma, nil)
		zero := start(g.x, g.sigma)
		if math.IsNaN(zero) {
			r.warn("gauge_left_out", s.Name+" has no usable reading, and is left out")
			continue
		}
		if s.Zeroed {
			if math.Abs(zero) > 0.05*limit {
				r.warn("slip_offset", escape(s.Name)+" starts %v from its stored zero, from which slip is counted; "+
					"if that zero is an earlier specimen's, amend it", Length(zero))
			}
			zero = 0
		}
		for i := range g.x {
			g.x[i] -= zero
		}
		g.orient(base.Values, limit)
		gauges = append(gauges, g)
	}
	return gauges
}

// orient turns the gauge so that it reads positive as the load first rises.
func (g *gauge) orient(load []float64, limit float64) {
	lean, highest := 0.0, 0.0
	for i := 0; i < len(g.x); i += 1 + len(g.x)/4096 {
		if moved := g.x[i]; load[i] > highest && !math.IsNaN(moved) {
			if math.Abs(moved) > 3*g.sigma {
				lean += math.Copysign(load[i]-highest, moved) * math.Sqrt(min(1, math.Abs(moved)/limit))
			}
			highest = load[i]
		}
	}
	if lean < 0 || lean == 0 && farthest(g.x) < 0 {
		for i := range g.x {
			g.x[i] = -g.x[i]
		}
	}
}

// farthest is the value of greatest magnitude.
func farthest(x []float64) float64 {
	low, high := 0.0, 0.0
	for _, v := range x {
		if v > high {
			high = v
		} else if v < low {
			low = v
		}
	}
	if -low > high {
		return low
	}
	return high
}

// escape keeps a name from being read as a warning's formatting.
func escape(name string) string { return strings.ReplaceAll(name, "%", "%%") }

// fuseSlip gives the slip at each load sample: the mean of the fine gauges that
// can be trusted, and past them of the coarse ones. It is nil without gauges.
func (r *Result) fuseSlip(base *loadBase, fineSeries, coarseSeries []Series, limit float64) []float64 {
	fine, coarse := r.prepare(base, fineSeries, limit), r.prepare(base, coarseSeries, limit)
	r.screen(base, fine, coarse, limit)
	slip := meanOf(fine)
	if len(coarse) == 0 || len(slip) > 2 && !slices.ContainsFunc(slip[1:len(slip)-1], math.IsNaN) { // the coarse ones are not needed
		return slip
	}
	r.screen(base, coarse, nil, 4*limit)
	backup := meanOf(coarse)
	if slip == nil {
		r.warn("coarse_slip", "slip comes from the coarse gauges alone, which may include stretch of the plates")
		return backup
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
		if end == len(slip) || slip[i-1] > limit || slices.ContainsFunc(backup[i:end], func(v float64) bool { return v-backup[i-1] > 2*limit }) {
			r.handOver(slip, backup, i, end, limit)
		}
		i = end
	}
	return slip
}

// handOver fills slip[from:to] from the coarse gauges, offset to leave no step.
func (r *Result) handOver(slip, coarse []float64, from, to int, limit float64) {
	var offsets []float64
	for i := from - 1; i >= 0 && len(offsets) < 9; i-- {
		if d := slip[i] - coarse[i]; !math.IsNaN(d) {
			offsets = append(offsets, d)
		}
	}
	if len(offsets) == 0 {
		return
	}
	offset := offsets[0]
	if typical := median(offsets); math.Abs(typical-offset) < 4*noise(coarse) {
		offset = typical
	}
	for i := from; i < to; i++ {
		slip[i] = coarse[i] + offset
	}
	if slip[from-1] < limit && slip[from] < limit && to-from > 1 {
		r.warn("coarse_slip", "the coarse gauges take over at %v, before the limit; they may include stretch of the plates", Length(slip[from-1]))
	}
}

// meanOf averages gauges. Where one drops out or returns, it carries on by the
// mean movement of the others, so that the change leaves no step.
func meanOf(gauges []*gauge) []float64 {
	switch len(gauges) {
	case 0:
		return nil
	case 1:
		return gauges[0].x
	}
	out, last := make([]float64, len(gauges[0].x)), -1
	whole := false // every gauge has been read since the start, so the plain mean holds
	for i := range out {
		sum, moved, read, common := 0.0, 0.0, 0, 0
		for _, g := range gauges {
			if v := g.x[i]; !math.IsNaN(v) {
				sum, read = sum+v, read+1
				if last >= 0 && !math.IsNaN(g.x[last]) {
					moved, common = moved+v-g.x[last], common+1
				}
			}
		}
		switch whole = read == len(gauges) && (whole || last < 0); {
		case read == 0:
			out[i] = math.NaN()
			continue
		case whole || common == 0:
			out[i] = sum / float64(read)
		default:
			out[i] = out[last] + moved/float64(common)
		}
		last = i
	}
	return out
}
