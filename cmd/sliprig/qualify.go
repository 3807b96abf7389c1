package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

func (a *app) qualify() *cobra.Command {
	c := &cobra.Command{
		Use:     "qualify GROUP",
		Short:   "Give a surface's slip coefficient and class, and whether it passed its creep tests",
		Long:    "Give the mean k_s of a group's specimens, its class, and how its creep tests stand.\n" + view.NoConformity,
		Example: "  sliprig qualify \"2x2 Class A\"\n  sliprig qualify zinc-1 --out zinc-1.pdf",
		Args:    cobra.ExactArgs(1),
	}
	var criteria campaign.Criteria
	c.Flags().IntVar(&criteria.Specimens, "specimens", 5, "the `NUMBER` of slip tests that a class needs")
	quantityFlag(c, &criteria.ClassA, "class-a", units.Ratio, "the least mean `K` of Class A (default 0.30)")
	quantityFlag(c, &criteria.ClassB, "class-b", units.Ratio, "the least mean `K` of Class B (default 0.50)")
	simulated := c.Flags().Bool("simulated", false, "take the simulated runs, though there are real ones")
	out := c.Flags().String("out", "", "write a summary to this .html or .pdf `FILE`")
	a.forceFlag(c)
	c.PreRunE = func(*cobra.Command, []string) error {
		if criteria.Specimens < 1 {
			return configs.Errorf("--specimens must be at least 1")
		}
		return nil
	}
	c.RunE = func(_ *cobra.Command, args []string) error {
		return a.reading(func(lab testrun.Lab) error {
			v, err := a.units.Qualify(lab.Archive, args[0], criteria, *simulated)
			if err != nil {
				return err
			}
			if *out != "" {
				err = a.writeSummary(lab, v, *out)
			}
			return errors.Join(err, a.printQualification(v))
		})
	}
	return c
}

func (a *app) writeSummary(lab testrun.Lab, v *view.Qualification, paths ...string) error {
	d, err := report.OfQualification(lab.Archive, a.units, v)
	for _, path := range paths {
		if err == nil {
			err = a.writeReport(lab, d, path, "")
		}
		if err == nil {
			a.say("Wrote %s", near(path))
		}
	}
	return err
}

func (a *app) printQualification(v *view.Qualification) error {
	defer a.warn("", v.Warnings)
	return a.print(v, func() {
		a.line("Group %s", v.Group)
		if v.Simulated {
			a.line("%s", view.Simulated)
		}
		a.tables(v.Tables()...)
		a.line("\n%s", view.NoConformity)
	})
}
