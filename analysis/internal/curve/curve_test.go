package curve

import (
	"math"
	"testing"

	"github.com/sliprig/sliprig/analysis/internal/clean"
)

func curveOf(rows int, at func(row int) (load, slip float64)) *Curve {
	var loads, slips []float64
	for row := range rows {
		load, slip := at(row)
		loads, slips = append(loads, load), append(slips, slip)
	}
	load, _ := clean.SumLoad([]clean.Series{{Values: loads}})
	c, _ := New(load, slips)
	return c
}

func TestRowsThatLackAValueAreLeftOutAndMarked(t *testing.T) {
	c := curveOf(10, func(row int) (load, slip float64) {
		if row == 4 || row == 5 {
			return math.NaN(), 0
		}
		return 10 * float64(row), float64(row)
	})
	sample, found := c.SampleAt(5)
	if len(c.Load) != 8 || !c.AfterGap[4] || c.RowsLostBefore(4) != 2 || c.RowOf(4) != 6 || sample != 4 || found || c.LoadAtSlip(4.5) != 45 {
		t.Errorf("got %+v", c)
	}
}

func TestALoggersRepeatsAreLeftOut(t *testing.T) {
	c := curveOf(121, func(row int) (load, slip float64) { return float64(row - row%4), float64(row) })
	for i, load := range c.Load {
		if load != c.Slip[i] {
			t.Fatalf("row %d repeats a load, and was kept", c.RowOf(i))
		}
	}
	if len(c.Load) != 31 {
		t.Errorf("%d of 31 readings were kept", len(c.Load))
	}
}
