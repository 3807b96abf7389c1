package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sliprig/sliprig/analysis"
)

const (
	inch  = analysis.Inch
	kip   = analysis.Kip
	limit = 0.02 // in
)

// drawn is a curve in inches and kips, with the answer that it was drawn to.
type drawn struct {
	slip, load []float64
	want       float64
	cases      string // any of these is right
	note       string
}

func (d *drawn) add(slip, load float64) { d.slip, d.load = append(d.slip, slip), append(d.load, load) }

// trace adds n points of load(slip), evenly from one slip up to another.
func (d *drawn) trace(from, to float64, n int, load func(float64) float64) {
	for i := 1; i <= n; i++ {
		s := from + (to-from)*float64(i)/float64(n)
		d.add(s, load(s))
	}
}

// stroke adds points evenly in an actuator's travel, as a real rig samples them.
func (d *drawn) stroke(to, frame float64, n int, load func(float64) float64) {
	step := (limit + load(limit)/frame) / float64(n)
	for x, s := step, 0.0; s < to; x += step {
		for low, high := s, to+step; high-low > 1e-10; {
			if s = (low + high) / 2; s+load(s)/frame < x {
				low = s
			} else {
				high = s
			}
		}
		d.add(s, load(s))
	}
}

func between(r *rand.Rand, low, high float64) float64 { return low + (high-low)*r.Float64() }

// bearing carries a curve on until the bolts bear, to a peak above its slip load.
func (d *drawn) bearing(p float64, n int) {
	from, level := d.slip[len(d.slip)-1], d.load[len(d.load)-1]
	d.trace(from, 0.18, n, func(float64) float64 { return level })
	d.trace(0.18, 0.3, n, func(s float64) float64 { return level + (1.6*p-level)*math.Sin((s-0.18)/0.12*math.Pi/2) })
}

// shapes draw a curve with about n points before the limit, and slip load p.
var shapes = map[string]func(r *rand.Rand, p float64, n int) *drawn{
	"gradual": func(r *rand.Rand, p float64, n int) *drawn {
		s0, form := between(r, 0.002, 0.007), r.IntN(4)
		raw := []func(float64) float64{
			func(s float64) float64 { return -math.Expm1(-s/s0) + 2*s },
			func(s float64) float64 { return s / (s + s0) },
			func(s float64) float64 { return math.Tanh(s/s0) + 4*s },
			func(s float64) float64 { return s/s0/math.Hypot(1, s/s0) + 3*s },
		}[form]
		f := func(s float64) float64 { return p * raw(s) / raw(limit) }
		d := &drawn{slip: []float64{0}, load: []float64{0}, want: p, cases: "c", note: fmt.Sprint("form ", form)}
		if r.IntN(2) == 0 || n < 50 {
			d.trace(0, 0.06, 3*n+1, f)
		} else {
			d.stroke(0.06, p/0.08, n, f)
		}
		return d
	},
	"rounded peak": func(r *rand.Rand, p float64, n int) *drawn {
		at, fall := between(r, 0.005, 0.013), between(r, 0.08, 0.3)
		d := &drawn{slip: []float64{0}, load: []float64{0}, want: p, cases: "a"}
		d.trace(0, at, max(4, n/2), func(s float64) float64 { return p * math.Sin(s/at*math.Pi/2) })
		d.trace(at, 0.05, max(12, 2*n), func(s float64) float64 { return p * (1 + fall*math.Expm1(-(s-at)*(s-at)/(0.006*0.006))) })
		d.bearing(p, 30)
		return d
	},
	"sharp peak": func(r *rand.Rand, p float64, n int) *drawn {
		at, fall := between(r, 0.003, 0.013), between(r, 0.08, 0.3)
		d := &drawn{slip: []float64{0}, load: []float64{0}, want: p, cases: "ab"}
		d.trace(0, at, max(4, n/2), func(s float64) float64 { return p * s / at })
		d.trace(at, 0.05, max(12, 2*n), func(s float64) float64 { return p * (1 + fall*math.Expm1(-(s-at)/0.008)) })
		d.bearing(p, 30)
		return d
	},
	"jump": func(r *rand.Rand, p float64, n int) *drawn {
		at, after := between(r, 0.002, 0.012), between(r, 0.5, 1.4)
		d := &drawn{slip: []float64{0}, load: []float64{0}, want: p, cases: "ab"}
		d.trace(0, at, n, func(s float64) float64 { return p * math.Sin(s/at) / math.Sin(1) })
		d.add(between(r, 0.04, 0.12), after*p)
		d.bearing(p, max(10, n/2))
		return d
	},
	"small jump, then climbs on": func(r *rand.Rand, p float64, n int) *drawn {
		at, by, after := between(r, 0.002, 0.006), between(r, 0.004, 0.009), between(r, 0.85, 1.02)
		d := &drawn{slip: []float64{0}, load: []float64{0}, want: p, cases: "b"}
		d.trace(0, at, n, func(s float64) float64 { return p * s / at })
		d.add(at+by, after*p)
		d.trace(at+by, 0.06, 2*n, func(s float64) float64 { return p * (after - 0.6*math.Expm1(-(s-at-by)/0.008)) })
		return d
	},
	"plateau, then climbs on": func(r *rand.Rand, p float64, n int) *drawn {
		at, by := between(r, 0.003, 0.007), between(r, 0.004, 0.009)
		d := &drawn{slip: []float64{0}, load: []float64{0}, want: p, cases: "b"}
		d.trace(0, at, max(4, n/4), func(s float64) float64 { return p * s / at })
		d.trace(at, at+by, max(4, n/3), func(float64) float64 { return p })
		d.trace(at+by, 0.06, 2*n, func(s float64) float64 { return p * (1 - 0.5*math.Expm1(-(s-at-by)/0.008)) })
		return d
	},
	"stops short": func(r *rand.Rand, p float64, n int) *drawn {
		d := &drawn{slip: []float64{0}, load: []float64{0}}
		d.trace(0, between(r, 0.003, 0.014), n, func(s float64) float64 { return p * s / (s + 0.006) })
		for i, last := 1, len(d.slip)-1; i <= 20*r.IntN(2); i++ { // and may be unloaded
			d.add(d.slip[last]*(1-0.02*float64(i)), d.load[last]*(1-0.05*float64(i)))
		}
		return d
	},
}

// seat puts a cycle of loading and unloading before the curve.
func (d *drawn) seat(r *rand.Rand) {
	top := slices.IndexFunc(d.load, func(v float64) bool { return v > 0.3*slices.Max(d.load[:firstPast(d.slip)]) })
	if top < 3 {
		return
	}
	set, seated := between(r, 0, 0.5)*d.slip[top], &drawn{slip: slices.Clone(d.slip[:top+1]), load: slices.Clone(d.load[:top+1])}
	for i := -top + 1; i <= top; i++ {
		share := math.Abs(float64(i)) / float64(top)
		seated.add(set+(d.slip[top]-set)*share, d.load[top]*share)
	}
	d.slip, d.load, d.note = append(seated.slip, d.slip[top+1:]...), append(seated.load, d.load[top+1:]...), d.note+" seated"
}

func firstPast(slip []float64) int {
	if i := slices.IndexFunc(slip, func(s float64) bool { return s >= limit }); i >= 0 {
		return i
	}
	return len(slip)
}

// spike throws one sample of load or slip, in the smooth middle of the first rise.
func (d *drawn) spike(r *rand.Rand, p float64) {
	i := slices.IndexFunc(d.load, func(v float64) bool { return v > 0.5*slices.Max(d.load[:firstPast(d.slip)]) })
	if i < 2 {
		return
	}
	if sign := float64(1 - 2*r.IntN(2)); r.IntN(2) == 0 {
		d.load[i], d.note = d.load[i]+sign*p*between(r, 0.8, 3), d.note+" load spike"
	} else {
		d.slip[i], d.note = d.slip[i]+sign*between(r, 0.03, 0.3), d.note+" slip spike"
	}
}

// blur adds noise, and rounds to a converter's steps.
func (d *drawn) blur(r *rand.Rand, p float64) {
	loadSD, slipSD := p*between(r, 0.0005, 0.003), between(r, 1e-5, 6e-5)
	loadStep, slipStep := p*between(r, 1e-4, 2e-3), between(r, 1e-5, 1e-4)
	for i := range d.load {
		d.load[i] = loadStep * math.Round((d.load[i]+loadSD*r.NormFloat64())/loadStep)
		d.slip[i] = slipStep * math.Round((d.slip[i]+slipSD*r.NormFloat64())/slipStep)
	}
	d.note += fmt.Sprintf(" noise %.2f %% and %.0e in", 100*loadSD/p, slipSD)
}

func scaled(name string, x []float64, scale, offset float64) analysis.Series {
	s := analysis.Series{Name: name}
	for _, v := range x {
		s.Values = append(s.Values, v*scale+offset)
	}
	return s
}

func (d *drawn) record() analysis.Record {
	return analysis.Record{Load: []analysis.Series{scaled("load", d.load, kip, 0)}, Slip: []analysis.Series{scaled("slip", d.slip, inch, 0)}}
}

func analyze(record analysis.Record, specimen *analysis.Specimen) *analysis.Result {
	return analysis.Analyze(record, specimen, nil, analysis.DefaultSettings())
}
