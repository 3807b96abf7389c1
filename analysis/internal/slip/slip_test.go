package slip

import (
	"math"
	"testing"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/curve"
)

// through draws straight lines through some corners of slip and load, with 50 samples in each. A negative slip marks a jump to there.
func through(corners ...[2]float64) *curve.Curve {
	slips, loads := []float64{0}, []float64{0}
	for _, corner := range corners {
		slip, load, samples := slips[len(slips)-1], loads[len(loads)-1], 50.0
		if corner[0] < 0 {
			samples = 1
		}
		for i := 1.0; i <= samples; i++ {
			slips = append(slips, slip+(math.Abs(corner[0])-slip)*i/samples)
			loads = append(loads, load+(corner[1]-load)*i/samples)
		}
	}
	load, _ := clean.SumLoad([]clean.Series{{Values: loads}})
	c, _ := curve.New(load, slips)
	return c
}

func analyze(c *curve.Curve, rule Rule) Result {
	return Analyze(c, Request{Rule: rule, Thresholds: NewThresholds(20, 0.05, 5, 25), PeakLoad: 200})
}

func TestTheRCSCCases(t *testing.T) {
	for name, c := range map[string]struct {
		curve *curve.Curve
		load  float64
		want  Case
	}{
		"a peak":               {through([2]float64{8, 100}, [2]float64{40, 60}), 100, Peak},
		"a jump":               {through([2]float64{4, 100}, [2]float64{-60, 80}, [2]float64{80, 200}), 100, Sudden},
		"a flat, then more":    {through([2]float64{4, 100}, [2]float64{10, 100}, [2]float64{40, 200}), 100, Sudden},
		"a gradual bend":       {through([2]float64{10, 100}, [2]float64{30, 180}), 140, Gradual},
		"after an unloading":   {through([2]float64{5, 50}, [2]float64{1, 5}, [2]float64{10, 100}, [2]float64{30, 180}), 140, Gradual},
		"an end before a slip": {through([2]float64{10, 100}), 0, Unknown},
	} {
		r := analyze(c.curve, RCSC{})
		if r.Case != c.want || (r.SlipLoad == nil) != (c.load == 0) || (r.SlipLoad == nil) == (r.LowerBound == nil) {
			t.Errorf("%s: %+v", name, r)
		} else if r.SlipLoad != nil && math.Abs(r.SlipLoad.Value-c.load) > 1e-9 {
			t.Errorf("%s: the slip load is %g", name, r.SlipLoad.Value)
		}
	}
}

// alwaysAtLimit is a rule of another standard.
type alwaysAtLimit struct{}

func (alwaysAtLimit) Choose(l *Loading) Choice { return Choice{l.atLimitPoint, Gradual} }

func TestAnotherRuleGetsItsSamplesAndRange(t *testing.T) {
	r := analyze(through([2]float64{8, 100}, [2]float64{40, 60}), alwaysAtLimit{})
	load := r.SlipLoad
	if math.Abs(load.Value-85) > 1e-9 || len(load.Samples) != 2 || load.Range[0] > load.Value || load.Range[1] < load.Value || r.Capacity.Value != 100 {
		t.Errorf("got %+v, and a capacity of %+v", load, r.Capacity)
	}
}

func TestAJointThatCannotSlipHasOnlyItsLoadsAtTheLimit(t *testing.T) {
	r := analyze(through([2]float64{10, 100}, [2]float64{30, 180}), nil)
	if r.SlipLoad != nil || r.LowerBound != nil || math.Abs(r.LoadAtLimit.Value-140) > 1e-9 || math.Abs(r.Stiffness-10) > 1e-9 {
		t.Errorf("got %+v", r)
	}
}
