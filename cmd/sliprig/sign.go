package main

import (
	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

func (a *app) sign() *cobra.Command {
	return &cobra.Command{
		Use:     "sign RUN",
		Short:   "Record that you have checked a run's results",
		Long:    "Record that you have checked a run's results, which settles any review. A later change to them,\nor to what the specimen is, voids the signature. Outdated results cannot be signed.\n" + view.NotCryptographic,
		Example: "  sliprig sign 2A",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			return a.withRun(a.changing, args[0], func(lab testrun.Lab, run storage.Run) error {
				if err := lab.Archive.Sign(run.ID, ""); err != nil {
					return err
				}
				return a.printStory(lab, run.ID)
			})
		},
	}
}
