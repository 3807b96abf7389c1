package units_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testenv"
)

func TestParseAsPeopleType(t *testing.T) {
	for text, want := range map[string]float64{"5/16 in": 0.0079375, "1-1/8 in": 0.028575, "1 1/8in": 0.028575, `3/4"`: 0.01905, "1¼ in": 0.03175,
		"−0,25 mm": -0.00025, "1,234.5 mm": 1.2345, ".5 IN": 0.0127, "1e3\u00a0µm": 0.001, "2 in.": 0.0508, "-1-1/2 inches": -0.0381} {
		Near(t, text, Must(units.Parse(text, units.Length)), want, 1e-12)
	}
	Near(t, "ksi", Must(units.Parse("1 ksi", units.Stress)), 6894757.293168, 1e-12)
	for text, want := range map[string]string{"42.7": "no unit", "3 kip": "is a force", "3 furlong": "not a known unit", "1,234 mm": "could mean",
		"1/0 in": "fraction", "in": "number", "1e999 m": "number"} {
		if _, err := units.Parse(text, units.Length); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
	if _, ok := units.Lookup("mn"); ok {
		t.Error("mn was taken for mega or milli")
	}
}

func FuzzParse(f *testing.F) {
	f.Add("1-1/8 in")
	f.Add("1,234.5e3 kN")
	f.Fuzz(func(t *testing.T, text string) {
		if q, err := units.ParseAny(text); err == nil && (math.IsNaN(q.Value) || math.IsInf(q.Value, 0)) {
			t.Fatalf("%q gave %v", text, q)
		}
	})
}

func ExampleParse() {
	leg, _ := units.Parse("5/16 in", units.Length)
	fmt.Println(units.SI.Format(leg, units.Length))
	// Output: 7.938 mm
}
