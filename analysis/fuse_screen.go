package analysis

import (
	"fmt"
	"math"
	"slices"
)

const (
	leastMovement = 0.15 // of the limit: sound gauges on turning plates differ by less
	movementSDs   = 12   // of a gauge's noise, since any of thousands of samples may be compared
	stillSDs      = 7    // within which a stuck gauge's noise stays
	stillShare    = 1e-4 // of the limit, for a gauge with no noise
	slideRows     = 8    // over which a gauge may slide off its seat
	quietShare    = 0.25 // of a gauge's step: peers that move less did not share it
	movesChecked  = 16   // samples of a stretch; a movement that counts lasts

	// A gauge is at the end of its travel if it rests at its farthest, which is
	// many times its noise and, if only coarse gauges go on, this share of the limit.
	spentOverNoise = 10
	spentShare     = 0.25

	// Turning plates leave each gauge within these shares of the median.
	leastOfMedian = 0.3
	mostOfMedian  = 2.5
)

// screen finds the gauges that fall off, stick or saturate, by comparing each
// with its peers, and blanks them from there.
func (r *Result) screen(load *totalLoad, gauges, backups []*gauge, limit float64) {
	if len(gauges)+len(backups) < 2 {
		return
	}
	leftOut := map[*gauge]bool{}
	report := func(g *gauge, trouble string, i int) {
		leftOut[g] = true
		r.warn("gauge_left_out", fmt.Sprintf("%s %s at %s, and is left out from there", g.name, trouble, load.where(i)))
	}
	peers := func(g *gauge) []*gauge {
		return slices.DeleteFunc(slices.Clone(gauges), func(p *gauge) bool { return p == g })
	}
	for _, g := range gauges {
		if i := g.fallsOff(peers(g), limit); i >= 0 {
			blank(g.x[i:])
			g.orient(load, limit) // its fall may have decided its direction
			report(g, "fell off or jumped alone", i)
		}
	}
	stirs := stirsOf(slices.Concat(gauges, backups), limit)
	stills := make([][][2]int, len(gauges))
	for k, g := range gauges {
		stills[k] = g.stills(peers(g), backups, stirs, limit)
	}
	for k, g := range gauges {
		reported := false
		for _, still := range stills[k] {
			// Running out of travel far past the limit is what the coarse gauges are for.
			if expected := len(backups) > 0 && g.x[still[0]] > coarseScale*limit; !expected && !reported {
				report(g, "stuck or saturated", still[0])
				reported = true
			}
			blank(g.x[max(1, still[0]):still[1]])
		}
		if i := lastRead(g.x); !leftOut[g] && i+1 < len(g.x) && g.x[i] < limit && g.outlived(peers(g), i, limit) {
			report(g, "stopped giving usable readings", i+1)
		}
	}
	r.compare(gauges, limit)
}

func lastRead(x []float64) int {
	i := len(x) - 1
	for i > 0 && math.IsNaN(x[i]) {
		i--
	}
	return i
}

func (g *gauge) threshold(limit float64) float64 {
	return max(leastMovement*limit, movementSDs*g.sigma)
}

// outlived reports whether at least half the peers move on after sample i.
func (g *gauge) outlived(peers []*gauge, i int, limit float64) bool {
	moving := 0
	for _, p := range peers {
		if p.moves(i, len(p.x), g.threshold(limit)) {
			moving++
		}
	}
	return moving > 0 && 2*moving >= len(peers)
}

func (g *gauge) moves(from, to int, by float64) bool {
	origin := math.NaN()
	by = max(by, movementSDs*g.sigma)
	stride := max(min(slideRows, to-from-1), 1+(to-from)/movesChecked)
	for i := from; i < to+stride-1 && from < to; i += stride {
		if v := g.x[min(i, to-1)]; math.IsNaN(origin) {
			origin = v
		} else if math.Abs(v-origin) > by {
			return true
		}
	}
	return false
}

// fallsOff finds where the gauge alone takes a large step, over one sample or a few.
func (g *gauge) fallsOff(peers []*gauge, limit float64) int {
	threshold, n := g.threshold(limit), len(g.x)
	// A slide has at least one step of its mean size.
	next := func(i int) int { return max(i, nextStep(g.x, max(1, i+1-slideRows), threshold/slideRows)) }
	for i := next(1); i < n; i = next(i + 1) {
		for _, lag := range [2]int{1, slideRows} {
			from := max(0, i-lag)
			step := math.Abs(g.x[i] - g.x[from])
			if !(step > threshold) {
				continue
			}
			// Its peers may be read a sample earlier or later than it is.
			quiet, read := 0, 0
			for _, p := range peers {
				if !math.IsNaN(p.x[from] + p.x[i]) {
					read++
					if !p.moves(max(0, from-1), min(n, i+2), quietShare*step) {
						quiet++
					}
				}
			}
			if 2*quiet > read && read > 0 && (quiet == read && read > 1 && g.x[i] < g.x[from] || g.outlived(peers, i, limit)) {
				return from + 1
			}
		}
	}
	return -1
}

// compare looks at the gauges where their median reaches the limit. Rotation of
// the plates spreads them a little; one that is far out is loose or misscaled.
func (r *Result) compare(gauges []*gauge, limit float64) {
	if len(gauges) < 3 {
		return
	}
	values := make([]float64, len(gauges))
	first := len(gauges[0].x)
	for _, g := range gauges {
		first = firstAtLeast(g.x[:first], limit, first)
	}
	for i := first; i < len(gauges[0].x); i++ {
		past, read := 0, 0
		for k, g := range gauges {
			values[k] = g.x[i]
			if !math.IsNaN(g.x[i]) {
				read++
			}
			if g.x[i] >= limit {
				past++
			}
		}
		if read < 3 || 2*past <= read {
			continue
		}
		medianTravel := median(values)
		for _, g := range gauges {
			if share := g.x[i] / medianTravel; share < leastOfMedian || share > mostOfMedian {
				r.warn("gauge_left_out", escape(g.name)+" reads %v where the others read %v, and is left out", Length(g.x[i]), Length(medianTravel))
				blank(g.x)
			}
		}
		return
	}
}
