package main

import (
	"cmp"
	"os"
	"slices"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// opener gives the database to a function.
type opener func(f func(testrun.Lab) error) error

// withLab opens the database for f, and makes or upgrades it if need be. Afterwards it brings
// up to date any result or report that an interrupted command has left outdated.
func (a *app) withLab(f func(testrun.Lab) error) error {
	opened, err := archive.Create(a.db)
	if err != nil {
		return err
	}
	return a.use(opened, func(lab testrun.Lab) error {
		defer a.catchUp(lab)
		return f(lab)
	})
}

func (a *app) catchUp(lab testrun.Lab) {
	left := &view.Run{}
	older := lab.Archive.DB().CountUnsignedOfOlderMethods()
	if err := lab.CatchUp(); err != nil {
		left.Warn("outdated", "some results may be outdated, since "+err.Error())
	}
	if renewed := older - lab.Archive.DB().CountUnsignedOfOlderMethods(); renewed > 0 {
		a.say(`note: results from an older version of the methods were worked out again: %d. "sliprig show RUN" lists what changed`, renewed)
	}
	lab.Reports.Annotate(left)
	a.warn("", slices.DeleteFunc(left.Warnings, func(w view.Warning) bool { return a.warned[w.Message] }))
}

func (a *app) use(opened *archive.Archive, f func(testrun.Lab) error) error {
	defer opened.Close()
	a.warnOfPlace(opened.DB())
	opened.Operator = cmp.Or(a.operator, opened.Operator)
	opened.Software = version()
	reports := report.NewFolder(opened, a.units)
	if a.unitsChosen {
		reports.Chosen = a.units.System
	}
	return f(testrun.Lab{Archive: opened, Reports: reports, Units: a.units})
}

func (a *app) hasLab() bool {
	_, err := os.Stat(a.db)
	return err == nil
}

func (a *app) noLab() error {
	a.warnOfRescuedCopies()
	return configs.Errorf("there is no database %s; give --db FILE, or make one with run, record or import", a.db)
}

// changing is withLab for a command that has nothing to do without a database.
func (a *app) changing(f func(testrun.Lab) error) error {
	if !a.hasLab() {
		return a.noLab()
	}
	return a.withLab(f)
}

// asItIs opens the database without ever writing to it.
func (a *app) asItIs(f func(testrun.Lab) error) error {
	if !a.hasLab() {
		return a.noLab()
	}
	opened, err := archive.OpenReadOnly(a.db)
	if err != nil {
		return err
	}
	return a.use(opened, f)
}

// reading is asItIs, but first finishes a write that a crash cut short, so that no rescued sample is left out.
func (a *app) reading(f func(testrun.Lab) error) error {
	unfinished := false
	err := a.asItIs(func(lab testrun.Lab) error {
		unfinished = lab.Archive.DB().Unfinished()
		if unfinished {
			return nil
		}
		return f(lab)
	})
	if unfinished {
		return a.withLab(f)
	}
	return err
}

// withRun finds a run by its number or its specimen's id.
func (a *app) withRun(open opener, name string, f func(testrun.Lab, storage.Run) error) error {
	return open(func(lab testrun.Lab) error {
		run, err := a.find(lab, name)
		if err != nil {
			return err
		}
		return f(lab, run)
	})
}

// find keeps any doubt about the name, to be said with the results.
func (a *app) find(lab testrun.Lab, name string) (storage.Run, error) {
	run, warnings, err := lab.Archive.Find(name)
	a.doubts = append(a.doubts, a.units.Warnings(warnings)...)
	return run, err
}
