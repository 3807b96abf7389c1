package archive

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/storage"
)

// Outdated is a run whose stored results are not what an analysis would give now.
type Outdated struct {
	Run   int64
	Cause string // such as "the run was amended"

	// OlderMethods says that this is the only cause. The results are then still right by those methods.
	OlderMethods bool
}

// Outdated lists the runs whose stored results are outdated. It changes nothing.
func (a *Archive) Outdated() ([]Outdated, error) {
	done, err := a.reader().update(request{})
	if err != nil {
		return nil, err
	}
	var all []Outdated
	for _, m := range done.members {
		stored := done.before[m.run.ID]
		found := Outdated{Run: m.run.ID}
		switch {
		case stored.Result == nil:
			continue
		case m.stale != "":
			found.Cause = m.stale
		case m.olderMethods():
			found.Cause = fmt.Sprintf("they are from version %d of the methods", stored.Version)
			found.OlderMethods = true
		case m.analysis.ID == stored.ID:
			continue
		case stored.Inputs == (storage.Inputs{}):
			found.Cause = "its bolt lot or the other runs changed"
		case stored.Inputs.Lot != m.analysis.Inputs.Lot:
			found.Cause = "its bolt lot changed"
		default:
			found.Cause = "the other runs changed"
		}
		all = append(all, found)
	}
	return all, nil
}

// findStale marks the members whose own inputs have changed since their analysis.
func (a *Archive) findStale(s *snapshot) {
	a.forEach(s.members, func(m *member) {
		was := m.analysis.Inputs.RunInputs
		switch {
		case m.analysis.Result == nil || was == m.inputs:
		case was == (storage.RunInputs{}):
			if a.missedAmendment(s, m) {
				m.stale = "the run was amended"
			}
		case was.Settings != m.inputs.Settings:
			m.stale = "the run's settings were changed"
		case was.Samples != m.inputs.Samples:
			m.stale = "the run's samples changed"
		default:
			m.stale = "the run was amended"
		}
	})
}

// missedAmendment reports whether an analysis from before format version 3, which
// names no inputs, lacks an amendment. Only a new analysis can show that.
func (a *Archive) missedAmendment(s *snapshot, m *member) bool {
	if m.inputs.Amendment == 0 {
		return false
	}
	if m.olderMethods() { // a new analysis may differ for that reason alone
		amendments, _ := a.db.Amendments(m.run.ID) // the results are marked as older in any case
		later := func(x storage.Amendment) bool { return changesResults(x) && x.Created.After(m.analysis.Created) }
		if !slices.ContainsFunc(amendments, later) {
			return false
		}
	}
	fresh, err := a.analyseWithoutCurve(s, m)
	return err == nil && fresh.Result != nil && !sameNumbers(fresh.Result, s.derived(m))
}

// sameNumbers compares results to about ten digits, since computers round differently.
func sameNumbers(a, b *analysis.Result) bool {
	const tolerance = 1e-9
	for key, q := range a.Values {
		if math.Abs(q.Uncertainty-b.Values[key].Uncertainty) > tolerance*math.Abs(q.Value) {
			return false
		}
	}
	return storage.Fingerprint(a) == storage.Fingerprint(b)
}

// Edition says which version of a run a report shows.
type Edition struct {
	Run         storage.Run
	Fingerprint string // of its results; empty if it has none
	Hash        string // changes with its results, status, amendments, notes and signatures
}

// Editions gives every run's edition. Read it before the things that a report shows: a
// change in between then makes that report look outdated, and never the reverse.
func (a *Archive) Editions() (map[int64]Edition, error) {
	all, err := list(a, nil, func(m *member) Edition {
		state := fmt.Sprintln(m.fingerprint(), m.outdated(), m.run.ContinuedBy)
		return Edition{Run: m.run, Fingerprint: m.fingerprint(), Hash: state} // its history is added below
	})
	if err != nil {
		return nil, err
	}
	histories, err := a.db.Histories()
	editions := make(map[int64]Edition, len(all))
	for _, e := range all {
		earlierParts := editions[e.Run.Continues].Hash
		digest := sha256.Sum256([]byte(earlierParts + e.Hash + histories[e.Run.ID]))
		e.Hash = fmt.Sprintf("%.8x", digest)
		editions[e.Run.ID] = e
	}
	return editions, err
}
