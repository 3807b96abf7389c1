package analysis_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
)

// roughnesses spoil a curve of slip load p as real rigs do.
var roughnesses = map[string]struct {
	points     int // to draw before the limit
	maxFlagged int // percent; a review that is asked for too often is no longer made
	spoil      func(d *drawn, r *rand.Rand, p float64)
}{
	"few samples, with noise": {25, 5, func(d *drawn, r *rand.Rand, p float64) { d.blur(r, p) }},
	"a noisy load cell": {400, 45, func(d *drawn, r *rand.Rand, p float64) {
		sd := p * between(r, 0.005, 0.02)
		for i := range d.load {
			d.load[i] += sd * r.NormFloat64()
		}
	}},
	"a noisy gauge": {300, 5, func(d *drawn, r *rand.Rand, _ float64) {
		sd := limit * between(r, 0.005, 0.02)
		for i := range d.slip {
			d.slip[i] += sd * r.NormFloat64()
		}
	}},
	"hum": {1500, 65, func(d *drawn, r *rand.Rand, p float64) {
		size, period := p*between(r, 0.003, 0.05), between(r, 3, 30)
		for i := range d.load {
			d.load[i] += size * (math.Sin(2*math.Pi*float64(i)/period) + 0.1*r.NormFloat64())
		}
	}},
	"filtered noise": {1500, 5, func(d *drawn, r *rand.Rand, p float64) {
		sd, keep, load, slip := p*between(r, 0.001, 0.005), between(r, 0.7, 0.95), 0.0, 0.0
		for i := range d.load {
			load = keep*load + math.Sqrt(1-keep*keep)*r.NormFloat64()
			slip = keep*slip + math.Sqrt(1-keep*keep)*r.NormFloat64()
			d.load[i] += sd * load
			d.slip[i] += 4e-5 * slip
		}
	}},
}

func TestRoughCurvesAreWithinTheirRangeOrFlagged(t *testing.T) {
	for name, rough := range roughnesses {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var total, flagged, outside, misread int
			for _, shape := range slices.Sorted(maps.Keys(shapes)) {
				for i := range uint64(*curves / 2) {
					r := rand.New(rand.NewPCG(*firstSeed+i, 11))
					d := shapes[shape](r, 150, rough.points)
					rough.spoil(d, r, 150)
					got := analyze(d.record(), nil)
					checkOnTheRecord(t, fmt.Sprint(shape, ", seed ", *firstSeed+i), got, analysis.DefaultSettings())
					total++
					v, load := got.Ranges[analysis.SlipLoad], got.Values[analysis.SlipLoad].Value/kip
					switch {
					case got.Warned("needs_review"):
						flagged++
					case math.Abs(load-d.want) > 0.1*d.want:
						misread++
						t.Logf("%s, seed %d: %.1f kip by case %q", shape, *firstSeed+i, load, got.SlipCase)
					case d.want*kip < v[0]*(1-1e-9) || d.want*kip > v[1]*(1+1e-9):
						outside++
					}
				}
			}
			t.Logf("of %d: %d flagged; of the rest, %d outside their range and %d out by over 10 %%", total, flagged, outside, misread)
			if 20*outside > total || 100*misread > total {
				t.Error("want 95 % within their range, and 99 % within 10 %, or else flagged")
			}
			if 100*flagged > rough.maxFlagged*total {
				t.Errorf("want at most %d %% flagged", rough.maxFlagged)
			}
		})
	}
}

// ambiguous gives way at 100 kip, and then climbs at just the rate that parts sliding from loading.
func ambiguous() *drawn {
	d := &drawn{slip: []float64{0}, load: []float64{0}}
	d.trace(0, 0.001, 50, func(s float64) float64 { return 1e5 * s })
	d.trace(0.001, 0.05, 490, func(s float64) float64 { return 100 + 2400*(s-0.001) })
	return d
}

func TestAPersonsDecisionSettlesAReview(t *testing.T) {
	specimen := &analysis.Specimen{Bolts: analysis.Bolts{Count: 4, Pretension: 40 * kip}}
	r := analyze(ambiguous().record(), specimen)
	if !r.Warned("needs_review") || len(r.Candidates) != 2 || r.Candidates[0].Case != "b" || r.Candidates[1].Case != "c" {
		t.Fatalf("%v, %v", r.Warnings, r.Candidates)
	}
	near(t, "at the knee", float64(r.Candidates[0].Load), 100*kip, 1e-6)
	near(t, "at the limit", float64(r.Candidates[1].Load), 145.6*kip, 1e-6)
	near(t, "the least k_s", r.Ranges[analysis.SlipCoefficient][0], 100.0/320, 1e-6)
	near(t, "the greatest k_s", r.Ranges[analysis.SlipCoefficient][1], 145.6/320, 1e-6)

	settings := analysis.DefaultSettings()
	settings.SlipLoad = r.Candidates[1].Load
	r = analysis.Analyze(ambiguous().record(), specimen, nil, settings)
	if _, ranged := r.Ranges[analysis.SlipCoefficient]; r.Warned("needs_review") || r.Candidates != nil || ranged {
		t.Errorf("%v, %v, %v", r.Warnings, r.Candidates, r.Ranges)
	}
}

func TestASlipLoadThatWasSetOverThePeakIsImplausible(t *testing.T) {
	for load, want := range map[unit.Force]bool{50 * kip: false, 150 * kip: true} {
		settings := analysis.DefaultSettings()
		settings.SlipLoad = load
		if r := analysis.Analyze(bent().record(), nil, nil, settings); r.Warned("implausible") != want {
			t.Errorf("%v: %v", load, r.Warnings)
		}
	}
}

func TestTheRangeOfAWeldsLoadCarriesIntoCw(t *testing.T) {
	d := &drawn{slip: []float64{0}, load: []float64{0}}
	d.trace(0, 0.2, 33, func(s float64) float64 { return 100 * math.Sin(math.Sqrt(s/0.1)*math.Pi/2) })
	r := analyze(d.record(), &analysis.Specimen{Welds: []analysis.Weld{{Length: 8 * inch, Throat: 0.2 * inch}}})
	truth := 100 * math.Sin(math.Sqrt(0.2)*math.Pi/2) / slices.Max(d.load)
	if v := r.Ranges[analysis.Cw]; truth < v[0] || truth > v[1] || v[1]-v[0] > 0.03 || r.Warned("needs_review") {
		t.Errorf("C_w is %.4f, and the range %v; %v", truth, v, r.Warnings)
	}
}

func TestAReversedLoadIsReadOnItsFirstLoading(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		for _, back := range []float64{-0.02, -0.5, -1.5} { // of the first peak
			d := &drawn{slip: []float64{0}, load: []float64{0}}
			d.trace(0, 0.1, 200, func(s float64) float64 { return 1000 * s })
			for i := 1.0; i <= 300; i++ {
				d.add(0.1-i/1000, 100+(back-1)*i/3)
			}
			r := analyze(analysis.Record{Load: []analysis.Series{scaled("load", d.load, sign*kip, 0)}, Slip: []analysis.Series{scaled("slip", d.slip, sign*inch, 0)}}, nil)
			near(t, "slip load", r.Values[analysis.SlipLoad].Value, 20*kip, 1e-9)
			near(t, "peak", r.Values[analysis.PeakLoad].Value, max(100, sign*back*100)*kip, 1e-9) // never under the record's highest number
			if r.Warned("load_reversed") != (back < -0.1) {
				t.Errorf("back to %g: %v", back, r.Warnings)
			}
		}
	}
}

func TestAGaugeThatFirstReadsBackwardsHidesNoSlip(t *testing.T) {
	for _, back := range []float64{0.0005, 0.003, 0.01} {
		for _, rows := range []int{1, 40} { // that the slide takes
			d := &drawn{}
			for i := range 51 {
				d.add(-back*float64(i)/50, 2*float64(i))
			}
			d.trace(-back, 0.08, rows, func(s float64) float64 { return 100 - 200*(s+back) })
			d.trace(0.08, 0.1, 10, func(float64) float64 { return 80 })
			r := analyze(d.record(), nil)
			near(t, fmt.Sprint(back, " in backwards"), r.Values[analysis.SlipLoad].Value, 100*kip, 1e-9)
			if r.Warned("slip_backwards") != (back > 0.005) {
				t.Errorf("%g in backwards: %v", back, r.Warnings)
			}
		}
	}
}

func TestThePeakIsTheHighestSampleThatIsNoSpike(t *testing.T) {
	for seed := range uint64(*curves) {
		r := rand.New(rand.NewPCG(seed, 5))
		d := shapes["rounded peak"](r, 150, 600)
		d.blur(r, 150)
		want := slices.Max(d.load)
		d.load[100] = 3 * want
		got := analyze(d.record(), nil)
		near(t, "peak", got.Values[analysis.PeakLoad].Value, want*kip, 1e-12)
		if spikes := got.PassedOver.Spikes; len(spikes) != 1 || !strings.Contains(messages(got, "spikes"), "1 (at row 101)") {
			t.Fatalf("seed %d: %v, %v", seed, spikes, got.Warnings)
		}
		near(t, "the spike as recorded", float64(got.PassedOver.Spikes[0].Load), 3*want*kip, 1e-12)
	}
}

func TestSlipsOfTheKeyboardAreImplausible(t *testing.T) {
	d := shapes["jump"](rand.New(rand.NewPCG(1, 1)), 150, 100) // it peaks at 240 kip
	d.trace(0.3, 0.4, 10, func(float64) float64 { return 100 })
	bolts := func(count int, pretensions ...unit.Force) analysis.Specimen {
		return analysis.Specimen{Bolts: analysis.Bolts{Count: count, Diameter: 0.75 * inch, Grade: "A325", PretensionTests: pretensions}}
	}
	welds := func(throat unit.Length) analysis.Specimen {
		return analysis.Specimen{Welds: []analysis.Weld{{Count: 4, Length: 4 * inch, Throat: throat}}}
	}
	for i, c := range []struct {
		specimen analysis.Specimen
		says     string
	}{
		{bolts(4, 42*kip, 44*kip), ""},
		{bolts(4, 420*kip), "would break the bolt"},
		{bolts(4, 42*kip, 41*kip, 43*kip, 40*kip, 42*kip, 84*kip), "would break the bolt"},
		{bolts(40, 42e3), "far below"},
		{bolts(40, 42*kip), "k_s is"},
		{bolts(1, 42*kip), "k_s is"},
		{welds(0.2 * inch), ""},
		{welds(0.2e-3), "weld shear stress is"},
		{welds(2 * inch), "weld shear stress is"},
	} {
		r := analyze(d.record(), &c.specimen)
		r.Derive(&c.specimen, nil) // which must not say it twice
		if said := messages(r, "implausible"); (said == "") != (c.says == "") || said != "" && strings.Count(said, c.says) != 1 {
			t.Errorf("specimen %d: %q, want %q", i, said, c.says)
		}
	}
}

func TestAStatedModulusSetsTheOffsetLine(t *testing.T) {
	// Stress is 50 ksi + 1000 ksi × strain past yield, and the extensometer reads a fifth of the elastic strain.
	var strain, stress []float64
	for e := 0.0; e < 0.02; e += 1e-5 {
		strain, stress = append(strain, e), append(stress, min(147500*e, 50+1000*e)*analysis.Ksi)
	}
	record := analysis.Record{Load: []analysis.Series{{Values: stress}}, Strain: []analysis.Series{{Values: strain}}}
	specimen := &analysis.Specimen{Test: "coupon", Coupon: analysis.Coupon{Area: 1}}
	if r := analyze(record, specimen); !r.Warned("implausible") || !r.Warned("needs_review") {
		t.Errorf("a modulus of 147,500 ksi gave %v", r.Warnings)
	}
	specimen.Coupon.Modulus = 29500 * analysis.Ksi
	r := analyze(record, specimen)
	near(t, "yield", r.Values[analysis.YieldStrength].Value, (50+1000*(50+29500*0.002)/28500)*analysis.Ksi, 1e-6)
	near(t, "the fitted modulus", r.Values[analysis.Modulus].Value, 147500*analysis.Ksi, 1e-6)
}
