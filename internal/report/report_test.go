package report

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

var us = view.Units{System: units.US}

func lab(t *testing.T) (*archive.Archive, *Folder) {
	a := Must(archive.Create(filepath.Join(t.TempDir(), "sliprig.db")))
	t.Cleanup(func() { _ = a.Close() })
	return a, NewFolder(a, us)
}

// add imports a curve that slips at 160 kip.
func add(t *testing.T, a *archive.Archive, id string, pretension int) {
	f := transfer.File{Path: PutFile(t, t.TempDir(), "f.csv", fmt.Sprintf("Load (kip),Slip (in)\n0,0\n50,0.001\n110,0.002\n160,0.003\n120,0.1\n12%d,0.2\n", pretension%10)),
		Specimen: Must(configs.ParseSpecimen(configs.Document{Text: fmt.Sprintf("{id: %q, bolts: {count: 4, lot: L, pretension_tests: [%d kip]}}", id, pretension)}))}
	Must(transfer.Import(a, us, []transfer.File{f}, archive.SettingsOverride{}, func(int, transfer.File, error) {}))
}

func render(d *Document, ending, figure string) (string, error) {
	var b strings.Builder
	err := d.Write(&b, ending, figure)
	return b.String(), err
}

func TestAReportShowsItsWorkingAndKeepsTextAsText(t *testing.T) {
	a, _ := lab(t)
	add(t, a, "<i>A</i>", 40)
	d := Must(OfRun(a, us, 1))
	page := Must(render(d, ".html", ""))
	if !strings.Contains(page, "160.0 kip / (2 × 4 × 40.00 kip) = 0.500") || strings.Contains(page, "<i>A") || !strings.Contains(page, "&lt;i&gt;A") {
		t.Errorf("got %.2000s", page)
	}
	for ending, start := range map[string]string{".svg": "<svg", ".png": "\x89PNG", ".pdf": "%PDF"} {
		if figure := Must(render(d, ending, "slip-region")); !strings.Contains(figure[:200], start) {
			t.Errorf("the %s starts %.20q", ending, figure)
		}
	}
	for _, wrong := range [][2]string{{".docx", ""}, {".svg", "nothing"}} {
		if _, err := render(d, wrong[0], wrong[1]); !view.IsBadInput(err) || strings.Contains(err.Error(), "--") {
			t.Errorf("%v gave %v", wrong, err)
		}
	}
}

func TestARunWithNoLoadAndAnEmptyCampaignStillHaveReports(t *testing.T) {
	a, _ := lab(t)
	f := transfer.File{Path: PutFile(t, t.TempDir(), "t.csv", "Time (s),Oven (degC)\n0,20\n1,21\n")}
	Must(transfer.Import(a, us, []transfer.File{f}, archive.SettingsOverride{}, func(int, transfer.File, error) {}))
	for _, d := range []*Document{Must(OfRun(a, us, 1)), Must(OfCampaign(a, us, view.CampaignOptions{Simulated: false}))} {
		if pdf := Must(render(d, ".pdf", "")); !strings.HasPrefix(pdf, "%PDF") {
			t.Errorf("%s starts %.20q", d.Title, pdf)
		}
	}
}

func TestTheFolderFollowsALotAndRetiresAnOldID(t *testing.T) {
	a, folder := lab(t)
	add(t, a, "A", 40)
	folder.Publish(1)
	PutFile(t, folder.Dir(), "run-0001-my-notes.pdf", "the user's own")
	add(t, a, "B", 44)
	for _, name := range []string{"run-0001-A.html", "campaign.html"} {
		if page := string(Must(os.ReadFile(filepath.Join(folder.Dir(), name)))); !strings.Contains(page, "0.476") { // 160 / (8 × 42)
			t.Errorf("%s is not on the grown lot", name)
		}
	}
	Must(a.Amend(1, archive.Correction{Reason: "mislabelled", Set: []configs.Field{{Key: "id", Value: "../C"}}}))
	var names []string
	for _, e := range Must(os.ReadDir(folder.Dir())) {
		names = append(names, e.Name())
	}
	if got := strings.Join(names, " "); got != "campaign.html campaign.pdf run-0001-C.html run-0001-C.pdf run-0001-my-notes.pdf" {
		t.Errorf("the folder holds %s", got)
	}
}

func TestColumnsOfNumbersAreSetRight(t *testing.T) {
	d := &Document{}
	d.tables(view.Table{Head: []string{"Specimen", "Yield", "Load", "Case"}, Align: "lrrl", Rows: [][]string{{"7", "", "153.0 kip", "b"}}})
	var page bytes.Buffer
	Must(0, d.Write(&page, ".html", ""))
	if want := `>7</td><td class="number">153.0 kip</td><td>b</td>`; !strings.Contains(page.String(), want) {
		t.Errorf("the page lacks %s", want)
	}
}
