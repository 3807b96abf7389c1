package archive

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/storage"
)

// derive works out again all that rests on other runs: the results that take a lot's
// pretension, the predictions, and which test of each specimen counts.
func (a *Archive) derive(s *snapshot) {
	for _, m := range s.members {
		m.run.CountedRun = 0
	}
	for _, simulated := range []bool{false, true} {
		cohort := s.cohort(simulated, s.lots[simulated])
		staleRun := s.staleAmong(cohort)
		for _, retest := range cohort.Retests {
			s.member(retest.Run).run.CountedRun = retest.Counted
		}
		for _, m := range s.members {
			if m.run.Simulated != simulated || m.analysis.Result == nil || m.stale != "" {
				continue
			}
			m.analysis.Inputs.RunInputs = m.inputs
			if m.specimen == nil || m.analysis.Version != analysis.Version {
				continue
			}
			if staleRun != 0 && takesMeans(&m.specimen.Specimen) {
				m.stale = fmt.Sprintf("the predictions use run %d, which was changed", staleRun)
				continue
			}
			a.deriveMember(s, m, cohort)
		}
	}
}

// staleAmong gives a run that may be in the cohort's means with stale results, or zero.
func (s *snapshot) staleAmong(cohort *campaign.Campaign) int64 {
	i := slices.IndexFunc(cohort.Entries, func(e campaign.Entry) bool {
		return e.Pooled() && !takesMeans(e.Specimen) && s.member(e.Run).stale != ""
	})
	if i < 0 {
		return 0
	}
	return cohort.Entries[i].Run
}

func takesMeans(s *analysis.Specimen) bool { return campaign.KindOf(s) == campaign.Combination }

func (a *Archive) deriveMember(s *snapshot, m *member, cohort *campaign.Campaign) {
	specimen := &m.specimen.Specimen
	m.analysis.Result = s.derived(m)
	m.analysis.Predictions = cohort.Predict(specimen)
	m.analysis.Created = time.Now()
	m.analysis.Software = a.Software

	inputs := storage.Inputs{RunInputs: m.inputs}
	if specimen.Bolts.Lot != "" {
		lot := lotOnly(specimen).Pretension(cohort.Lots)
		inputs.Lot = asJSON(map[string]any{"name": specimen.Bolts.Lot, "tests": lot.Tests, "mean": lot.Mean, "sd": lot.SD})
	}
	if takesMeans(specimen) {
		means := cohort.Measured(specimen)
		inputs.Means = asJSON(map[string]any{"k_s": means.SlipCoefficient.Value, "weld_shear_stress": means.WeldStrength.Value, "c_w": means.Cw.Value})
	}
	m.analysis.Inputs = inputs
}

// derived gives a copy of a member's result, on the lots as they are now.
func (s *snapshot) derived(m *member) *analysis.Result {
	result := *m.analysis.Result
	result.Values = maps.Clone(result.Values)
	result.Derive(&m.specimen.Specimen, s.lots[m.run.Simulated])
	return &result
}

func asJSON(v any) string {
	text, _ := json.Marshal(v) // names and finite numbers cannot fail
	return string(text)
}
