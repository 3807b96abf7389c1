package archive

import (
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
	e.Fingerprint = m.fingerprint()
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
