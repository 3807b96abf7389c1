package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/analysis"
)

// failures spoil a gauge's readings, in inches, from a row on.
var failures = map[string]func(x []float64, from int){
	"sticks":        func(x []float64, from int) { fill(x[from:], x[from]) },
	"never moves":   func(x []float64, _ int) { fill(x, x[0]) },
	"falls off":     func(x []float64, from int) { fill(x[from:], -0.19) },
	"springs out":   func(x []float64, from int) { fill(x[from:], 0.2) },
	"falls to zero": func(x []float64, from int) { fill(x[from:], 0) },
	"goes unread":   func(x []float64, from int) { fill(x[from:], math.NaN()) },
	"slides off": func(x []float64, from int) {
		for i := from; i < len(x); i++ {
			x[i] = max(-0.19, x[i-1]-0.02)
		}
	},
	"is knocked out": func(x []float64, from int) {
		for i := from; i < len(x); i++ {
			x[i] += 0.05
		}
	},
}

func fill(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}

func messages(r *analysis.Result, code string) string {
	var all []string
	for _, w := range r.Warnings {
		if w.Code == code {
			all = append(all, w.Text)
		}
	}
	return strings.Join(all, "; ")
}

func TestAFailedGaugeIsFoundLeftOutAndNamed(t *testing.T) {
	for failure, spoil := range failures {
		for _, shape := range []string{"gradual", "jump", "rounded peak"} {
			for seed := range uint64(*curves / 3) {
				r := rand.New(rand.NewPCG(seed, 3))
				d, sigma, bad := shapes[shape](r, 150, 200), float64(seed%2)*2e-5, r.IntN(4)
				record := d.record()
				record.Slip = nil
				for g := range 4 {
					x := slices.Clone(d.slip)
					if g == bad {
						spoil(x, 5+r.IntN(firstPast(d.slip)/2))
					}
					for i := range x {
						x[i] += sigma * r.NormFloat64()
					}
					record.Slip = append(record.Slip, scaled(fmt.Sprint("ac", g), x, inch*float64(1-2*r.IntN(2)), 0.01*r.Float64()))
				}
				got := analyze(record, nil)
				label := fmt.Sprintf("%s, one gauge %s, seed %d", shape, failure, seed)
				near(t, label, got.Values[analysis.SlipLoad].Value, d.want*kip, 0.005)
				if said := messages(got, "gauge_left_out"); !strings.Contains(d.cases, got.SlipCase) || strings.Count(said, "ac") != strings.Count(said, fmt.Sprint("ac", bad)) || said == "" {
					t.Errorf("%s: case %s; ac%d failed, and it said %q", label, got.SlipCase, bad, said)
				}
			}
		}
	}
}

func TestSoundGaugesOnTurningPlatesAreAveraged(t *testing.T) {
	for shape, draw := range shapes {
		d := draw(rand.New(rand.NewPCG(5, 5)), 150, 200)
		record := d.record()
		want := analyze(record, nil)
		record.Slip = nil
		for g, gain := range []float64{0.6, 1.4, 0.85, 1.15} {
			record.Slip = append(record.Slip, scaled(fmt.Sprint("ac", g), d.slip, gain*inch, 0))
		}
		got := analyze(record, nil)
		near(t, shape, got.Values[analysis.SlipLoad].Value, want.Values[analysis.SlipLoad].Value, 1e-9)
		if got.Warned("gauge_left_out") {
			t.Errorf("%s: %s", shape, messages(got, "gauge_left_out"))
		}
	}
}

func TestCoarseGaugesTakeOverWithNoStep(t *testing.T) {
	for name, past := range map[string]float64{"out of range": math.NaN(), "saturated": 0.2} {
		d := &drawn{slip: []float64{0}, load: []float64{0}}
		d.trace(0, 0.5, 2000, func(s float64) float64 { return 200 * s / (s + 0.01) })
		record := d.record()
		record.Slip = nil
		for g, offset := range []float64{0, 0.01, 0.02, 0.005} {
			s := scaled(fmt.Sprint("ac", g), d.slip, inch, offset*inch)
			for i, v := range s.Values {
				if v > 0.2*inch {
					s.Values[i] = past * inch
				}
			}
			record.Slip = append(record.Slip, s)
		}
		coarse := scaled("dc", d.slip, -inch, 1)
		for i := range coarse.Values {
			coarse.Values[i] -= d.load[i] / 40000 * inch // stretch of the plates
		}
		record.SlipCoarse = []analysis.Series{coarse}
		r := analyze(record, nil)
		if len(r.Curve.Slip) != len(d.slip) || r.Warned("gauge_left_out") {
			t.Fatalf("%s: %d of %d samples; %v", name, len(r.Curve.Slip), len(d.slip), r.Warnings)
		}
		for i := 1; i < len(d.slip); i++ {
			near(t, name+" step", r.Curve.Slip[i]-r.Curve.Slip[i-1], 0.00025*inch, 0.05)
		}
	}
}

func TestDevicesOnTheirOwnClocks(t *testing.T) {
	// The joint lets go at 100.03 s, at 150 kip.
	load := func(at float64) float64 {
		return map[bool]float64{true: 150 * at / 100.03, false: 100 + (at - 100)}[at <= 100.03]
	}
	slip := func(at float64) float64 {
		return map[bool]float64{true: 4e-5 * at, false: 0.06 + 0.001*(at-100)}[at <= 100.03]
	}
	sample := func(f func(float64) float64, scale, from, step float64) analysis.Series {
		var s analysis.Series
		for at := from; at < 130; at += step {
			s.Time, s.Values = append(s.Time, at), append(s.Values, f(at)*scale)
		}
		return s
	}
	for _, steps := range [][3]float64{{0.1, 0.07, 0.013}, {0.02, 0.05, 2}, {0.2, 0.02, 0.2}} {
		r := analyze(analysis.Record{Load: []analysis.Series{sample(load, kip/2, 0, steps[0]), sample(load, kip/2, 0.004, steps[1])},
			Slip: []analysis.Series{sample(slip, inch, 0.009, steps[2])}}, nil)
		near(t, fmt.Sprint("slip load at periods ", steps), r.Values[analysis.SlipLoad].Value, 150*kip, 0.003)
		if i := slices.IndexFunc(r.Curve.Slip, func(s float64) bool { return s > 0.0041*inch && s < 0.059*inch }); i >= 0 {
			t.Errorf("periods %v: a slip of %g in was made up inside the jump", steps, r.Curve.Slip[i]/inch)
		}
	}
}

func TestBoltsAndBending(t *testing.T) {
	d := shapes["jump"](rand.New(rand.NewPCG(2, 2)), 150, 100)
	record := d.record()
	record.Bolts = []analysis.Series{scaled("b1", d.load, -2*kip/150, 40*kip), scaled("spare", d.load, 0, 0)}
	for _, strain := range []float64{2100, 2100, 1900, 1900} {
		record.Bending = append(record.Bending[:0], append(slices.Concat(record.Bending...), scaled("sg", d.load, strain*1e-6/150, 1e-4)))
	}
	r := analyze(record, &analysis.Specimen{ID: "x", Bolts: analysis.Bolts{Count: 1}})
	near(t, "loss", r.Values[analysis.PretensionLoss].Value, 5, 0.02)
	near(t, "bending of four", r.Values[analysis.PercentBending].Value, 7.07, 0.001)
	near(t, "bending of two", analysis.BendingOf(1100, 900), 10, 1e-12)
}

func TestAnalyzeLeavesItsRecordAndInPlaceGivesTheSame(t *testing.T) {
	for shape := range shapes {
		for seed := range uint64(10) {
			d := draw(shape, seed, seed%2 == 0)
			record := func() analysis.Record {
				r := analysis.Record{Load: []analysis.Series{scaled("a", d.load, -kip/2, 0), scaled("b", d.load, -kip/2, 0)},
					Slip: []analysis.Series{scaled("c", d.slip, -inch, 0.01), scaled("d", d.slip, inch, 0)}}
				if seed%3 == 0 {
					r.SlipCoarse = r.Slip[:1]
				}
				return r
			}
			kept := record()
			want, got := analyze(kept, nil), analysis.AnalyzeInPlace(record(), nil, nil, analysis.DefaultSettings())
			if !reflect.DeepEqual(kept, record()) || !reflect.DeepEqual(got.Values, want.Values) || !reflect.DeepEqual(got.Curve, want.Curve) {
				t.Errorf("%s %d: %v, and in place %v", shape, seed, want.Values, got.Values)
			}
		}
	}
}

func TestALongRecordsGaugeIsTurnedWhicheverRowsItMisses(t *testing.T) {
	d := shapes["gradual"](rand.New(rand.NewPCG(1, 1)), 150, 2000)
	for phase := range 2 {
		x := slices.Clone(d.slip)
		fill(x[len(x)-10:], -0.19) // it is taken off under load, and that is its farthest reading
		for i := 2 + phase; i < len(x); i += 2 {
			x[i] = math.NaN()
		}
		record := d.record()
		record.Slip = []analysis.Series{scaled("ac", x, -inch, 0)}
		near(t, "slip load", analyze(record, nil).Values[analysis.SlipLoad].Value, d.want*kip, 0.005)
	}
}

func TestAStiffnessIsNeverNegative(t *testing.T) {
	d := &drawn{load: []float64{10, 0, 10, 0, 0, 0}, slip: []float64{0, 0.002, 0.0026, 0.28, 0.29, 0.3}}
	if q := analyze(d.record(), nil).Values[analysis.InitialStiffness]; q.Value < 0 {
		t.Errorf("got %v", q)
	}
}

func TestAGaugeWithAnOffsetThatThenDiesGetsBothWarnings(t *testing.T) {
	d := shapes["gradual"](rand.New(rand.NewPCG(1, 3)), 150, 200)
	record := d.record()
	record.Slip = []analysis.Series{scaled("ac1", d.slip, inch, 0), scaled("ac2", d.slip, inch, 0), scaled("ac3", d.slip, inch, 0.004*inch)}
	record.Slip[2].Zeroed = true
	fill(record.Slip[2].Values[firstPast(d.slip)/2:], math.NaN())
	got := analyze(record, nil)
	if !strings.Contains(messages(got, "slip_offset"), "ac3") || !strings.Contains(messages(got, "gauge_left_out"), "ac3 stopped") {
		t.Errorf("got %v", got.Warnings)
	}
}
