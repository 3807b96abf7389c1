package view

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// Campaign is a programme's statistics.
type Campaign struct {
	Simulated bool      `json:"simulated"`
	Groups    []Set     `json:"groups"`
	Series    []Set     `json:"series"`
	All       Set       `json:"all"`
	Lots      []Lot     `json:"lots"`
	Runs      []*Run    `json:"runs"`
	Excluded  []*Run    `json:"excluded"`
	Retested  []*Run    `json:"retested"` // that do not count, since another test of their specimen does
	Warnings  []Warning `json:"warnings"`

	units          Units
	groups, series []campaign.Set
	whole          campaign.Set
}

// Stats describes a sample. SD and CV are absent for fewer than two.
type Stats struct {
	N        int      `json:"n"`
	Mean     Number   `json:"mean"`
	SD       *Number  `json:"sd,omitempty"`
	CV       *Number  `json:"cv,omitempty"`
	Outliers []string `json:"outliers,omitempty"`

	Characteristic *Number `json:"characteristic,omitempty"` // of a strength or k_s, from three specimens
	Kn             *Number `json:"k_n,omitempty"`
}

// Lot is the pooled pretension tests of a bolt lot.
type Lot struct {
	Name       string `json:"name"`
	Pretension Stats  `json:"pretension"`
}

func (u Units) stats(s campaign.Stats) Stats {
	v := Stats{N: s.N, Mean: u.Number(analysis.Quantity{Value: s.Mean, Unit: s.Unit}), Outliers: s.Outliers}
	if s.N > 1 && s.Mean != 0 {
		v.SD, v.CV = new(u.Number(analysis.Quantity{Value: s.SD, Unit: s.Unit})), &Number{Value: s.CV()}
	}
	return v
}

func (s Stats) cells() []string {
	if s.SD == nil {
		return []string{fmt.Sprint(s.N), s.Mean.String(), "", ""}
	}
	return []string{fmt.Sprint(s.N), s.Mean.String(), s.SD.String(), fmt.Sprintf("%.1f %%", 100*s.CV.Value)}
}

// CampaignOptions are the choices of a campaign's statistics.
type CampaignOptions struct {
	Reference   campaign.Reference
	Simulated   bool    // take those runs, though there are real ones
	Curves      bool    // add each series' mean curve
	Kn          float64 // in place of the table's
	Phi         bool    // add resistance factors
	Reliability campaign.Reliability
}

// Campaign words a campaign.
func (u Units) Campaign(c *archive.Campaign, o CampaignOptions) *Campaign {
	ref := o.Reference
	v := &Campaign{Groups: []Set{}, Series: []Set{}, Lots: []Lot{}, Runs: []*Run{}, Excluded: []*Run{}, Retested: []*Run{}, Warnings: []Warning{},
		units: u, groups: c.Groups(ref), series: c.Series(ref), whole: c.All()}
	byID := map[int64]storage.Run{}
	for _, run := range c.Runs {
		byID[run.ID], v.Simulated = run, run.Simulated
		if run.Excluded != "" {
			v.Excluded = append(v.Excluded, u.Summary(run, nil))
		} else if run.CountedRun != 0 {
			v.Retested = append(v.Retested, u.Summary(run, nil))
		}
	}
	for _, e := range c.Entries {
		row := u.Summary(byID[e.Run], e.Result)
		row.Predictions, row.PretensionSource = u.Models(c.Predictions(e), e.Result), e.Result.PretensionSource
		v.Runs = append(v.Runs, row)
	}
	for _, set := range v.groups {
		v.Groups = append(v.Groups, u.designSet(set, o))
		v.review(set, "group")
	}
	for _, set := range v.series {
		s := u.designSet(set, o)
		if o.Curves && set.Name != campaign.Ungrouped {
			s.MeanCurve = u.meanCurve(campaign.MeanCurve(set.Entries))
		}
		v.Series = append(v.Series, s)
		v.review(set, "series")
	}
	v.All = u.set(v.whole)
	v.All.ZTest = nil // its surfaces differ
	for _, name := range slices.Sorted(maps.Keys(c.Lots)) {
		lot := c.Lots[name]
		if lot.Tests == 0 { // bolts whose lot has only tests of other bolts
			continue
		}
		v.Lots = append(v.Lots, Lot{name, u.stats(campaign.Stats{N: lot.Tests, Mean: float64(lot.Mean), SD: float64(lot.SD), Unit: "N"})})
	}
	v.Warnings = append(v.Warnings, u.Warnings(c.Warnings)...)
	v.warnOfRuns(analysis.NeedsReview, "these runs need review, and count as the rule reads them until a person decides")
	v.warnOfRuns(analysis.Implausible, "these runs have implausible results, and count until they are amended or excluded")
	v.warnOfRuns(analysis.MixedLot, "these runs name a lot that has bolts of different sizes or grades, which are not pooled")
	return v
}

// Outdated reports whether any run that counts has outdated results.
func (v *Campaign) Outdated() bool { return anyOutdated(v.Runs) }

// warnOfRuns lists the runs that have a warning.
func (v *Campaign) warnOfRuns(code, text string) {
	var names []string
	for _, run := range v.Runs {
		if run.Warned(code) {
			names = append(names, fmt.Sprintf("%d (%s)", run.Run, run.Specimen))
		}
	}
	if names != nil {
		v.Warnings = append(v.Warnings, Warning{code, text + ": " + strings.Join(names, ", ")})
	}
}

// review notes a set's outliers and missing replicates among the warnings.
func (v *Campaign) review(set campaign.Set, kind string) {
	for _, l := range labels {
		outliers := set.Stats[l.key].Outliers
		isLoad := slices.Contains([]analysis.Key{analysis.SlipLoad, analysis.CapacityAtLimit, analysis.PeakLoad}, l.key)
		compared := !isLoad || kind == "series" && l.key == campaign.KindOf(set.Entries[0].Specimen).Strength()
		if len(outliers) > 0 && compared {
			v.Warnings = append(v.Warnings, Warning{"outlier", fmt.Sprintf("%s %s: %s stands out in %s; it stays in unless a person excludes it",
				kind, set.Name, strings.Join(outliers, ", "), l.key)})
		}
	}
	if set.NeedsThird {
		v.Warnings = append(v.Warnings, Warning{"third_replicate", "series " + set.Name + ": its two replicates differ by more than 10 %; test a third"})
	}
}

// Tables gives the statistics, as the campaign command prints them.
func (v *Campaign) Tables() []Table {
	return Filled(v.StatsTable(true), v.ZTable(), v.LotTable(), v.StatsTable(false), v.DesignTable(), v.RatioTable(), v.PhiTable(), v.InputTable(),
		v.FailureTable(), v.ExcludedTable())
}

// StatsTable gives the properties by group, or those and the strength by series.
func (v *Campaign) StatsTable(byGroup bool) Table {
	t, sets := Table{Title: "By series", Align: "llrrrr", Head: []string{"Series", "Result", "n", "Mean", "SD", "CV"}}, v.series
	if byGroup {
		t.Title, t.Head[0], sets = "By group", "Group", v.groups
	}
	for _, set := range sets {
		strength := campaign.KindOf(set.Entries[0].Specimen).Strength()
		for _, l := range labels {
			s, ok := set.Stats[l.key]
			if ok && (s.Unit != "N" || l.key == analysis.PeakPerBolt || l.key == strength && (!byGroup || len(v.series) == 1)) {
				t.Add(append([]string{set.Name, l.label}, v.units.stats(s).cells()...)...)
			}
		}
	}
	return t
}

// ZTable gives each group's Z-test.
func (v *Campaign) ZTable() Table {
	t := Table{Title: "Two-tailed Z-test of k_s against a reference mean", Align: "lrrrrr", Head: []string{"Group", "Mean", "Reference", "SD used", "z", "p"}}
	for _, set := range v.groups {
		if z := set.ZTest; z != nil {
			p := fmt.Sprintf("%.3f", z.P)
			if z.P < 0.001 {
				p = "< 0.001"
			}
			t.Add(set.Name, fmt.Sprintf("%.3f", set.Stats[analysis.SlipCoefficient].Mean), fmt.Sprintf("%.3f", z.Mean), fmt.Sprintf("%.3f", z.SD), fmt.Sprintf("%.2f", z.Z), p)
		}
	}
	return t
}

// LotTable gives the pooled pretension tests.
func (v *Campaign) LotTable() Table {
	t := Table{Title: "Pretension tests by bolt lot", Align: "lrrrr", Head: []string{"Lot", "n", "Mean", "SD", "CV"}}
	for _, lot := range v.Lots {
		t.Add(append([]string{lot.Name}, lot.Pretension.cells()...)...)
	}
	return t
}

// RatioTable gives test over predicted by group and model.
func (v *Campaign) RatioTable() Table {
	t := Table{Title: "Test/predicted by group (of the combination joints, where it has any)", Align: "llrrrr", Head: []string{"Group", "Model", "n", "Mean", "SD", "CV"}}
	for _, set := range v.groups {
		for _, m := range set.Models {
			t.Add(append([]string{set.Name, m.Model}, v.units.stats(m.Ratio).cells()...)...)
		}
	}
	return t
}

// ModelTables gives a table for each model, with a row for each series.
func (v *Campaign) ModelTables() (tables []Table) {
	for _, model := range v.whole.Models {
		t := Table{Title: "Model " + model.Model, Align: "llrrrr", Head: []string{"Series", "Group", "n", "Mean predicted", "Mean test", "Test/predicted"}}
		for _, set := range v.series {
			if i := slices.IndexFunc(set.Models, func(m campaign.Comparison) bool { return m.Model == model.Model }); i >= 0 {
				m := set.Models[i]
				t.Add(set.Name, set.Entries[0].Specimen.Group, fmt.Sprint(m.Ratio.N), v.units.Force(m.Predicted.Mean).String(),
					v.units.Force(m.Test.Mean).String(), fmt.Sprintf("%.3f", m.Ratio.Mean))
			}
		}
		tables = append(tables, t)
	}
	return tables
}

// InputTable says which measured values went into the predictions, and from where.
func (v *Campaign) InputTable() Table {
	t := Table{Title: "Values behind the as-built and waite predictions", Head: []string{"Value", "Is", "Used in series"}}
	type input struct{ name, value string }
	var inputs []input
	usedIn := map[input][]string{}
	for _, run := range v.Runs {
		p, ok := run.Predictions.Get("waite")
		if !ok || len(p.Parts) <= 1 {
			continue
		}
		series := cmp.Or(run.Series, run.Specimen)
		for _, member := range p.Inputs {
			in := input{words(member.Key), fmt.Sprint(member.Value)}
			if usedIn[in] == nil {
				inputs = append(inputs, in)
			}
			if !slices.Contains(usedIn[in], series) {
				usedIn[in] = append(usedIn[in], series)
			}
		}
	}
	slices.SortStableFunc(inputs, func(a, b input) int { return strings.Compare(a.name, b.name) })
	for _, in := range inputs {
		t.Add(in.name, in.value, strings.Join(usedIn[in], ", "))
	}
	return t
}

// ExcludedTable lists the runs that do not count.
func (v *Campaign) ExcludedTable() Table {
	t := Table{Title: "Excluded runs", Head: []string{"Run", "Specimen", "Reason"}}
	for _, run := range slices.Concat(v.Excluded, v.Retested) {
		t.Add(fmt.Sprint(run.Run), run.Specimen, run.WhyNotCounted())
	}
	return t
}
