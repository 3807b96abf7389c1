package analysis_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/internal/testenv"
)

// twoColumns reads a file that lies beside the lab files, in SI.
func twoColumns(t *testing.T, name string) (x, y []float64) {
	t.Helper()
	text := testenv.Must(os.ReadFile(testenv.LabFile(t, "../"+name)))
	rows := testenv.Must(csv.NewReader(strings.NewReader(string(text))).ReadAll())
	scales := map[string]float64{"mm)": 1e-3, "in)": inch, "mm/mm)": 1, "N)": 1, "kN)": 1e3, "kip)": kip, "ksi)": analysis.Ksi}
	column := func(k int) (values []float64) {
		_, symbol, _ := strings.Cut(rows[0][k], "(")
		for _, row := range rows[1:] {
			values = append(values, scales[symbol]*testenv.Must(strconv.ParseFloat(row[k], 64)))
		}
		return values
	}
	return column(0), column(1)
}

func recordOf(slip, load []float64) analysis.Record {
	return analysis.Record{Load: []analysis.Series{{Name: "load", Values: load}}, Slip: []analysis.Series{{Name: "slip", Values: slip}}}
}

// The fastener tests are by Tao, Chatterjee and Moen (2016). The loads, in N, were read off each record.
func TestRealAndAwkwardCurvesAreRightOrFlagged(t *testing.T) {
	for _, c := range []struct {
		file      string
		low, high float64
		cases     string
		doubt     string // "never" or "always" flagged; else either
	}{
		{"curves/tao-3333-08-M3.csv", 1117, 1117, "c", "never"},
		{"curves/tao-4343-12-M2.csv", 2674, 2674, "c", "never"},
		{"curves/tao-6833-10-M3.csv", 896, 896, "c", ""},
		{"curves/tao-P243-10-M2.csv", 947, 947, "c", "never"},
		{"curves/tao-P254-12-M1.csv", 872, 872, "c", "never"},
		{"curves/tao-O254-08-M2.csv", 1010, 1130, "c", ""},
		{"curves/tao-5426-08-M3.csv", 57, 57, "ab", ""},
		{"curves/tao-4354-12-M1.csv", 3547, 3547, "c", "always"},
		{"curves/tao-5433-08-M3.csv", 1593, 1593, "c", "always"},
		{"curves/tao-9768-12-M3.csv", 6453, 6558, "c", "always"},
		{"curves/tao-6833-12-M1.csv", 613, 613, "a", "never"},
		{"curves/tao-9733-08-M1.csv", 384, 386, "abc", ""},
		{"cases/start-step.csv", 58900, 58900, "c", ""},
		{"cases/hum.csv", 7400, 7800, "c", ""},
		{"cases/sparse-spike.csv", 17000, 17000, "b", ""},
		{"cases/gauge-starts-backwards.csv", 1e5, 1e5, "ab", "never"},
		{"cases/cyclic.csv", 2540, 2540, "c", "never"},
	} {
		r := analyze(recordOf(twoColumns(t, c.file)), nil)
		right := func(load float64) bool { return load >= 0.99*c.low && load <= 1.01*c.high }
		flagged, got := r.Warned("needs_review"), r.Values[analysis.SlipLoad].Value
		offered := slices.ContainsFunc(r.Candidates, func(c analysis.Candidate) bool { return right(float64(c.Load)) })
		if flagged && (!offered || c.doubt == "never") || !flagged && (!right(got) || !strings.Contains(c.cases, r.SlipCase) || c.doubt == "always") {
			t.Errorf("%s: %.5g N by case %q, with the candidates %v", c.file, got, r.SlipCase, r.Candidates)
		}
		if r.Warned("load_reversed") != (c.file == "cases/cyclic.csv") {
			t.Errorf("%s: %v", c.file, r.Warnings)
		}
	}
	cyclic := analyze(recordOf(twoColumns(t, "curves/tao-4343-10-C1.csv")), nil)
	if _, found := cyclic.Values[analysis.SlipLoad]; !cyclic.Warned("load_reversed") || found && !cyclic.Warned("needs_review") {
		t.Errorf("a first loading that stops short of the limit gave %v, %v", cyclic.Values, cyclic.Warnings)
	}
	near(t, "a noisy peak", analyze(recordOf(twoColumns(t, "cases/noisy-peak.csv")), nil).Values[analysis.PeakLoad].Value, 101290, 1e-9)
}

// Each other limit makes another real curve of the same file.
func TestRealCurvesStayOnTheRecordAtAnyLimit(t *testing.T) {
	files := testenv.Must(filepath.Glob(testenv.LabFile(t, "../curves/tao-*-M?.csv")))
	flagged, read := 0, 0
	for _, file := range files {
		slip, load := twoColumns(t, "curves/"+filepath.Base(file))
		for mm := 0.15; mm < 3; mm *= 1.1 {
			name, settings := fmt.Sprintf("%s at %.3f mm", filepath.Base(file), mm), analysis.DefaultSettings()
			settings.SlipLimit = unit.Length(mm / 1000)
			r := analysis.Analyze(recordOf(slip, load), nil, nil, settings)
			read++
			checkOnTheRecord(t, name, r, settings)
			near(t, name+": peak", r.Values[analysis.PeakLoad].Value, slices.Max(load), 0)
			if q, ok := r.Values[analysis.LoadAtLimit]; ok {
				if low, high := crossings(slip, load, mm/1000); q.Value < 0.99*low || q.Value > 1.01*high {
					t.Errorf("%s: %g at the limit, which the file crosses from %g to %g", name, q.Value, low, high)
				}
			}
			if r.Warned("needs_review") {
				flagged++
				continue
			}
			for phase := range 2 {
				half := analysis.Analyze(recordOf(everySecond(slip, phase), everySecond(load, phase)), nil, nil, settings)
				was, is := r.Values[analysis.SlipLoad].Value, half.Values[analysis.SlipLoad].Value
				if math.Abs(is-was) > 0.1*was {
					t.Errorf("%s: %.4g (%s) is not flagged, yet half the rows give %.4g (%s)", name, was, r.SlipCase, is, half.SlipCase)
				}
			}
		}
	}
	t.Logf("%d of %d are flagged", flagged, read)
	if len(files) == 0 || 3*flagged > read {
		t.Error("want some files, and under a third of their readings flagged")
	}
}

// everySecond keeps the first row too, which is the zero.
func everySecond(x []float64, phase int) []float64 {
	half := []float64{x[0]}
	for i := 1 + phase; i < len(x); i += 2 {
		half = append(half, x[i])
	}
	return half
}

// The coupons' strengths, in ksi, are as the CFS Coupon Database publishes them.
func TestRealCouponsGiveTheirPublishedYield(t *testing.T) {
	for name, want := range map[string]struct {
		yield, tensile float64
		without        string // the warning without a stated modulus
	}{
		"Mild340-1.7-WB-L-14": {62.22, 78.90, "implausible"},
		"Mild340-1.4-WB-L-8":  {49.42, 69.56, "implausible"},
		"DP700-1.4-SH-L-3":    {119.84, 147.03, "needs_review"},
		"Mild410-1.5-FL-L-1":  {78.87, 84.17, "no_modulus"},
	} {
		strain, stress := twoColumns(t, "curves/coupon-"+name+".csv")
		record := analysis.Record{Load: []analysis.Series{{Values: stress}}, Strain: []analysis.Series{{Values: strain}}}
		specimen := &analysis.Specimen{Test: "coupon", Coupon: analysis.Coupon{Area: 1}}
		r := analyze(record, specimen)
		if !r.Warned(want.without) {
			t.Errorf("%s: no %s among %v", name, want.without, r.Warnings)
		}
		if want.without == "no_modulus" {
			near(t, name+": the plateau", r.Values[analysis.YieldStrength].Value, want.yield*analysis.Ksi, 0.01)
		}
		specimen.Coupon.Modulus = 29500 * analysis.Ksi
		r = analyze(record, specimen)
		near(t, name+": Fy", r.Values[analysis.YieldStrength].Value, want.yield*analysis.Ksi, 0.01)
		near(t, name+": Fu", r.Values[analysis.TensileStrength].Value, want.tensile*analysis.Ksi, 0.001)
		if r.Warned("needs_review") {
			t.Errorf("%s still needs review", name)
		}
	}
}
