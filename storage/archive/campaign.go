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
	Runs      []storage.Run // the excluded ones too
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
	isReal := func(m *member) bool { return !m.run.Simulated && m.analysable() }
	simulated = simulated || !slices.ContainsFunc(s.members, isReal)
	c := &Campaign{Campaign: s.cohort(simulated, s.lots[simulated]), Simulated: simulated, SlipLimits: map[int64]unit.Length{}}
	for _, m := range s.members {
		if m.run.Simulated != simulated {
			continue
		}
		c.Runs = append(c.Runs, m.run)
		if m.mistake != nil {
			c.Warnings = append(c.Warnings, m.unreadable())
		}
	}
	if others := len(s.members) - len(c.Runs); others > 0 && !simulated {
		c.warn("simulated_left_out", "simulated runs are left out: %d", others)
	}
	c.checkEntries(s)
	return c, nil
}

func (c *Campaign) warn(code, format string, args ...any) {
	c.Warnings = append(c.Warnings, analysis.Warning{Code: code, Text: fmt.Sprintf(format, args...)})
}

func (c *Campaign) checkEntries(s *snapshot) {
	earlier, limits, outdated := map[string]int64{}, map[unit.Length]bool{}, 0
	for _, e := range c.Entries {
		limit := s.member(e.Run).analysis.Settings.SlipLimit
		c.SlipLimits[e.Run], limits[limit] = limit, true
		if e.Kept != nil {
			outdated++
		}
		if _, tested := e.Result.Values[campaign.KindOf(e.Specimen).Strength()]; !tested {
			continue
		}
		if run, again := earlier[e.Specimen.ID]; again {
			c.warn("repeated_specimen", "specimen %s counts twice, in runs %d and %d; amend one to exclude it", e.Specimen.ID, run, e.Run)
		}
		earlier[e.Specimen.ID] = e.Run
	}
	if loose := slices.DeleteFunc(slices.Clone(c.Entries), campaign.Entry.Pooled); len(loose) > 0 {
		c.warn("not_pooled", "runs with no series or group, which are left out of all statistics until they are amended to have one: %d", len(loose))
	}
	if len(limits) > 1 {
		c.warn("mixed_limits", "the runs were analysed with different slip limits; reprocess them all with one")
	}
	if outdated > 0 {
		c.warn("outdated", "runs with results from an older version of the methods, which are taken as they were stored: %d; reprocess them", outdated)
	}
}

// Measured gives what the real or the simulated runs know for predicting a specimen
// that is not yet stored. Its own pretension tests join its lot.
func (a *Archive) Measured(specimen *analysis.Specimen, simulated bool) (capacity.Measured, error) {
	s, err := a.snapshot()
	if err != nil {
		return capacity.Measured{}, err
	}
	return s.cohort(simulated, s.pool(simulated, specimen)).Measured(specimen), nil
}
