package campaign

import (
	"slices"

	"github.com/sliprig/sliprig/analysis"
)

// Retest is an entry that does not count, since another test of its specimen does.
type Retest struct {
	Entry
	Counted int64 // the run of that test
}

// CountOnce gives the campaign with one test of each specimen: the latest that reached its result.
// If none did, the latest counts. The entries must be in the order of their tests.
//
// Tests are of one specimen if they have the same id, group and kind. So a creep test and
// the slip test that follows it both count. So does every test that has no id.
func (c *Campaign) CountOnce() *Campaign {
	entries := c.Entries
	type specimen struct {
		id, group string
		kind      Kind
	}
	specimenOf := func(e Entry) specimen { return specimen{e.Specimen.ID, e.Specimen.Group, KindOf(e.Specimen)} }
	chosen := map[specimen]int{} // a place among the entries
	for i, e := range entries {
		earlier, tested := chosen[specimenOf(e)]
		if !tested || e.reachedResult() || !entries[earlier].reachedResult() {
			chosen[specimenOf(e)] = i
		}
	}
	var counted []Entry
	retests := slices.Clone(c.Retests)
	for i, e := range entries {
		if k := chosen[specimenOf(e)]; k == i || e.Specimen.ID == "" {
			counted = append(counted, e)
		} else {
			retests = append(retests, Retest{Entry: e, Counted: entries[k].Run})
		}
	}
	once := assemble(counted, c.Lots)
	once.Retests = retests
	return once
}

// reachedResult reports whether the test went far enough to give what its kind is tested for.
func (e Entry) reachedResult() bool {
	strength := KindOf(e.Specimen).Strength()
	if strength == analysis.PeakLoad && e.Result.Warned("peak_not_reached") {
		return false
	}
	_, found := e.Result.Values[strength]
	return found || e.Result.CreepVerdict != ""
}
