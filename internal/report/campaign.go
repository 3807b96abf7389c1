package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
)

// Campaign describes the report of a whole programme.
func Campaign(u view.Units, c *campaign.Campaign, v *view.Campaign, software string) *Document {
	d := &Document{Title: "Campaign report", Simulated: v.Simulated, Identity: identityOf(c.Entries),
		Subtitle: fmt.Sprintf("%d runs, and %d excluded · %s · sliprig %s", len(v.Runs), len(v.Excluded), view.When(time.Now()), software)}
	if v.Simulated {
		d.Notices = []string{view.Simulated}
	}
	if v.Outdated() {
		d.Notices = append(d.Notices, view.OutdatedCampaign)
	}
	series := splitByGroup(c.Series(campaign.Reference{}))
	d.warnings(v.Warnings)
	d.section("Slip coefficients and weld strengths", func() { d.tables(v.StatsTable(true), v.ZTable(), v.LotTable()) })
	d.section("Design values", func() {
		if tables := view.Filled(v.DesignTable(), v.PhiTable()); len(tables) > 0 {
			d.text("A set of under %d specimens has none. %s", campaign.FewestForDesign, view.NoConformity)
			d.tables(tables...)
		}
	})
	d.section("Test matrix", func() { d.tables(matrix(u, series)) })
	d.section("Test against predicted", func() {
		d.figures(2, scatters(u, c)...)
		d.tables(v.RatioTable())
		d.tables(v.ModelTables()...)
		d.tables(v.InputTable())
	})
	var overlays, sums []*Figure
	for _, set := range series {
		overlays, sums = append(overlays, overlay(u, set)), append(sums, superposition(u, c, set))
	}
	d.section("Bolts plus welds against the combination", func() { d.figures(2, sums...) })
	d.section("Curves by series", func() { d.figures(2, overlays...) })
	d.section("Results", func() {
		each := view.RunsTable(v.Runs)
		for i, row := range each.Rows { // the notice says simulated once for all
			row[len(row)-1] = strings.Join(v.Runs[i].Standing(), ", ")
			if row[2] == "completed" || row[2] == "imported" {
				row[2] = ""
			}
		}
		each.Title = "Each specimen"
		d.tables(v.StatsTable(false), each, v.FailureTable(), v.ExcludedTable())
	})
	return d
}

// splitByGroup parts the runs that have no series, since those of two groups are not alike.
func splitByGroup(series []campaign.Set) (parted []campaign.Set) {
	for _, set := range series {
		if set.Name != campaign.Ungrouped {
			parted = append(parted, set)
			continue
		}
		first := len(parted)
		for _, e := range set.Entries {
			i := slices.IndexFunc(parted[first:], func(s campaign.Set) bool { return s.Entries[0].Specimen.Group == e.Specimen.Group })
			if i < 0 {
				i, parted = len(parted)-first, append(parted, campaign.Set{Name: set.Name})
			}
			parted[first+i].Entries = append(parted[first+i].Entries, e)
		}
	}
	return parted
}

func matrix(u view.Units, series []campaign.Set) view.Table {
	t := view.Table{Align: "llllllr", Head: []string{"Series", "Group", "Kind", "Bolts", "Class", "Welds (leg × length)", "n"}}
	length := func(v float64) string { return units.Short(u.Length(v).Value) }
	for _, set := range series {
		s, bolts := set.Entries[0].Specimen, ""
		if s.BoltCount() > 0 {
			bolts = fmt.Sprint(s.BoltCount())
			if s.Bolts.Diameter > 0 {
				bolts += " × " + u.Format(float64(s.Bolts.Diameter), units.Length)
			}
			bolts = strings.Join(strings.Fields(bolts+" "+s.Bolts.Grade+" "+s.Bolts.Method), " ")
		}
		var welds []string
		for _, w := range s.Welds {
			welds = append(welds, fmt.Sprintf("%d of %s × %s", max(1, w.Count), length(float64(w.Size())), u.Format(float64(w.Length), units.Length)))
		}
		var kinds []string
		for _, e := range set.Entries {
			kinds = append(kinds, string(campaign.KindOf(e.Specimen)))
		}
		slices.Sort(kinds)
		t.Add(set.Name, s.Group, strings.Join(slices.Compact(kinds), ", "), bolts, s.Surface.Class, strings.Join(welds, "; "), fmt.Sprint(len(set.Entries)))
	}
	return t
}

// scatters gives Figure 10 of Waite et al. for each model.
func scatters(u view.Units, c *campaign.Campaign) (figures []*Figure) {
	xLabel, scale := axis(u, "Predicted", units.Force)
	yLabel, _ := axis(u, "Test", units.Force)
	groups := c.Groups(campaign.Reference{})
	for _, m := range c.All().Models {
		f, top := &Figure{Name: "scatter-" + m.Model, Caption: "Test against predicted, model " + m.Model + ".", X: xLabel, Y: yLabel}, 0.0
		for i, group := range groups {
			line := Line{Label: group.Name, Style: i, Kind: Markers}
			for _, e := range group.Entries {
				for _, p := range c.Predictions(e) {
					if ratio, ok := p.Ratio(e.Result); ok && p.Model == m.Model {
						x := float64(p.Capacity) / scale
						line.Points, top = append(line.Points, at(x, ratio*x)...), max(top, x, ratio*x)
					}
				}
			}
			f.Lines = append(f.Lines, line)
		}
		f.Lines = append(f.Lines, Line{"1:1", append(at(0, 0), at(1.05*top, 1.05*top)...), 0, Guide})
		figures = append(figures, f)
	}
	return figures
}

func profile[T float32 | float64](u view.Units, label string, style int, loads []T) Line {
	line := Line{Label: label, Style: style}
	for k, load := range loads {
		line.Points = append(line.Points, at(u.Length(analysis.ProfileSlip(k)).Value, u.Force(float64(load)).Value)...)
	}
	return line
}

func curveFigure(u view.Units, name, caption string) *Figure {
	f := &Figure{Name: name, Caption: caption}
	f.X, _ = axis(u, "Slip", units.Length)
	f.Y, _ = axis(u, "Load", units.Force)
	return f
}

func overlay(u view.Units, set campaign.Set) *Figure {
	s := set.Entries[0].Specimen
	f := curveFigure(u, "series-"+set.Name, fmt.Sprintf("Series %s: %s.", set.Name, cmp.Or(s.Group, string(campaign.KindOf(s)))))
	if set.Name == campaign.Ungrouped && s.Group != "" {
		f.Name, f.Caption = "group-"+s.Group, "Group "+s.Group+"."
	}
	for i, e := range set.Entries[:min(len(set.Entries), 12)] {
		f.Lines = append(f.Lines, profile(u, e.Specimen.ID, i, e.Result.Profile))
	}
	if len(set.Entries) > 12 {
		f.Caption += " The first twelve are shown."
	}
	if len(set.Entries) > 1 && set.Name != campaign.Ungrouped {
		mean := profile(u, "Mean", 7, campaign.MeanCurve(set.Entries))
		mean.Kind = Guide
		f.Lines = append(f.Lines, mean)
	}
	return f
}

// superposition gives Figure 9 of Waite et al. for a series of combination joints.
func superposition(u view.Units, c *campaign.Campaign, set campaign.Set) *Figure {
	s, ok := c.Superpose(set)
	if !ok {
		return nil
	}
	f := curveFigure(u, "sum-"+set.Name, "Series "+set.Name+": mean curves, with A scaled to its clamping force and B to its weld area.")
	n := min(len(s.Sum), len(s.Combination))
	f.Lines = []Line{profile(u, "C: combination", 0, s.Combination[:n]), profile(u, "A + B", 1, s.Sum[:n]),
		profile(u, "A: bolted only", 2, s.Bolted[:n]), profile(u, "B: welded only", 3, s.Welded[:n])}
	return f
}
