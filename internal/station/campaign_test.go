package station

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"html"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/labfile"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/view"
)

// drawn writes a curve of load in kips against slip in inches.
func drawn(t testing.TB, dir, id string, load func(slip float64) float64) File {
	text := "Slip (in),Load (kip)\n"
	for i := range 301 {
		text += fmt.Sprintf("%g,%.9g\n", float64(i)/5000, load(float64(i)/5000))
	}
	return File{Path: PutFile(t, dir, id+".csv", text)}
}

func gradual(atLimit float64) func(float64) float64 {
	return func(s float64) float64 { return atLimit * 1.2 * s / (s + 0.004) }
}

// weldCurve peaks at 0.05 in, and has 92 % of that at the limit.
func weldCurve(peak float64) func(float64) float64 {
	return func(s float64) float64 { return peak * math.Pow(s/0.05*(2-s/0.05), math.Log(0.92)/math.Log(0.64)) }
}

func importAll(t testing.TB, s *Station, files ...File) []*view.Run {
	t.Helper()
	views, err := s.Import(files, Tuning{}, func(int, File, error) {})
	if err != nil {
		t.Fatal(err)
	}
	return views
}

func named(sets []view.Object, name string) view.Object {
	return sets[slices.IndexFunc(sets, func(o view.Object) bool { return o.Text("name") == name })]
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	Near(t, what, got, want, tolerance/want)
}

func TestWaitesTablesComeBackThroughImportAndCampaign(t *testing.T) {
	s, dir := lab(t), t.TempDir()
	matrix := "Waite et al.\nid;series;group;bolts.count;bolts.pretension (kip);surface.class;welds.count;welds.length (in);welds.leg;welds.throat (in)\n"
	var files []File
	for _, row := range Published("waite-slip-coefficient") {
		files = append(files, drawn(t, dir, row["specimen"], gradual(row.Number("slip_load_kip"))))
		matrix += fmt.Sprintf("%s;;%s;%s;%s;%s\n", row["specimen"], row["group"], row["bolts"], row["pretension_kip"], row["group"][10:])
	}
	for _, row := range Published("waite-weld-shear") {
		files = append(files, drawn(t, dir, row["specimen"], weldCurve(row.Number("peak_load_kip"))))
		matrix += fmt.Sprintf("%s;;welds;;;;4;%.6f;5/16 in;0,1940\n", row["specimen"], row.Number("throat_area_in2")/4/0.194)
	}
	for _, row := range Published("waite-combination") {
		if row["series"] != "15" {
			files = append(files, drawn(t, dir, row["series"], gradual(row.Number("test_kip"))))
			matrix += fmt.Sprintf("%s;%[1]s;%s;%s;%s;;4;%s;5/16 in;0.194\n", row["series"], row["group"], row["bolts"], row["pretension_kip"], row["derived_weld_length_in"])
		}
	}
	path := PutFile(t, dir, "matrix.csv", matrix)
	importAll(t, s, Must(MatchMatrix(path, Must(ReadMatrix(path)), files, labfile.Options{}))...)
	c := Must(s.Campaign(CampaignOptions{}))
	run := func(id string) *view.Run {
		return c.Runs[slices.IndexFunc(c.Runs, func(v *view.Run) bool { return v.Specimen == id })]
	}
	for _, row := range Published("waite-slip-coefficient") {
		within(t, row["specimen"], value(run(row["specimen"]), "k_s"), row.Number("k_s"), 0.0021)
	}
	for _, row := range Published("waite-weld-shear") {
		within(t, row["specimen"], value(run(row["specimen"]), "weld_shear_stress"), row.Number("shear_stress_ksi"), 0.3)
	}
	for _, row := range Published("waite-combination") {
		for model, column := range map[string]string{"as-built": "ratio_as_built", "waite": "ratio_proposed"} {
			if row["series"] != "15" {
				within(t, row["series"]+" "+model, run(row["series"]).Predictions.Get(model).(view.Prediction).Ratio.Value, row.Number(column), 0.011)
			}
		}
	}
	for name, want := range map[string][3]float64{"2x2 Class A": {9, 0.457, 0.022}, "2x2 Class B": {7, 0.536, 0.079}, "2x3 Class A": {3, 0.340, 0.016}} {
		k := named(c.Groups, name).Get("k_s").(view.Stats)
		within(t, name+" n", float64(k.N), want[0], 0)
		within(t, name+" mean", k.Mean.Value, want[1], 0.0005)
		within(t, name+" SD", k.SD.Value, want[2], 0.001)
	}
	welds := named(c.Groups, "welds")
	within(t, "weld strength", welds.Get("weld_shear_stress").(view.Stats).Mean.Value, 69.59, 0.005)
	within(t, "its CV", welds.Get("weld_shear_stress").(view.Stats).CV.Value, 0.0542, 0.002) // from loads rounded to the kip
	within(t, "C_w", welds.Get("c_w").(view.Stats).Mean.Value, 0.92, 1e-6)
	within(t, "p", named(c.Groups, "2x2 Class B").Get("z_test").(view.Object).Get("p").(view.Number).Value, 0.69, 0.005)

	source := func(v *view.Run, input string) string {
		return v.Predictions.Get("waite").(view.Prediction).Inputs.Get(input).(view.Input).Source
	}
	own := Must(s.Amend(Must(s.DB.Latest("13")), Correction{Reason: "x", Set: []configs.Field{{Key: "surface.slip_coefficient", Value: "0.4"}, {Key: "welds.leg", Value: "1/2 in"}}}))
	if got := fmt.Sprint(source(run("13"), "slip_coefficient"), "; ", source(own, "slip_coefficient"), "; ", source(own, "c_w")); got !=
		"campaign: bolted-only runs of 2x2 Class A, n = 9; specimen file; Eq. 8, from the leg" {
		t.Errorf("the sources are %s", got)
	}
}

func TestLotsOutliersReplicatesAndExclusion(t *testing.T) {
	s, dir := lab(t), t.TempDir()
	for i, load := range []float64{150, 152, 149, 151, 148, 90, 140, 160} {
		f := drawn(t, dir, fmt.Sprint(i), gradual(load))
		f.Specimen = specimenFile("{id: S%d, series: %d, group: g, bolts: {count: 4, lot: L, pretension_tests: [%d kip]}}", i, i/6, 38+4*(i%2))
		importAll(t, s, f)
	}
	c := Must(s.Campaign(CampaignOptions{Curves: true}))
	within(t, "the first k_s, on the whole lot", value(c.Runs[0], "k_s"), 150/(8*40.0), 1e-9)
	if said := fmt.Sprint(c.Warnings); !strings.Contains(said, "series 0: S5 stands out") || !strings.Contains(said, "series 1: its two replicates") || c.Lots[0].Pretension.N != 8 {
		t.Errorf("it said %s", said)
	}
	for _, p := range named(c.Series, "1").Get("mean_curve").([]view.Object)[30:] {
		Near(t, "mean curve", p.Get("load").(view.Number).Value, gradual(150)(p.Get("slip").(view.Number).Value), 1e-3)
	}
	if shown := Must(s.Show(Must(s.DB.Run(1)))); !strings.Contains(fmt.Sprint(shown.Warnings), "outdated") {
		t.Errorf("a k_s from before the lot grew has only %v", shown.Warnings)
	}
	Must(s.Amend(Must(s.DB.Latest("S5")), Correction{Exclude: true, Reason: "oil"}))
	judged := Must(s.Amend(Must(s.DB.Latest("S0")), Correction{SlipLoad: "144 kip", Reason: "a bang"}))
	within(t, "k_s of a judged slip load", value(judged, "k_s"), 0.45, 1e-9)
	if c = Must(s.Campaign(CampaignOptions{})); named(c.Groups, "g").Get("k_s").(view.Stats).N != 7 || c.Excluded[0].Excluded != "oil" {
		t.Errorf("got %v", c.Groups)
	}
}

func TestABadFileStopsNoOtherAndNoneIsStoredTwice(t *testing.T) {
	s, dir := lab(t), t.TempDir()
	good, noLoad := drawn(t, dir, "a", gradual(100)), File{Path: PutFile(t, dir, "t.csv", "Time (s),Oven (degC)\n0,20\n1,21\n")}
	views, err := s.Import([]File{good, {Path: PutFile(t, dir, "bad.csv", "1,2\n3,4\n")}, noLoad, drawn(t, dir, "copy", gradual(100))}, Tuning{}, func(int, File, error) {})
	if !IsBadInput(err) || len(views) != 3 || !views[2].Duplicate || views[2].Run != 1 || len(Must(s.DB.Runs())) != 2 {
		t.Errorf("got %v, %v", views, err)
	}
	if err := Must(s.Report(Must(s.DB.Run(2)))).Write(&bytes.Buffer{}, ".pdf", ""); err != nil {
		t.Error(err)
	}
}

func TestBothReportsShowTheStoredNumbersAndKeepTextAsText(t *testing.T) {
	const id = `../../<script>Émile σ`
	s, trial := lab(t), Trials(false)[0]
	trial.File = Must(configs.EditSpecimen(trial.File.Document, []configs.Field{{Key: "id", Value: id}}))
	w := NewWorkshop(trial.Truth, 1, 10, 0)
	v := Must(s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Specimen: trial.File, Procedure: procedure(brisk)}, attended{}, true))
	if len(v.Reports) != 2 || filepath.Dir(v.Reports[0]) != s.ReportsDir() || len(Must(os.ReadDir(s.ReportsDir()))) != 4 {
		t.Fatalf("the reports are %v; %v", v.Reports, v.Warnings)
	}
	page := string(Must(os.ReadFile(v.Reports[0])))
	if strings.Contains(page, "<script") || strings.Contains(page, "http") || !strings.Contains(page, "<svg") {
		t.Error("the page has a script, a link or no figure")
	}
	check := func(format, text string) {
		text = strings.Join(strings.Fields(text), " ")
		stored := Must(s.DB.Analyses(1))[0].Result.Values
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
	s, trial := lab(t), Trials(false)[2]
	PutFile(t, filepath.Dir(s.ReportsDir()), "reports", "a file in the folder's place")
	w := NewWorkshop(trial.Truth, 1, 10, 0)
	v, err := s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Specimen: trial.File, Procedure: procedure(brisk)}, attended{}, true)
	if err != nil || v.Status != "completed" || math.IsNaN(value(v, "c_w")) || !strings.Contains(fmt.Sprint(v.Warnings), "no_report") {
		t.Errorf("got %+v, %v", v, err)
	}
}

func TestTheWholeVirtualProgrammeHas75Specimens(t *testing.T) {
	if n := len(Trials(true)); n != 75 {
		t.Errorf("it has %d", n)
	}
}

func index(t *testing.T, name string) [][]string {
	table := csv.NewReader(bytes.NewReader(Must(os.ReadFile(LabFile(t, name)))))
	table.Comma, table.LazyQuotes, table.FieldsPerRecord = '\t', true, -1
	return Must(table.ReadAll())[1:]
}

func TestRealFilesGiveTheirPeaksAndRows(t *testing.T) {
	flange := labfile.Options{Load: []string{"2"}, Slip: []string{"1"}, LoadUnit: "kN", SlipUnit: "mm"}
	doubts := map[string]labfile.Options{"bolted-flange/C2-1ExpLoadDisp.txt": flange, "bolted-flange/C5-2ExpLoadDisp.txt": flange,
		"catman/cycle01.txt": {Load: []string{"Force_south CH=3"}, Slip: []string{"LVDT_ne CH=7"}}, "other/double_punch.txt": {Part: 2}}
	for _, row := range index(t, "INDEX.tsv") {
		if row[6] == "" {
			continue
		}
		s, f := lab(t), File{Path: LabFile(t, row[0])}
		options, doubtful := doubts[row[0]]
		if _, err := AnalyzeFile(s.Units, f, Tuning{}); IsBadInput(err) != doubtful {
			t.Errorf("%s with no flags: %v", row[0], err)
		}
		f.Options = options
		v := importAll(t, s, f)[0]
		Near(t, row[0], value(v, "peak_load")*units.Kip/units.Scale(v.Columns[0].Unit), Must(strconv.ParseFloat(row[6], 64)), 1e-7)
		if changes := view.Changes(v.Results[:1], Must(AnalyzeFile(s.Units, f, Tuning{})).Results[:1]); len(changes) > 0 {
			t.Errorf("%s: import and analyze differ: %v", row[0], changes)
		}
		rows := len(Must(s.read(1, nil)).series[v.Columns[0].Name].Values)
		if options.Part == 2 {
			f.Options.Part = 1
			rows += len(Must(s.read(importAll(t, s, f)[0].Run, nil)).series["Kraft"].Values)
		}
		if strconv.Itoa(rows) != row[3] {
			t.Errorf("%s has %d rows, want %s", row[0], rows, row[3])
		}
	}
}

func TestRealLabVIEWFilesGiveTheirChannels(t *testing.T) {
	s := lab(t)
	ascii := func(name string) string { return regexp.MustCompile(`[^ -~]|^/|'`).ReplaceAllString(name, "") } // the reference reader drops accents
	files := map[string]map[string][]float64{}
	for _, row := range index(t, "CHANNELS.tsv") {
		if files[row[0]] == nil {
			data := Must(s.read(importAll(t, s, File{Path: LabFile(t, row[0])})[0].Run, nil))
			files[row[0]] = map[string][]float64{}
			for _, c := range data.layout.Channels {
				for _, v := range data.series[c.Name].Values {
					files[row[0]][ascii(c.Name)] = append(files[row[0]][ascii(c.Name)], v/units.Scale(c.Unit))
				}
			}
		}
		values := files[row[0]][ascii(row[1])]
		if strconv.Itoa(len(values)) != row[2] {
			t.Errorf("%s %s has %d samples, want %s", row[0], row[1], len(values), row[2])
		} else if len(values) > 0 {
			for i, got := range []float64{values[0], values[len(values)-1], slices.Max(values)} {
				Near(t, row[0]+" "+row[1], got, Must(strconv.ParseFloat(row[3+i], 64)), 1e-12)
			}
		}
	}
}

func TestRealCouponsGiveTheirPublishedProperties(t *testing.T) {
	for name, want := range map[string][4]float64{"Zx1": {120.636, 514, 375, 194e3}, "Zx2": {120.444, 504, 374, 199e3}, "Zy1": {120.679, 508, 396, 210e3}} {
		v := Must(AnalyzeFile(view.Units{System: units.SI}, File{Path: LabFile(t, "coupon/S355_"+name+".csv"),
			Specimen: specimenFile("{id: x, test: coupon, coupon: {area: %g mm2}}", want[0])}, Tuning{}))
		Near(t, name+" Rm", value(v, "tensile_strength"), want[1], 0.005)
		Near(t, name+" Rp0.2", value(v, "yield_strength"), want[2], 0.01)
		Near(t, name+" E", value(v, "modulus"), want[3], 0.03)
	}
}

// Its logger repeated the load, and its first samples are ragged, but the joint never lets go.
func TestARealFlangeBendsGradually(t *testing.T) {
	v := Must(AnalyzeFile(view.Units{System: units.SI}, File{Path: LabFile(t, "bolted-flange/C5-2ExpLoadDisp.txt"),
		Options: labfile.Options{Slip: []string{"1"}, Load: []string{"2"}, SlipUnit: "mm", LoadUnit: "kN"}}, Tuning{}))
	Near(t, "peak", value(v, "peak_load"), 464.1, 1e-4)
	Near(t, "slip load", value(v, "slip_load"), 220.1, 1e-3) // the file's row at 0.508 mm
}

func TestAMatrixMayHoldRemarksAndColumnsToIgnore(t *testing.T) {
	rows := Must(ReadMatrix(PutFile(t, t.TempDir(), "m.csv", "id,Remarks,# Cast on\n2A,rusty,Monday\n")))
	if len(rows) != 1 || rows[0].Notes != "rusty" {
		t.Errorf("got %+v", rows)
	}
}
