//go:build unix

package main

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// Random commands are run alone or two at once, and most are killed just before some write. After each
// step, every result that is not marked must be right. After the next write, all must be, and every report.
//
// Two things say what is right: the closed form of k_s, from the database's plain tables, and
// an analysis of a copy from which every result has been deleted.
func TestNoInterruptionLeavesAWrongResultUnmarked(t *testing.T) {
	t.Parallel()
	seeds, steps := uint64(4), 25
	if testing.Short() {
		seeds, steps = 1, 6
	} else if n, err := strconv.ParseUint(os.Getenv("SLIPRIG_SEEDS"), 10, 64); err == nil {
		seeds = n
	}
	var deaths, marks atomic.Int64
	t.Cleanup(func() {
		if !testing.Short() && (deaths.Load() < 20 || marks.Load() < 10) {
			t.Errorf("only %d commands were killed, and only %d results were ever marked", deaths.Load(), marks.Load())
		}
	})
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			w := newRandomLab(t, seed)
			for step := range steps {
				deaths.Add(w.step())
				marks.Add(w.checkUnmarked())
				if step == steps-1 || w.random.IntN(3) == 0 {
					w.checkAfterAWrite()
				}
				if t.Failed() {
					t.Fatalf("after:\n%s", strings.Join(w.history, "\n"))
				}
			}
		})
	}
}

type randomLab struct {
	*labFolder
	random  *rand.Rand
	kips    map[string]float64 // of each file's curve
	history []string
}

func newRandomLab(t *testing.T, seed uint64) *randomLab {
	w := &randomLab{labFolder: newLabFolder(t), random: rand.New(rand.NewPCG(seed, 26)), kips: map[string]float64{}}
	Must(0, os.Mkdir(w.path("reports"), 0o777))
	for run, id := range []string{"A", "B", "W"} {
		w.do(w.randomImport(id))
		w.do(fmt.Sprintf("report %d --out reports/run-%04[1]d-%s.html", run+1, id))
	}
	w.do("report --campaign --out reports/campaign.html")
	return w
}

func (w *randomLab) pick(choices ...string) string { return choices[w.random.IntN(len(choices))] }

// randomImport gives bolts of one lot. W is welded too, so its predictions rest on the others' mean.
func (w *randomLab) randomImport(id string) string {
	specimen := fmt.Sprintf("id: %s\ngroup: G\nbolts: {count: 4, lot: L, grade: %s, pretension_tests: [%d kip]}\n", id, w.pick("A325", "A325", "A325", "A490"), 38+w.random.IntN(8))
	if id == "W" {
		specimen += "welds: {length: 1 in, throat: 0.2 in}\nweld_metal: {shear_strength: 50 ksi}\n"
	}
	kips := float64(100 + w.random.IntN(80))
	line := w.importLine(kips, specimen)
	w.kips[fmt.Sprint(w.files, ".csv")] = kips
	return line
}

func (w *randomLab) randomCommand() string {
	runs := strings.Split(w.sql("SELECT group_concat(id) FROM runs WHERE status = 'imported'"), ",")
	amend := "amend " + w.pick(runs...) + " --reason x "
	switch w.random.IntN(10) {
	case 0:
		return w.randomImport(w.pick("A", "B", "C", "D"))
	case 1:
		return amend + fmt.Sprintf("--set channels.Load.scale=1.%02d", w.random.IntN(20))
	case 2:
		return amend + fmt.Sprintf("--set bolts.pretension_tests=[%dkip]", 38+w.random.IntN(8))
	case 3:
		return amend + "--set " + w.pick("id=A", "id=C", "bolts.count=6", "bolts.count=4", "bolts.lot=M", "bolts.lot=L")
	case 4:
		return amend + w.pick("--exclude", "--include")
	case 5:
		return amend + w.pick("--discard", "--restore")
	case 6, 7:
		return "sign " + w.pick(runs...) + " --operator " + w.pick("first", "second")
	case 8:
		return "reprocess " + w.pick("--all", w.pick(runs...)) + " --slip-limit " + w.pick("0.005in", "0.01in", "0.02in")
	}
	return fmt.Sprintf("backup backup-%d.db", len(w.history))
}

// step runs one command or two, and counts those that were killed.
func (w *randomLab) step() (deaths int64) {
	var commands []*exec.Cmd
	for range 1 + w.random.IntN(2) {
		line := w.randomCommand()
		dieAt := []int{0, 0, 1, 2, 2, 2, 3, 4, 5, 7, 10}[w.random.IntN(11)]
		w.history = append(w.history, fmt.Sprintf("%*s%s (dies at write %d)", 4*len(commands), "", line, dieAt))
		commands = append(commands, dyingAt(dieAt, w.command(line)))
	}
	for _, cmd := range commands {
		begin(w, cmd)
	}
	for _, cmd := range commands {
		_ = cmd.Wait()
		const refused = 2 // as for a change that changes nothing
		switch cmd.ProcessState.ExitCode() {
		case killed:
			deaths++
		case 0, refused:
		default:
			w.Errorf("%v failed: %v", cmd.Args, cmd.Stderr)
		}
	}
	return deaths
}

func rowsOf(db *sql.DB, query string) (all [][]string) {
	rows := Must(db.Query(query))
	defer rows.Close()
	for rows.Next() {
		row := make([]string, len(Must(rows.Columns())))
		into := make([]any, len(row))
		for i := range row {
			into[i] = &row[i]
		}
		Must(0, rows.Scan(into...))
		all = append(all, row)
	}
	Must(0, rows.Err())
	return all
}

// closedForm gives each bolted run's k_s, by its number.
func (w *randomLab) closedForm(db *sql.DB) map[string]float64 {
	rows := rowsOf(db, `SELECT id, source_name,
		(SELECT document FROM specimens WHERE run_id = r.id ORDER BY id DESC),
		(SELECT spec ->> 'scale' FROM calibrations WHERE run_id = r.id AND channel = 'Load' ORDER BY id DESC),
		(SELECT settings ->> 'slip_limit' FROM settings WHERE run_id = r.id ORDER BY id DESC),
		coalesce((SELECT kind FROM amendments WHERE run_id = r.id AND kind IN ('discard', 'restore') ORDER BY id DESC), '')
		FROM runs r WHERE status = 'imported' ORDER BY id`)
	latest := map[string]*configs.Specimen{}
	for _, row := range rows {
		if s := Must(configs.ParseSpecimen(configs.Document{Text: row[2]})); row[5] != "discard" {
			latest[s.ID] = s
		}
	}
	all := map[string]float64{}
	for _, row := range rows {
		s := Must(configs.ParseSpecimen(configs.Document{Text: row[2]}))
		sum, n := 0.0, 0.0
		for _, other := range latest {
			if other.Bolts.Lot == s.Bolts.Lot && other.Bolts.Grade == s.Bolts.Grade {
				sum += float64(other.Bolts.PretensionTests[0])
				n++
			}
		}
		if n == 0 {
			sum, n = float64(s.Bolts.PretensionTests[0]), 1
		}
		if len(s.Welds) == 0 {
			load := Must(strconv.ParseFloat(row[3], 64)) * slipLoadOf(w.kips[row[1]], Must(strconv.ParseFloat(row[4], 64))/units.Inch) * units.Kip
			all[row[0]] = load / (2 * float64(s.Bolts.Count) * sum / n)
		}
	}
	return all
}

const everyResult = "SELECT run_id, group_concat(key || '=' || value, ' ' ORDER BY key) || ' ' || excluded FROM current_results "

// freshAnalysis gives each run's results and their fingerprint, by its number.
func (w *randomLab) freshAnalysis(db *sql.DB) (results, fingerprints map[string]string) {
	path := filepath.Join(w.TempDir(), "fresh.db")
	Must(db.Exec("VACUUM INTO ?", path))
	fresh := Must(sql.Open("sqlite3", path))
	defer fresh.Close()
	Must(fresh.Exec("DELETE FROM results; DELETE FROM inputs; DELETE FROM analyses; DELETE FROM signatures; DELETE FROM settled; DELETE FROM retests"))
	a := Must(archive.Open(path))
	defer a.Close()
	Must(0, a.Mend())
	results, fingerprints = map[string]string{}, map[string]string{}
	for _, row := range rowsOf(fresh, everyResult+"GROUP BY run_id") {
		results[row[0]] = row[1]
	}
	for run, stored := range Must(a.DB().CurrentAnalyses()) {
		fingerprints[fmt.Sprint(run)] = storage.Fingerprint(stored.Result)
	}
	return results, fingerprints
}

// checkUnmarked checks every result that SQL or a command gives without a mark, and counts the marks.
func (w *randomLab) checkUnmarked() (marks int64) {
	db := w.openSQL("sliprig.db")
	defer db.Close()
	ks := w.closedForm(db)
	fresh, fingerprints := w.freshAnalysis(db)
	for _, row := range rowsOf(db, everyResult+"WHERE NOT outdated GROUP BY run_id") {
		if row[1] != fresh[row[0]] {
			w.Errorf("SQL gives run %s as\n%s, and a fresh analysis as\n%s", row[0], row[1], fresh[row[0]])
		}
	}
	for _, row := range rowsOf(db, "SELECT run_id, results FROM signatures JOIN run_list r ON r.id = run_id WHERE voided = '' AND NOT outdated") {
		if row[1] != fingerprints[row[0]] {
			w.Errorf("run %s is signed for other results than it has", row[0])
		}
	}
	_, listed := here("runs", "--all", "--json", "--db", w.path("sliprig.db"))
	for _, run := range decode[[]story](listed) {
		if want, bolted := ks[fmt.Sprint(run.Run)]; run.warned("outdated") {
			marks++
		} else if bolted && math.Abs(run.Results.Ks.Value/want-1) > 1e-6 {
			w.Errorf("runs gives run %d a k_s of %.6f, and the closed form %.6f", run.Run, run.Results.Ks.Value, want)
		}
	}
	if status, _ := here("verify", "--db", w.path("sliprig.db")); status == 0 {
		if marks > 0 {
			w.Error("verify passes outdated results")
		}
		w.checkReports(fingerprints)
	}
	return marks
}

var footer = regexp.MustCompile(`<footer>(?:run (\d+))?[^<]* results ([0-9a-f]+)</footer>`)

func (w *randomLab) checkReports(fingerprints map[string]string) {
	campaign := filepath.Join(w.TempDir(), "campaign.html")
	here("report", "--campaign", "--out", campaign, "--db", w.path("sliprig.db"))
	want := maps.Clone(fingerprints)
	want[""] = footer.FindStringSubmatch(string(Must(os.ReadFile(campaign))))[2]
	var seen []string
	for _, path := range Must(filepath.Glob(w.path("reports/*.html"))) {
		page := string(Must(os.ReadFile(path)))
		match := footer.FindStringSubmatch(page)
		if match[2] != want[match[1]] || strings.Contains(page, "OUTDATED") {
			w.Errorf("%s is outdated", filepath.Base(path))
		}
		seen = append(seen, match[1])
	}
	if !slices.Equal(seen, []string{"", "1", "2", "3"}) {
		w.Errorf("there are reports of %q", seen)
	}
}

func (w *randomLab) checkAfterAWrite() {
	w.history = append(w.history, "note 1")
	w.do("note 1 --text x")
	w.expect("verify", 0)
	if marks := w.checkUnmarked(); marks > 0 || w.sql("SELECT count(*) FROM run_list WHERE outdated") != "0" {
		w.Error("a result is still marked")
	}
	for _, path := range Must(filepath.Glob(w.path("backup-*.db"))) {
		backup := Must(storage.OpenReadOnly(path))
		_, damage, err := backup.Verify()
		if err := errors.Join(err, backup.Close(), os.Remove(path)); err != nil || len(damage) > 0 {
			w.Errorf("%s: %v, %v", path, damage, err)
		}
	}
}
