package analysis_test

import (
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
)

func TestALotPoolsOnlyLikeBolts(t *testing.T) {
	bolts := func(millimetres float64, grade string, tests ...unit.Force) *analysis.Specimen {
		return &analysis.Specimen{Bolts: analysis.Bolts{Lot: "L", Diameter: unit.Length(millimetres / 1000), Grade: grade, PretensionTests: tests}}
	}
	for name, c := range map[string]struct {
		lot   []*analysis.Specimen
		want  unit.Force // for the first
		mixed bool
	}{
		"alike":                     {[]*analysis.Specimen{bolts(19.05, "A325", 40), bolts(19, "ASTM F3125 Gr. a 325-N", 44)}, 42, false},
		"twist-off":                 {[]*analysis.Specimen{bolts(19.05, "A325", 40), bolts(19.05, "F1852", 44)}, 42, false},
		"a metric class":            {[]*analysis.Specimen{bolts(20, "10.9", 40), bolts(20, "EN 14399 HV 10,9", 44)}, 42, false},
		"nothing stated":            {[]*analysis.Specimen{bolts(0, ""), bolts(19.05, "A325", 40), bolts(0, "", 44)}, 42, false},
		"another size":              {[]*analysis.Specimen{bolts(19.05, "A325", 40), bolts(20, "A325", 44)}, 40, true},
		"another grade":             {[]*analysis.Specimen{bolts(20, "8.8", 40), bolts(20, "10.9", 44)}, 40, true},
		"only others' tests":        {[]*analysis.Specimen{bolts(25.4, "A490"), bolts(19.05, "A325", 40)}, 0, true},
		"another that has no tests": {[]*analysis.Specimen{bolts(19.05, "A325", 40), bolts(25.4, "A490")}, 40, false},
		"could be either":           {[]*analysis.Specimen{bolts(0, ""), bolts(19.05, "A325", 40), bolts(25.4, "A490", 80)}, 0, true},
		"told by its size":          {[]*analysis.Specimen{bolts(19.05, "", 44), bolts(19.05, "A325", 40), bolts(25.4, "A490", 80)}, 42, true},
	} {
		lots, result := analysis.PoolLots(c.lot), &analysis.Result{Values: map[analysis.Key]analysis.Quantity{}}
		result.Derive(c.lot[0], lots)
		if got := c.lot[0].Pretension(lots).Mean; got != c.want || result.Warned(analysis.MixedLot) != c.mixed {
			t.Errorf("%s: the pretension is %v, with %v", name, got, result.Warnings)
		}
	}
}
