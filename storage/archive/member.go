package archive

import (
	"fmt"
	"slices"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/storage"
)

// member is a run as it is stored.
type member struct {
	run      storage.Run
	specimen *configs.Specimen
	mistake  error // why its specimen does not parse
	analysis storage.Analysis

	inputs storage.RunInputs // that its results should be made from
	stale  string            // what has changed since its analysis; empty if nothing has
}

func newMember(run storage.Run, current storage.Analysis) *member {
	m := &member{run: run, analysis: current}
	m.specimen, m.mistake = specimenOf(run)
	return m
}

func specimenOf(run storage.Run) (*configs.Specimen, error) {
	if run.Specimen.Document == "" {
		return &configs.Specimen{}, nil
	}
	return configs.ParseSpecimen(configs.Document{Name: fmt.Sprintf("the specimen of run %d", run.ID), Text: run.Specimen.Document})
}

// Stored gives a specimen as a run keeps it. s may be nil.
func Stored(s *configs.Specimen) storage.Specimen {
	if s == nil {
		return storage.Specimen{}
	}
	return storage.Specimen{ID: s.ID, Series: s.Series, Group: s.Group, Document: s.Document.Text}
}

// analysable reports whether the run gives results: it has a load, or is a creep test under a dead weight.
func (m *member) analysable() bool {
	if m.run.ContinuedBy != 0 {
		return false
	}
	creeps := m.specimen != nil && m.specimen.Creeps()
	return len(m.run.Roles.Load) > 0 || (creeps && len(m.run.Roles.Slip) > 0)
}

// inCampaign reports whether the run is given to the statistics, which then count each specimen once.
func (m *member) inCampaign() bool {
	return m.analysis.Result != nil && m.specimen != nil && m.run.Excluded == "" && m.run.Discarded == ""
}

func (m *member) olderMethods() bool {
	return m.analysis.Result != nil && m.analysis.Version < analysis.Version
}

func (m *member) outdated() bool { return m.stale != "" || m.olderMethods() }

// fingerprint is empty for a run with no results.
func (m *member) fingerprint() string {
	if m.analysis.Result == nil {
		return ""
	}
	return storage.Fingerprint(m.analysis.Result)
}

// unsign shows the run as it is while no signature stands.
func (m *member) unsign() {
	m.run.SignedBy = ""
	m.run.SignedAt = time.Time{}
}

// entry adds to the stored warnings those that depend on the run's state today: outdated, signed or unreadable.
func (m member) entry() Entry {
	if m.stale != "" {
		m.unsign() // it stands again if the results come out the same
	}
	e := Entry{Run: m.run, Specimen: m.specimen, Analysis: m.analysis}
	if e.Analysis.Result == nil {
		return e
	}
	result := *e.Analysis.Result
	result.Warnings = slices.Concat(result.Warnings, m.standingWarnings())
	review := slices.IndexFunc(result.Warnings, func(w analysis.Warning) bool { return w.Code == analysis.NeedsReview })
	if review >= 0 && m.run.SignedBy != "" {
		result.Warnings[review] = analysis.Warning{Code: "reviewed", Text: "the record can be read in more than one way, and " + m.run.SignedBy + " has accepted this reading by signing it"}
		result.Candidates = nil
	}
	e.Analysis.Result = &result
	return e
}

func (m *member) standingWarnings() (all []analysis.Warning) {
	if m.stale != "" {
		text := "these results are outdated, since " + m.stale + ". To bring them up to date, reprocess the run"
		all = append(all, analysis.Warning{Code: "outdated", Text: text})
	} else if m.olderMethods() {
		text := fmt.Sprintf("these results are from version %d of the methods. Reprocess the run to apply version %d",
			m.analysis.Version, analysis.Version)
		all = append(all, analysis.Warning{Code: "outdated", Text: text})
	}
	if m.mistake != nil {
		all = append(all, m.unreadable())
	}
	return all
}

func (m *member) unreadable() analysis.Warning {
	text := fmt.Sprintf("%v. Until it is amended, run %d keeps the results that were stored, and is left out of the campaign", m.mistake, m.run.ID)
	return analysis.Warning{Code: "bad_specimen", Text: text}
}
