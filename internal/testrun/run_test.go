package testrun_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/demo"
	"github.com/sliprig/sliprig/internal/report"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func lab(t testing.TB) Lab {
	a := Must(archive.Create(filepath.Join(t.TempDir(), "sliprig.db")))
	t.Cleanup(func() { _ = a.Close() })
	return Lab{Archive: a, Units: view.Units{System: units.US}}
}

func labWithReports(t testing.TB) Lab {
	l := lab(t)
	l.Reports = report.NewFolder(l.Archive, l.Units)
	return l
}

func show(l Lab, run int64) *view.Run { return Must(l.Units.Show(l.Archive, run)) }

func amend(l Lab, run int64, c archive.Correction) *view.Run {
	return l.Units.Revisions(Must(l.Archive.Amend(run, c)))[0]
}

// virtual is a virtual rig, with these tests' ways of changing it.
type virtual struct{ *demo.VirtualRig }

func newVirtual(specimen sim.Specimen, seed uint64, rate float64) *virtual {
	return &virtual{demo.NewVirtualRig(specimen, seed, rate, 0)}
}

// seeds is how many seeds to try: two at most with -short, as under the race detector.
func seeds(n uint64) uint64 {
	if testing.Short() {
		return min(n, 2)
	}
	return n
}

// some gives the cases to try: only the first and the last with -short.
func some[T any](cases []T) []T {
	if testing.Short() {
		return []T{cases[0], cases[len(cases)-1]}
	}
	return cases
}

func procedure(text string) *configs.Procedure {
	return Must(configs.ParseProcedure(configs.Document{Name: "procedure", Text: text}))
}

func specimenFile(text string) *configs.Specimen {
	return Must(configs.ParseSpecimen(configs.Document{Text: text}))
}

// brisk is the tension splice procedure at ten times the rate.
const brisk = `steps:
  - zero: {}
  - ramp: {rate: 0.2 in/min, until: {slip: 0.25 in, load_drop: 60 %}}
  - unload: {rate: 1 in/min, until: {load: 1 kip}}
limits: {load: 550 kip, stroke: 1.5 in, imbalance: 0.05 in, pretension_loss: 50 %, no_load: 0.15 in}
`

// attended is an operator who does something alongside the test, on its clock.
type attended struct {
	do       func(*Run)
	findings *bench.Findings
}

func (a attended) Confirm(f bench.Findings, _ []view.Table) bool {
	if a.findings != nil {
		*a.findings = f
	}
	return true
}

func (a attended) Attend(t *Run) {
	if a.do != nil {
		t.Bench().Clock.Go(func() { a.do(t) })
	}
}

func (w *virtual) test(s Lab, trial demo.Specimen, steps string, operator attended) (*view.Run, error) {
	return s.Perform(context.Background(), w.Rig, w.Wiring, Plan{Specimen: trial.File, Procedure: procedure(steps)}, operator)
}

// rewire edits the virtual rig's file.
func (w *virtual) rewire(pairs ...string) *virtual {
	w.Rig = Must(configs.ParseRig(configs.Document{Name: "rig", Text: strings.NewReplacer(pairs...).Replace(w.Rig.Document.Text)}))
	return w
}

func value(v *view.Run, key string) float64 {
	if n, ok := v.Results.Get(key); ok {
		return n.Value
	}
	return math.NaN()
}

func TestTheVirtualRigsTruthComesBackThroughModbusAndSQLite(t *testing.T) {
	t.Parallel()
	for kind, trial := range demo.Specimens(false) {
		for seed := range seeds(4) {
			t.Run(fmt.Sprint(demo.Kinds[kind], " ", seed), func(t *testing.T) {
				t.Parallel()
				s, truth := lab(t), trial.Truth
				truth.SlipCoefficient *= 0.8 + 0.1*float64(seed)
				v, err := newVirtual(truth, seed, 20).test(s, trial, brisk, attended{})
				if err != nil {
					t.Fatal(err)
				}
				stored := show(s, v.Run)
				for _, m := range demo.Truth(s.Units, truth) {
					Near(t, m.Key, value(stored, m.Key), m.Value.Value, 0.005)
				}
				if changes := view.Changes(stored.Results, Must(s.Units.Summaries(s.Archive, false))[0].Results); len(changes) > 0 {
					t.Errorf("the list of runs differs: %v", changes)
				}
				if got := stored.Results.Text("slip_case"); got != []string{"c", "b", "", "c"}[kind] || !stored.Simulated || len(Must(s.Archive.DB().Documents(v.Run))) != 3 {
					t.Errorf("case %q; %+v", got, stored)
				}
				if slices.ContainsFunc(v.Warnings, func(w view.Warning) bool { return w.Code != "slip_rate" && w.Code != "no_load_at_limit" }) {
					t.Errorf("a sound test drew %v", v.Warnings)
				}
			})
		}
	}
}

func TestAWrongScaleAmendedEqualsTheRunRecordedRight(t *testing.T) {
	t.Parallel()
	trial := demo.Specimens(false)[2] // it ends by fracture, so the wrong load does not change its course
	right := Must(newVirtual(trial.Truth, 1, 20).test(lab(t), trial, brisk, attended{}))
	s := lab(t)
	const east = "load_east: {device: bridge, table: holding, address: 0, type: int32, scale: 0.001"
	wrong := Must(newVirtual(trial.Truth, 1, 20).rewire(east, east+"1").test(s, trial, brisk, attended{}))
	Near(t, "as recorded", value(wrong, "peak_load"), 1.05*value(right, "peak_load"), 1e-3)
	fix := archive.Correction{Set: []configs.Field{{Key: "channels.load_east.scale", Value: "0.001"}}}
	if _, err := s.Archive.Amend(1, fix); !view.IsBadInput(err) {
		t.Fatalf("with no reason: %v", err)
	}
	fix.Reason = "wrong certificate"
	if changes := view.Changes(amend(s, 1, fix).Results, right.Results); len(changes) > 0 {
		t.Errorf("it still differs: %v", changes)
	}
	again := s.Units.Revisions(Must(s.Archive.Reprocess([]int64{1}, archive.SettingsOverride{}))...)[0]
	shown := show(s, 1)
	if len(again.Changes) > 0 || len(shown.History) != 2 || shown.History[0].Results.Text("peak_load") != wrong.Results.Text("peak_load") || shown.Digest != wrong.Digest {
		t.Errorf("the history is %+v", shown.History)
	}
}

func TestExportsReadBackAsTheSameRun(t *testing.T) {
	t.Parallel()
	s, trial := lab(t), demo.Specimens(false)[1]
	w := newVirtual(trial.Truth, 1, 10).rewire("roles:\n  load: [load_east, load_west]", "  total: {expression: load_east + load_west, unit: kip}\nroles:\n  load: [total]")
	v := Must(w.test(s, trial, strings.Replace(brisk, "0.25 in", "0.1 in", 1), attended{}))
	Near(t, "slip load of a derived channel", value(v, "slip_load"), float64(trial.Truth.Truth().SlipLoad)/units.Kip, 0.005)
	for name, shape := range map[string]transfer.Shape{"wide.csv": transfer.Wide, "long.csv": transfer.Long, "wide.xlsx": transfer.Wide, "curve.csv": transfer.Curve} {
		var out bytes.Buffer
		if err := transfer.Export(s.Archive, s.Units, Must(s.Archive.DB().Run(1)), &out, filepath.Ext(name), shape); err != nil {
			t.Fatal(err)
		}
		f := transfer.File{Path: PutFile(t, t.TempDir(), name, out.String())}
		if shape != transfer.Curve {
			f.Options.Load, f.Options.Slip = []string{"total"}, []string{"ac1", "ac2", "ac3", "ac4"}
		}
		back := Must(transfer.AnalyzeFile(s.Units, f, archive.SettingsOverride{}))
		for _, key := range []string{"slip_load", "peak_load"} {
			Near(t, name+" "+key, value(back, key), value(v, key), 1e-9)
		}
		if back.Simulated != (shape != transfer.Long) {
			t.Errorf("%s: simulated is %v", name, back.Simulated)
		}
	}
}

// An unload ends at a crawl, which the cells must still tell from rest.
func TestTheStopAfterAnUnloadIsConfirmed(t *testing.T) {
	t.Parallel()
	for seed := range seeds(12) {
		specimen := demo.Specimens(false)[seed%2]
		steps := strings.NewReplacer("slip: 0.25 in", "slip: 0.05 in", "rate: 1 in/min", "rate: 0.2 in/min").Replace(brisk)
		if v := Must(newVirtual(specimen.Truth, seed, 10).test(lab(t), specimen, steps, attended{})); v.Stop != controller.StopConfirmed {
			t.Errorf("seed %d: the stop is %s", seed, v.Stop)
		}
	}
}
