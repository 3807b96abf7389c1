package analysis_test

import (
	"fmt"

	"github.com/sliprig/sliprig/analysis"
)

func ExampleAnalyze() {
	record := analysis.Record{
		Load: []analysis.Series{{Values: []float64{0, 200e3, 400e3, 600e3, 450e3, 460e3}}}, // N
		Slip: []analysis.Series{{Values: []float64{0, 3e-5, 6e-5, 9e-5, 2e-3, 2.2e-3}}},    // m
	}
	specimen := &analysis.Specimen{Bolts: analysis.Bolts{Count: 4, Pretension: 150e3}}
	r := analysis.Analyze(record, specimen, nil, analysis.DefaultSettings())
	fmt.Println(r.Values[analysis.SlipLoad].Value, r.SlipCase, r.Values[analysis.SlipCoefficient].Value)
	// Output: 600000 b 0.5
}
