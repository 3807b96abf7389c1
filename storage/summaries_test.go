package storage

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/sliprig/sliprig/analysis"
)

func TestASummaryHasWhatWasStored(t *testing.T) {
	db := fresh(t)
	check(t, must(db.Record(Run{Kind: "record"}, pair, nil, nil)).Close(Completed, "", 0))
	number := rapid.Float64Range(-1e12, 1e12)
	quantity := rapid.Custom(func(t *rapid.T) analysis.Quantity {
		return analysis.Quantity{Value: number.Draw(t, "value"), Unit: rapid.String().Draw(t, "unit"), Uncertainty: number.Draw(t, "uncertainty")}
	})
	rapid.Check(t, func(t *rapid.T) {
		slipLoad := quantity.Draw(t, "slip load")
		want := analysis.Result{
			Values:   map[analysis.Key]analysis.Quantity{analysis.SlipLoad: slipLoad, analysis.PeakLoad: quantity.Draw(t, "peak")},
			Ranges:   map[analysis.Key][2]float64{analysis.SlipLoad: {number.Draw(t, "low"), number.Draw(t, "high")}},
			SlipCase: "b", Ductility: "high", CreepVerdict: "pass",
			Candidates: []analysis.Candidate{{Found: "by the rule", Load: 5, Case: "b"}},
			Warnings: []analysis.Warning{{Code: "gap", Text: `"<a>" \ ` + rapid.String().Draw(t, "text")},
				{Code: "noise", Text: "%v", Values: rapid.SliceOfN(quantity, 1, 3).Draw(t, "values")}},
		}
		must(0, db.AddAnalyses(Analysis{Run: 1, Result: &want}))
		if got := *must(db.Summaries())[1]; !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
		want.Values, want.Ranges = map[analysis.Key]analysis.Quantity{analysis.SlipLoad: slipLoad}, nil
		if got, _, err := db.SummariesBetween(1, 1, analysis.SlipLoad); err != nil || !reflect.DeepEqual(*got[1], want) {
			t.Errorf("of one value: got %+v and %v, want %+v", got[1], err, want)
		}
	})
}
