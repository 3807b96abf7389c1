package gauges

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// gauge is one slip gauge at the load's rows. It is zeroed, its main
// direction is positive, and it is NaN wherever it cannot be trusted.
type gauge struct {
	name   string
	values []float64
	noise  float64
	spikes clean.Spikes
}

// Shares of the slip limit.
const (
	minSpike      = 0.02 // a smaller one cannot pass for a slip, and is left as it was recorded
	notableOffset = 0.05 // from a stored zero; this moves the load at the limit by about 1 %
)

// prepare makes a gauge of each series that has a reading.
func prepare(load *clean.Load, all []clean.Series, limit float64) (gauges []*gauge, findings finding.List) {
	for _, s := range all {
		g := &gauge{name: s.Name}
		g.values, g.spikes = clean.OnClock(s, load.Series, minSpike*limit)
		start := signal.FirstValid(g.values)
		if math.IsNaN(start) {
			findings.Add("gauge_left_out", s.Name+" has no usable reading, and is left out")
			continue
		}
		g.countFrom(start)
		if clean.SameClock(s, load.Series) {
			g.noise = signal.Noise(g.values)
		} else {
			g.noise = signal.Noise(s.Values) // interpolation has hidden some of it
		}
		g.spikes.Remove(g.values, g.noise, minSpike*limit)
		if clean.StartsWithSpike(g.values, g.noise) && math.Abs(g.values[1]) > minSpike*limit {
			g.spikes.Replace(g.values, 0, 2*g.values[1]-g.values[2])
			start += g.values[0]
			g.countFrom(g.values[0])
		}
		if s.Zeroed {
			g.countFrom(-start)
			if math.Abs(start) > notableOffset*limit+signal.NoiseMargin*g.noise/2 {
				findings.Add("slip_offset", finding.Escape(s.Name)+" starts %v away from its stored zero, and the slip is counted from that zero. "+
					"If the zero belongs to an earlier specimen, amend it", finding.Length(start))
			}
		}
		g.orient(load, limit)
		gauges = append(gauges, g)
	}
	return gauges, findings
}

// countFrom takes a zero off the readings, and rounds them to whole picometres.
//
// Without the rounding, the last bits would depend on the zero. A gauge with coarse steps has many
// equal readings, those bits would break the ties, and so the results would depend on the zero too.
func (g *gauge) countFrom(zero float64) {
	const picometres = 1e12 // in a metre
	for i, v := range g.values {
		g.values[i] = withoutNegativeZero(math.RoundToEven((v-zero)*picometres)) / picometres
	}
}

// withoutNegativeZero turns −0 into 0, so that no export prints "-0".
func withoutNegativeZero(v float64) float64 { return v + 0 }

// orient turns the gauge so that its farthest travel under the first loading is positive.
func (g *gauge) orient(load *clean.Load, limit float64) {
	direction := g.farthestTravel(load, limit)
	if direction == 0 {
		direction, _ = signal.Extreme(g.values)
	}
	if direction < 0 {
		signal.Negate(g.values)
		g.spikes.Negate()
	}
}

// farthestTravel gives the gauge's farthest travel, with its sign, while the joint is under load.
// No step counts for more than the limit, since a gauge that falls off goes far in one step.
func (g *gauge) farthestTravel(load *clean.Load, limit float64) (farthest float64) {
	const (
		minLoadShare = 0.05 // of the peak; under it, people handle the gauges and take them off
		certain      = 3    // limits of travel; bedding in takes no gauge so far backwards
		enoughRows   = 4096 // a slow logger would give no more
	)
	minLoad := minLoadShare * min(load.Magnitude, load.FirstPeak)
	stride := 1 + load.FirstLoadingEnd/enoughRows
	previous := signal.FirstValid(g.values)
	travel := 0.0
	for row := 0; row < load.FirstLoadingEnd && math.Abs(farthest) <= certain*limit; {
		counts := load.Values[row] >= minLoad && !math.IsNaN(g.values[row])
		if !counts {
			row++
			continue
		}
		travel += signal.Clamp(g.values[row]-previous, -limit, limit)
		if math.Abs(travel) > math.Abs(farthest) {
			farthest = travel
		}
		previous = g.values[row]
		row += stride
	}
	return farthest
}

// movementMargin is how many standard deviations of noise make a movement real. It is more than
// signal.NoiseMargin, since any two of thousands of samples may be compared.
const movementMargin = 12

// minMovement gives the smallest movement in which this gauge must agree with the others.
func (g *gauge) minMovement(limit float64) float64 {
	const share = 0.15 // of the limit; sound gauges on plates that turn differ by less
	return max(share*limit, movementMargin*g.noise)
}

// moves reports whether the gauge moves by more than a distance, and more than its noise, within the rows [from, to).
// It looks at only a few rows, since a movement that matters lasts.
func (g *gauge) moves(from, to int, distance float64) bool {
	const rowsChecked = 16
	if from >= to {
		return false
	}
	distance = max(distance, movementMargin*g.noise)
	stride := max(min(slideRows, to-from-1), 1+(to-from)/rowsChecked)
	origin := math.NaN()
	for row := from; row < to+stride-1; row += stride {
		v := g.values[min(row, to-1)]
		if math.IsNaN(origin) {
			origin = v
		} else if math.Abs(v-origin) > distance {
			return true
		}
	}
	return false
}

// countMoving counts the gauges that move by more than a distance within the rows [from, to).
func countMoving(gauges []*gauge, from, to int, distance float64) (count int) {
	for _, g := range gauges {
		if g.moves(from, to, distance) {
			count++
		}
	}
	return count
}
