package archive

import (
	"fmt"
	"slices"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/storage"
)

// Entry is a run with its current results.
type Entry struct {
	Run      storage.Run
	Specimen *configs.Specimen // empty if the run has none; nil if it no longer parses, and from Runs
	Analysis storage.Analysis  // its Result is nil if the run has no load, or was continued

	Fingerprint string // of its results, as a signature names them; only from Archive.Entry
}

// Results gives a run's current results, without their Curve.
func (a *Archive) Results(run int64) (*analysis.Result, error) {
	e, err := a.Entry(run)
	if err == nil && e.Analysis.Result == nil {
		err = configs.Errorf("run %d has no load, and so no results", run)
	}
	return e.Analysis.Result, err
}

// Entry gives a run with its specimen and its current analysis. Of a run that is
// still recording, that is of the samples so far. For a run that was continued, it
// gives the last run of that test.
func (a *Archive) Entry(id int64) (Entry, error) {
	m, err := a.member(id)
	if m == nil {
		return Entry{}, err
	}
	e := m.entry()
	if m.analysis.Result != nil {
		e.Fingerprint = storage.Fingerprint(m.analysis.Result)
	}
	return e, err
}

func (a *Archive) member(id int64) (*member, error) {
	run, err := a.whole(id)
	if err != nil {
		return nil, err
	}
	if run.Status != storage.Recording && a.db.Settled() {
		history, err := a.db.Analyses(run.ID)
		if err != nil {
			return nil, err
		}
		if m := newMember(run, last(history)); len(history) > 0 || !m.analysable() {
			return m, nil
		}
	}
	s, err := a.current()
	if err != nil {
		return nil, err
	}
	m := s.member(run.ID)
	if m.analysis.Result == nil {
		m.analysis, _, err = a.analyse(s, m, SettingsOverride{})
	}
	return m, err
}

func last(history []storage.Analysis) storage.Analysis {
	if len(history) == 0 {
		return storage.Analysis{}
	}
	return history[len(history)-1]
}

// member is a run as it is stored.
type member struct {
	run      storage.Run
	specimen *configs.Specimen
	mistake  error // why its specimen does not parse
	analysis storage.Analysis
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
	roles := m.run.Roles
	return m.run.ContinuedBy == 0 && (len(roles.Load) > 0 || len(roles.Slip) > 0 && m.specimen != nil && m.specimen.Creeps())
}

func (m *member) outdated() bool {
	return m.analysis.Result != nil && m.analysis.Version < analysis.Version
}

// entry adds to the stored warnings those that come of the run's standing today.
func (m *member) entry() Entry {
	e := Entry{Run: m.run, Specimen: m.specimen, Analysis: m.analysis}
	if e.Analysis.Result == nil || !m.outdated() && m.mistake == nil && m.run.SignedBy == "" {
		return e
	}
	result := *e.Analysis.Result
	result.Warnings = slices.Clone(result.Warnings)
	if i := slices.IndexFunc(result.Warnings, func(w analysis.Warning) bool { return w.Code == analysis.NeedsReview }); i >= 0 && m.run.SignedBy != "" {
		result.Warnings[i] = analysis.Warning{Code: "reviewed", Text: "the record can be read in more than one way, and " + m.run.SignedBy + " has accepted this reading by signing it"}
		result.Candidates = nil
	}
	if m.outdated() {
		text := fmt.Sprintf("these results are from version %d of the methods, and stay as they were stored; reprocess the run to apply version %d",
			m.analysis.Version, analysis.Version)
		result.Warnings = append(result.Warnings, analysis.Warning{Code: "outdated", Text: text})
	}
	if m.mistake != nil {
		result.Warnings = append(result.Warnings, m.unreadable())
	}
	e.Analysis.Result = &result
	return e
}

func (m *member) unreadable() analysis.Warning {
	text := fmt.Sprintf("%v. Until it is amended, run %d keeps the results that were stored, and is left out of the campaign", m.mistake, m.run.ID)
	return analysis.Warning{Code: "bad_specimen", Text: text}
}
