//go:build unix

package main

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"

	. "github.com/sliprig/sliprig/internal/testenv"
)

const rescale = "amend A --set channels.Load.scale=1.1 --reason certificate"

// wantOutdatedThenMended checks run 1, whose k_s of 0.300 should have become 0.330.
func (l *labFolder) wantOutdatedThenMended() {
	l.Helper()
	l.expect("show A", 0, "OUTDATED", "0.300")
	l.expect("runs", 0, "outdated")
	l.expect("campaign", 0, "outdated")
	l.expect("qualify G --specimens 1", 0, "from OUTDATED results")
	l.expect("verify", 1, "run 1: its results are outdated, since the run was amended")
	l.do("export --campaign --out results.csv")
	l.reportHas("results.csv", "outdated")
	for _, of := range []string{"A", "--campaign"} {
		l.do("report " + of + " --out now.html")
		l.reportHas("now.html", "OUTDATED")
	}
	if strings.Contains(l.do("show B"), "outdated, since") {
		l.Error("another run is marked too")
	}

	l.expect("sign A", 2, "was not signed")
	mended := l.show("A")
	Near(l, "k_s", mended.Results.Ks.Value, 0.330, 1e-6)
	if mended.warned("outdated") || mended.Signed != nil {
		l.Errorf("got %+v", mended)
	}
	l.reportHas("reports/run-0001-A.html", "0.330")
	l.do("verify")
	l.do("sign A")
}

func TestAnInterruptedAmendmentIsMarkedUntilTheNextWriteMendsIt(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	l.add("B", 160)
	l.kill(2, rescale) // the amendment is stored, and its results are not
	if marked := l.sql("SELECT group_concat(outdated) FROM run_list"); marked != "1,0" {
		t.Errorf("SQL marks %s", marked)
	}
	l.wantOutdatedThenMended()
}

func TestAResultThatCannotBeMendedSaysWhyAndHoldsUpNoOtherRun(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	l.add("B", 160)
	l.kill(2, rescale)
	l.sql("UPDATE calibrations SET spec = 'damaged' WHERE run_id = 1 RETURNING 1")
	l.expect("sign B", 0, "some results may be outdated", "run 1")
	l.expect("show A", 0, "OUTDATED")
}

func TestResultsThatTheReleasedVersionLeftStaleAreFound(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.program = released(t, format2)
	l.add("A", 120)
	l.add("B", 160)
	l.do("amend B --set channels.Load.scale=1.01 --reason whole")
	l.do("sign B --operator checker")
	before := l.read("reports/run-0001-A.html")
	l.do(rescale)
	// This is what a Ctrl-C left, once the amendment's row was stored.
	db := l.openSQL("sliprig.db")
	Must(db.Exec("DELETE FROM results WHERE analysis_id = (SELECT max(id) FROM analyses); DELETE FROM analyses WHERE id = (SELECT max(id) FROM analyses)"))
	Must(0, db.Close())
	PutFile(t, l.dir, "reports/run-0001-A.html", before)
	l.do("note B --text x") // after which the released version took everything to be settled
	l.do("verify")

	l.program = sliprig
	l.wantOutdatedThenMended()
	if l.show("B").Signed == nil || l.sql("SELECT signed_by FROM run_list WHERE id = 2") != "checker" {
		t.Error("a valid signature was lost")
	}
	l.expect("verify --db sliprig.db.v2.bak", 1, "run 1: its results are outdated")
}

func TestTheNextWriteAppliesNewerMethodsExceptToWhatIsSigned(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.program = released(t, format2)
	l.add("A", 120)
	l.add("B", 160)
	l.do("sign B --operator checker")

	l.program = sliprig
	l.expect("verify", 0, "run 1: its results are outdated", "run 2: its results are outdated")
	l.expect("note B --text x", 0, "were worked out again: 1")
	if a, b := l.show("A"), l.show("B"); a.warned("outdated") || !b.warned("outdated") || b.Signed == nil {
		t.Errorf("got %+v and %+v", a, b)
	}
	l.expect("sign B --operator second", 2, "outdated")
	l.do("reprocess B")
	if b := l.show("B"); b.warned("outdated") || b.Signed == nil {
		t.Errorf("results that came out the same are now %+v", b)
	}
}

func TestAnInterruptedReprocessIsFinishedByTheNextWrite(t *testing.T) {
	t.Parallel()
	for write := 2; write <= 6; write += 2 { // before the results, and among the reports
		l := newLabFolder(t)
		for _, id := range []string{"A", "B", "C"} {
			l.add(id, 160)
		}
		l.do("report --campaign --out reports/campaign.html")
		l.kill(write, "reprocess --all --slip-limit 0.005in")
		l.expect("verify", 1, "outdated")
		l.do("note C --text x")
		for _, name := range []string{"run-0001-A", "run-0002-B", "run-0003-C", "campaign"} {
			l.reportHas("reports/"+name+".html", "0.200") // 160 kip × √(1/4) / 400 kip
		}
		l.do("verify")
		if files := Must(os.ReadDir(l.path("reports"))); len(files) != 8 {
			t.Errorf("after write %d, the folder holds %v", write, files)
		}
	}
}

func TestReportsThatTheReleasedVersionLeftStaleAreFoundAndKeepTheirUnits(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.program = released(t, format2)
	l.add("A", 160)
	l.do("report A --units si --out old.html")
	l.do("report --campaign --units si --out old-campaign.html")
	l.do("reprocess --all --slip-limit 0.005in")
	Must(0, os.Rename(l.path("old.html"), l.path("reports/run-0001-A.html")))
	Must(0, os.Rename(l.path("old-campaign.html"), l.path("reports/campaign.html")))
	l.do("backup lab-copy.db")

	l.program = sliprig
	l.expect("verify", 1, "run-0001-A.html is outdated", "campaign.html is outdated")
	before := digests(l.path("reports"))
	if l.do("note A --text x --db lab-copy.db"); !maps.Equal(digests(l.path("reports")), before) {
		t.Error("a copy took over the reports")
	}
	l.do("note A --text x")
	l.reportHas("reports/run-0001-A.html", "355.9 kN") // 80 kip
	l.reportHas("reports/campaign.html", "0.200")
	l.do("verify")
}

func TestAFolderOfReportsBelongsToOneDatabase(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	l.do("backup lab-copy.db")
	before := digests(l.path("reports"))
	l.do(rescale + " --db lab-copy.db")
	l.do("verify")
	l.do("verify --db lab-copy.db")

	// Nor does a new database of the same name take them over. The old one keeps them under its new name.
	Must(0, os.Rename(l.path("sliprig.db"), l.path("last year.db")))
	l.do(l.importLine(200, "{id: A}"))
	l.do("note A --text x")
	if !maps.Equal(digests(l.path("reports")), before) {
		t.Error("another database has rewritten the reports")
	}
	output(t, sliprig(l.dir, append(strings.Fields(rescale), "--db", "last year.db")...))
	l.reportHas("reports/run-0001-A.html", "0.330")
}

func TestASecondDatabaseGetsAFolderOfItsOwnAndReportsKeepTheirUnits(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	_, l.dir = frame(t)
	const record = "record --duration 200ms --specimen specimen.yaml"
	l.do(record + " --units si")
	l.do("sign 1")
	l.do(record)
	l.expect(record+" --db other.db", 0, "reports-other/run-0001-SIM-2A.pdf")
	for name, unit := range map[string]string{"reports/run-0001": "(kN)", "reports/run-0002": "(kN)", "reports-other/run-0001": "(kip)"} {
		l.reportHas(name+"-SIM-2A.html", unit)
	}
	l.reportHas("reports/run-0001-SIM-2A.html", "Checked by")
}

func TestAnAmendedIDReplacesItsReportsAndNoCopyOfThem(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	PutFile(t, l.dir, "reports/run-0001-A-as-issued.html", l.read("reports/run-0001-A.html"))
	l.kill(4, "amend A --set id=Z --reason typo") // between the two new files
	l.do("note Z --text x")
	if got := fmt.Sprint(Must(os.ReadDir(l.path("reports")))); got != "[- run-0001-A-as-issued.html - run-0001-Z.html - run-0001-Z.pdf]" {
		t.Errorf("the folder holds %s", got)
	}
}

func TestSettingsAreStoredAsARunStarts(t *testing.T) {
	rig, dir := frame(t)
	l := &labFolder{T: t, dir: dir, program: sliprig}
	cmd := loading(t, rig, sliprig(dir, append(runArgs, "--slip-limit", "0.15 mm")...))
	_, _ = cmd.Process.Kill(), cmd.Wait()
	Near(t, "after a kill", l.show(1).SlipLimit.Value, 0.15/25.4, 1e-9)

	l.do("note 1 --failure slip")
	l.do("record --continue 1 --duration 200ms")
	whole := l.show(2)
	Near(t, "once continued", whole.SlipLimit.Value, 0.15/25.4, 1e-9)
	l.do("export --campaign --out results.csv")
	l.reportHas("results.csv", ",slip")
	if inSQL := l.sql("SELECT failure_mode FROM current_results"); whole.FailureMode != "slip" || inSQL != "slip" {
		t.Errorf("the failure mode is %q, and in SQL %q", whole.FailureMode, inSQL)
	}

	l.do("amend 1 --discard --reason rehearsal")
	l.expect("show 2", 0, "(1 in all)")
	if listed := l.do("runs --json"); listed != "[]\n" || l.sql("SELECT count(*) FROM run_list") != "0" {
		t.Errorf("a part of the discarded test is still listed: %s", listed)
	}
}

func TestASignatureCoversWhatTheSpecimenIs(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	for change, voids := range map[string]bool{"id=B": true, "group=g": true, "surface.product=zinc": true, "notes=rusty": false} {
		l.try("sign 1 --operator checker")
		l.do("amend 1 --reason x --set " + change)
		inSummary := strings.Contains(l.do("qualify G"), "checker")
		if inSummary == voids || (l.show(1).Signed == nil) != voids {
			t.Errorf("after %s, qualify says checked: %v", change, inSummary)
		}
	}
}
