package daq_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testenv"
)

func TestConversions(t *testing.T) {
	table := [][2]float64{{0, 0}, {10, 1}, {20, 3}}
	inches := []units.Quantity{{Value: -0.2 * units.Inch, Kind: units.Length}, {Value: 0.2 * units.Inch, Kind: units.Length}}
	for name, c := range map[string]struct {
		cal       daq.Calibration
		raw, want float64
		quality   daq.Quality
	}{
		"line":          {daq.Calibration{Scale: 2, Offset: 1}, 3, 7, daq.Good},
		"zeroed":        {daq.Calibration{Scale: 2, Offset: 1, Zero: new(1.0)}, 3, 4, daq.Good},
		"data sheet":    {daq.Calibration{Unit: "kip", Scale: 0.1, LoadCell: &daq.LoadCell{Sensitivity: 0.002, Capacity: 300 * units.Kip}}, 5, 75, daq.Good},
		"table":         {daq.Calibration{Scale: 1, Points: table}, 15, 2, daq.Good},
		"past a table":  {daq.Calibration{Scale: 1, Points: table}, 22, 0, daq.OutOfRange},
		"polynomial":    {daq.Calibration{Scale: 1, Polynomial: []float64{1, 2, 3}}, 2, 17, daq.Good},
		"end of range":  {daq.Calibration{Unit: "in", Scale: 1, Range: inches}, float64(float32(0.2)), float64(float32(0.2)), daq.Good},
		"out of range":  {daq.Calibration{Unit: "in", Scale: 1, Range: inches, Zero: new(0.1)}, 0.21, 0, daq.OutOfRange},
		"infinite read": {daq.Calibration{Scale: 1}, math.Inf(1), 0, daq.NotANumber},
	} {
		converter, bulk := c.cal.Converter(), []float64{c.raw}
		got, quality := converter.Value(c.raw, daq.Good)
		converter.ToSI(bulk, []daq.Quality{daq.Good})
		if quality != c.quality || math.IsNaN(got) != (quality != daq.Good) || math.IsNaN(bulk[0]) != math.IsNaN(got) {
			t.Errorf("%s: %g and %g, %v", name, got, bulk[0], quality)
		} else if quality == daq.Good {
			Near(t, name, got, c.want, 1e-12)
			Near(t, name+" in bulk", bulk[0], c.want*units.Scale(c.cal.Unit), 1e-12)
		}
	}
}

func TestReadingsInBulkAreConvertedAsOneByOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.Float64Range(-2, 2)
		cal := daq.Calibration{Unit: "in", Scale: number.Draw(t, "scale"), Offset: number.Draw(t, "offset"), Zero: new(number.Draw(t, "zero"))}
		if rapid.Bool().Draw(t, "bounded") {
			cal.Range = []units.Quantity{{Value: -5 * units.Inch, Kind: units.Length}, {Value: 7 * units.Inch, Kind: units.Length}}
		}
		raw := rapid.SliceOfN(number, 12, 40).Draw(t, "raw")
		quality, place := make([]daq.Quality, len(raw)), rapid.IntRange(0, len(raw)-1)
		quality[place.Draw(t, "frozen")] = daq.Frozen
		raw[place.Draw(t, "odd")] = rapid.SampledFrom([]float64{-100, 100, math.NaN(), math.Inf(1), math.Inf(-1)}).Draw(t, "odd reading")
		converter, bulk := cal.Converter(), slices.Clone(raw)
		converter.ToSI(bulk, quality)
		for i, got := range bulk {
			value, _ := converter.Value(raw[i], quality[i])
			if want := value * units.Inch; got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
				t.Errorf("reading %d is %g, not %g", i, got, want)
			}
		}
	})
}

// Each bridge is built here from its four resistors, by Ohm's law alone.
func TestBridgesAgainstTheirCircuits(t *testing.T) {
	const strain, gf, nu = 2000e-6, 2.1, 0.28
	d := gf * strain
	for kind, arms := range map[string][4]float64{
		"quarter": {1, 1, 1, 1 + d}, "half-bending": {1, 1, 1 - d, 1 + d}, "half-poisson": {1, 1, 1 - nu*d, 1 + d},
		"full-bending": {1 - d, 1 + d, 1 - d, 1 + d}, "full-poisson": {1 - nu*d, 1 + d, 1 - nu*d, 1 + d},
	} {
		vr := arms[2]/(arms[2]+arms[3]) - arms[1]/(arms[0]+arms[1])
		// The zero takes out an imbalance of 0.4 mV/V.
		c := daq.Calibration{Unit: "µε", Scale: 1, Zero: new(0.4), Bridge: &daq.Bridge{Type: kind, GaugeFactor: gf, Poisson: nu}}
		got, _ := c.Converter().Value(1000*vr+0.4, daq.Good)
		Near(t, kind, got, 2000, 1e-9)
	}
	leads := daq.Bridge{Type: "quarter", GaugeFactor: gf, Gauge: 120, Lead: 3}
	Near(t, "with leads", leads.Strain(daq.Output(123/(246+120*d)-0.5)), strain, 1e-9)
	Near(t, "shunt", (&daq.Bridge{Type: "quarter", GaugeFactor: 2, Gauge: 120}).ShuntStrain(301e3), -199.3e-6, 3e-4)
}

func TestFitRecoversAPolynomialOfLargeCounts(t *testing.T) {
	var points [][2]float64
	for x := 0.0; x <= 8e6; x += 1e6 {
		points = append(points, [2]float64{x, 3 + 2e-5*x + 1e-13*x*x})
	}
	for i, want := range []float64{3, 2e-5, 1e-13} {
		Near(t, "term", Must(daq.Fit(points, 2))[i], want, 1e-8)
	}
	if _, err := daq.Fit([][2]float64{{1, 0}, {1, 5}}, 1); err == nil {
		t.Error("a sensor that never moved was fitted")
	}
}

func TestDerivedChannelsAreNoBetterThanTheirInputs(t *testing.T) {
	line := daq.Calibration{Scale: 1}
	panel := Must(daq.NewPanel(&daq.Rig{Channels: []daq.Channel{{Name: "a", Device: "x", Calibration: line}, {Name: "b", Device: "y", Calibration: line},
		{Name: "c", Calibration: daq.Calibration{Scale: 1, Expression: "sqrt(a^2 + abs(b)^2)"}}}}))
	read := func(device string, at time.Duration, raw float64, q daq.Quality) daq.Reading {
		panel.Update(daq.Scan{Device: device, Time: at, Raw: []float64{raw}, Quality: []daq.Quality{q}})
		return panel.Readings[2]
	}
	if r := read("x", 1, 3, daq.Good); r.Quality == daq.Good {
		t.Errorf("it has a value before b was read: %+v", r)
	}
	if r := read("y", 2, -4, daq.Good); r.Value != 5 || r.Time != 1 {
		t.Errorf("got %+v, want 5 as old as a", r)
	}
	if r := read("x", 3, math.NaN(), daq.NoReply); r.Quality != daq.NoReply || !math.IsNaN(r.Value) {
		t.Errorf("it outlived its input: %+v", r)
	}
	for _, bad := range []string{"nobody + 1", "3", "a +", "map(1..9, a)"} {
		if _, err := daq.CompileFormula(bad, []string{"a"}); err == nil {
			t.Errorf("%q compiled", bad)
		}
	}
}

func ExampleCalibration() {
	cell := daq.Calibration{Unit: "kip", Scale: 1, LoadCell: &daq.LoadCell{Sensitivity: 2e-3, Capacity: 300 * units.Kip}}
	kips, quality := cell.Converter().Value(1, daq.Good) // 1 mV/V
	fmt.Printf("%.0f %v\n", kips, quality)
	// Output: 150 good
}
