package archive

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/internal/failsafe"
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
func (a *Archive) Reprocess(runs []int64, override SettingsOverride) ([]Revision, error) {
	if a.readOnly {
		return nil, ErrReadOnly
	}
	done, err := a.update(request{analyse: runs, override: override})
	if err != nil {
		return nil, err
	}
	return done.revisions(runs), done.err
}

// current gives every run with its results up to date. If the database takes no
// writes, they serve this once.
func (a *Archive) current() (*snapshot, error) {
	if a.db.Settled() {
		return a.snapshot()
	}
	done, err := a.update(request{})
	if err != nil {
		return nil, err
	}
	return done.snapshot, nil
}

// request is what an update does besides catching up.
type request struct {
	analyse  []int64 // from their samples
	override SettingsOverride
	amended  []int64 // changed, whatever their results
}

// outcome is an update that was made, though err may hold runs that failed.
type outcome struct {
	*snapshot
	before map[int64]storage.Analysis
	err    error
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

// update analyses the runs that are asked for, and any that ended without results, as
// after a crash. It then brings every other result into line with them.
func (a *Archive) update(r request) (outcome, error) {
	done, changed, err := a.updateAlone(r)
	a.changed(changed...)
	return done, err
}

func (a *Archive) updateAlone(r request) (done outcome, changed []int64, err error) {
	a.updating.Lock()
	defer a.updating.Unlock()
	s, err := a.snapshot()
	if err != nil {
		return done, nil, err
	}
	done = outcome{snapshot: s, before: map[int64]storage.Analysis{}}
	for _, m := range s.members {
		done.before[m.run.ID] = m.analysis
	}
	done.err = a.analyseAll(s, r)
	a.derive(s)

	var fresh []storage.Analysis
	changed = slices.Clone(r.amended)
	for _, m := range s.members {
		if same(done.before[m.run.ID], m.analysis) {
			m.analysis = done.before[m.run.ID]
			continue
		}
		if before := done.before[m.run.ID].Result; m.run.SignedBy != "" && (before == nil || storage.Fingerprint(before) != storage.Fingerprint(m.analysis.Result)) {
			m.run.SignedBy, m.run.SignedAt = "", time.Time{}
		}
		fresh = append(fresh, m.analysis)
		changed = append(changed, m.run.ID)
	}
	if a.readOnly {
		return done, nil, nil
	}
	if err := a.db.AddAnalyses(fresh...); err != nil {
		done.err = errors.Join(done.err, fmt.Errorf("the results could not be stored: %w", err))
		return done, nil, nil
	}
	if a.db.MarkSettled(s.state) != nil { // it only saves work
		return done, nil, nil
	}
	slices.Sort(changed)
	return done, slices.Compact(changed), nil
}

// mostAtOnce bounds the workers, each of which holds a run's samples in memory, and a connection.
const mostAtOnce = 8

// analyseAll gives the errors of the runs that were asked for. The others fail
// when they are.
func (a *Archive) analyseAll(s *snapshot, r request) error {
	failures := make([]error, len(r.analyse))
	places := map[int64]int{}
	for i, run := range r.analyse {
		places[run] = i
		if s.member(run) == nil {
			failures[i] = fmt.Errorf("run %d: %w", run, storage.ErrNotFound)
		}
	}
	var workers errgroup.Group
	workers.SetLimit(min(runtime.GOMAXPROCS(0), mostAtOnce))
	for _, m := range s.members {
		place, asked := places[m.run.ID]
		if m.run.Status == storage.Recording || !asked && m.analysis.Result != nil {
			continue
		}
		workers.Go(func() error {
			defer failsafe.Guard()
			if asked {
				failures[place] = a.reanalyse(s, m, r.override)
			} else {
				_ = a.reanalyse(s, m, SettingsOverride{})
			}
			return nil
		})
	}
	_ = workers.Wait() // none returns an error
	return errors.Join(failures...)
}

func (a *Archive) reanalyse(s *snapshot, m *member, override SettingsOverride) error {
	return failsafe.Catch(func() error {
		fresh, data, err := a.analyse(s, m, override)
		if fresh.Result != nil {
			fresh.Result.Curve = analysis.Curve{} // or every run's samples would be in memory at once
			m.analysis = fresh
			data.release()
		}
		return err
	})
}

// derive works out again what rests on the lots and on the other runs' means.
func (a *Archive) derive(s *snapshot) {
	cohorts := map[bool]*campaign.Campaign{}
	for simulated, lots := range s.lots {
		cohorts[simulated] = s.cohort(simulated, lots)
	}
	for _, m := range s.members {
		if m.analysis.Result == nil || m.specimen == nil || m.analysis.Version != analysis.Version {
			continue
		}
		result := *m.analysis.Result
		result.Values = maps.Clone(result.Values)
		result.Derive(&m.specimen.Specimen, s.lots[m.run.Simulated])
		m.analysis.Result, m.analysis.Created, m.analysis.Software = &result, time.Now(), a.Software
		m.analysis.Predictions = cohorts[m.run.Simulated].Predict(&m.specimen.Specimen)
	}
}

// same compares analyses as they are stored, but for the order of their warnings.
func same(a, b storage.Analysis) bool {
	if a.Result == nil || b.Result == nil || a.Result == b.Result {
		return a.Result == b.Result
	}
	encode := func(x storage.Analysis) []byte {
		result := *x.Result
		result.Warnings = slices.SortedStableFunc(slices.Values(result.Warnings), func(v, w analysis.Warning) int { return cmp.Compare(v.Code, w.Code) })
		x.Result = &result
		text, _ := json.Marshal(x) // one that cannot be encoded differs, and fails when it is stored
		return text
	}
	return a.Version == b.Version && a.Settings == b.Settings && bytes.Equal(encode(a), encode(b))
}
