package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

func (a *app) reprocess() *cobra.Command {
	c := &cobra.Command{
		Use:     "reprocess RUN...|--all",
		Short:   "Work results out again, and show what changed",
		Long:    "Work results out again from the raw samples. Each run keeps its settings unless a flag changes them.\nResults that differ are stored beside the earlier ones.",
		Example: "  sliprig reprocess --all\n  sliprig reprocess 2A 2B --slip-limit \"0.15 mm\"",
	}
	all, settings := c.Flags().Bool("all", false, "every run"), settingsFlags(c)
	c.Args = func(_ *cobra.Command, args []string) error {
		if (len(args) == 0) != *all {
			return errors.New("name the runs, or give --all")
		}
		return nil
	}
	c.RunE = func(_ *cobra.Command, args []string) error {
		return a.changing(func(lab testrun.Lab) error {
			runs, err := a.named(lab, args)
			if err != nil {
				return err
			}
			revisions, err := lab.Archive.Reprocess(runs, *settings)
			if revisions == nil {
				return err
			}
			views := a.units.Revisions(revisions...)
			lab.Reports.Annotate(views...)
			a.warnEach(views)
			return errors.Join(err, a.print(views, func() { a.printChanges(views) }))
		})
	}
	return c
}

func (a *app) printChanges(views []*view.Run) {
	changed := view.ChangeTables(views)
	a.tables(changed...)
	a.line("Runs reprocessed: %d. With changed results: %d.", len(views), len(changed))
}

// named gives each named run once, or with no names every run that is not discarded.
func (a *app) named(lab testrun.Lab, names []string) (ids []int64, err error) {
	if len(names) == 0 {
		return lab.AllRuns()
	}
	for _, name := range names {
		run, missing := a.find(lab, name)
		err = errors.Join(err, missing)
		if !slices.Contains(ids, run.ID) {
			ids = append(ids, run.ID)
		}
	}
	return ids, err
}
