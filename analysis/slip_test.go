package analysis_test

import (
	"encoding/json"
	"flag"
	"fmt"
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

var (
	curves    = flag.Int("curves", 100, "how many curves of each kind to draw")
	firstSeed = flag.Uint64("first-seed", 0, "the seed of the first of them")
)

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
				var flagged, wrong, outside int
				var widths []float64
				for i := range uint64(*curves) {
					seed := *firstSeed + i
					d := draw(shape, seed, noisy)
					r := analyze(d.record(), nil)
					checkOnTheRecord(t, fmt.Sprint("seed ", seed), r, analysis.DefaultSettings())
					got, found := r.Values[analysis.SlipLoad]
					right := !found && r.Warned("no_slip_load")
					if d.want > 0 {
						right = found && strings.Contains(d.cases, r.SlipCase) && math.Abs(got.Value/kip/d.want-1) <= tolerance
						v := r.Ranges[analysis.SlipLoad]
						widths = append(widths, (v[1]-v[0])/kip/d.want)
						if d.want*kip < v[0]*(1-1e-9) || d.want*kip > v[1]*(1+1e-9) {
							outside++
						}
					}
					if !right {
						wrong++
					}
					if r.Warned("needs_review") {
						flagged++
					} else if !right {
						t.Errorf("seed %d (%d points, %s): %+.2f %% by case %q, want case %q", seed, len(d.load), d.note, 100*(got.Value/kip/d.want-1), r.SlipCase, d.cases)
					}
				}
				slices.Sort(widths)
				width := append(widths, 0)[len(widths)/2]
				t.Logf("of %d: %d wrong, %d flagged, %d outside their range; median range %.2f %%", *curves, wrong, flagged, outside, 100*width)
				if 20*flagged >= *curves || 20*outside > *curves || noisy && width > 0.03 {
					t.Error("want under 5 % flagged, 95 % within their range, and noisy ones' ranges of a few percent")
				}
			})
		}
	}
}

// Each of these comes about once in ten thousand noisy curves, too seldom for the test above to meet.
// The slip load may then be over 1 % out, but its range must say so.
func TestRareNoiseStaysWithinTheRange(t *testing.T) {
	for _, c := range []struct {
		what, shape string
		seed        uint64
	}{
		{"a wild load beside the limit", "gradual", 201399},
		{"a knee that is put on the rise", "plateau, then climbs on", 510021},
		{"a wild load on a round top", "rounded peak", 7008937},
		{"one five standard deviations high", "rounded peak", 9005791},
		{"a peak whose noise is underrated", "sharp peak", 7014599},
		{"a seating cycle that passes for a slow wave", "sharp peak", 7002920},
		{"a last load that only the jump sets apart", "jump", 7009501},
		{"a wild last load, with no other within 1 % of it", "jump", 7007995},
	} {
		t.Run(c.what, func(t *testing.T) {
			d := draw(c.shape, c.seed, true)
			r := analyze(d.record(), nil)
			near(t, "slip load", r.Values[analysis.SlipLoad].Value, d.want*kip, 0.015)
			if v := r.Ranges[analysis.SlipLoad]; (d.want*kip < v[0] || d.want*kip > v[1]) && !r.Warned("needs_review") {
				t.Errorf("%.6g is outside the range %.6g", d.want*kip, v)
			}
		})
	}
}

// checkOnTheRecord does what a researcher would with the exported curve and a spreadsheet.
func checkOnTheRecord(t *testing.T, name string, r *analysis.Result, s analysis.Settings) {
	t.Helper()
	c, limit := r.Curve, float64(s.SlipLimit)
	for key, samples := range r.Working {
		a, b := samples[0].Index, samples[len(samples)-1].Index
		want := c.Load[a]
		if a != b {
			want += (c.Load[b] - want) * (limit - c.Slip[a]) / (c.Slip[b] - c.Slip[a])
		}
		near(t, name+": "+string(key)+" from its samples", r.Values[key].Value, want, 1e-5)
	}
	for _, key := range []analysis.Key{analysis.SlipLoad, analysis.CapacityAtLimit, analysis.LoadAtLimit} {
		q, ok := r.Values[key]
		if v := r.Ranges[key]; ok && (r.Working[key] == nil || q.Value < v[0] || q.Value > v[1]) {
			t.Errorf("%s: %s is %g, in the range %v, from %v", name, key, q.Value, v, r.Working[key])
		}
	}
	if q, ok := r.Values[analysis.LoadAtLimit]; ok {
		if low, high := crossings(c.Slip, c.Load, limit); q.Value < 0.99*low || q.Value > 1.0100001*high {
			t.Errorf("%s: the load at the limit is %g, and the record crosses it from %g to %g", name, q.Value, low, high)
		}
	}
}

// crossings gives the least and the greatest load at which a curve crosses the limit.
func crossings(slip, load []float64, limit float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for i := 1; i < len(slip) && slip[i-1] < 2*limit; i++ {
		if edge := limit * (1 - 1e-6); (slip[i-1] < edge) != (slip[i] < edge) {
			at := load[i-1] + (load[i]-load[i-1])*(limit-slip[i-1])/(slip[i]-slip[i-1])
			low, high = min(low, at), max(high, at)
		}
	}
	return low, high
}

func TestResultsIgnoreSignOffsetAndSize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		noisy := rapid.Bool().Draw(t, "noisy")
		d := draw(rapid.SampledFrom(slices.Sorted(maps.Keys(shapes))).Draw(t, "shape"), rapid.Uint64().Draw(t, "seed"), noisy)
		const tolerance = 1e-6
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
			peak := 250.0
			if name == "last load" {
				peak = d.load[len(d.load)-2]
			}
			near(t, name+": peak", r.Values[analysis.PeakLoad].Value, peak*kip, 1e-12)
			if !r.Warned("spikes") || r.Warned("needs_review") != (name == "last before a jump") {
				t.Errorf("%s, %d samples: %v", name, n, r.Warnings)
			}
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
