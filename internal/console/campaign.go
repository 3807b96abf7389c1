package console

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

func (c call) simulated() bool { return c.URL.Query().Has("simulated") }

func (c call) campaignOptions() view.CampaignOptions {
	return view.CampaignOptions{Simulated: c.simulated(), Phi: c.URL.Query().Has("phi")}
}

func (c call) campaign() (*view.Campaign, error) {
	runs, err := c.Archive.Campaign(c.simulated())
	if err != nil {
		return nil, err
	}
	return c.Units.Campaign(runs, c.campaignOptions()), nil
}

func showCampaign(c call) (any, error) {
	v, err := c.campaign()
	if err != nil {
		return nil, err
	}
	return c.withTables(v, v.Tables), nil
}

func downloadCampaign(c call) (any, error) {
	name := "campaign"
	for _, variant := range []string{"simulated", "phi"} {
		if c.URL.Query().Has(variant) {
			name += "-" + variant
		}
	}
	return c.file(name,
		func() (*report.Document, error) {
			return report.OfCampaign(c.Archive, c.Units, c.campaignOptions())
		},
		func(w io.Writer, ending string) error {
			v, err := c.campaign()
			if err != nil {
				return err
			}
			return transfer.ExportCampaign(v, w, ending)
		})
}

func charts(c call) (any, error) {
	d, err := report.OfCampaign(c.Archive, c.Units, c.campaignOptions())
	if err != nil {
		return nil, err
	}
	return chartsOf(d), nil
}

func chartsOf(d *report.Document) []chart {
	kinds := map[report.LineKind]string{report.Joined: "line", report.Guide: "guide", report.Upright: "upright"}
	all := []chart{}
	for _, f := range d.Figures() {
		c := chart{Name: f.Name, Caption: f.Caption, X: f.X, Y: f.Y, LogX: f.LogX, Simulated: d.Simulated}
		for _, line := range f.Lines {
			c.Lines = append(c.Lines, chartLine{line.Label, cmp.Or(kinds[line.Kind], "markers"), view.Coordinates(line.Points)})
		}
		all = append(all, c)
	}
	return all
}

func (c call) qualification() (*view.Qualification, error) {
	figures := map[string]float64{}
	for _, key := range []string{"specimens", "class-a", "class-b"} {
		if text := c.FormValue(key); text != "" {
			value, err := units.ParseNumber(text)
			if err != nil || value <= 0 || key == "specimens" && value != math.Trunc(value) {
				return nil, configs.Errorf("%s: %q is no such number above zero; leave it empty for the usual one", strings.ReplaceAll(key, "-", " "), text)
			}
			figures[key] = value
		}
	}
	criteria := campaign.Criteria{Specimens: int(min(figures["specimens"], math.MaxInt32)), ClassA: figures["class-a"], ClassB: figures["class-b"]}
	return c.Units.Qualify(c.Archive, c.FormValue("group"), criteria, c.simulated())
}

func qualify(c call) (any, error) {
	v, err := c.qualification()
	if err != nil {
		return nil, err
	}
	return c.withTables(v, v.Tables), nil
}

func downloadSummary(c call) (any, error) {
	v, err := c.qualification()
	if err != nil {
		return nil, err
	}
	return c.file("summary-"+report.SafeName(v.Group),
		func() (*report.Document, error) { return report.OfQualification(c.Archive, c.Units, v) },
		func(io.Writer, string) error {
			return fmt.Errorf("%w file; ask for report.html or report.pdf", storage.ErrNotFound)
		})
}

func reprocessAll(c call) (any, error) {
	override, err := c.override()
	if err != nil {
		return nil, err
	}
	ids, err := c.AllRuns()
	if err != nil {
		return nil, err
	}
	revisions, err := c.Archive.Reprocess(ids, override)
	all := c.Units.Revisions(revisions...)
	c.Reports.Annotate(all...)
	if err != nil && len(all) > 0 { // a run that cannot be read stops no other
		all[0].Warn("not_reprocessed", err.Error())
		err = nil
	}
	return c.withTables(all, func() []view.Table { return view.ChangeTables(all) }), err
}
