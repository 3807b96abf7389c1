package main

import (
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

func (a *app) export() *cobra.Command {
	c := &cobra.Command{
		Use:     "export RUN|--campaign --out F",
		Short:   "Write a run's samples, or the campaign's results, as CSV, .xlsx or Parquet",
		Long:    "Write a run with a row for each instant and a column for each channel, in the channel's own unit.\nA channel that was not read at an instant is empty there.",
		Example: "  sliprig export 2A --out 2A-samples.csv\n  sliprig export 2A --curve --out 2A.xlsx\n  sliprig export --campaign --out results.xlsx",
	}
	whole, options := runOrCampaign(c), campaignFlags(c)
	out := outFlag(c, "the `FILE` to write: .csv, .xlsx or .parquet")
	a.forceFlag(c)
	long := c.Flags().Bool("long", false, "a row for each sample, with its raw value and its quality")
	curve := c.Flags().Bool("curve", false, "only time, load and slip, as they were analysed")
	c.MarkFlagsMutuallyExclusive("long", "curve", "campaign")
	c.RunE = func(_ *cobra.Command, args []string) error {
		ending, shape := filepath.Ext(*out), transfer.Wide
		if *whole {
			return a.reading(func(lab testrun.Lab) error {
				v, err := campaignOf(lab, *options)
				if err != nil {
					return err
				}
				defer a.warn("", v.Warnings)
				return a.save(lab, *out, func(w io.Writer) error { return transfer.ExportCampaign(v, w, ending) })
			})
		}
		if *long {
			shape = transfer.Long
		} else if *curve {
			shape = transfer.Curve
		}
		return a.withRun(a.reading, args[0], func(lab testrun.Lab, run storage.Run) error {
			if run.Simulated {
				a.say("%s", view.Simulated)
			}
			return a.save(lab, *out, func(w io.Writer) error { return transfer.Export(lab.Archive, a.units, run, w, ending, shape) })
		})
	}
	return c
}
