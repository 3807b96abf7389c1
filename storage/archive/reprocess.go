package archive

import (
	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/storage"
)

// Revision is a run whose results have been worked out again.
type Revision struct {
	Entry
	Before *analysis.Result // nil if it had none
}

// Reprocess works runs' results out from their samples, and stores those that differ
// beside the earlier ones. Runs that are still recording are left out. One that
// fails stops no other, and the error joins theirs.
//
// The new settings of all the runs are stored first. If Reprocess is then interrupted,
// the results that it has not reached are outdated, and the next change finishes the work.
func (a *Archive) Reprocess(runs []int64, override SettingsOverride) ([]Revision, error) {
	if a.readOnly {
		return nil, ErrReadOnly
	}
	if override != (SettingsOverride{}) {
		if err := untilUndisturbed(func() error { return a.changeSettings(runs, override) }); err != nil {
			return nil, err
		}
	}
	done, err := a.update(request{analyse: runs})
	if err != nil {
		return nil, err
	}
	return done.revisions(runs), done.err
}

func (a *Archive) changeSettings(runs []int64, override SettingsOverride) error {
	s, err := a.snapshot()
	if err != nil {
		return err
	}
	changed := map[int64]analysis.Settings{}
	for _, run := range runs {
		m := s.member(run)
		if m == nil || m.run.Status == storage.Recording || m.mistake != nil || !m.analysable() {
			continue
		}
		was, err := a.storedSettings(m)
		if err != nil {
			return err
		}
		if next := override.Over(was); next != was {
			changed[run] = next
		}
	}
	if len(changed) == 0 {
		return nil
	}
	return a.db.Apply(s.state, storage.Change{Settings: changed})
}

func (o outcome) revisions(runs []int64) []Revision {
	all := []Revision{}
	for _, run := range runs {
		if m := o.member(run); m != nil && m.run.Status != storage.Recording && m.run.ContinuedBy == 0 {
			all = append(all, Revision{m.entry(), o.before[run].Result})
		}
	}
	return all
}
