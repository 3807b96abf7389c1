package archive

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/analysis/capacity"
	"github.com/sliprig/sliprig/storage"
)

// Campaign is the real runs, or the simulated ones. The two are never pooled.
type Campaign struct {
	*campaign.Campaign
	Simulated bool
	Runs      []storage.Run // the excluded and retested ones too, but none that was discarded
	Warnings  []analysis.Warning

	SlipLimits map[int64]unit.Length // that each entry was read with, by run
}

// Campaign gives the real runs. It gives the simulated ones if asked, or if there
// are no others.
func (a *Archive) Campaign(simulated bool) (*Campaign, error) {
	s, err := a.current()
	if err != nil {
		return nil, err
	}
	isReal := func(m *member) bool { return !m.run.Simulated && m.analysable() && m.run.Discarded == "" }
	simulated = simulated || !slices.ContainsFunc(s.members, isReal)
	c := &Campaign{Campaign: s.cohort(simulated, s.lots[simulated]), Simulated: simulated, SlipLimits: map[int64]unit.Length{}}
	others := 0
	for _, m := range s.members {
		if m.run.Discarded != "" {
			continue
		}
		if m.run.Simulated != simulated {
			others++
			continue
		}
		c.Runs = append(c.Runs, m.run)
		if m.mistake != nil {
			c.Warnings = append(c.Warnings, m.unreadable())
		}
		if m.run.CountedRun != 0 {
			c.warn("retested", "specimen %s was tested more than once: run %d counts, and run %d does not", m.run.Specimen.ID, m.run.CountedRun, m.run.ID)
		}
	}
	if len(c.Retests) > 0 {
		c.warn("repeated_specimen", "a specimen's latest finished test counts; to count an earlier one, exclude the later run")
	}
	if others > 0 && !simulated {
		c.warn("simulated_left_out", "simulated runs are left out: %d", others)
	}
	c.checkEntries(s)
	return c, nil
}

func (c *Campaign) warn(code, format string, args ...any) {
	c.Warnings = append(c.Warnings, analysis.Warning{Code: code, Text: fmt.Sprintf(format, args...)})
}

func (c *Campaign) checkEntries(s *snapshot) {
	limits := map[unit.Length]bool{}
	older, stale := 0, 0
	for _, e := range c.Entries {
		m := s.member(e.Run)
		limit := m.analysis.Settings.SlipLimit
		c.SlipLimits[e.Run] = limit
		limits[limit] = true
		if m.stale != "" {
			stale++
		} else if m.olderMethods() {
			older++
		}
	}
	if loose := slices.DeleteFunc(slices.Clone(c.Entries), campaign.Entry.Pooled); len(loose) > 0 {
		c.warn("not_pooled", "runs with no series or group, which are left out of all statistics until they are amended to have one: %d", len(loose))
	}
	if len(limits) > 1 {
		c.warn("mixed_limits", "the runs were analysed with different slip limits; reprocess them all with one")
	}
	if stale > 0 {
		c.warn("outdated", "runs that were changed after their results were worked out: %d. These statistics are outdated until you reprocess one of them", stale)
	}
	if older > 0 {
		c.warn("outdated", "runs with results from an older version of the methods: %d. They count as they were stored until you reprocess them", older)
	}
}

// Measured gives what the real or the simulated runs know for predicting a specimen
// that is not yet stored. Its own pretension tests join its lot.
func (a *Archive) Measured(specimen *analysis.Specimen, simulated bool) (capacity.Measured, error) {
	s, err := a.snapshot()
	if err != nil {
		return capacity.Measured{}, err
	}
	return a.cohortFor(s, specimen, simulated, s.pool(simulated, specimen)).Measured(specimen), nil
}

// cohortFor gives the campaign from which a specimen is predicted. If the specimen takes
// the other runs' means, any stale results among them are first worked out again, in memory.
func (a *Archive) cohortFor(s *snapshot, specimen *analysis.Specimen, simulated bool, lots map[string]analysis.Pretension) *campaign.Campaign {
	if !takesMeans(specimen) {
		return campaign.New(nil, lots)
	}
	a.findStale(s)
	for _, m := range s.members {
		if m.stale == "" {
			continue
		}
		fresh, _ := a.analyseWithoutCurve(s, m) // one that fails has no result, and is left out
		m.renew(fresh)
	}
	return s.cohort(simulated, lots)
}
