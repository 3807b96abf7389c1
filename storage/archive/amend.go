package archive

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/storage"
)

// Correction is what a person wants changed in a run, and why.
type Correction struct {
	Reason   string          `json:"reason"`
	Set      []configs.Field `json:"set"`       // specimen keys, and channels.NAME.KEY
	SlipLoad string          `json:"slip_load"` // a force with its unit, or "rule"
	Exclude  bool            `json:"exclude"`
	Include  bool            `json:"include"`
	Discard  bool            `json:"discard"` // take the run out of every list, lot and statistic
	Restore  bool            `json:"restore"`

	Specimen *configs.Specimen `json:"-"` // in place of the run's
	Rig      *configs.Rig      `json:"-"` // whose calibrations replace the run's, but for their zeros
	Columns  *Columns          `json:"-"` // of an imported run
}

// Corrections that are refused.
var (
	ErrNoReason = configs.Errorf("an amendment needs a reason")
	ErrNoChange = configs.Errorf("that changes nothing")
)

// Amend stores a correction beside what it corrects, and brings every result that
// it affects up to date. Corrected pretension tests go to the specimen's other runs too.
func (a *Archive) Amend(id int64, c Correction) (Revision, error) {
	if a.readOnly {
		return Revision{}, ErrReadOnly
	}
	var amendments map[int64][]storage.Amendment
	err := untilUndisturbed(func() error {
		state, err := a.db.State()
		if err != nil {
			return err
		}
		run, err := a.whole(id)
		if err != nil {
			return err
		}
		id = run.ID
		amendments, err = a.amendmentsFor(run, c)
		if err != nil {
			return err
		}
		return a.db.Apply(state, storage.Change{Amendments: amendments})
	})
	if err != nil {
		return Revision{}, err
	}
	r := request{amended: slices.Collect(maps.Keys(amendments))}
	if slices.ContainsFunc(amendments[id], changesResults) {
		r.analyse = []int64{id}
	}
	done, err := a.update(r)
	if err := cmp.Or(err, done.err); err != nil {
		return Revision{}, err
	}
	m := done.member(id)
	return Revision{m.entry(), done.before[id].Result}, nil
}

// changesResults reports whether an amendment can change its own run's results. The view current_inputs has the same list.
func changesResults(a storage.Amendment) bool {
	return !slices.Contains([]string{"exclude", "include", "discard", "restore"}, a.Kind)
}

// amendmentsFor gives all that a correction stores, by run.
func (a *Archive) amendmentsFor(run storage.Run, c Correction) (map[int64][]storage.Amendment, error) {
	own, err := a.ownAmendments(run, c)
	if err != nil {
		return nil, err
	}
	all := map[int64][]storage.Amendment{}
	now := time.Now()
	add := func(run int64, amendment storage.Amendment, reason string) {
		amendment.Created = now
		amendment.Operator = a.Operator
		amendment.Reason = reason
		all[run] = append(all[run], amendment)
	}
	for _, amendment := range own {
		add(run.ID, amendment, c.Reason)
		if amendment.Specimen != nil {
			retests, err := a.amendRetests(run, *amendment.Specimen)
			if err != nil {
				return nil, err
			}
			for other, amendment := range retests {
				add(other, amendment, fmt.Sprintf("%s (with run %d, of the same specimen)", c.Reason, run.ID))
			}
		}
		if onEveryPart(amendment) {
			parts, err := a.db.PartsOf(run)
			if err != nil {
				return nil, err
			}
			for _, earlier := range parts[:len(parts)-1] {
				add(earlier.ID, amendment, c.Reason)
			}
		}
	}
	return all, nil
}

// onEveryPart reports whether an amendment is stored with each run of a continued test, since lists show each.
func onEveryPart(a storage.Amendment) bool { return a.Kind == "discard" || a.Kind == "restore" }

func (a *Archive) ownAmendments(run storage.Run, c Correction) (all []storage.Amendment, err error) {
	switch {
	case strings.TrimSpace(c.Reason) == "":
		return nil, ErrNoReason
	case run.Status == storage.Recording:
		return nil, configs.Errorf("run %d is still recording; amend it when it has ended", run.ID)
	case c.Exclude && c.Include:
		return nil, configs.Errorf("a run cannot be both excluded and included; keep one")
	case c.Discard && c.Restore:
		return nil, configs.Errorf("a run cannot be both discarded and restored; keep one")
	}
	parts := []func(storage.Run, Correction) (storage.Amendment, error){
		amendSpecimen, a.amendCalibrations, a.amendColumns, a.amendSlipLoad, amendExclusion, amendDiscard,
	}
	for _, part := range parts {
		amendment, err := part(run, c)
		if err != nil {
			return nil, err
		}
		if amendment.Change != "" {
			all = append(all, amendment)
		}
	}
	calibrates := slices.ContainsFunc(all, func(a storage.Amendment) bool { return a.Kind == "calibration" })
	switch {
	case len(all) > 1 && c.Columns != nil && calibrates:
		return nil, configs.Errorf("amend the columns and the calibrations one after the other")
	case len(all) == 0 && c.Restore:
		return nil, configs.Errorf("run %d is not discarded; to restore a discarded run, name it by its number", run.ID)
	case len(all) == 0:
		return nil, ErrNoChange
	}
	return all, nil
}

func (a *Archive) amendSlipLoad(run storage.Run, c Correction) (storage.Amendment, error) {
	const rounding = 1.001 // of a peak that was read off a report
	switch c.SlipLoad {
	case "":
		return storage.Amendment{}, nil
	case "rule":
		return storage.Amendment{Kind: "slip_load", Change: "slip load: back to the rule"}, nil
	}
	load, err := units.Parse(c.SlipLoad, units.Force)
	if err != nil {
		return storage.Amendment{}, configs.Errorf("the slip load: %v", err)
	}
	result, err := a.Results(run.ID)
	if err != nil {
		return storage.Amendment{}, err
	}
	if peak := result.Values[analysis.PeakLoad].Value; load <= 0 || load > rounding*peak {
		return storage.Amendment{}, configs.Errorf("the slip load must be above zero and within the run's peak load, %s (%s); check it and its unit",
			units.US.Format(peak, units.Force), units.SI.Format(peak, units.Force))
	}
	return storage.Amendment{Kind: "slip_load", SlipLoad: unit.Force(load), Change: "slip load set to " + c.SlipLoad}, nil
}

func amendExclusion(run storage.Run, c Correction) (storage.Amendment, error) {
	switch {
	case c.Exclude:
		return storage.Amendment{Kind: "exclude", Change: "excluded from the campaign"}, nil
	case c.Include && run.Excluded != "":
		return storage.Amendment{Kind: "include", Change: "included in the campaign again"}, nil
	}
	return storage.Amendment{}, nil
}

func amendDiscard(run storage.Run, c Correction) (storage.Amendment, error) {
	switch {
	case c.Discard && run.Discarded == "":
		return storage.Amendment{Kind: "discard", Change: "discarded"}, nil
	case c.Restore && run.Discarded != "":
		return storage.Amendment{Kind: "restore", Change: "restored"}, nil
	}
	return storage.Amendment{}, nil
}
