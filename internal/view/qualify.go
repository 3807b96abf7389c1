package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// Qualification is a surface's slip coefficient and class.
type Qualification struct {
	Group           string  `json:"group"`
	Simulated       bool    `json:"simulated"`
	N               int     `json:"n"`
	Needed          int     `json:"needed"` // more specimens
	SlipCoefficient *Number `json:"slip_coefficient,omitempty"`
	Class           string  `json:"class,omitempty"` // A, B or none; absent while more are needed
	Creep           string  `json:"creep"`           // passed, failed, undecided or missing

	Stats     *Stats         `json:"k_s,omitempty"`
	Criteria  Object[Number] `json:"criteria"`
	Surface   Object[string] `json:"surface"`
	Runs      []*Run         `json:"runs"`
	CreepRuns []*Run         `json:"creep_runs"`
	Excluded  []*Run         `json:"excluded"`
	Warnings  []Warning      `json:"warnings"`

	SlipLimits []Number `json:"slip_limits"` // that the slip tests were read with

	Of campaign.Qualification `json:"-"`
}

// Qualify classes the surface of a group, whose name may be typed in any case.
func (u Units) Qualify(a *archive.Archive, group string, criteria campaign.Criteria, simulated bool) (*Qualification, error) {
	c, err := a.Campaign(simulated)
	if err != nil {
		return nil, err
	}
	group, err = findGroup(c.Runs, group)
	if err != nil {
		return nil, err
	}
	q := c.Qualify(group, criteria)
	if q.ClassA > q.ClassB {
		return nil, configs.Errorf("Class A would start at %g, over Class B's %g; check both", q.ClassA, q.ClassB)
	}
	v := &Qualification{Group: group, Simulated: c.Simulated, N: q.Stats.N, Needed: q.Needed, Class: q.Class, Creep: q.CreepState, Of: q, Excluded: []*Run{}, Warnings: []Warning{},
		Criteria: Object[Number]{{"specimens", Number{Value: float64(q.Specimens)}}, {"class_a", Number{Value: q.ClassA}}, {"class_b", Number{Value: q.ClassB}}}}
	if q.Stats.N > 0 {
		v.Stats = new(u.stats(q.Stats))
		v.SlipCoefficient = &v.Stats.Mean
	}
	byID := map[int64]storage.Run{}
	for _, run := range c.Runs {
		byID[run.ID] = run
		if run.Specimen.Group == group && run.Excluded != "" {
			v.Excluded = append(v.Excluded, u.Summary(run, nil))
		}
		if run.Specimen.Group == group && run.Status == storage.Recording {
			v.warn("recording", "%s is still being recorded, as run %d, and does not count yet", run.Specimen.ID, run.ID)
			if s, err := configs.ParseSpecimen(configs.Document{Text: run.Specimen.Document}); err == nil && s.Creeps() && v.Creep != analysis.CreepFailed {
				v.Creep = "undecided"
			}
		}
	}
	summaries := func(entries []campaign.Entry) []*Run {
		runs := []*Run{}
		for _, e := range entries {
			runs = append(runs, u.Summary(byID[e.Run], e.Result))
		}
		return runs
	}
	v.Runs, v.CreepRuns = summaries(q.Slip), summaries(q.Creep)
	v.describeSurface(u)
	v.review(c)
	v.listLimits(c, u)
	return v, nil
}

// listLimits also warns of a slip limit that the classes do not assume.
func (v *Qualification) listLimits(c *archive.Campaign, u Units) {
	const sameLimit = 0.02 // a share, by which 0.5 mm passes for 0.02 in
	usual := float64(analysis.DefaultSettings().SlipLimit)
	v.SlipLimits = []Number{}
	for _, test := range v.Of.Slip {
		limit := float64(c.SlipLimits[test.Run])
		if slices.Contains(v.SlipLimits, u.Length(limit)) {
			continue
		}
		v.SlipLimits = append(v.SlipLimits, u.Length(limit))
		if math.Abs(limit/usual-1) > sameLimit {
			v.warn("unusual_limit", "slip loads were read at %s, and the RCSC's classes assume %s", u.Length(limit), u.Length(usual))
		}
	}
}

func findGroup(runs []storage.Run, typed string) (string, error) {
	var groups []string
	for _, run := range runs {
		if g := run.Specimen.Group; g != "" && !slices.Contains(groups, g) {
			groups = append(groups, g)
		}
	}
	alike := slices.DeleteFunc(slices.Clone(groups), func(g string) bool { return !strings.EqualFold(g, strings.TrimSpace(typed)) })
	switch {
	case slices.Contains(groups, typed):
		return typed, nil
	case len(alike) == 1:
		return alike[0], nil
	case groups == nil:
		return "", configs.Errorf("no run has a group; give each specimen of the surface one, such as \"group: %s\"", typed)
	}
	return "", configs.Errorf("there is no group %q; use one of %q", typed, groups)
}

func (v *Qualification) warn(code, format string, args ...any) {
	v.Warnings = append(v.Warnings, Warning{code, fmt.Sprintf(format, args...)})
}

// describeSurface lists each thing that the specimens say of it. Only the film's thickness is expected to vary.
func (v *Qualification) describeSurface(u Units) {
	for _, key := range []string{"preparation", "product", "thickness", "cure"} {
		var values []string
		for _, e := range slices.Concat(v.Of.Slip, v.Of.Creep) {
			s := e.Specimen.Surface
			text := map[string]string{"preparation": s.Preparation, "product": s.Product, "cure": s.Cure}[key]
			if key == "thickness" && s.Thickness > 0 {
				text = u.film(float64(s.Thickness))
			}
			if text != "" && !slices.Contains(values, text) {
				values = append(values, text)
			}
		}
		if values != nil {
			v.Surface.Add(key, strings.Join(values, "; "))
		}
		if len(values) > 1 && key != "thickness" {
			v.warn("mixed_surfaces", "the specimens differ in their %s, so they may not be one surface", key)
		}
	}
}

// film words a coating's thickness as its makers do.
func (u Units) film(thickness float64) string {
	if u.System == units.SI {
		return units.Short(thickness*1e6) + " µm"
	}
	return units.Short(thickness/units.Inch*1000) + " mil"
}

func (v *Qualification) review(c *archive.Campaign) {
	for _, run := range slices.Concat(v.Runs, v.CreepRuns) {
		for _, doubt := range [][2]string{{analysis.NeedsReview, "needs review, and counts as the rule reads it until a person decides"},
			{analysis.Implausible, "has implausible results"}, {"outdated", "has outdated results"},
			{analysis.MixedLot, "names a lot that has bolts of another size or grade too"}} {
			if run.Warned(doubt[0]) {
				v.warn(doubt[0], "%s (run %d) %s", run.Specimen, run.Run, doubt[1])
			}
		}
	}
	for _, e := range v.Of.WithoutK {
		v.warn("no_k_s", "%s (run %d) has no k_s, and does not count", e.Specimen.ID, e.Run)
	}
	for _, e := range v.Of.Superseded {
		v.warn("retested", "specimen %s was tested more than once, and run %d does not count", e.Specimen.ID, e.Run)
	}
	for _, id := range v.Of.Stats.Outliers {
		v.warn("outlier", "%s stands out in k_s; it stays in unless a person excludes it", id)
	}
	for _, w := range c.Warnings {
		ofItsRetests := w.Code == "repeated_specimen" && len(v.Of.Superseded) > 0
		if ofItsRetests || w.Code == "mixed_limits" || w.Code == "simulated_left_out" {
			v.warn(w.Code, "%s", w.Text)
		}
	}
}

// Verdict words the class.
func (v *Qualification) Verdict() string {
	verdict := "Class " + v.Class
	switch v.Class {
	case "":
		return fmt.Sprintf("no class yet: %d of %d specimens, so %d more needed", v.N, v.Of.Specimens, v.Needed)
	case "none":
		verdict = "no class: the mean is under that of Class A"
	}
	if slices.ContainsFunc(v.Runs, func(r *Run) bool { return r.Warned(analysis.NeedsReview) }) {
		verdict += ", provisional until its runs are reviewed"
	}
	if v.Outdated() {
		verdict += ", from OUTDATED results"
	}
	return verdict
}

// Outdated reports whether any of its tests has outdated results.
func (v *Qualification) Outdated() bool { return anyOutdated(slices.Concat(v.Runs, v.CreepRuns)) }

func anyOutdated(runs []*Run) bool {
	return slices.ContainsFunc(runs, func(r *Run) bool { return r.Warned("outdated") })
}

// Summary gives the verdict, and the figures that it used.
func (v *Qualification) Summary() Table {
	t, q := Table{Title: "Verdict"}, v.Of
	t.Add("Class", v.Verdict())
	if v.SlipCoefficient != nil {
		mean := v.SlipCoefficient.String()
		if mean == fmt.Sprintf("%.3f", q.ClassA) || mean == fmt.Sprintf("%.3f", q.ClassB) { // it must be seen on which side it lies
			mean = fmt.Sprintf("%.5f", v.SlipCoefficient.Value)
		}
		t.Add("Slip coefficient", fmt.Sprintf("%s, the mean k_s of %d", mean, v.N))
	}
	if v.Stats != nil && v.Stats.SD != nil {
		t.Add("Scatter", fmt.Sprintf("SD %s, CV %.1f %%", v.Stats.SD, 100*v.Stats.CV.Value))
	}
	t.Add("Creep tests", map[string]string{
		"missing":            "missing; a coating must also pass a creep test",
		"undecided":          "undecided; one or more tests have neither passed nor failed yet",
		analysis.CreepPassed: fmt.Sprintf("passed, all %d", len(v.CreepRuns)),
		analysis.CreepFailed: "FAILED, so a coating does not qualify, whatever its class"}[v.Creep])
	figures := fmt.Sprintf("%d specimens; Class A from %g; Class B from %g", q.Specimens, q.ClassA, q.ClassB)
	for _, limit := range v.SlipLimits {
		figures += "; slip limit " + limit.String()
	}
	t.Add("Figures used", figures)
	return t
}

// SurfaceTable gives the surface as the specimen files describe it.
func (v *Qualification) SurfaceTable() Table {
	t := Table{Title: "Surface"}
	for _, m := range v.Surface {
		t.Add(capital(m.Key), m.Value)
	}
	return t
}

// RunTables lists the slip tests, the creep tests, and those that were excluded.
func (v *Qualification) RunTables() (slip, creep, excluded Table) {
	list := func(title string, runs []*Run, heads []string, align string, keys ...analysis.Key) Table {
		t := Table{Title: title, Align: "lr" + align + "l", Head: slices.Concat([]string{"Specimen", "Run"}, heads, []string{"Checked by"})}
		for _, run := range runs {
			row := []string{run.Specimen, fmt.Sprint(run.Run)}
			for _, key := range keys {
				result, ok := run.Results.Get(string(key))
				result.Uncertainty = 0
				row = append(row, "")
				if ok {
					row[len(row)-1] = result.String()
				}
			}
			checked := cmp.Or(strings.Join(run.Standing(), ", "), "unchecked")
			if run.Signed != nil && run.Warned("outdated") {
				checked = run.Signed.By + ", outdated"
			} else if run.Signed != nil {
				checked = run.Signed.By + ", " + run.Signed.At.Local().Format("2006-01-02")
			}
			t.Add(append(row, checked)...)
		}
		return t
	}
	slip = list("Slip tests", v.Runs, []string{"Clamping force", "Slip load", "Case", "k_s"}, "rrlr", analysis.BoltPretension, analysis.SlipLoad, slipCase, analysis.SlipCoefficient)
	creep = list("Creep tests", v.CreepRuns, []string{"Load", "From", "To", "Slip", "Allowed", "Verdict"}, "rrrrrl",
		analysis.HeldLoad, analysis.CreepFrom, analysis.CreepTo, analysis.CreepSlip, analysis.CreepAllowed, creepVerdict)
	return slip, creep, (&Campaign{Excluded: v.Excluded}).ExcludedTable()
}

// Tables gives all of it.
func (v *Qualification) Tables() []Table {
	slip, creep, excluded := v.RunTables()
	return Filled(v.Summary(), v.SurfaceTable(), slip, creep, excluded)
}
