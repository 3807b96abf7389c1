package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/station"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

func (a *app) reprocess() *cobra.Command {
	c := &cobra.Command{
		Use:     "reprocess RUN...|--all",
		Short:   "Work results out again, and show what changed",
		Long:    "Work results out again from the raw samples. Each run keeps its settings unless a flag changes them.\nResults that differ are stored beside the earlier ones.",
		Example: "  sliprig reprocess --all\n  sliprig reprocess 2A 2B --slip-limit \"0.15 mm\"",
	}
	all, tuning := c.Flags().Bool("all", false, "every run"), tuningFlags(c)
	c.Args = func(_ *cobra.Command, args []string) error {
		if (len(args) == 0) != *all {
			return errors.New("name the runs, or give --all")
		}
		return nil
	}
	c.RunE = func(_ *cobra.Command, args []string) error {
		return a.withArchive(func(s *station.Station) (err error) {
			var runs []storage.Run
			if *all {
				runs, err = s.DB.Runs()
			}
			for _, name := range args {
				run, missing := s.DB.Find(name)
				if err = errors.Join(err, missing); !slices.ContainsFunc(runs, func(r storage.Run) bool { return r.ID == run.ID }) {
					runs = append(runs, run)
				}
			}
			if err != nil {
				return err
			}
			views, err := s.Reprocess(runs, *tuning)
			if views == nil {
				return err
			}
			a.warnEach(views)
			return errors.Join(err, a.print(views, func() { a.printChanges(views) }))
		})
	}
	return c
}

func (a *app) printChanges(views []*view.Run) {
	changed := 0
	for _, v := range views {
		t := view.Table{Title: v.Title() + map[bool]string{true: " (simulated)"}[v.Simulated]}
		for _, change := range v.Changes {
			t.Add(change.String())
		}
		a.tables(t)
		changed += min(1, len(v.Changes))
	}
	a.line("Runs reprocessed: %d. With changed results: %d.", len(views), changed)
}
