package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/station"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

func (a *app) analyze() *cobra.Command {
	c := &cobra.Command{
		Use:     "analyze FILE|RUN",
		Aliases: []string{"analyse"},
		Short:   "Give the results of a lab file or a stored run; store nothing",
		Long:    "Give the results of delimited text, .xlsx, .lvm or .tdms, or of a stored run.\nColumns and units are found where the file makes them plain; otherwise it says which flag to add.",
		Example: "  sliprig analyze 2A.csv --specimen 2A.yaml\n  sliprig analyze curve.txt --slip 1 --load 2 --slip-unit mm --load-unit kN --units si",
		Args:    cobra.ExactArgs(1),
	}
	specimen, options, tuning := specimenFlag(c, "the specimen `FILE`"), fileFlags(c), tuningFlags(c)
	c.RunE = func(_ *cobra.Command, args []string) error {
		file, err := specimen()
		if err != nil {
			return err
		}
		var v *view.Run
		if info, missing := os.Stat(args[0]); (missing != nil || info.IsDir()) && a.hasLab() {
			err = a.withRun(args[0], func(s *station.Station, run storage.Run) (err error) {
				v, err = s.AnalyzeRun(run, file, *tuning)
				return err
			})
			if errors.Is(err, storage.ErrNotFound) {
				err = fmt.Errorf("%s is no file, and there is %w", args[0], err)
			}
		} else {
			v, err = station.AnalyzeFile(a.units, station.File{Path: args[0], Options: *options, Specimen: file}, *tuning)
		}
		if err != nil {
			return err
		}
		return a.printRun(v)
	}
	return c
}
