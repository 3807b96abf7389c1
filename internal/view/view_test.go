package view

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/storage"
)

var us, si = Units{units.US}, Units{units.SI}

func TestNumbersAreConvertedAndPrinted(t *testing.T) {
	load := analysis.Quantity{Value: 100 * 4448.2216152605, Unit: "N", Uncertainty: 1112}
	for got, want := range map[Number]string{
		us.Number(load): "100.0 ± 0.2 kip", si.Number(load): "444.8 ± 1.1 kN", si.Length(0.02 * 0.0254): "0.5080 mm",
		us.Number(analysis.Stress(345e6)): "50.04 ksi", us.Number(analysis.Quantity{Value: 0.0254 * 0.0254, Unit: "m2"}): "1.000 in²",
		{Value: 0.4567, Uncertainty: 0.0002}: "0.457 ± 0.0002", us.Number(analysis.Percent(0.125)): "12.5 %",
	} {
		if got.String() != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func result(k float64, slipCase string, warnings ...analysis.Warning) *analysis.Result {
	return &analysis.Result{Values: map[analysis.Key]analysis.Quantity{analysis.SlipCoefficient: analysis.Ratio(k), analysis.SlipLoad: analysis.Force(1000)},
		SlipCase: slipCase, Warnings: warnings}
}

func TestAChangeTooSmallToPrintSaysSo(t *testing.T) {
	changes := Changes(si.Results(result(0.5, "c")), si.Results(result(0.5001, "c")))
	if got := fmt.Sprint(changes); got != "[Slip coefficient k_s: 0.500, changed by less than its last digit]" {
		t.Errorf("got %s", got)
	}
}

func TestResultsKeepTheirOrderAndFormInJSON(t *testing.T) {
	const want = `{"slip_load":{"value":1,"unit":"kN"},"slip_case":"b","k_s":{"value":0.5,"unit":""}}`
	if got := string(Must(json.Marshal(si.Results(result(0.5, "b"))))); got != want {
		t.Errorf("got %s", got)
	}
	changes := Changes(si.Results(result(0.5, "")), si.Results(result(0.4, "c")))
	if got := string(Must(json.Marshal(changes[0]))); got != `{"key":"slip_case","after":"c"}` || len(changes) != 2 || changes[1].String() != "Slip coefficient k_s: 0.500 → 0.400" {
		t.Errorf("got %s of %v", got, changes)
	}
}

func TestASetsStatisticsStandBesideItsName(t *testing.T) {
	set := si.set(campaign.Set{Name: "g", NeedsThird: true, Stats: map[analysis.Key]campaign.Stats{analysis.SlipCoefficient: {N: 1, Mean: 0.5}}})
	const want = `{"name":"g","k_s":{"n":1,"mean":{"value":0.5,"unit":""}},"models":{},"needs_third_replicate":true}`
	if got := string(Must(json.Marshal(set))); got != want {
		t.Errorf("got %s", got)
	}
}

func TestWhatAReaderMustKnowComesWithEveryView(t *testing.T) {
	run := storage.Run{ID: 3, Status: storage.Stopped, Reason: "load limit", Simulated: true, Excluded: "oil"}
	v := us.Summary(run, result(0.5, "b", analysis.Warning{Code: "outdated"}))
	notices, row := strings.Join(v.Notices(), "|"), RunsTable([]*Run{v}).Rows[0]
	for _, want := range []string{"SIMULATED", "STOPPED: load limit", "OUTDATED", "EXCLUDED from the campaign: oil"} {
		if !strings.Contains(notices, want) {
			t.Errorf("%s lacks %s", notices, want)
		}
	}
	if row[len(row)-1] != "excluded, outdated, simulated" {
		t.Errorf("its row is %q", row)
	}
}

func TestFilledDropsWhatIsEmpty(t *testing.T) {
	got := Filled(Table{Title: "none"}, Table{Head: []string{"a", "b", "c"}, Align: "llr", Rows: [][]string{{"1", "", ""}, {"", "", "3"}}})
	if fmt.Sprint(got) != "[{ [a c] [[1 ] [ 3]]  lr []}]" {
		t.Errorf("got %v", got)
	}
}

func TestAShuntCheckIsWordedInTheChannelsOwnUnit(t *testing.T) {
	c := daq.Channel{Name: "cell", Calibration: daq.Calibration{Unit: "kN", Scale: 0.1, Shunt: &daq.Shunt{Reference: units.Quantity{Value: 50e3, Kind: units.Force}, Tolerance: 0.01}}}
	for on, want := range map[float64]string{602: "50.20 kN against 50.00 kN, +0.40 %: passed", 610: "+2.00 %: FAILED"} {
		if s := NewShunt(bench.CompareShunt(c, bench.Measured{Raw: 100}, bench.Measured{Raw: on})); !strings.Contains(s.Message, want) || s.Passed != (on == 602) {
			t.Errorf("got %+v", s)
		}
	}
}
