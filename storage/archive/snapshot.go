package archive

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/storage"
)

// snapshot is every run at one moment, without samples. Simulated and real runs
// are two cohorts, which never share a lot or a mean.
type snapshot struct {
	state   string // of the database, before any of this was read
	members []*member
	lots    map[bool]map[string]analysis.Pretension // by whether simulated
}

func (a *Archive) snapshot() (*snapshot, error) {
	state, err := a.db.State()
	if err != nil {
		return nil, err
	}
	inputs, err := a.db.CurrentInputs()
	if err != nil {
		return nil, err
	}
	s := &snapshot{state: state}
	var current map[int64]storage.Analysis
	var reading errgroup.Group
	reading.Go(func() (err error) {
		defer failsafe.Guard()
		current, err = a.db.CurrentAnalyses()
		return err
	})
	runs, err := a.db.Runs()
	for _, run := range runs {
		s.members = append(s.members, newMember(run, storage.Analysis{}))
	}
	if err := cmp.Or(reading.Wait(), err); err != nil {
		return nil, err
	}
	for _, m := range s.members {
		m.inputs = inputs[m.run.ID]
		if m.analysable() || m.specimen == nil {
			m.analysis = current[m.run.ID]
		}
	}
	s.lots = map[bool]map[string]analysis.Pretension{false: s.pool(false), true: s.pool(true)}
	return s, nil
}

// member finds a run that is known to be there.
func (s *snapshot) member(run int64) *member {
	i, found := slices.BinarySearchFunc(s.members, run, func(m *member, id int64) int { return cmp.Compare(m.run.ID, id) })
	if !found {
		return nil
	}
	return s.members[i]
}

// pool gives a cohort's lots. A specimen's pretension tests count once, however many runs it has: as
// its latest test that has any states them, or else as extra does. A discarded run's do not count.
func (s *snapshot) pool(simulated bool, extra ...*analysis.Specimen) map[string]analysis.Pretension {
	var takers []*analysis.Specimen
	givers := map[string][]*analysis.Specimen{} // by id
	add := func(specimen *analysis.Specimen, counts bool) {
		takers = append(takers, lotOnly(specimen))
		if counts && len(specimen.Bolts.PretensionTests) > 0 {
			others := slices.DeleteFunc(givers[specimen.ID], func(earlier *analysis.Specimen) bool { return sameBolts(earlier, specimen) })
			givers[specimen.ID] = append(others, specimen)
		}
	}
	for _, m := range s.members {
		if m.run.Simulated == simulated && m.specimen != nil && !m.run.Relief() && m.run.ContinuedBy == 0 {
			add(&m.specimen.Specimen, m.run.Discarded == "")
		}
	}
	for _, specimen := range extra {
		add(specimen, true)
	}
	var all []*analysis.Specimen
	for _, id := range slices.Sorted(maps.Keys(givers)) { // the order of a sum sets its last digit
		all = append(all, givers[id]...)
	}
	return analysis.PoolLots(append(all, takers...))
}

// sameBolts reports whether two runs state the pretension tests of one specimen. Two groups may
// each have a specimen "1"; those are different specimens, unless their tests are the very same.
func sameBolts(a, b *analysis.Specimen) bool {
	return a.ID == b.ID && (a.Group == b.Group || slices.Equal(a.Bolts.PretensionTests, b.Bolts.PretensionTests))
}

// lotOnly gives a specimen that takes its pretension from its lot alone, and adds no tests to that.
func lotOnly(s *analysis.Specimen) *analysis.Specimen {
	return &analysis.Specimen{Bolts: analysis.Bolts{Lot: s.Bolts.Lot, Diameter: s.Bolts.Diameter, Grade: s.Bolts.Grade}}
}

// cohort gives the campaign of the real or the simulated runs, on some lots.
func (s *snapshot) cohort(simulated bool, lots map[string]analysis.Pretension) *campaign.Campaign {
	var entries []campaign.Entry
	for _, m := range s.members {
		if !m.inCampaign() || m.run.Simulated != simulated {
			continue
		}
		specimen := m.specimen.Specimen
		specimen.ID = cmp.Or(specimen.ID, fmt.Sprint("run ", m.run.ID))
		e := campaign.Entry{Run: m.run.ID, Specimen: &specimen, Result: m.entry().Analysis.Result}
		if m.outdated() {
			e.Kept = &campaign.Kept{Predictions: m.analysis.Predictions}
		}
		entries = append(entries, e)
	}
	return campaign.New(entries, lots).CountOnce()
}
