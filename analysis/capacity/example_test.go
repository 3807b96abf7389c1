package capacity_test

import (
	"fmt"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/capacity"
)

func ExamplePredict() {
	s := &analysis.Specimen{Bolts: analysis.Bolts{Count: 4, Diameter: 0.75 * analysis.Inch, Grade: "A325"}, Surface: analysis.Surface{Class: "A"}}
	all, _ := capacity.Predict(s, capacity.Measured{})
	fmt.Printf("%s: %.1f kip\n", all[0].Model, float64(all[0].Capacity)/analysis.Kip)
	fmt.Println(all[1].Model, "needs", all[1].Missing)
	// Output:
	// aisc-360: 75.9 kip
	// as-built needs [surface.slip_coefficient bolts.pretension]
}
