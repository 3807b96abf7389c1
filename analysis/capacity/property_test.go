package capacity_test

import (
	"errors"
	"flag"
	"math"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/capacity"
	. "github.com/sliprig/sliprig/internal/testenv"
)

// A mechanism gives an upper bound on the slip load, and forces in equilibrium
// that no bolt is too weak for give a lower one. Both together prove it exact.
func TestInstantaneousCentreIsInEquilibrium(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.IntRange(0, 48)
		var positions [][2]unit.Length
		var cx, cy float64
		cells := rapid.SliceOfNDistinct(cell, 2, 12, rapid.ID).Draw(t, "bolts")
		for _, c := range cells {
			positions = append(positions, [2]unit.Length{unit.Length(c%7) * 0.075, unit.Length(c/7) * 0.06})
			cx, cy = cx+float64(c%7)*0.075/float64(len(cells)), cy+float64(c/7)*0.06/float64(len(cells))
		}
		e := rapid.SampledFrom([]float64{0, 1, -1}).Draw(t, "side") * math.Pow(10, rapid.Float64Range(-4, 4).Draw(t, "log e"))
		angle := rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(-math.Pi, math.Pi)).Draw(t, "angle")
		r := capacity.InstantaneousCentre(positions, analysis.Load{Eccentricity: unit.Length(e), Angle: unit.Angle(angle)})
		fx, fy, moment := -r.Coefficient*math.Sin(angle), r.Coefficient*math.Cos(angle), e*r.Coefficient*math.Cos(angle)
		for i, f := range r.Forces {
			if math.Hypot(f[0], f[1]) > 1+1e-4 {
				t.Fatalf("bolt %d carries %g of its resistance", i, math.Hypot(f[0], f[1]))
			}
			fx, fy, moment = fx+f[0], fy+f[1], moment+(float64(positions[i][0])-cx)*f[1]-(float64(positions[i][1])-cy)*f[0]
		}
		if !(math.Hypot(fx, fy) < 1e-6 && math.Abs(moment) < 1e-5) {
			t.Fatalf("out of balance by (%g, %g) and %g m", fx, fy, moment)
		}
	})
}

func TestModelsDoNotDependOnUnits(t *testing.T) {
	if checks := flag.Lookup("rapid.checks").Value; testing.Short() { // a fifth of the draws would not reach every model
		defer func(was string) { _ = checks.Set(was) }(checks.String())
		_ = checks.Set("500")
	}
	metric := map[string]struct {
		name string
		size float64
	}{"in": {"mm", 25.4}, "kip": {"kN", 4.4482216152605}, "ksi": {"MPa", 6.894757293168361}}
	quantity := regexp.MustCompile(`([\d.]+) (in|kip|ksi)\b`)
	seen := map[string]bool{}
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.SampledFrom([]string{
			"bolts: {count: 4, diameter: 0.75 in, grade: A325, pretension: @0 kip, shear_strength: @0 kip}\nsurface: {class: B, slip_coefficient: 0.5}\n" +
				"welds: [{count: 4, length: @ in, leg: 0.@ in}]\nweld_metal: {electrode: E70, shear_strength: @0 ksi}\nplates: {width: 1 in}",
			"bolts: {count: 2, shear_strength: @0 kip}\nplates: {main: @ in, splice: @ in, filler: 0.@ in}",
			"bolts: {pretension: @0 kip, positions: [[0 in, 0 in], [@ in, 0 in], [0 in, @ in]]}\nsurface: {slip_coefficient: 0.3}\nload: {eccentricity: @ in, angle: 20 deg}",
			"bolts: {count: 1, diameter: 0.5 in}\nsheet: {thickness: 0.0@ in, fu: @0 ksi, end_distance: @ in}",
		}).Draw(t, "kind")
		text = regexp.MustCompile("@").ReplaceAllStringFunc(text, func(string) string { return strconv.Itoa(rapid.IntRange(1, 9).Draw(t, "digit")) })
		converted := quantity.ReplaceAllStringFunc(text, func(q string) string {
			m := quantity.FindStringSubmatch(q)
			return strconv.FormatFloat(Must(strconv.ParseFloat(m[1], 64))*metric[m[2]].size, 'g', 14, 64) + " " + metric[m[2]].name
		})
		us, si := Must(capacity.Predict(specimen("%s", text), capacity.Measured{})), Must(capacity.Predict(specimen("%s", converted), capacity.Measured{}))
		for i, p := range us {
			if seen[p.Model] = seen[p.Model] || p.Capacity > 0; math.Abs(float64(p.Capacity-si[i].Capacity)) > 1e-9*float64(p.Capacity) {
				t.Fatalf("%s: %v in US units, %v in SI", p.Model, p.Capacity, si[i].Capacity)
			}
		}
	})
	if i := slices.IndexFunc(capacity.Models(), func(m string) bool { return !seen[m] }); i >= 0 {
		t.Errorf("%s was never tried", capacity.Models()[i])
	}
}

func TestMissingKeysAndImpossibleGeometry(t *testing.T) {
	p := predict(t, "manuel-kulak", specimen("bolts: {count: 4, method: snug-tight}\nwelds: {length: 2 in, leg: 5 mm}"))
	if p.Capacity != 0 || !slices.Equal(p.Missing, []string{"bolts.shear_strength", "weld_metal.shear_strength"}) {
		t.Errorf("got %+v", p)
	}
	for key, s := range map[string]analysis.Specimen{
		"bolts.positions":    {Bolts: analysis.Bolts{Diameter: 0.02, Positions: [][2]unit.Length{{0, 0}, {0, 0.01}}}},
		"load.eccentricity":  {Bolts: analysis.Bolts{Positions: [][2]unit.Length{{0, 0}}}, Load: analysis.Load{Eccentricity: 1}},
		"welds.1.throat":     {Welds: []analysis.Weld{{Leg: 0.005, Throat: 0.006}}},
		"sheet.end_distance": {Bolts: analysis.Bolts{Diameter: 0.02}, Sheet: analysis.Sheet{EndDistance: 0.01}},
	} {
		_, err := capacity.Predict(&s, capacity.Measured{})
		if impossible, ok := errors.AsType[*capacity.GeometryError](err); !ok || impossible.Key != key {
			t.Errorf("%s: got %v", key, err)
		}
	}
}
