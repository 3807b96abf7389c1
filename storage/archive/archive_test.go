package archive_test

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

type lab struct {
	*archive.Archive
	*testing.T
	changed []int64
}

func newLab(t *testing.T) *lab {
	l := &lab{Archive: Must(archive.Create(filepath.Join(t.TempDir(), "sliprig.db"))), T: t}
	l.OnChange = func(runs []int64) { l.changed = runs }
	t.Cleanup(func() { _ = l.Close() })
	return l
}

// store adds a run that slips at 160 kip, and gives it no results.
func (l *lab) store(kind, specimen string, roles daq.Roles) int64 {
	layout := storage.Layout{Streams: []storage.Stream{{Name: "d", Timed: true}}, Channels: []storage.Channel{
		{Name: "load", Calibration: daq.Calibration{Unit: "kip", Scale: 1}}, {Name: "slip", Calibration: daq.Calibration{Unit: "in", Scale: 1}},
		{Name: "half", Stream: -1, Calibration: daq.Calibration{Unit: "kip", Scale: 1, Expression: "load / 2"}}}}
	good := make([]daq.Quality, 6)
	samples := storage.Samples{Time: []int64{0, 1e9, 2e9, 3e9, 4e9, 5e9}, Quality: [][]daq.Quality{good, good},
		Raw: [][]float64{{0, 50, 110, 160, 120, 125}, {0, 0.001, 0.002, 0.003, 0.1, 0.2}}}
	run := storage.Run{Kind: kind, Roles: roles, Specimen: archive.Stored(Must(configs.ParseSpecimen(configs.Document{Text: specimen})))}
	return Must(l.DB().Import(run, layout, []storage.Samples{samples}, nil))
}

var tested = daq.Roles{Load: []string{"load"}, Slip: []string{"slip"}}

func (l *lab) test(id string, pretension int) {
	run := l.store("import", fmt.Sprintf("{id: %q, bolts: {count: 4, lot: L, pretension_tests: [%d kip]}}", id, pretension), tested)
	Must(l.Reprocess([]int64{run}, archive.SettingsOverride{}))
}

func (l *lab) sql(query string, into ...any) {
	l.Helper()
	db := Must(sql.Open("sqlite3", l.DB().Path()))
	defer db.Close()
	if into == nil {
		Must(db.Exec(query))
	} else if err := db.QueryRow(query).Scan(into...); err != nil {
		l.Fatal(err)
	}
}

// agree checks that every way of asking gives k_s = 160 / (8 × pretension). SQL is asked first,
// since it cannot bring anything up to date.
func (l *lab) agree(run int64, pretension float64, outdated bool) {
	l.Helper()
	var stored float64
	var marked bool
	l.sql(fmt.Sprintf("SELECT value, outdated FROM current_results WHERE key = 'k_s' AND run_id = %d", run), &stored, &marked)
	Near(l, "in SQL", stored, 20/pretension, 1e-12)
	results := map[string]*analysis.Result{"Results": Must(l.Results(run)), "Runs": Must(l.Runs())[run-1].Analysis.Result}
	for _, e := range Must(l.Campaign(false)).Entries {
		if e.Run == run {
			results["Campaign"] = e.Result
		}
	}
	for name, r := range results {
		Near(l, name, r.Values[analysis.SlipCoefficient].Value, 20/pretension, 1e-12)
		if r.Warned("outdated") != outdated || marked != outdated || len(results) != 3 {
			l.Errorf("%s has the warnings %v, and SQL says outdated is %v", name, r.Warnings, marked)
		}
	}
}

func set(key, value string) archive.Correction {
	return archive.Correction{Reason: "a test", Set: []configs.Field{{Key: key, Value: value}}}
}

func TestWhatChangesALotChangesEveryResultOnItAtOnce(t *testing.T) {
	l := newLab(t)
	l.test("A", 40)
	l.test("B", 44)
	l.agree(1, 42, false)
	Must(l.Amend(2, set("bolts.pretension_tests", "[50 kip]")))
	l.agree(1, 45, false)
	if !slices.Equal(l.changed, []int64{1, 2}) {
		t.Errorf("it told of %v", l.changed)
	}
	Must(l.Amend(2, set("bolts.lot", "other")))
	l.agree(1, 40, false)
	before := len(Must(l.DB().Analyses(1)))
	if Must(l.Reprocess([]int64{1, 2}, archive.SettingsOverride{})); len(Must(l.DB().Analyses(1))) != before {
		t.Error("reprocessing found something left to change")
	}
}

func TestExcludingARunChangesThePredictionsThatRestOnIt(t *testing.T) {
	l := newLab(t)
	l.store("import", "{id: A, group: G, bolts: {count: 4, pretension: 40 kip}}", tested)
	l.store("import", "{id: B, group: G, bolts: {count: 4, pretension: 50 kip}}", tested)
	l.store("import", "{id: C, group: G, bolts: {count: 4, pretension: 40 kip}, welds: {length: 1 in, throat: 0.2 in}, weld_metal: {shear_strength: 50 ksi}}", tested)
	predicted := func() (kips float64) {
		l.sql("SELECT value FROM current_results WHERE key = 'predicted:as-built' AND run_id = 3", &kips)
		return kips / analysis.Kip
	}
	Must(l.Runs())
	Near(t, "on the mean of 0.5 and 0.4", predicted(), 0.45*8*40+10, 1e-9)
	Must(l.Amend(2, archive.Correction{Reason: "oil", Exclude: true}))
	Near(t, "on 0.5 alone", predicted(), 0.5*8*40+10, 1e-9)
}

func TestARetestedSpecimensPretensionTestsCanBeAmendedOnAnyOfItsRuns(t *testing.T) {
	l := newLab(t)
	l.test("A", 40)
	l.test("A", 40)
	l.test("B", 44)
	l.store("run", "{id: A, bolts: {count: 4, lot: L, pretension_tests: [40 kip]}}", daq.Roles{})
	for run, kips := range map[int64]int{1: 50, 2: 46} {
		Must(l.Amend(run, set("bolts.pretension_tests", fmt.Sprintf("[%d kip]", kips))))
		l.agree(3, float64(kips+44)/2, false)
	}
	if run, _, _ := l.Find("A"); run.ID != 2 {
		t.Errorf("A means run %d", run.ID)
	}
}

func TestOlderResultsStayAsStoredUntilTheyAreReprocessed(t *testing.T) {
	l := newLab(t)
	l.test("A", 40)
	l.sql("UPDATE analyses SET version = 0")
	l.agree(1, 40, true)
	l.test("B", 44)
	Must(l.Amend(1, archive.Correction{Reason: "x", Exclude: true}))
	Must(l.Amend(1, archive.Correction{Reason: "x", Include: true}))
	l.agree(1, 40, true)
	l.agree(2, 42, false)
	Must(l.Reprocess([]int64{1}, archive.SettingsOverride{}))
	l.agree(1, 42, false)
}

func TestANumberThatIsBothARunAndAnID(t *testing.T) {
	l := newLab(t)
	l.test("2", 40)
	l.test("B", 40)
	run, warnings, _ := l.Find("2")
	specimen, none, _ := l.Find("specimen:2")
	if run.ID != 2 || !strings.Contains(fmt.Sprint(warnings), "specimen:2") || specimen.ID != 1 || none != nil {
		t.Errorf("got run %d with %v, and run %d with %v", run.ID, warnings, specimen.ID, none)
	}
}

func TestASpecimenThatNoLongerParsesFailsOnlyItself(t *testing.T) {
	l := newLab(t)
	l.test("A", 40)
	l.test("B", 44)
	l.sql("UPDATE specimens SET document = 'id: [' WHERE run_id = 2")
	revisions, err := l.Reprocess([]int64{1, 2}, archive.SettingsOverride{})
	c := Must(l.Campaign(false))
	if !strings.Contains(fmt.Sprint(err), "specimen of run 2") || len(revisions) != 2 || len(c.Entries) != 1 || !Must(l.Results(2)).Warned("bad_specimen") {
		t.Errorf("got %v, and %v", err, c.Warnings)
	}
	l.test("C", 40)
	Must(l.Amend(2, archive.Correction{Reason: "mended", Specimen: Must(configs.ParseSpecimen(configs.Document{Text: "{id: B, bolts: {count: 4, lot: L}}"}))}))
	l.agree(2, 40, false)
}

func TestReadOnlyWritesNothingAndStillAgrees(t *testing.T) {
	l := newLab(t)
	l.test("A", 40)
	l.store("import", "{id: B, bolts: {count: 4, lot: L, pretension_tests: [44 kip]}}", tested) // as a crash leaves it
	path := l.DB().Path()
	Must(0, l.Close())
	before := Must(os.ReadFile(path))
	a := Must(archive.OpenReadOnly(path))
	for run := range int64(2) {
		Near(t, "k_s", Must(a.Results(run + 1)).Values[analysis.SlipCoefficient].Value, 20/42.0, 1e-12)
	}
	Near(t, "a derived channel", Must(a.Channels(1, "half")).Series["half"].Values[3], 80*analysis.Kip, 1e-12)
	_, err := a.Amend(1, set("notes", "x"))
	Must(0, a.Close())
	if !errors.Is(err, archive.ErrReadOnly) || !bytes.Equal(before, Must(os.ReadFile(path))) || len(Must(os.ReadDir(filepath.Dir(path)))) != 1 {
		t.Errorf("amending gave %v, and the folder holds %v", err, Must(os.ReadDir(filepath.Dir(path))))
	}
}

func TestOpenNeverCreatesADatabase(t *testing.T) {
	dir := t.TempDir()
	for _, open := range []func(string) (*archive.Archive, error){archive.Open, archive.OpenReadOnly} {
		if _, err := open(filepath.Join(dir, "none.db")); !errors.Is(err, os.ErrNotExist) || len(Must(os.ReadDir(dir))) > 0 {
			t.Errorf("got %v", err)
		}
	}
}

func TestReprocessingLeavesCurvesThatWereGivenOutAlone(t *testing.T) {
	l := newLab(t)
	l.test("A", 40)
	other := l.store("import", "{id: B}", daq.Roles{Load: []string{"slip"}, Slip: []string{"load"}})
	curve := Must(l.Analyze(1, nil, archive.SettingsOverride{})).Analysis.Result.Curve
	for range 20 {
		Must(l.Reprocess([]int64{other, 1}, archive.SettingsOverride{}))
		Must(l.Channels(other))
	}
	Near(t, "slip", curve.Slip[5], 0.2*analysis.Inch, 1e-9)
	Near(t, "load", curve.Load[3], 160*analysis.Kip, 1e-9)
	l.agree(1, 40, false)
}
