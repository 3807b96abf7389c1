package labfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	. "github.com/sliprig/sliprig/internal/testenv"
)

func read(text string, o Options) (*Table, Choice, error) {
	tables, err := parse(strings.NewReader(text), int64(len(text)), o)
	var table *Table
	if err == nil {
		table, err = pickPart(tables, o.Part)
	}
	if err != nil {
		return nil, Choice{}, err
	}
	choice, err := table.Choose("f", o, true)
	return table, choice, err
}

const rows = "0,0,0\n1,500.5,0.01\n2,1250.25,0.02\n3,1100,0.5\n"

func with(separator, mark string) string {
	return strings.NewReplacer(",", separator, ".", mark).Replace(rows)
}

const plainFile = "Time (s),Load (kN),Slip (mm)\n" + rows

// families all hold the same four readings, each laid out as one kind of program or person saves them.
var families = map[string]string{
	"plain":                plainFile,
	"snake case":           "time_s,load_kN,slip_mm\n" + rows,
	"newest first":         "Time (s),Load (kN),Slip (mm)\n3,1100,0.5\n2,1250.25,0.02\n1,500.5,0.01\n0,0,0\n",
	"old Mac":              strings.ReplaceAll(plainFile, "\n", "\r"),
	"UTF-16":               Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(plainFile)),
	"Polish Bluehill":      Must(charmap.Windows1250.NewEncoder().String("Próbka;\"A 1\"\nGrubość;1,5;mm\n\nCzas;Siła;Przemieszczenie\n(s);(kN);(mm)\n" + with(";", ","))),
	"quoted thousands":     "Results,Width,12.5,mm\n\nTime,Load,Extension\n(s),(kN),(mm)\n" + strings.Replace(rows, "1250.25", `"1,250.25"`, 1),
	"European thousands":   "Zeit in s;Kraft in kN;Weg in mm\n" + strings.NewReplacer("1250", "1.250", "1100", "1.100").Replace(with(";", ",")),
	"spaced thousands":     "Temps [s]\tForce [kN]\tDéplacement [mm]\n" + strings.Replace(with("\t", ","), "1250", "1\u202f250", 1),
	"Zwick":                "\"Thickness\",1.5,\"mm\"\n\"Width\",4.9,\"mm\"\n\"Speed\",1,\"mm/min\"\n\"Operator\",\"\"\n\"Time\",\"Standard force\",\"Standard travel\"\n\"s\",\"kN\",\"mm\"\n" + rows,
	"title and footer":     "Lab 3, 2026,,\n,,\n" + strings.Replace(plainFile, "2,1250", ",,\n\n2,1250", 1) + "Max,1250.25,0.5\n",
	"repeated header":      strings.Replace(plainFile, "2,1250", "Page 2\nTime (s),Load (kN),Slip (mm)\n2,1250", 1),
	"heading on two lines": "\"Time\n(s)\",\"Load\n(kN)\",\"Slip\n(mm)\"\n" + rows,
	"spaces":               "# Running Time (s)   Axial Load (kN)   Slip (mm)\n" + with("   ", "."),
	"text column":          "Specimen|Time (s)|Load (kN)|Slip (mm)|Note\n" + strings.ReplaceAll("A1|"+with("|", "."), "\n", "|ok\nA1|"),
	"clock":                "Time,Load (kN),Slip (mm)\n23:59:58,0,0\n23:59:59,500.5,0.01\n00:00:00,1250.25,0.02\n00:00:01,1100,0.5\n",
	"MTS with extremes": "MTS793|MPT|ENU\n\nData Acquisition\t\tTime:\t3.1\tSec\nTime\tForce\tDisplacement\ns\tkN\tmm\n0\t-3\t0\n2\t1300\t0.02\n\n" +
		"Data Acquisition\t\tTime:\t3.2\tSec\nTime\tForce\tDisplacement\ns\tkN\tmm\n" + with("\t", "."),
	"command first": "Time,Force Command,Force,Slip\ns,kN,kN,mm\n0,9,0,0\n1,8,500.5,0.01\n2,7,1250.25,0.02\n3,6,1100,0.5\n",
	"LVM": "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\n\nChannels\t2\nSamples\t2\t2\nY_Unit_Label\tkN\tmm\nX0\t0\t0\nDelta_X\t1,000\t1,000\n" +
		"***End_of_Header***\nX_Value\tLoad\tSlip\tComment\n\t0\t0\n\t500,5\t0,01\thello\n\nChannels\t2\n***End_of_Header***\nX_Value\tLoad\tSlip\tComment\n\t1250,25\t0,02\n\t1100\t0,5\n",
	"workbook":             workbook(500.5, 1250.25, "1100"),
	"workbook of text":     workbook("500,5", "1.250,25", "1.100"),
	"full-width":           "Time（s）,Load（kN）,Slip（mm）\n" + strings.ReplaceAll(rows, "0", "０"),
	"dashes in a unit row": "Time,Load (kN),Slip (mm)\ns,-,-\n" + rows,
}

func workbook(loads ...any) string {
	book := excelize.NewFile()
	_ = book.SetSheetRow("Sheet1", "A1", &[]any{"Fmax", "Area"})
	_ = book.SetSheetRow("Sheet1", "A2", &[]any{1250.25, 28.3})
	Must(book.NewSheet("Values"))
	for i, row := range [][]any{{"A1"}, {"Time", "Load", "Slip"}, {"s", "kN", "mm"}, {0, 0, 0}, {1, loads[0], 0.01}, {2, loads[1], 0.02}, {3, loads[2], 0.5}} {
		_ = book.SetSheetRow("Values", fmt.Sprint("B", i+2), &row)
	}
	return Must(book.WriteToBuffer()).String()
}

func TestEveryFamilyGivesTheSameReadings(t *testing.T) {
	for name, text := range families {
		_, c, err := read(text, Options{})
		if err != nil || len(c.Slip) != 1 {
			t.Errorf("%s: %v", name, err)
			continue
		}
		load, slip := c.Load[0], c.Slip[0]
		if got := fmt.Sprint(load.Time, load.Values, load.Unit, slip.Values, slip.Unit); got != "[0 1 2 3] [0 500.5 1250.25 1100]kN[0 0.01 0.02 0.5]mm" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestADoubtNamesTheFlagThatSettlesIt(t *testing.T) {
	const second = "0,7,0\n1,8,0.1\n2,9,0.2\n"
	for _, c := range []struct {
		text, flag string
		settled    Options
		want       string
	}{
		{rows, "--load COL", Options{Load: []string{"2"}, LoadUnit: "kN"}, "[0 500.5 1250.25 1100]"},
		{"t,Load,Slip (mm)\n" + rows, "--load-unit", Options{LoadUnit: "kN"}, "[0 500.5 1250.25 1100]"},
		{"t,Load (ton),Slip (mm)\n" + rows, "--load-unit", Options{LoadUnit: "tf"}, "[0 500.5 1250.25 1100]"},
		{"t,East (kN),West (kN)\n" + rows, "--load COL", Options{Load: []string{"west"}}, "[0 0.01 0.02 0.5]"},
		{"Load (kN),LVDT 1 (mm),LVDT 2 (mm)\n" + rows, "--slip COL", Options{Slip: []string{"2", "LVDT 2"}}, "[0 1 2 3]"},
		{"Load (kN),Displacement (mm),AC1 (mm)\n" + rows, "--slip COL", Options{Slip: []string{"AC1"}}, "[0 1 2 3]"},
		{"t,Load x1000 (lbf),Slip (mm)\n" + rows, "--load-unit", Options{LoadUnit: "kip"}, "[0 500.5 1250.25 1100]"},
		{"t,Stress (MPa),Strain (%)\n" + rows, "--load COL", Options{Coupon: true, Area: 2e-6}, "[0 1001 2500.5 2200]"},
		{"Load (N)\tSlip (um)\n1,234\t5\n2,500\t6\n", "--decimal", Options{Decimal: "point"}, "[1234 2500]"},
		{"Load (N);Slip (um)\n1.234;5\n2.500;6\n", "--decimal", Options{Decimal: "point"}, "[1.234 2.5]"},
		{plainFile + "Time (s),Load (kN),Slip (mm)\n" + second, "--part", Options{Part: 2}, "[7 8 9]"},
		{plainFile + "\n" + second, "--part", Options{Part: 2}, "[7 8 9]"},
		{"A,,B,\nForce,Disp.,Force,Disp.\nN,mm,N,mm\n1,0.1,5,0.1\n2,0.2,6,0.2\n3,0.3,7,0.3\n4,0.4,,\n", "--part", Options{Part: 2}, "[5 6 7]"},
	} {
		if _, _, err := read(c.text, Options{}); err == nil || !strings.Contains(err.Error(), c.flag) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.flag)
		}
		if _, choice, err := read(c.text, c.settled); err != nil || fmt.Sprint(choice.Load[0].Values) != c.want {
			t.Errorf("%q, settled: %v, %v", c.text, choice.Load, err)
		}
	}
}

func TestASpoiltFirstRowIsMentioned(t *testing.T) {
	table, _, err := read(strings.Replace(plainFile, "0,0,0", "start,0,0", 1), Options{})
	if err != nil || len(table.Warnings) != 1 || !strings.Contains(table.Warnings[0], "line 2") {
		t.Errorf("got %v, %v", table, err)
	}
}

func TestOddCellsAreGapsAndAreMentioned(t *testing.T) {
	table, c, err := read(plainFile+"4,,0.6\n5,#N/A,0.7\n6,12O4,0.8\n7,900,0.9\n", Options{})
	if err != nil || fmt.Sprint(c.Load[0].Values[3:]) != "[1100 NaN NaN NaN 900]" || len(table.Warnings) != 1 || !strings.Contains(table.Warnings[0], "line 8") {
		t.Errorf("got %v, %v, %v", c.Load[0].Values, table.Warnings, err)
	}
}

func TestBadAndOversizedFilesAreRefused(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	Must(archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: 1 << 33}))
	_ = archive.Close()
	for text, want := range map[string]string{
		"": "empty", "just words\n": "no table", "\x89PNG\x00\x00\x01": "not text", "PK\x03\x04junk": "damaged", bomb.String(): "would expand",
		strings.Repeat("1,", 3000): "2000 columns", strings.Repeat("1", 2<<20): "line is over", plainFile + "4,1,250.5,0.7\n": ":6: the row has more cells",
	} {
		if _, _, err := read(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %q", text, err, want)
		}
	}
}

func TestNumbersReadAsTheStandardLibraryReadsThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := strconv.FormatFloat(rapid.Float64Range(-1e9, 1e9).Draw(t, "v"), rapid.SampledFrom([]byte("feE")).Draw(t, "form"), rapid.IntRange(0, 18).Draw(t, "digits"), 64)
		want := Must(strconv.ParseFloat(text, 64))
		for _, cell := range []string{text, strings.Replace(text, ".", ",", 1)} {
			if got, k := parseCell([]byte(cell)); got != want || !k.numeric() {
				t.Fatalf("%s read as %v", cell, got)
			}
		}
	})
}

func TestExportsKeepTextAsTextAndNumbersExact(t *testing.T) {
	const formula = `=HYPERLINK("x")`
	export := func(ending string) string {
		var out bytes.Buffer
		w := Must(NewWriter(&out, ending, []Heading{{Name: "z", Text: true}, {Name: "=Load (kN)"}}, ""))
		if err := errors.Join(w.Row([]Cell{{Text: formula}, {Number: 0.123456789012345}}), w.Row([]Cell{{Text: "b"}, {Number: -2e-9}}),
			w.Row([]Cell{{Text: "c"}, {Number: math.NaN()}}), w.Close()); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	if got := export(".csv"); !strings.HasPrefix(got, "z,'=Load (kN)\n\"'=HYPERLINK(\"\"x\"\")\",") {
		t.Errorf("the CSV is %q", got)
	}
	book := Must(excelize.OpenReader(strings.NewReader(export(".xlsx"))))
	if Must(book.GetCellValue("Sheet1", "A2")) != formula || Must(book.GetCellFormula("Sheet1", "A2")) != "" {
		t.Error("the workbook has a formula in it")
	}
	for _, ending := range []string{".csv", ".xlsx"} {
		if _, c, err := read(export(ending), Options{}); err != nil || c.Load[0].Name != "=Load" || !slices.Equal(c.Load[0].Values[:2], []float64{0.123456789012345, -2e-9}) {
			t.Errorf("%s read back as %+v, %v", ending, c.Load, err)
		}
	}
	type row struct {
		Z    string   `parquet:"z,optional"`
		Load *float64 `parquet:"=Load (kN),optional"`
	}
	data := export(".parquet")
	if got := Must(parquet.Read[row](strings.NewReader(data), int64(len(data)))); got[0].Z != formula || *got[1].Load != -2e-9 || got[2].Load != nil {
		t.Errorf("Parquet read back as %+v", got)
	}
}

func fuzzFile(f *testing.F, keep func(text string) bool) {
	for _, text := range families {
		if keep(text) {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		table, _, _ := read(text, Options{Part: 1})
		for i := 0; table != nil && i < len(table.Columns); i++ {
			if c := table.Columns[i]; c.Time != nil && len(c.Time) != len(c.Values) || slices.ContainsFunc(c.Values, func(v float64) bool { return math.IsInf(v, 0) }) {
				t.Fatalf("column %d is %+v", i, c)
			}
		}
		_ = (&Matrix{}).fillText([]byte(text))
	})
}

func FuzzText(f *testing.F) {
	f.Add(longHeader + "\n0,load,1,1,kN,good\n")
	fuzzFile(f, func(text string) bool { return !strings.HasPrefix(text, "PK") && !strings.HasPrefix(text, "Lab") })
}

func FuzzLVM(f *testing.F) {
	fuzzFile(f, func(text string) bool { return strings.HasPrefix(text, "LabVIEW") })
}

func FuzzWorkbook(f *testing.F) {
	fuzzFile(f, func(text string) bool { return strings.HasPrefix(text, "PK") })
}

func FuzzTDMS(f *testing.F) {
	for _, toc := range []uint32{0, tocBigEndian, tocInterleaved} {
		f.Add(tdmsFile(toc))
	}
	fuzzFile(f, func(string) bool { return false })
}
