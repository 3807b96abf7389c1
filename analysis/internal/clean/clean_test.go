package clean

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
)

// ramp rises by step in each of n rows, from zero.
func ramp(n int, step float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = step * float64(i)
	}
	return x
}

func TestCellsAreSummedTurnedPositiveAndCompared(t *testing.T) {
	lost := ramp(100, 1)
	clear(lost[60:])
	for name, c := range map[string]struct {
		first, second []float64
		last          float64
		code          string
	}{
		"sound":         {ramp(100, 1), ramp(100, 1), 198, ""},
		"both negative": {ramp(100, -1), ramp(100, -1), 198, ""},
		"uneven":        {ramp(100, 1), ramp(100, 0.5), 148.5, "load_cells_uneven"},
		"one reversed":  {ramp(100, 2), ramp(100, -1), 99, "load_cells_disagree"},
		"one unplugged": {ramp(100, 1), lost, 99, "load_cells_disagree"},
	} {
		load, findings := SumLoad([]Series{{Values: c.first}, {Values: c.second}})
		if load.Values[99] != c.last || (c.code == "") != (findings == nil) || (c.code != "" && !findings.Has(c.code)) {
			t.Errorf("%s: it ends at %g, with %v", name, load.Values[99], findings)
		}
	}
}

func TestTheFirstLoadingEndsWhereTheLoadPassesZero(t *testing.T) {
	x := ramp(50, -1)
	for v := -48.0; v <= 80; v++ {
		x = append(x, v)
	}
	load, findings := SumLoad([]Series{{Values: x}})
	if !load.Negated || load.FirstLoadingEnd != 98 || load.FirstPeak != 49 || !findings.Has("load_reversed") {
		t.Errorf("it ends at row %d with a peak of %g, and %v", load.FirstLoadingEnd, load.FirstPeak, findings)
	}
}

func TestSpikesAndBurstsAreRemovedButAStepAndAPeakAreNot(t *testing.T) {
	for name, c := range map[string]struct {
		change func(i int) float64
		want   Spikes
	}{
		"a spike": {func(i int) float64 { return map[int]float64{50: 40}[i] }, Spikes{50: 40}},
		"a burst": {func(i int) float64 { return map[int]float64{50: 40, 51: 40}[i] }, Spikes{50: 40, 51: 40}},
		"a step":  {func(i int) float64 { return 40 * float64(i/50) }, Spikes{}},
		"a peak":  {func(i int) float64 { return -10 * max(0, float64(i-50)) }, Spikes{}},
	} {
		x := ramp(100, 1)
		for i := range x {
			x[i] += c.change(i)
		}
		found := Spikes{}
		found.Remove(x, 0, 1)
		if !maps.EqualFunc(found, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Errorf("%s: found %v", name, found)
		}
	}
}

func TestAnotherClockIsInterpolatedButNotAcrossAGap(t *testing.T) {
	times := slices.Concat(ramp(6, 2), []float64{30, 32})
	got, _ := OnClock(Series{Time: times, Values: times}, Series{Time: []float64{3, 9.5, 20, 31, 40}, Values: make([]float64, 5)}, 0)
	if want := []float64{3, 9.5, math.NaN(), 31, math.NaN()}; fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v", got)
	}
}
