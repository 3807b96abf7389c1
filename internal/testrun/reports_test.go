package testrun_test

import (
	"context"
	"fmt"
	"html"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/demo"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/storage/archive"
)

func TestBothReportsShowTheStoredNumbersAndKeepTextAsText(t *testing.T) {
	t.Parallel()
	const id = `../../<script>Émile σ`
	s, trial := labWithReports(t), demo.Specimens(false)[0]
	trial.File = Must(configs.EditSpecimen(trial.File.Document, []configs.Field{{Key: "id", Value: id}}))
	w := newVirtual(trial.Truth, 1, 10)
	v := Must(s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Specimen: trial.File, Procedure: procedure(brisk)}, attended{}))
	if len(v.Reports) != 2 || filepath.Dir(v.Reports[0]) != s.Reports.Dir() || len(Must(os.ReadDir(s.Reports.Dir()))) != 4 {
		t.Fatalf("the reports are %v; %v", v.Reports, v.Warnings)
	}
	page := string(Must(os.ReadFile(v.Reports[0])))
	if strings.Contains(page, "<script") || strings.Contains(page, "http") || !strings.Contains(page, "<svg") {
		t.Error("the page has a script, a link or no figure")
	}
	check := func(format, text string) {
		text = strings.Join(strings.Fields(text), " ")
		stored := Must(s.Archive.DB().Analyses(1))[0].Result.Values
		wanted := []string{id, "SIMULATED", "µε", v.Digest, fmt.Sprintf("%.1f ± ", stored["slip_load"].Value/units.Kip), fmt.Sprintf("%.3f ± ", stored["k_s"].Value)}
		for _, q := range stored {
			wanted = append(wanted, s.Units.Number(q).String())
		}
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("the %s lacks %q", format, want)
			}
		}
	}
	check("HTML", html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, " ")))
	t.Run("PDF", func(t *testing.T) {
		check("PDF", string(Must(exec.Command(Program(t, "pdftotext"), "-layout", v.Reports[1], "-").Output())))
	})
}

func TestAReportThatCannotBeWrittenLeavesTheRunWhole(t *testing.T) {
	t.Parallel()
	s, trial := labWithReports(t), demo.Specimens(false)[2]
	PutFile(t, filepath.Dir(s.Reports.Dir()), "reports", "a file in the folder's place")
	w := newVirtual(trial.Truth, 1, 10)
	v, err := s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Specimen: trial.File, Procedure: procedure(brisk)}, attended{})
	if err != nil || v.Status != "completed" || math.IsNaN(value(v, "c_w")) || !strings.Contains(fmt.Sprint(v.Warnings), "no_report") {
		t.Errorf("got %+v, %v", v, err)
	}
}

func TestAnAmendmentRefreshesTheReportsOnDisk(t *testing.T) {
	t.Parallel()
	s, trial := labWithReports(t), demo.Specimens(false)[0]
	w := newVirtual(trial.Truth, 1, 10)
	v := Must(s.Perform(context.Background(), w.Rig, w.Wiring, Plan{Specimen: trial.File, Procedure: procedure(brisk)}, attended{}))
	amended := amend(s, 1, archive.Correction{Reason: "misread", Set: []configs.Field{{Key: "bolts.pretension", Value: "50 kip"}}})
	for _, path := range []string{v.Reports[0], filepath.Join(s.Reports.Dir(), "campaign.html")} {
		if want := fmt.Sprintf("%.3f", value(amended, "k_s")); !strings.Contains(string(Must(os.ReadFile(path))), want) {
			t.Errorf("%s lacks the new k_s, %s", path, want)
		}
	}
}
