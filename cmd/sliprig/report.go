package main

import (
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/storage"
)

func (a *app) report() *cobra.Command {
	c := &cobra.Command{
		Use:     "report RUN|--campaign --out F",
		Short:   "Write a report as HTML or PDF, or one of its figures",
		Example: "  sliprig report 2A --out 2A.pdf\n  sliprig report --campaign --out campaign.html\n  sliprig report 2A --figure slip-region --out figure.svg",
	}
	whole, options := runOrCampaign(c), campaignFlags(c)
	out := outFlag(c, "the `FILE` to write: .html or .pdf, or for a figure .svg, .pdf or .png")
	a.forceFlag(c)
	figure := c.Flags().String("figure", "", "write only the figure with this `NAME`; a wrong name lists them")
	c.RunE = func(_ *cobra.Command, args []string) error {
		write := func(lab testrun.Lab, d *report.Document, err error) error {
			if err != nil {
				return err
			}
			if err := a.writeReport(lab, d, *out, *figure); err != nil {
				return err
			}
			return a.wrote(*out)
		}
		if *whole {
			return a.reading(func(lab testrun.Lab) error {
				d, err := report.OfCampaign(lab.Archive, a.units, *options)
				return write(lab, d, err)
			})
		}
		return a.withRun(a.reading, args[0], func(lab testrun.Lab, run storage.Run) error {
			d, err := report.OfRun(lab.Archive, a.units, run.ID)
			return write(lab, d, err)
		})
	}
	return c
}

func (a *app) writeReport(lab testrun.Lab, d *report.Document, path, figure string) error {
	for _, problem := range d.Problems {
		a.say("warning: %s", problem)
	}
	return transfer.Save(lab.Archive, path, a.force, func(w io.Writer) error { return d.Write(w, filepath.Ext(path), figure) })
}

func (a *app) save(lab testrun.Lab, path string, write func(io.Writer) error) error {
	if err := transfer.Save(lab.Archive, path, a.force, write); err != nil {
		return err
	}
	return a.wrote(path)
}

func (a *app) wrote(path string) error {
	return a.print(fileAnswer{path}, func() { a.line("Wrote %s", path) })
}
