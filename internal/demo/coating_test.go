package demo

import (
	"context"
	"database/sql"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/report"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

func newLab(t *testing.T) testrun.Lab {
	a, u := Must(archive.Create(filepath.Join(t.TempDir(), "sliprig.db"))), view.Units{System: units.US}
	t.Cleanup(func() { _ = a.Close() })
	return testrun.Lab{Archive: a, Reports: report.NewFolder(a, u), Units: u}
}

func TestTheVirtualCoatingsTruthComesBack(t *testing.T) {
	lab, specimens := newLab(t), Coating()
	if testing.Short() {
		specimens = specimens[:5]
	}
	Must(Run(t.Context(), lab, specimens, 20, func(int, storage.Run) {}))
	for _, s := range specimens {
		got := Must(lab.Archive.Results(Must(lab.Archive.DB().Latest(s.File.ID)).ID)).Values
		if s.File.Creeps() {
			Near(t, s.File.ID, got[analysis.CreepSlip].Value, s.Truth.CreepAfter(1000*time.Hour)-s.Truth.CreepAfter(30*time.Minute), 0.01)
			continue
		}
		Near(t, s.File.ID, got[analysis.SlipCoefficient].Value, s.Truth.SlipCoefficient, 0.003)
		Near(t, "its clamp", got[analysis.ClampForce].Value, float64(s.Truth.Pretension), 0.001)
		Near(t, "its drift", got[analysis.ClampDrift].Value, analysis.Percent(-0.008).Value, 0.2)
	}
	if q := Must(lab.Units.Qualify(lab.Archive, CoatingGroup, campaign.Criteria{}, true)); q.Class != "B" || (q.Creep == "passed") == testing.Short() || !q.Simulated {
		t.Errorf("got %+v", q)
	}
}

// alongside is an operator who does something on the rig's clock.
type alongside func(*testrun.Run)

func (alongside) Confirm(bench.Findings, []view.Table) bool { return true }
func (do alongside) Attend(r *testrun.Run)                  { r.Bench().Clock.Go(func() { do(r) }) }

func creepSpecimen(times string) Specimen {
	file := Must(configs.ParseSpecimen(configs.Document{Text: "{id: C, test: creep, bolts: {count: 1, pretension: 49 kip}, surface: {class: B}, creep: {allowed: 0.005 in, " + times + "}}"}))
	return Specimen{file, Must(Build(&file.Specimen))}
}

func TestACreepRecordIsReportedWhileItRunsAndSurvivesARestart(t *testing.T) {
	lab, s := newLab(t), creepSpecimen("from: 30 min, to: 100 h")
	rig := newFrame(sim.DeadWeightFrame, s.Truth, 1, 1.0/60, 0)
	clock := rig.Wiring.Clock
	var page strings.Builder
	first := Must(lab.Perform(context.Background(), rig.Rig, rig.Wiring, testrun.Plan{Specimen: s.File, Duration: 40 * time.Hour}, alongside(func(r *testrun.Run) {
		clock.Sleep(3*time.Minute - time.Second)
		rig.Frame.Hang(creepLoad)
		clock.Sleep(30 * time.Hour)
		for range 5000 { // until a commit, which keeps real time, has caught up
			if so, err := lab.Archive.Results(r.ID()); err == nil && so.Values[analysis.HeldFor].Value > 29*3600 {
				break
			}
			time.Sleep(10 * time.Millisecond)
		}
		Must(0, Must(report.OfRun(lab.Archive, lab.Units, r.ID())).Write(&page, ".html", ""))
	})))
	if _, has := first.Results.Get("creep_verdict"); has || !first.Warned("creep_too_short") || !strings.Contains(page.String(), "no pass or fail yet") {
		t.Errorf("a part of the record gave %v and %v", first.Results, first.Warnings)
	}
	plan := Must(lab.Continuation(first.Run, testrun.Plan{Duration: 51 * time.Hour}, false))
	_ = Must(bench.New(rig.Rig, rig.Wiring)).Do(func() error { clock.Sleep(10 * time.Hour); return nil })
	db := Must(sql.Open("sqlite3", lab.Archive.DB().Path()))
	defer db.Close()
	Must(db.Exec("UPDATE runs SET started = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '-50 hours')")) // a break is timed by the real clock
	Must(lab.Perform(context.Background(), rig.Rig, rig.Wiring, plan, alongside(func(*testrun.Run) {})))
	got := Must(lab.Archive.Results(first.Run))
	if want := s.Truth.CreepAfter(100*time.Hour) - s.Truth.CreepAfter(30*time.Minute); got.CreepVerdict != "passed" || math.Abs(got.Values[analysis.CreepSlip].Value/want-1) > 0.01 {
		t.Errorf("got %v, %v; want %g", got.Values, got.Warnings, want)
	}
}

func TestCreepUnderALoadHold(t *testing.T) {
	lab, s := newLab(t), creepSpecimen("from: 10 min, to: 60 min") // the joint starts to creep during the ramp, which matters less by then
	rig := NewVirtualRig(s.Truth, 1, 5, 0)
	steps := Must(configs.ParseProcedure(configs.Document{Text: `steps:
  - zero: {}
  - ramp: {rate: 0.1 in/min, until: {load: 33 kip}}
  - hold: {load: 33 kip, rate: 0.05 in/min, until: {time: 61 min}}
  - unload: {rate: 0.2 in/min, until: {load: 1 kip}}
limits: {load: 40 kip, stroke: 0.5 in}`}))
	run := Must(lab.Perform(context.Background(), rig.Rig, rig.Wiring, testrun.Plan{Specimen: s.File, Procedure: steps}, alongside(func(*testrun.Run) {})))
	got := Must(lab.Archive.Results(run.Run))
	Near(t, "the creep", got.Values[analysis.CreepSlip].Value, s.Truth.CreepAfter(time.Hour)-s.Truth.CreepAfter(10*time.Minute), 0.02)
	Near(t, "the load", got.Values[analysis.HeldLoad].Value, 33*units.Kip, 0.005)
	if got.CreepVerdict != "passed" || got.Warned("load_unsteady") {
		t.Errorf("got %q, %v", got.CreepVerdict, got.Warnings)
	}
}
