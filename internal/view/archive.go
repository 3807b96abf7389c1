package view

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/capacity"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// Show gives a stored run with its current results, its events and its history.
func (u Units) Show(a *archive.Archive, run int64) (*Run, error) {
	e, err := a.Entry(run)
	if err != nil {
		return nil, err
	}
	return u.Detail(a, e)
}

// Detail is Show for an entry that is already at hand.
func (u Units) Detail(a *archive.Archive, e archive.Entry) (*Run, error) {
	v := u.Run(e.Run, e.Analysis)
	events, errEvents := a.Events(e.Run.ID)
	amendments, errAmendments := a.Amendments(e.Run.ID)
	history, errHistory := a.DB().Analyses(e.Run.ID)
	parts, errParts := a.DB().Parts(e.Run.ID)
	notes, errNotes := a.Notes(e.Run.ID)
	signatures, errSignatures := a.Signatures(e.Run.ID)
	v.Events, v.Fingerprint = u.Events(events), e.Fingerprint
	v.addStory(notes, signatures)
	v.AddParts(parts)
	u.AddHistory(v, amendments, history)
	return v, errors.Join(errEvents, errAmendments, errHistory, errParts, errNotes, errSignatures)
}

// Summaries gives an archive's runs as lists show them.
func (u Units) Summaries(a *archive.Archive, discardedToo bool) ([]*Run, error) {
	all, err := archive.List(a, func(e archive.Entry) *Run { return u.Summary(e.Run, e.Analysis.Result) })
	return slices.DeleteFunc(all, func(v *Run) bool { return v.Discarded != "" && !discardedToo }), err
}

// Revisions gives runs with what changed in each.
func (u Units) Revisions(all ...archive.Revision) []*Run {
	runs := make([]*Run, len(all))
	for i, r := range all {
		runs[i] = u.Run(r.Run, r.Analysis)
		if r.Before != nil {
			runs[i].Changes = Changes(u.Results(r.Before), runs[i].Results)
		}
	}
	return runs
}

// Amended gives a run with what an amendment changed, and its amendments.
func (u Units) Amended(a *archive.Archive, r archive.Revision) (*Run, error) {
	v := u.Revisions(r)[0]
	amendments, err := a.Amendments(r.Run.ID)
	signatures, errSignatures := a.Signatures(r.Run.ID)
	u.AddHistory(v, amendments, nil)
	v.addStory(nil, signatures)
	return v, errors.Join(err, errSignatures)
}

// Curve is a run's curve as analysed, in SI, with the units and names of its x and y.
type Curve struct {
	analysis.Curve
	X, Y  units.Unit
	Names [2]string
}

// LoadCurve gives a run's load against slip, or a coupon's stress against strain.
func (u Units) LoadCurve(a *archive.Archive, run int64) (Curve, error) {
	e, err := a.Analyze(run, nil, archive.SettingsOverride{})
	switch {
	case err != nil:
		return Curve{}, err
	case e.Analysis.Result == nil || e.Analysis.Result.Curve.Load == nil:
		return Curve{}, configs.Errorf("run %d has no curve of load against slip", run)
	case e.Specimen.Test == "coupon":
		return Curve{e.Analysis.Result.Curve, units.Unit{Symbol: "%", SI: 0.01}, u.Unit(units.Stress), [2]string{"strain", "stress"}}, nil
	}
	return Curve{e.Analysis.Result.Curve, u.Unit(units.Length), u.Unit(units.Force), [2]string{"slip", "load"}}, nil
}

// IsBadInput reports whether an error is the user's to mend, not a failure.
func IsBadInput(err error) bool {
	_, mistake := errors.AsType[*configs.Error](err)
	_, impossible := errors.AsType[*capacity.GeometryError](err)
	return mistake || impossible || errors.Is(err, fs.ErrInvalid) || errors.Is(err, fs.ErrExist) ||
		errors.Is(err, storage.ErrNotFound) || errors.Is(err, storage.ErrRefused) || errors.Is(err, storage.ErrChanged)
}
