package labfile

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// outcome gives the columns that were taken with their last readings, or the flags that are offered.
func outcome(text string, o Options) string {
	_, c, err := read(text, o)
	if doubt, asked := errors.AsType[*Error](err); asked {
		return fmt.Sprint("asks ", doubt.Flags())
	}
	var taken []string
	for _, column := range c.taken() {
		taken = append(taken, fmt.Sprintf("%s %.6g %s", column.Name, column.Values[len(column.Values)-1], column.Unit))
	}
	return strings.Join(taken, ", ")
}

func TestAConstantLoadOrClampIsTakenOnlyWithoutALiveOne(t *testing.T) {
	creep, clamped := Options{Creep: true}, Options{FindClamp: true}
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"Load (kip),Clamp (kip)\n0,49\n5,49\n9,49\n", clamped, "Load 9 kip, Clamp 49 kip"},
		{"Load (kip),Clamp (kip)\n0,0\n5,0\n9,0\n", clamped, "Load 9 kip"},
		{"Load (kip),Clamp 1 (kip),Clamp 2 (kip)\n0,3,49\n5,3,48\n9,3,47\n", clamped, "Load 9 kip, Clamp 2 47 kip"},
		{"Load (kip),Slip (in)\n33,0\n33,0.1\n33,0.2\n", creep, "Load 33 kip, Slip 0.2 in"},
		{"Load (kip),Slip (in)\n33,0\n33,0.1\n33,0.2\n", Options{}, "Load 33 kip, Slip 0.2 in"},
		{"Load (kip),Slip (in)\n0,0\n0,0.1\n0,0.2\n", creep, "Slip 0.2 in"},
		{"Load (kip),Slip (in)\n-7999,0\n-7999,0.1\n-7999,0.2\n", creep, "Slip 0.2 in"},
		{"Dead weight (kip),Slip (in)\n33,0\n33,0.1\n33,0.2\n", creep, "asks [[load 1]]"},
		{"Load 1 (kip),Load 2 (kip)\n2,0\n2,5\n2,9\n", Options{}, "Load 2 9 kip"},
		{"Load 1 (kip),Load 2 (kip),Slip (in)\n2,3,0\n2,3,0.1\n2,3,0.2\n", creep, "asks [[load 1]]"},
		{"Capacity (kip),Ch1\n100,0\n100,500\n100,900\n", Options{}, "asks [[load 2] [load-unit kip]]"},
		{"Load (kip),Slip (in)\n0,2\n5,2\n9,2\n", Options{}, "Load 9 kip"},
	} {
		if got := outcome(c.text, c.options); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

func TestTheGuessIsTheColumnThatStandsForTheOthers(t *testing.T) {
	for headings, want := range map[string]string{
		"Load 1 (kip),Load 2 (kip),Total load (kip)":       "asks [[load 3]]",
		"East (kip),West (kip),P (kip)":                    "asks [[load 3]]",
		"Load 1 (kip),Load 2 (kip),Total load":             "asks [[load 3] [load-unit kip]]",
		"Load (kip),LVDT 1 (in),LVDT average (in)":         "asks [[slip 3]]",
		"Load 1 (kip),Load 2 (kip),Total extension (inch)": "asks [[load 1]]",
	} {
		if got := outcome(headings+"\n0,0,0\n1,2,3\n4,5,9\n", Options{}); got != want {
			t.Errorf("%s: got %s, want %s", headings, got, want)
		}
	}
}

func TestAPowerOfTenIsReadOnlyWhereItHasOneMeaning(t *testing.T) {
	for headings, want := range map[string]string{
		"Load (lb x 1000),Slip (in x 10^-3)": "Load 53.5 kip, Slip 50.5 mil",
		"Load (×10³ N),Slip (10⁻³ mm)":       "Load 53.5 kN, Slip 50.5 µm",
		"Load (10^3 lbf),Slip (0.001 in)":    "Load 53.5 kip, Slip 50.5 mil",
		"Load (lb x 100),Slip (1/100 mm)":    "Load 5350 lbf, Slip 0.505 mm",
		"Load,Slip\nlb x 1000,in x 1e-4":     "Load 53.5 kip, Slip 0.00505 in",
		"Load (kN x 1000),Slip (mm)":         "asks []",
		"Load (1000 lb),Slip (in)":           "asks []",
		"Load (kip),Slip (0.1 in)":           "asks []",
		"Load (kip),Slip (in x 1000)":        "asks [[slip-unit mil]]",
		"Load (kip),Slip x 1000 (in)":        "asks [[slip-unit mil]]",
		"Load (kip),Slip (in) ×10⁻³":         "asks [[slip-unit mil]]",
		"Load lb x 1000,Slip (in)":           "asks [[load-unit kip]]",
		"Load (kip),Slip 0.001 in":           "asks []",
		"Load (kip),Slip 10^-3 (in)":         "asks []",
		"Load x10 (kN),Slip (mm)":            "asks []",
		"Load in thousands (lb),Slip (in)":   "asks []",
		"Load (lbs force),Slip":              "asks [[load-unit lbf] [slip-unit in]]",
		"Load kN x 1000,Slip (mm)":           "asks []",
		"Load (kN force),Slip (mm)":          "asks [[load-unit kN]]",
		"Load,Slip (in)":                     "asks [[load-unit kip]]",
	} {
		if got := outcome(headings+"\n0,0\n20,10\n53.5,50.5\n", Options{}); got != want {
			t.Errorf("%s: got %s, want %s", headings, got, want)
		}
	}
	const resolution = "Load (kip),Slip (0.001 in)\n0,0\n20,0.012\n50,0.047\n"
	if got := outcome(resolution, Options{}); got != "asks []" {
		t.Error(got)
	}
	if got := outcome("Load (kN),Slip (0.01 mm)\n0,0\n20,1\n50,2\n", Options{SlipUnit: "mm"}); got != "Load 50 kN, Slip 2 mm" {
		t.Error(got)
	}
}

func TestATimeUnitIsGuessedFromItsHeading(t *testing.T) {
	if got := outcome(timed("h", "0|1|2"), Options{Time: "1"}); got != "asks [[time-unit h]]" {
		t.Error(got)
	}
}
