package archive

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/storage"
)

// Mend brings every outdated result up to date, as each command that writes does. Those are the results
// whose inputs have changed, as after an interruption, and those of older methods. But a result of older
// methods that a person has signed stays until it is reprocessed, since a change would void the signature.
//
// The error names each run that stays outdated because it can no longer be analysed.
func (a *Archive) Mend() error {
	done, err := a.mend()
	return errors.Join(err, done.staleErr)
}

// mend is Mend, but leaves the runs that cannot be analysed out of its error.
func (a *Archive) mend() (outcome, error) {
	if a.readOnly {
		return outcome{}, ErrReadOnly
	}
	if a.db.Settled() && a.db.CountUnsignedOfOlderMethods() == 0 {
		return outcome{}, nil
	}
	done, err := a.update(request{olderMethodsToo: true})
	return done, cmp.Or(err, done.err)
}

// current gives every run with its results up to date. Results that cannot
// be stored are given from memory.
func (a *Archive) current() (*snapshot, error) {
	if a.db.Settled() {
		s, err := a.snapshot()
		if err != nil || a.settledIn(s.state) {
			return s, err
		}
	}
	done, err := a.update(request{})
	return done.snapshot, err
}

// settledIn reports whether the database is still in a state, and every result is up to date.
func (a *Archive) settledIn(state string) bool {
	settled := a.db.Settled()
	now, err := a.db.State()
	return settled && err == nil && now == state
}

// request is what an update does besides catching up.
type request struct {
	analyse []int64 // from their samples
	amended []int64 // changed, whatever their results

	olderMethodsToo bool // analyse the unsigned results of older methods
}

// outcome is an update that was made, though err may hold runs that failed.
type outcome struct {
	*snapshot
	before  map[int64]storage.Analysis // as they were stored
	changed []int64

	err      error // in analysing the runs that were asked for, or in storing the results
	staleErr error // in analysing the other runs whose inputs have changed
}

// update analyses the runs that are asked for, those whose inputs have changed, and any that ended
// without results. It then brings every other result into line with them.
//
// A read-only archive stores nothing, and only marks the results whose own inputs have changed.
func (a *Archive) update(r request) (outcome, error) {
	done, err := a.updateLocked(r)
	changed := slices.Concat(done.changed, r.amended)
	slices.Sort(changed)
	a.changed(slices.Compact(changed)...)
	return done, err
}

// updateLocked fails only if the database cannot be read. Results that cannot be
// stored are still given, with the cause in the outcome.
func (a *Archive) updateLocked(r request) (done outcome, readErr error) {
	a.updating.Lock()
	defer a.updating.Unlock()
	analysed := map[int64]storage.Analysis{} // kept from one try to the next
	storeErr := untilUndisturbed(func() error {
		done, readErr = a.workOut(r, analysed)
		if readErr != nil || a.readOnly {
			return nil
		}
		return a.store(&done)
	})
	if storeErr != nil {
		done.err = errors.Join(done.err, fmt.Errorf("the results could not be stored: %w", storeErr))
	}
	return done, readErr
}

// untilUndisturbed repeats work that is refused because another process wrote first.
func untilUndisturbed(work func() error) (err error) {
	const (
		tries = 30
		pause = 10 * time.Millisecond // times the number of the try, at most
	)
	for try := range tries {
		err = work()
		if !errors.Is(err, storage.ErrChanged) {
			return err
		}
		time.Sleep(rand.N(pause * time.Duration(try+1))) // at random, so that two processes fall out of step
	}
	return errors.New("another program keeps changing the database; try again when it has finished")
}

// workOut gives the results as they should be now. Those that differ from the stored ones have no ID.
func (a *Archive) workOut(r request, analysed map[int64]storage.Analysis) (outcome, error) {
	s, err := a.snapshot()
	if err != nil {
		return outcome{}, err
	}
	done := outcome{snapshot: s, before: map[int64]storage.Analysis{}}
	for _, m := range s.members {
		done.before[m.run.ID] = m.analysis
	}
	a.findStale(s)
	failures := a.analyseAll(s, r, analysed)
	for _, run := range r.analyse {
		done.err = errors.Join(done.err, failures[run])
	}
	for _, m := range s.members {
		if m.stale != "" {
			done.staleErr = errors.Join(done.staleErr, failures[m.run.ID])
		}
	}
	a.derive(s)
	for _, m := range s.members {
		m.keepStoredIfSame(done.before[m.run.ID])
	}
	return done, nil
}

// keepStoredIfSame keeps the stored analysis, with today's inputs, if the new one says the same.
func (m *member) keepStoredIfSame(stored storage.Analysis) {
	if same(stored, m.analysis) {
		stored.Inputs = m.analysis.Inputs
		m.analysis = stored
		return
	}
	m.analysis.ID = 0
	if stored.Result == nil || storage.Fingerprint(stored.Result) != m.fingerprint() {
		m.unsign()
	}
}

// store writes the analyses that are new or have new inputs, and notes which runs that changes.
func (a *Archive) store(done *outcome) error {
	var analyses []storage.Analysis
	var changed []int64
	retests := map[int64]int64{}
	for _, m := range done.members {
		isNew := m.analysis.Result != nil && m.analysis.ID == 0
		if isNew || m.analysis.Inputs != done.before[m.run.ID].Inputs {
			analyses = append(analyses, m.analysis)
			changed = append(changed, m.run.ID)
		}
		if m.run.CountedRun != 0 {
			retests[m.run.ID] = m.run.CountedRun
		}
	}
	if err := a.db.Settle(done.state, analyses, retests); err != nil {
		return err
	}
	done.changed = changed
	return nil
}

// analyseAll analyses the runs that are asked for or need it, and gives the error of each that failed.
// It takes from analysed those whose inputs are still the same, and adds the new ones to it.
func (a *Archive) analyseAll(s *snapshot, r request, analysed map[int64]storage.Analysis) map[int64]error {
	failures := map[int64]error{}
	for _, run := range r.analyse {
		failures[run] = nil
		if s.member(run) == nil {
			failures[run] = fmt.Errorf("run %d: %w", run, storage.ErrNotFound)
		}
	}
	var due []*member
	for _, m := range s.members {
		_, isAsked := failures[m.run.ID]
		upgrades := r.olderMethodsToo && m.olderMethods() && m.run.SignedBy == ""
		needed := isAsked || upgrades || m.analysis.Result == nil || (m.stale != "" && !a.readOnly)
		if !needed || m.run.Status == storage.Recording || !m.analysable() {
			continue
		}
		if earlier, found := analysed[m.run.ID]; found && earlier.Inputs.RunInputs == m.inputs {
			m.renew(earlier)
		} else {
			due = append(due, m)
		}
	}
	var mu sync.Mutex
	a.forEach(due, func(m *member) {
		fresh, err := a.analyseWithoutCurve(s, m)
		mu.Lock()
		defer mu.Unlock()
		failures[m.run.ID] = err
		if err == nil {
			m.renew(fresh)
			analysed[m.run.ID] = fresh
		}
	})
	return failures
}

func (m *member) renew(fresh storage.Analysis) {
	m.analysis = fresh
	m.stale = ""
}

// forEach works on several members at once.
func (a *Archive) forEach(members []*member, work func(*member)) {
	queue := make(chan *member, len(members))
	for _, m := range members {
		queue <- m
	}
	close(queue)
	var workers sync.WaitGroup
	for range a.db.Workers() {
		workers.Go(func() {
			defer failsafe.Guard()
			for m := range queue {
				work(m)
			}
		})
	}
	workers.Wait()
}

// analyseWithoutCurve drops the Curve, or every run's samples would be in memory at once.
func (a *Archive) analyseWithoutCurve(s *snapshot, m *member) (fresh storage.Analysis, err error) {
	err = failsafe.Catch(func() (err error) {
		var data *Channels
		fresh, data, err = a.analyse(s, m, SettingsOverride{})
		if fresh.Result != nil {
			fresh.Result.Curve = analysis.Curve{}
			data.release()
		}
		return err
	})
	return fresh, err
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
