package analysis

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/analysis/internal/gauges"
	"github.com/sliprig/sliprig/internal/signal"
)

// addCurve joins a load and a slip. It gives nil if too few rows have both.
func (r *Result) addCurve(load *clean.Load, slip gauges.Slip) *curve.Curve {
	r.addSpikes(load, slip)
	c, findings := curve.New(load, slip.Values)
	r.addFindings(findings)
	if c != nil {
		r.Curve = Curve{Time: c.Time, Load: c.Load, Slip: c.Slip, AfterGap: c.AfterGap}
	}
	return c
}

// addSpikes says which samples were removed as spikes, and keeps them as they were recorded.
func (r *Result) addSpikes(load *clean.Load, slip gauges.Slip) {
	add := func(quantity string, spikes clean.Spikes) {
		rows := slices.Sorted(maps.Keys(spikes))
		if len(rows) == 0 {
			return
		}
		r.warn("spikes", fmt.Sprintf("spikes in the %s were left out: %d (at %s)", quantity, len(rows), firstPlaces(load, rows)))
		for _, row := range rows {
			if slip.Values == nil || math.IsNaN(slip.Values[row]) || math.IsNaN(load.Values[row]) {
				continue
			}
			recorded := Point{Load: unit.Force(load.Values[row] + load.Spikes[row]), Slip: unit.Length(slip.Values[row] + slip.Spikes[row])}
			r.PassedOver.Spikes = append(r.PassedOver.Spikes, Spike{Point: recorded, Near: unit.Length(slip.Values[row])})
		}
	}
	add("load", load.Spikes)
	add("slip", slip.Spikes)
}

// firstPlaces words where the first few of some rows are.
func firstPlaces(load *clean.Load, rows []int) string {
	const most = 3
	var places []string
	for _, row := range rows[:min(most, len(rows))] {
		places = append(places, load.Where(row))
	}
	if len(rows) > most {
		places = append(places, "…")
	}
	return strings.Join(places, ", ")
}

const profilePoints = 160

// ProfileSlip is the slip at point k of a Result's Profile: (k/160)³ in, which
// is finest where joints slip.
func ProfileSlip(k int) float64 { return Inch * math.Pow(float64(k)/profilePoints, 3) }

// profileOf gives the load on first reaching each ProfileSlip. Nothing was read inside a jump, so there it gives the lower end.
func profileOf(c *curve.Curve) (loads []float32) {
	const minJump = Inch / 1000
	minLeap := max(minJump, signal.NoiseMargin*c.SlipNoise)
	i := 1
	for k := range profilePoints + 1 {
		slip := ProfileSlip(k)
		i += signal.FirstAtLeast(c.Slip[i:], slip)
		if i == len(c.Slip) {
			break
		}
		load := c.LoadBefore(i, slip)
		if i > 1 && slip > c.Slip[i-1] && signal.Leaps(c.Slip, i, minLeap) {
			load = min(c.Load[i-1], c.Load[i])
		}
		loads = append(loads, float32(load))
	}
	return loads
}
