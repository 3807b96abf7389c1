//go:build unix

package main

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	. "github.com/sliprig/sliprig/internal/testenv"
)

// wantCounted checks which runs count, in each place that counts them.
func (l *labFolder) wantCounted(runs string) {
	l.Helper()
	list := func(command string) string {
		var numbers []string
		for _, run := range decode[struct{ Runs []story }]([]byte(l.do(command))).Runs {
			numbers = append(numbers, fmt.Sprint(run.Run))
		}
		return strings.Join(numbers, ",")
	}
	l.do("export --campaign --out results.csv")
	var exported []string
	for _, row := range Must(csv.NewReader(strings.NewReader(l.read("results.csv"))).ReadAll())[1:] {
		if excluded := row[5]; excluded == "" {
			exported = append(exported, row[0])
		}
	}
	for where, got := range map[string]string{"campaign": list("campaign --json"), "qualify": list("qualify G --json"), "export": strings.Join(exported, ","),
		"SQL": l.sql("SELECT group_concat(run_id ORDER BY run_id) FROM current_results WHERE key = 'k_s' AND excluded = ''")} {
		if got != runs {
			l.Errorf("%s counts runs %s, want %s", where, got, runs)
		}
	}
}

func TestASpecimenThatIsTestedAgainCountsOnceEverywhere(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	l.add("B", 160)
	l.add("A", 200)
	l.wantCounted("2,3")
	for _, command := range []string{"campaign", "qualify G", "show 1"} {
		l.expect(command+" --json", 0, `"retested"`)
	}
	l.expect("campaign", 0, "0.450") // the mean of 0.4 and 0.5

	l.do("amend 3 --exclude --reason oil")
	l.wantCounted("1,2")
	l.do("amend 3 --include --reason clean")
	l.do("amend 3 --discard --reason wrong")
	l.wantCounted("1,2")
	if l.show("A").Run != 1 || strings.Contains(l.do("runs"), "0.500") {
		t.Error("the discarded run is still listed, or still stands for its specimen")
	}
	l.expect("runs --all", 0, "0.500", "discarded")
	l.expect("import 3.csv", 0, "which was discarded")
	l.expect("sign 3", 2, "discarded")
	l.do("amend 3 --restore --reason right")
	l.wantCounted("2,3")
}

func TestUnlikeBoltsAreNotPooledAndADiscardedRunLeavesItsLot(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	const specimen = "{id: %s, group: G, bolts: {count: 4, lot: L, diameter: %s, grade: %s, pretension_tests: [%d kip]}}"
	l.do(l.importLine(160, fmt.Sprintf(specimen, "A", "3/4 in", "A325", 40)))
	l.do(l.importLine(160, fmt.Sprintf(specimen, "B", "1 in", "A490", 80)))
	for run, want := range map[int]float64{1: 160 / (8 * 40.0), 2: 160 / (8 * 80.0)} {
		got := l.show(run)
		if Near(t, "k_s", got.Results.Ks.Value, want, 1e-6); !got.warned("mixed_lot") {
			t.Errorf("run %d has %v", run, got.Warnings)
		}
	}
	l.expect("campaign --json", 0, "mixed_lot", "L (0.75 in A325)")
	l.expect("qualify G --json", 0, "mixed_lot")
	if l.do("amend B --discard --reason wrong"); l.show(1).warned("mixed_lot") {
		t.Error("a discarded run still mixes the lot")
	}

	l.do(l.importLine(160, fmt.Sprintf(specimen, "C", "19 mm", "F3125 Grade A325", 44)))
	l.do("amend C --exclude --reason oil")
	Near(t, "k_s beside an excluded run", l.show(1).Results.Ks.Value, 160/(8*42.0), 1e-6)
	l.do("amend C --discard --reason wrong")
	Near(t, "k_s beside a discarded run", l.show(1).Results.Ks.Value, 160/(8*40.0), 1e-6)
}

func TestSpecimensOfOneIDInTwoGroupsKeepTheirOwnPretensionTests(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	const specimen = "{id: A, group: %s, bolts: {count: 4, lot: L, pretension_tests: [%d kip]}}"
	l.do(l.importLine(160, fmt.Sprintf(specimen, "G", 40)))
	l.do(l.importLine(160, fmt.Sprintf(specimen, "H", 44)))
	Near(t, "k_s on both specimens' tests", l.show(1).Results.Ks.Value, 160/(8*42.0), 1e-6)
	l.do("amend 2 --set bolts.pretension_tests=48kip --reason misread")
	Near(t, "k_s with one of them amended", l.show(1).Results.Ks.Value, 160/(8*44.0), 1e-6)
}
