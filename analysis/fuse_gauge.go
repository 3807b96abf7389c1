package analysis

import (
	"math"
	"strings"
)

// gauge is one slip gauge on the load's times: zeroed, turned so that its main
// direction is positive, and NaN wherever it cannot be trusted.
type gauge struct {
	name   string
	x      []float64
	sigma  float64
	spikes spikes
}

// Shares of the slip limit.
const (
	leastSlipSpike = 0.02 // a smaller one can pass for no event, and stays as recorded
	notableOffset  = 0.05 // from a stored zero: it moves a load at the limit by a percent or so
	notableRetreat = 0.25 // plates that turn take a gauge less far backwards
)

// perMetre is the grid on which slips are counted from their zero: a picometre.
// Taking an offset away leaves an error in the last bits, which differs with the
// offset. A quantised gauge's readings tie often, and those bits would break the ties.
const perMetre = 1e12

func (r *Result) prepare(load *totalLoad, all []Series, limit float64) []*gauge {
	var gauges []*gauge
	for _, s := range all {
		g := &gauge{name: s.Name, x: s.Values, spikes: spikes{}}
		if !load.inPlace || !sameClock(s, load.Series) || len(s.Values) != len(load.Values) {
			g.x, g.spikes = onClock(s, load.Series, leastSlipSpike*limit)
		}
		first := firstRead(g.x)
		if math.IsNaN(first) {
			r.warn("gauge_left_out", s.Name+" has no usable reading, and is left out")
			continue
		}
		g.countFrom(first)
		if sameClock(s, load.Series) {
			g.sigma = noise(g.x)
		} else {
			g.sigma = noise(s.Values) // interpolating hides some of it
		}
		g.spikes.find(g.x, g.sigma, leastSlipSpike*limit, nil)
		if spikeAtStart(g.x, g.sigma) && math.Abs(g.x[1]) > leastSlipSpike*limit {
			g.spikes.mend(g.x, 0, 2*g.x[1]-g.x[2])
			first += g.x[0]
			g.countFrom(g.x[0])
		}
		if s.Zeroed {
			g.countFrom(-first)
			if math.Abs(first) > notableOffset*limit+beyondNoise*g.sigma/2 {
				r.warn("slip_offset", escape(s.Name)+" starts %v from its stored zero, from which slip is counted; "+
					"if that zero is an earlier specimen's, amend it", Length(first))
			}
		}
		g.orient(load, limit)
		gauges = append(gauges, g)
	}
	return gauges
}

func (g *gauge) countFrom(zero float64) { roundFrom(g.x, zero, perMetre) }

// underLoad is the share of the highest load from which a gauge's movement is the
// joint's. Below it, gauges are handled and taken off.
const underLoad = 0.05

// surelyForwards is how many limits of travel settle a gauge's direction. Bedding in takes none so far back.
const surelyForwards = 3

// directionSamples is as many samples as a gauge's direction needs. A slower logger would give no more.
const directionSamples = 4096

// orient turns the gauge so that the way in which it goes farthest under the first
// loading is positive. No step counts for more than the limit, since a gauge that
// falls off goes far in one.
func (g *gauge) orient(load *totalLoad, limit float64) {
	loads := load.Values[:load.firstLoading]
	floor := underLoad * min(load.size, load.firstPeak)
	travel, far, last := 0.0, 0.0, firstRead(g.x)
	stride := 1 + len(loads)/directionSamples
	for i := 0; i < len(loads) && math.Abs(far) <= surelyForwards*limit; {
		if !(loads[i] >= floor) {
			i += firstAtLeast(loads[i:], floor, len(loads))
			continue
		}
		if math.IsNaN(g.x[i]) {
			i++
			continue
		}
		travel += clamped(g.x[i]-last, -limit, limit)
		if math.Abs(travel) > math.Abs(far) {
			far = travel
		}
		last, i = g.x[i], i+stride
	}
	if far < 0 || far == 0 && farthest(g.x).value < 0 {
		negate(g.x)
		g.spikes.negate()
	}
}

// escape keeps a name from being read as a warning's formatting.
func escape(name string) string { return strings.ReplaceAll(name, "%", "%%") }
