package report

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// identityOf names some runs and their results together.
func identityOf(entries []campaign.Entry) string {
	return fmt.Sprintf("%d runs · methods %d · results %s", len(entries), analysis.Version, fingerprintOf(entries))
}

func fingerprintOf(entries []campaign.Entry) string {
	hash := sha256.New()
	for _, e := range entries {
		fmt.Fprintln(hash, e.Run, storage.Fingerprint(e.Result))
	}
	return fmt.Sprintf("%.6x", hash.Sum(nil))
}

// OfQualification describes the summary of a surface, for a customer.
func OfQualification(a *archive.Archive, u view.Units, v *view.Qualification) (*Document, error) {
	d := &Document{Title: "Slip coefficient of " + v.Group, Simulated: v.Simulated, Identity: identityOf(slices.Concat(v.Of.Slip, v.Of.Creep)),
		Subtitle: fmt.Sprintf("Summary of %d slip tests and %d creep tests · %s · sliprig %s", len(v.Runs), len(v.CreepRuns), view.When(time.Now()), a.Software)}
	if v.Simulated {
		d.Notices = []string{view.Simulated}
	}
	if v.Outdated() {
		d.Notices = append(d.Notices, view.OutdatedCampaign)
	}
	all := slices.Concat(v.Runs, v.CreepRuns)
	var signers []string
	for _, run := range all {
		if run.Signed != nil {
			signers = append(signers, run.Signed.By)
		}
	}
	if unsigned := len(all) - len(signers); unsigned > 0 {
		d.Notices = append(d.Notices, fmt.Sprintf("UNCHECKED: nobody has signed %d of these %d tests.", unsigned, len(all)))
	} else if len(all) > 0 {
		d.Checked = "Checked by " + strings.Join(slices.Compact(slices.Sorted(slices.Values(signers))), ", ") + ". " + view.NotCryptographic
	}
	slip, creep, excluded := v.RunTables()
	d.tables(v.Summary())
	d.text("The class goes by the mean k_s, as the RCSC's test of a faying surface does. %s", view.NoConformity)
	d.warnings(v.Warnings)
	d.tables(v.SurfaceTable(), slip)
	curves, err := slipCurves(a, u, v.Of.Slip)
	if err != nil {
		return nil, err
	}
	d.figures(1, curves)
	d.tables(creep)
	results := map[string]*analysis.Result{}
	for _, e := range v.Of.Creep {
		results[e.Specimen.ID] = e.Result
	}
	d.figures(1, creepFigure(u, results))
	d.tables(excluded)
	return d.head(a), nil
}

// slipCurves overlays the recorded curves, with each slip load marked.
func slipCurves(a *archive.Archive, u view.Units, entries []campaign.Entry) (*Figure, error) {
	const most = 12
	f := curveFigure(u, "curves", "Load against slip, with each slip load ringed.")
	xs, ys := u.Unit(units.Length).SI, u.Unit(units.Force).SI
	rings := Line{Kind: Rings}
	for i, e := range entries[:min(len(entries), most)] {
		fresh, err := a.Analyze(e.Run, nil, archive.SettingsOverride{})
		if err != nil {
			return nil, err
		}
		reach := 2.5 * float64(fresh.Analysis.Settings.SlipLimit)
		f.XMax = max(f.XMax, reach/xs)
		f.Lines = append(f.Lines, Line{Label: e.Specimen.ID, Points: zoom(fresh.Analysis.Result.Curve, reach, xs, ys), Style: i})
		if slip, found := e.Result.Values[analysis.SlipAtSlipLoad]; found {
			rings.Points = append(rings.Points, at(slip.Value/xs, e.Result.Values[analysis.SlipLoad].Value/ys)...)
		}
	}
	if len(entries) > most {
		f.Caption += " The first twelve are shown."
	}
	f.Lines = append(f.Lines, rings)
	return f, nil
}

// creepFigure draws creep tests against log time, by their labels.
func creepFigure(u view.Units, results map[string]*analysis.Result) *Figure {
	const hour = 3600
	f := &Figure{Name: "creep", Caption: "Slip against the logarithm of the time since the load was reached. The creep slip is its rise between the dashed lines.", X: "Time (h)", LogX: true}
	var ys float64
	f.Y, ys = axis(u, "Slip", units.Length)
	marks := Line{Label: "Counted between", Kind: Upright}
	for i, label := range slices.Sorted(maps.Keys(results)) {
		r, line := results[label], Line{Label: label, Style: i}
		for _, p := range r.CreepCurve {
			line.Points = append(line.Points, at(math.Log10(p.Time/hour), p.Slip/ys)...)
		}
		for _, key := range []analysis.Key{analysis.CreepFrom, analysis.CreepTo} {
			if seconds := r.Values[key].Value; seconds > 0 {
				marks.Points = append(marks.Points, at(math.Log10(seconds/hour), 0)...)
			}
		}
		f.Lines = append(f.Lines, line)
	}
	f.Lines = append(f.Lines, marks)
	return f
}
