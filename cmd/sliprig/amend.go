package main

import (
	"errors"
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

func (a *app) amend() *cobra.Command {
	c := &cobra.Command{
		Use:   "amend RUN --reason TEXT",
		Short: "Correct a run's specimen data, calibration or columns, or exclude or discard it",
		Long:  "Store a correction beside what it corrects, and work the run's results out again.\nRaw samples and earlier results are kept; \"sliprig show\" gives the history.",
		Example: `  sliprig amend 2A --set "bolts.pretension=43.1 kip" --reason "misread the gauge"
  sliprig amend 7 --set channels.load_east.scale=0.0011 --reason "wrong certificate"
  sliprig amend 1C --slip-load "142 kip" --reason "first audible slip"
  sliprig amend 9 --load "Load 2" --load-unit kN --reason "took the bolt force for the load"
  sliprig amend 1B --exclude --reason "oil on the faying surface"
  sliprig amend 12 --discard --reason "imported the wrong file"`,
		Args: cobra.ExactArgs(1),
	}
	var correction archive.Correction
	f := c.Flags()
	f.StringVar(&correction.Reason, "reason", "", "why (required)")
	f.Func("set", "change `KEY=VALUE`: a specimen key, or channels.NAME.KEY; an empty value removes it", func(text string) error {
		key, value, ok := strings.Cut(text, "=")
		correction.Set = append(correction.Set, configs.Field{Key: key, Value: value})
		if !ok {
			return errors.New("write it as KEY=VALUE, such as bolts.count=4")
		}
		return nil
	})
	specimen := specimenFlag(c, "replace the specimen's data with this `FILE`")
	rig := f.String("rig", "", "take the calibrations from this corrected rig `FILE`")
	f.StringVar(&correction.SlipLoad, "slip-load", "", "set the slip load to this `FORCE`, or back to the rule with \"rule\"")
	f.BoolVar(&correction.Exclude, "exclude", false, "leave the run out of the campaign")
	f.BoolVar(&correction.Include, "include", false, "take it in again")
	f.BoolVar(&correction.Discard, "discard", false, "take a run that should never have been stored out of every list, lot and statistic")
	f.BoolVar(&correction.Restore, "restore", false, "undo --discard")
	columns := columnFlags(c)
	c.RunE = func(_ *cobra.Command, args []string) (err error) {
		correction.Specimen, err = specimen()
		if err == nil && *rig != "" {
			correction.Rig, err = configs.LoadRig(*rig)
		}
		if err != nil {
			return err
		}
		return a.withRun(a.changing, args[0], func(lab testrun.Lab, run storage.Run) error {
			if !reflect.DeepEqual(*columns, labfile.Options{}) {
				correction.Columns, err = transfer.Rechoose(lab.Archive, run.ID, *columns)
				if err != nil {
					return err
				}
			}
			revision, err := lab.Archive.Amend(run.ID, correction)
			if err != nil {
				return err
			}
			v, err := a.units.Amended(lab.Archive, revision)
			lab.Reports.Annotate(v)
			return errors.Join(err, a.printRun(v))
		})
	}
	return c
}
