package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/storage/archive"
)

func (a *app) verify() *cobra.Command {
	return &cobra.Command{
		Use:     "verify",
		Short:   "Check the database, every stored sample, and that no result or report is outdated",
		Example: "  sliprig verify --db backup.db",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return a.asItIs(func(lab testrun.Lab) error {
				answer := verifyAnswer{Problems: []string{}, Outdated: []string{}}
				err := errors.Join(answer.findDamage(lab.Archive), answer.findOutdated(lab.Archive))
				answer.OK = err == nil
				return errors.Join(err, a.print(answer, func() { a.printVerified(answer) }))
			})
		},
	}
}

func (v *verifyAnswer) findDamage(a *archive.Archive) error {
	runs, damage, err := a.DB().Verify()
	v.Runs = runs
	for _, d := range damage {
		v.Problems = append(v.Problems, d.String())
	}
	if len(damage) > 0 {
		err = errors.Join(err, errors.New("the database is damaged. The undamaged data can still be read; look for the rest in a backup"))
	}
	return err
}

func (v *verifyAnswer) findOutdated(a *archive.Archive) error {
	results, errResults := a.Outdated()
	reports, errReports := report.Outdated(a)
	var problems []string
	for _, r := range results {
		text := fmt.Sprintf("run %d: its results are outdated, since %s", r.Run, r.Cause)
		if r.OlderMethods { // they are still right by those methods
			v.Outdated = append(v.Outdated, fmt.Sprintf(`%s; "sliprig reprocess %d" applies the current methods`, text, r.Run))
		} else {
			problems = append(problems, text)
		}
	}
	for _, path := range reports {
		problems = append(problems, near(path)+" is outdated")
	}
	v.Problems = append(v.Problems, problems...)
	v.Outdated = append(v.Outdated, problems...)
	var found error
	if len(problems) > 0 {
		found = errors.New(`some results or reports are outdated; "sliprig reprocess RUN", on any one run, brings them all up to date`)
	}
	return errors.Join(errResults, errReports, found)
}

func (a *app) printVerified(v verifyAnswer) {
	for _, text := range v.Outdated {
		if !slices.Contains(v.Problems, text) {
			a.line("%s", text)
		}
	}
	for _, text := range v.Problems {
		a.line("%s", text)
	}
	if v.OK {
		a.line("Runs checked: %d. Nothing is damaged.", v.Runs)
	}
}
