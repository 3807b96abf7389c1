package testrun_test

import (
	"context"
	"database/sql"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/report"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
)

const slideTest = `steps:
  - zero: {}
  - ramp: {rate: 0.2 in/min, until: {slip: 0.1 in}}
  - unload: {rate: 0.5 in/min, until: {load: 1 kip}}
limits: {load: 100 kip, stroke: 0.4 in}
`

func stopAfter(w *virtual, wait time.Duration) func(*Run) {
	return func(test *Run) {
		w.Wiring.Clock.Sleep(wait)
		test.Stop("by the operator")
	}
}

// The joint slides at 60 kip, which comes some 20 s in.
func TestAContinuedTestIsOneSpecimen(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		stops   []time.Duration
		unloads bool
	}{
		"in the zero step": {stops: []time.Duration{600 * time.Millisecond}},
		"before slip":      {stops: []time.Duration{10 * time.Second}},
		"after slip":       {stops: []time.Duration{35 * time.Second}},
		"thrice":           {stops: []time.Duration{8 * time.Second, 6 * time.Second, 20 * time.Second}},
		"unloaded, before": {stops: []time.Duration{14 * time.Second}, unloads: true},
		"unloaded, after":  {stops: []time.Duration{35 * time.Second}, unloads: true},
	} {
		s, w := lab(t), scene{Joint: slidesAt(60)}.virtual()
		s.Reports = report.NewFolder(s.Archive, s.Units)
		o := w.play(t, s, slideTest, stopAfter(w, c.stops[0]))
		first := o.Run.Run
		if c.unloads {
			w.play(t, s, "unload", nil)
		}
		for _, wait := range append(c.stops[1:], time.Hour) {
			o = w.carryOut(t, s, Must(s.Continuation(first, Plan{}, true)), func(test *Run) {
				if wait < time.Hour {
					stopAfter(w, wait)(test)
				}
			})
		}
		result := Must(s.Archive.Results(first))
		slipLoad := result.Values[analysis.SlipLoad].Value / units.Kip
		slid := float64(w.Frame.State().Slip) / units.Inch
		if !o.completed() || math.Abs(slipLoad-60) > 0.6 || math.Abs(slid-0.1) > 0.005 || !result.Warned("continued") || len(o.Parts) != len(c.stops)+1 {
			t.Errorf("%s: slip load %.2f kip, slid %.4f in, %v: %v", name, slipLoad, slid, result.Warnings, o)
		}
		var rows int
		if err := openSQL(t, s).QueryRow("SELECT count(*) FROM current_results WHERE key = 'peak_load'").Scan(&rows); err != nil || rows != 1 {
			t.Errorf("%s: the view has %d peaks: %v", name, rows, err)
		}
		reports := Must(filepath.Glob(filepath.Join(s.Reports.Dir(), "run-*.html")))
		campaign := Must(s.Archive.Campaign(true))
		repeated := slices.ContainsFunc(campaign.Warnings, func(w analysis.Warning) bool { return w.Code != "not_pooled" }) // it has no group
		if len(campaign.Entries) != 1 || repeated || len(reports) != 1 {
			t.Fatalf("%s: it counts %d times, with reports %v and %v", name, len(campaign.Entries), reports, campaign.Warnings)
		}
		if page := string(Must(os.ReadFile(reports[0]))); !strings.Contains(page, "Parts of the test") {
			t.Errorf("%s: the report shows no break", name)
		}
		if times := Must(s.Archive.Record(o.Run.Run)).Load[0].Time; !slices.IsSorted(times) {
			t.Errorf("%s: time runs backwards", name)
		}
	}
}

func TestLimitsAndTimesCountFromBeforeTheBreak(t *testing.T) {
	t.Parallel()
	s, w := lab(t), scene{Joint: slidesAt(30)}.virtual()
	first := w.play(t, s, strings.NewReplacer("slip: 0.1 in", "slip: 1 in", "stroke: 0.4 in", "stroke: 0.15 in").Replace(slideTest), stopAfter(w, 30*time.Second))
	if o := w.carryOut(t, s, Must(s.Continuation(first.Run.Run, Plan{}, true)), nil); !strings.HasPrefix(o.Reason, "stroke limit") || o.travel > 0.155 {
		t.Error(o)
	}

	w = scene{Build: sim.Build{Creep: 1e-3}}.virtual()
	first = w.play(t, s, "steps:\n  - hold: {load: 30 kip, rate: 0.5 in/min, until: {time: 100 s}}\nlimits: {load: 100 kip}", stopAfter(w, 70*time.Second))
	o := w.carryOut(t, s, Must(s.Continuation(first.Run.Run, Plan{}, true)), nil)
	if rest := o.Parts[1].To.Value - o.Parts[1].From.Value; !o.completed() || rest < 30 || rest > 36 {
		t.Errorf("it held for %.1f s more: %v", rest, o)
	}
}

func TestWhatCannotBeContinued(t *testing.T) {
	t.Parallel()
	s, w := lab(t), scene{Joint: slidesAt(60)}.virtual()
	stopped := w.play(t, s, slideTest, stopAfter(w, 5*time.Second)).Run.Run
	relief := w.play(t, s, "unload", nil).Run.Run
	completed := w.play(t, s, slideTest, nil).Run.Run
	for want, err := range map[string]error{
		"is no test":          second(s.Continuation(relief, Plan{}, true)),
		"nothing to continue": second(s.Continuation(completed, Plan{}, true)),
		"not y":               second(s.Continuation(stopped, Plan{Specimen: specimenFile("id: y")}, true)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, without %q", err, want)
		}
	}
	plan := Must(s.Continuation(stopped, Plan{}, true))
	w.Rig.Channels[0].Scale *= 1.1
	if _, err := s.Perform(context.Background(), w.Rig, w.Wiring, plan, attended{}); err == nil || !strings.Contains(err.Error(), "another calibration") {
		t.Error(err)
	}
}

func second[T any](_ T, err error) error { return err }

func openSQL(t *testing.T, s Lab) *sql.DB {
	db := Must(sql.Open("sqlite3", s.Archive.DB().Path()))
	t.Cleanup(func() { _ = db.Close() })
	return db
}
