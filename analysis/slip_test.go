package analysis_test

import (
	"encoding/json"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/sliprig/sliprig/internal/testenv" // seeds rapid

	"github.com/sliprig/sliprig/analysis"
)

var curves = flag.Int("curves", 40, "how many curves of each kind to draw")

func near(t interface {
	Helper()
	Errorf(string, ...any)
}, what string, got, want, tolerance float64,
) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.7g, want %.7g within %g %%", what, got, want, 100*tolerance)
	}
}

// draw makes one curve of a shape, with a seeded choice of size, sampling and troubles.
func draw(shape string, seed uint64, noisy bool) *drawn {
	r := rand.New(rand.NewPCG(seed, 7))
	p, n := math.Pow(10, between(r, -0.5, 3)), []int{12, 40, 200, 1500}[r.IntN(4)]
	if noisy {
		n = []int{200, 600, 3000}[r.IntN(3)]
	}
	d := shapes[shape](r, p, n)
	switch r.IntN(3) {
	case 0:
		d.seat(r)
	case 1:
		d.spike(r, p)
	}
	if noisy {
		d.blur(r, p)
	}
	return d
}

func TestSlipLoadOfEveryKindOfCurve(t *testing.T) {
	for shape := range shapes {
		for noisy, tolerance := range map[bool]float64{false: 0.005, true: 0.01} {
			t.Run(shape+map[bool]string{true: ", noisy"}[noisy], func(t *testing.T) {
				t.Parallel()
				for seed := range uint64(*curves) {
					d := draw(shape, seed, noisy)
					r := analyze(d.record(), nil)
					got, found := r.Values[analysis.SlipLoad]
					switch {
					case d.want == 0 && (found || !r.Warned("no_slip_load")):
						t.Errorf("seed %d (%s): slip load %g by case %s, want none and a warning", seed, d.note, got.Value/kip, r.SlipCase)
					case d.want > 0 && (!found || !strings.Contains(d.cases, r.SlipCase) || math.Abs(got.Value/kip/d.want-1) > tolerance):
						t.Errorf("seed %d (%d points, %s): %+.2f %% by case %q, want case %s", seed, len(d.load), d.note, 100*(got.Value/kip/d.want-1), r.SlipCase, d.cases)
					}
				}
			})
		}
	}
}

func TestResultsIgnoreSignOffsetAndSize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		noisy := rapid.Bool().Draw(t, "noisy")
		d := draw(rapid.SampledFrom(slices.Sorted(maps.Keys(shapes))).Draw(t, "shape"), rapid.Uint64().Draw(t, "seed"), noisy)
		// Quantised readings tie, and rounding decides which of them a window ends on.
		tolerance := map[bool]float64{false: 1e-6, true: 2e-3}[noisy]
		sign := rapid.SampledFrom([]float64{1, -1})
		size := rapid.Float64Range(0.01, 100).Draw(t, "size")
		plain := analyze(d.record(), nil)
		turned := analyze(analysis.Record{Load: []analysis.Series{scaled("load", d.load, kip*size*sign.Draw(t, "load sign"), 0)},
			Slip: []analysis.Series{scaled("slip", d.slip, inch*sign.Draw(t, "slip sign"), rapid.Float64Range(-0.05, 0.05).Draw(t, "offset"))}}, nil)
		if plain.SlipCase != turned.SlipCase {
			t.Fatalf("case %q became %q", plain.SlipCase, turned.SlipCase)
		}
		for _, key := range []analysis.Key{analysis.SlipLoad, analysis.PeakLoad, analysis.CapacityAtLimit, analysis.LoadAtLimit} {
			near(t, string(key), turned.Values[key].Value/size, plain.Values[key].Value, tolerance)
		}
	})
}

func TestNothingIsInterpolatedAcrossAJump(t *testing.T) {
	d := &drawn{slip: []float64{0, 0.001, 0.002, 0.003, 0.1, 0.11, 0.12}, load: []float64{0, 50, 100, 150, 210, 230, 240}}
	r := analyze(d.record(), nil)
	near(t, "slip load", r.Values[analysis.SlipLoad].Value, 150*kip, 1e-9)
	near(t, "capacity", r.Values[analysis.CapacityAtLimit].Value, 150*kip, 1e-9)
	near(t, "peak", r.Values[analysis.PeakLoad].Value, 240*kip, 1e-9)
	if _, ok := r.Values[analysis.LoadAtLimit]; ok || !r.Warned("no_load_at_limit") || len(r.SlipEvents) != 1 {
		t.Errorf("want one slip event and no load at the limit, got %+v", r)
	}
}

func TestASharpPeakBeforeFractureIsNoSpike(t *testing.T) {
	d := &drawn{}
	d.trace(-0.001, 0.1, 101, func(s float64) float64 { return 1500 * s })
	d.add(0.101, 165)
	d.trace(0.101, 0.12, 10, func(float64) float64 { return 0 })
	near(t, "peak", analyze(d.record(), nil).Values[analysis.PeakLoad].Value, 165*kip, 1e-9)
	d.load[50] = 400
	if r := analyze(d.record(), nil); !r.Warned("spikes") || r.Values[analysis.PeakLoad].Value > 166*kip {
		t.Errorf("a spike made the peak, or went unmentioned: %+v", r.Values)
	}
}

func TestASlipInAGapGivesOnlyALowerBound(t *testing.T) {
	for _, shape := range []string{"jump", "gradual"} {
		d := shapes[shape](rand.New(rand.NewPCG(1, 1)), 150, 200)
		end := firstPast(d.slip) + 20
		for i := slices.IndexFunc(d.load, func(v float64) bool { return v > 120 }); i < end; i++ {
			d.load[i] = math.NaN()
		}
		r := analyze(d.record(), nil)
		if _, found := r.Values[analysis.SlipLoad]; found || !r.Warned("no_slip_load") {
			t.Errorf("%s: got %v by case %s", shape, r.Values[analysis.SlipLoad], r.SlipCase)
		}
		near(t, shape+" lower bound", r.Values[analysis.SlipLoadLowerBound].Value, 120*kip, 0.01)
	}
}

func TestLimitStiffnessAndRate(t *testing.T) {
	d := &drawn{slip: []float64{0}, load: []float64{0}}
	d.trace(0, 0.04, 400, func(s float64) float64 { return min(20000*s, 80+4000*(s-0.004)) })
	record := d.record()
	for i := range d.load { // 0.0001 in each second
		record.Load[0].Time = append(record.Load[0].Time, float64(i))
	}
	settings := analysis.DefaultSettings()
	settings.SlipLimit = 0.15e-3
	near(t, "at 0.15 mm", analysis.Analyze(record, nil, nil, settings).Values[analysis.SlipLoad].Value, (80+4000*(0.15/25.4-0.004))*kip, 1e-9)
	r := analyze(record, nil)
	near(t, "stiffness", r.Values[analysis.InitialStiffness].Value, 20000*kip/inch, 1e-9)
	near(t, "slip rate", r.Values[analysis.SlipRate].Value, 0.006*inch/60, 1e-6)
	if !r.Warned("slip_rate") {
		t.Error("0.006 in/min drew no warning")
	}
}

func TestAnyRecordGivesFiniteResults(t *testing.T) {
	value := rapid.OneOf(rapid.Float64Range(-0.01, 0.01), rapid.SampledFrom([]float64{0, 0, 1e-4, 1, math.NaN()}))
	rapid.Check(t, func(t *rapid.T) {
		series := func(label string, most int) (all []analysis.Series) {
			for range rapid.IntRange(0, most).Draw(t, label) {
				s := analysis.Series{Name: label, Values: rapid.SliceOfN(value, 0, 30).Draw(t, label)}
				if step := rapid.SampledFrom([]float64{0, 0.5, 1}).Draw(t, "step"); step > 0 {
					for i := range s.Values {
						s.Time = append(s.Time, step*float64(i))
					}
				}
				all = append(all, s)
			}
			return all
		}
		record := analysis.Record{Load: append(series("load", 1), series("more", 1)...), Slip: series("slip", 4), SlipCoarse: series("coarse", 2),
			Strain: series("strain", 1), Bolts: series("bolt", 2)}
		if set := series("gauge", 2); len(set) == 2 {
			record.Bending = append(record.Bending, set)
		}
		specimen := &analysis.Specimen{ID: "x", Test: rapid.SampledFrom([]string{"splice", "bearing", "coupon"}).Draw(t, "test"),
			Bolts: analysis.Bolts{Count: rapid.IntRange(0, 2).Draw(t, "bolts")}, Coupon: analysis.Coupon{Area: 1, GaugeLength: 1}}
		if rapid.Bool().Draw(t, "welded") {
			specimen.Welds = []analysis.Weld{{Length: 1, Leg: 1}}
		}
		if _, err := json.Marshal(analyze(record, specimen)); err != nil {
			t.Fatal(err)
		}
	})
}

// Readings that a logger repeats must give what the readings alone would.
func TestRepeatedReadingsDrawNoStaircase(t *testing.T) {
	for _, shape := range []string{"gradual", "jump", "rounded peak"} {
		for _, held := range []string{"load", "slip"} {
			for _, rows := range []int{2, 3, 10} {
				for _, readings := range []int{20, 60, 400} {
					for seed := range uint64(5) {
						r := rand.New(rand.NewPCG(seed, 1))
						d := shapes[shape](r, 150, readings*rows)
						if readings == 400 {
							d.blur(r, 150)
						} else if shape == "jump" && held == "load" {
							continue // the load was never read near its top
						}
						x := map[string][]float64{"load": d.load, "slip": d.slip}[held]
						for i := range x {
							x[i] = x[i-i%rows]
						}
						found := analyze(d.record(), nil)
						if miss := found.Values[analysis.SlipLoad].Value/kip/d.want - 1; !strings.Contains(d.cases, found.SlipCase) || math.Abs(miss) > 0.01 {
							t.Errorf("%s, %s read %d times and held for %d rows, seed %d: %+.2f %% by case %q", shape, held, readings, rows, seed, 100*miss, found.SlipCase)
						}
					}
				}
			}
		}
	}
}

func TestSpikesWithNoPathToReturnTo(t *testing.T) {
	for _, n := range []int{12, 200} {
		for name, spoil := range map[string]func(*drawn){
			"first load":          func(d *drawn) { d.load[0] = 900 },
			"first slip":          func(d *drawn) { d.slip[0] = 0.03 },
			"last load":           func(d *drawn) { d.load[len(d.load)-1] = 900 },
			"last before a jump":  func(d *drawn) { d.load[n] *= 1.4 },
			"two before the jump": func(d *drawn) { d.load[n-1] *= 1.3 },
		} {
			d := &drawn{slip: []float64{0}, load: []float64{0}}
			d.trace(0, 0.003, n, func(s float64) float64 { return 5e4 * s })
			d.trace(0.1, 0.3, 4*n, func(s float64) float64 { return 40 + 700*s })
			spoil(d)
			r := analyze(d.record(), nil)
			near(t, name+": slip load", r.Values[analysis.SlipLoad].Value, 150*kip, 0.005)
			near(t, name+": peak", r.Values[analysis.PeakLoad].Value, 250*kip, 0.005)
		}
	}
}

func TestACoarseGaugeMakesNoSlipAndNoBias(t *testing.T) {
	rounded := func(d *drawn, step float64) *analysis.Result {
		for i, s := range d.slip {
			d.slip[i] = step * math.Round(s/step)
		}
		return analyze(d.record(), nil)
	}
	jump, gradual := &drawn{}, &drawn{}
	jump.trace(0, 0.003, 150, func(s float64) float64 { return 5e4 * s })
	jump.trace(0.1, 0.3, 600, func(s float64) float64 { return 40 + 700*s })
	near(t, "jump", rounded(jump, 0.001).Values[analysis.SlipLoad].Value, 150*kip, 1e-6)
	gradual.trace(0, 0.05, 2500, func(s float64) float64 { return 5e3 * s })
	near(t, "gradual", rounded(gradual, 0.001).Values[analysis.SlipLoad].Value, 100*kip, 0.005)
}
