package main

import (
	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/station"
	"github.com/sliprig/sliprig/storage"
)

func (a *app) show() *cobra.Command {
	return &cobra.Command{
		Use:     "show RUN",
		Short:   "Show a run with its results, events and history",
		Long:    "Show a run with its results, events and history. RUN is a run number, or a specimen id for its latest run.",
		Example: "  sliprig show 7\n  sliprig show 2A --json",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			return a.withRun(args[0], func(s *station.Station, run storage.Run) error {
				v, err := s.Show(run)
				if err != nil {
					return err
				}
				return a.printRun(v)
			})
		},
	}
}
