package gauges

import (
	"math"
	"testing"

	"github.com/sliprig/sliprig/analysis/internal/clean"
)

const (
	rows  = 400
	limit = 100 // which the joint reaches in row 100, since it slips by 1 in each row
)

func series(name string, at func(row float64) float64) clean.Series {
	s := clean.Series{Name: name}
	for row := range rows {
		s.Values = append(s.Values, at(float64(row)))
	}
	return s
}

func from(start float64, then func(row float64) float64) func(float64) float64 {
	return func(row float64) float64 {
		if row < start {
			return row
		}
		return then(row)
	}
}

func TestOneFaultyGaugeOfThreeDoesNotMoveTheSlip(t *testing.T) {
	sound := func(row float64) float64 { return row }
	load, _ := clean.SumLoad([]clean.Series{series("load", sound)})
	for name, c := range map[string]struct {
		third   func(float64) float64
		leftOut bool
	}{
		"backwards, with an offset": {func(row float64) float64 { return 7 - row }, false},
		"sticks":                    {from(50, func(float64) float64 { return 50 }), true},
		"falls off":                 {from(50, func(float64) float64 { return -500 }), true},
		"stops reading":             {from(50, func(float64) float64 { return math.NaN() }), true},
		"has a wrong scale":         {func(row float64) float64 { return row / 25.4 }, true},
	} {
		slip, findings := Fuse(load, []clean.Series{series("a", sound), series("b", sound), series("c", c.third)}, nil, limit)
		if got := slip.Values[rows-1]; math.Abs(got-(rows-1)) > 1e-6 || findings.Has("gauge_left_out") != c.leftOut {
			t.Errorf("%s: the slip ends at %g, with %v", name, got, findings)
		}
	}
}

func TestCoarseGaugesTakeOverWithNoStep(t *testing.T) {
	load, _ := clean.SumLoad([]clean.Series{series("load", func(row float64) float64 { return row })})
	fine := series("fine", from(200, func(float64) float64 { return math.NaN() }))
	coarse := series("coarse", func(row float64) float64 { return row + min(row, 30) }) // it also sees the plates stretch
	slip, findings := Fuse(load, []clean.Series{fine}, []clean.Series{coarse}, limit)
	if slip.Values[200] != 200 || slip.Values[rows-1] != rows-1 || findings != nil {
		t.Errorf("got %g and %g, with %v", slip.Values[200], slip.Values[rows-1], findings)
	}
}
