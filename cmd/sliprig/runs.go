package main

import (
	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

func (a *app) runs() *cobra.Command {
	var all bool
	c := &cobra.Command{
		Use:     "runs",
		Short:   "List the stored runs",
		Example: "  sliprig runs --units si",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) (err error) {
			runs, table := []*view.Run{}, view.Table{}
			if !a.hasLab() {
				a.warnOfRescuedCopies()
			} else {
				err = a.reading(func(lab testrun.Lab) (err error) {
					if a.json {
						runs, err = a.units.Summaries(lab.Archive, all)
					} else {
						table, err = a.units.StoredRunsTable(lab.Archive, all)
					}
					return err
				})
			}
			if err != nil {
				return err
			}
			if len(runs)+len(table.Rows) == 0 {
				a.say("There are no runs in %s.", a.db)
			}
			return a.print(runs, func() { a.tables(table) })
		},
	}
	c.Flags().BoolVar(&all, "all", false, "list the discarded runs too")
	return c
}
