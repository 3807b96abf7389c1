package main

import (
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/station"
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
	figure := c.Flags().String("figure", "", "write only the figure with this `NAME`; a wrong name lists them")
	c.RunE = func(_ *cobra.Command, args []string) error {
		write := func(s *station.Station, d *report.Document, err error) error {
			if err != nil {
				return err
			}
			return a.save(s, *out, func(w io.Writer) error { return d.Write(w, filepath.Ext(*out), *figure) })
		}
		if *whole {
			return a.withArchive(func(s *station.Station) error {
				d, err := s.CampaignReport(*options)
				return write(s, d, err)
			})
		}
		return a.withRun(args[0], func(s *station.Station, run storage.Run) error {
			d, err := s.Report(run)
			return write(s, d, err)
		})
	}
	return c
}

func (a *app) save(s *station.Station, path string, write func(io.Writer) error) error {
	if err := s.Save(path, write); err != nil {
		return err
	}
	return a.wrote(path)
}

func (a *app) wrote(path string) error {
	return a.print(map[string]string{"file": path}, func() { a.line("Wrote %s", path) })
}
