package archive

import (
	"cmp"
	"strings"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/storage"
)

// Signatures gives the signatures of a run and of any that it continues, oldest first.
func (a *Archive) Signatures(run int64) ([]storage.Signature, error) {
	return ofParts(a, run, a.db.Signatures)
}

// Sign records that the operator has checked a run's results, which settles any review. seen,
// if not empty, is the storage.Fingerprint of those that they were shown. A later change to the
// results, or to what the specimen is, voids the signature. Outdated results cannot be signed.
func (a *Archive) Sign(id int64, seen string) error {
	if a.readOnly {
		return ErrReadOnly
	}
	shown, err := a.reader().member(id)
	if err != nil {
		return err
	}
	run := shown.run.ID
	signature := storage.Signature{Created: time.Now(), Operator: a.Operator, Results: cmp.Or(seen, shown.fingerprint())}
	differs := false
	err = untilUndisturbed(func() error {
		state, m, err := a.readyToSign(run)
		if err != nil {
			return err
		}
		differs = m.fingerprint() != signature.Results
		if differs {
			return nil
		}
		return a.db.Apply(state, storage.Change{Signatures: map[int64]storage.Signature{run: signature}})
	})
	switch {
	case err != nil:
		return err
	case differs && shown.outdated():
		return configs.Errorf("run %d was not signed, since its results were outdated. They are up to date now: look at them, then sign again", run)
	case differs:
		return storage.ErrChanged
	}
	a.changed(run)
	return nil
}

// readyToSign brings the results up to date, and gives a run if it can be signed, with the database's state.
func (a *Archive) readyToSign(run int64) (state string, m *member, err error) {
	if _, err := a.mend(); err != nil {
		return "", nil, err
	}
	state, err = a.db.State()
	if err != nil {
		return "", nil, err
	}
	m, err = a.member(run)
	switch {
	case err != nil:
	case m.run.Status == storage.Recording:
		err = configs.Errorf("run %d is still recording; sign it when it has ended", m.run.ID)
	case m.analysis.Result == nil:
		err = configs.Errorf("run %d has no results to sign", m.run.ID)
	case m.run.Discarded != "":
		err = configs.Errorf("run %d is discarded; restore it before you sign it", m.run.ID)
	case m.outdated():
		err = configs.Errorf("run %d has outdated results; reprocess it and look at them, then sign it", m.run.ID)
	case strings.TrimSpace(a.Operator) == "":
		err = configs.Errorf("a signature needs the operator's name")
	case m.run.SignedBy == a.Operator:
		err = configs.Errorf("%s has already signed these results", a.Operator)
	}
	return state, m, err
}
