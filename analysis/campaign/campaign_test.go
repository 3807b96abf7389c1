package campaign_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
)

// slipped makes bolted entries whose k_s is a thousandth of their slip load.
func slipped(loads ...float64) (entries []campaign.Entry) {
	for _, load := range loads {
		entries = append(entries, campaign.Entry{
			Specimen: &analysis.Specimen{ID: fmt.Sprint(load), Group: "Class A", Bolts: analysis.Bolts{Count: 4, Pretension: 125}},
			Result:   &analysis.Result{Values: map[analysis.Key]analysis.Quantity{analysis.SlipLoad: analysis.Force(load)}, Profile: []float32{0, float32(load)}}})
	}
	return entries
}

// For five values the tabulated critical G is 1.715. These have 1.69 and 1.73.
func TestGrubbsAtItsCriticalValue(t *testing.T) {
	for far, want := range map[float64][]string{495: nil, 520: {"520"}} {
		got := campaign.New(slipped(390, 390, 418, 418, far), nil).All().Stats[analysis.SlipCoefficient].Outliers
		if !slices.Equal(got, want) {
			t.Errorf("beside %g it flagged %v", far, got)
		}
	}
}

func TestSuperpositionScalesToTheCombinationJoint(t *testing.T) {
	joint := func(bolts int, length unit.Length, load float32) campaign.Entry {
		return campaign.Entry{Result: &analysis.Result{Values: map[analysis.Key]analysis.Quantity{}, Profile: []float32{0, load}},
			Specimen: &analysis.Specimen{Series: fmt.Sprint(bolts), Group: "Class A", Bolts: analysis.Bolts{Count: bolts, Pretension: unit.Force(125 * min(1, bolts))},
				Welds: []analysis.Weld{{Length: length, Leg: 0.008}}}}
	}
	c := campaign.New(append(slipped(380, 420), joint(0, 0.25, 100), joint(6, 0.5, 790)), nil)
	got, ok := c.Superpose(c.Series(campaign.Reference{})[2])
	if !ok || !slices.Equal(got.Sum, []float64{0, 400*1.5 + 100*2}) || got.Combination[1] != 790 {
		t.Errorf("got %+v", got)
	}
}

func ExampleCampaign_Groups() {
	group := campaign.New(slipped(440, 460, 480), nil).Groups(campaign.Reference{})[0]
	k := group.Stats[analysis.SlipCoefficient]
	fmt.Printf("%s: n %d, mean %.3f, SD %.3f\n", group.Name, k.N, k.Mean, k.SD)
	// Output: Class A: n 3, mean 0.460, SD 0.020
}

func TestTheLatestTestThatReachedItsResultCounts(t *testing.T) {
	for name, c := range map[string]struct {
		change func(later *campaign.Entry)
		want   string
	}{
		"a retest":      {func(*campaign.Entry) {}, "[2]"},
		"cut short":     {func(e *campaign.Entry) { delete(e.Result.Values, analysis.SlipLoad) }, "[1]"},
		"another group": {func(e *campaign.Entry) { e.Specimen.Group = "other" }, "[1 2]"},
		"a creep test":  {func(e *campaign.Entry) { e.Specimen.Test = "creep" }, "[1 2]"},
	} {
		entries := slipped(400, 400)
		entries[0].Run, entries[1].Run = 1, 2
		c.change(&entries[1])
		var counted []int64
		for _, e := range campaign.New(entries, nil).CountOnce().Entries {
			counted = append(counted, e.Run)
		}
		if fmt.Sprint(counted) != c.want {
			t.Errorf("%s: runs %v count", name, counted)
		}
	}
}

func TestRecordingsWithNoIDAreNoRetests(t *testing.T) {
	entries := slipped(400, 400)
	for _, e := range entries {
		e.Specimen.ID = ""
	}
	if counted := campaign.New(entries, nil).CountOnce().Entries; len(counted) != 2 {
		t.Errorf("%d count", len(counted))
	}
}
