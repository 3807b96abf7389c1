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
	s := &snapshot{state: state}
	var current map[int64]storage.Analysis
	var reading errgroup.Group
	reading.Go(func() (err error) {
		defer failsafe.Guard()
		current, err = a.db.CurrentAnalyses()
		return err
	})
	reading.Go(func() error {
		defer failsafe.Guard()
		runs, err := a.db.Runs()
		for _, run := range runs {
			s.members = append(s.members, newMember(run, storage.Analysis{}))
		}
		return err
	})
	if err := reading.Wait(); err != nil {
		return nil, err
	}
	for _, m := range s.members {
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

// pool gives a cohort's lots. A specimen's pretension tests count once, however many
// runs it has: as its latest test that has any states them, or else as extra does.
func (s *snapshot) pool(simulated bool, extra ...*analysis.Specimen) map[string]analysis.Pretension {
	var stated []*analysis.Specimen
	for _, m := range s.members {
		if m.run.Simulated == simulated && m.specimen != nil && !m.run.Relief() && m.run.ContinuedBy == 0 {
			stated = append(stated, &m.specimen.Specimen)
		}
	}
	latest := map[string]*analysis.Specimen{}
	for _, specimen := range append(stated, extra...) {
		if len(specimen.Bolts.PretensionTests) > 0 {
			latest[specimen.ID] = specimen
		}
	}
	byID := func(x, y *analysis.Specimen) int { return cmp.Compare(x.ID, y.ID) }
	return campaign.Lots(slices.SortedFunc(maps.Values(latest), byID))
}

// cohort gives the campaign of the real or the simulated runs, on some lots.
func (s *snapshot) cohort(simulated bool, lots map[string]analysis.Pretension) *campaign.Campaign {
	var entries []campaign.Entry
	for _, m := range s.members {
		if m.analysis.Result == nil || m.specimen == nil || m.run.Simulated != simulated || m.run.Excluded != "" {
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
	return campaign.New(entries, lots)
}
