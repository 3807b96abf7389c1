package analysis_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sliprig/sliprig/analysis"
)

func TestABurstOfBadSamplesSetsNoResult(t *testing.T) {
	flagged := 0
	for _, shape := range slices.Sorted(maps.Keys(shapes)) {
		for i := range uint64(*curves) {
			r := rand.New(rand.NewPCG(*firstSeed+i, 17))
			d := shapes[shape](r, 150, 1500)
			d.blur(r, 150)
			peak, length := slices.Max(d.load), 2+r.IntN(12)
			from := slices.IndexFunc(d.load, func(p float64) bool { return p > 0.5*cmp.Or(d.want, peak) })
			fault := r.IntN(3)
			if fault > 0 {
				from = 1 + r.IntN(from)
			}
			fill([][]float64{d.load, d.load, d.slip}[fault][from:from+length], []float64{0, 2 * peak, 1.5 * limit}[fault])
			got := analyze(d.record(), nil)
			name := fmt.Sprintf("%s, seed %d, fault %d of %d samples", shape, *firstSeed+i, fault, length)
			if got.Warned("needs_review") {
				flagged++
				continue
			}
			near(t, name+": slip load", got.Values[analysis.SlipLoad].Value, d.want*kip, 0.015)
			near(t, name+": peak", got.Values[analysis.PeakLoad].Value, peak*kip, 1e-9)
			if !got.Warned("spikes") {
				t.Errorf("%s: it is not reported: %v", name, got.Warnings)
			}
		}
	}
	if total := len(shapes) * *curves; flagged > total/20 {
		t.Errorf("%d of %d are flagged", flagged, total)
	}
}

func TestAShortTestInALongIdleRecordIsNoBurst(t *testing.T) {
	d := &drawn{slip: make([]float64, 500), load: make([]float64, 500)}
	d.trace(0, 0.04, 8, func(s float64) float64 { return 50 * math.Sqrt(s/limit) })
	d.slip, d.load = append(d.slip, make([]float64, 500)...), append(d.load, make([]float64, 500)...)
	got := analyze(d.record(), nil)
	near(t, "slip load", got.Values[analysis.SlipLoad].Value, 50*kip, 1e-9)
	near(t, "peak", got.Values[analysis.PeakLoad].Value, 50*math.Sqrt2*kip, 1e-9)
}

// bend reaches 50 kip at the limit.
func bend(slip float64) float64 { return 50 * math.Tanh(slip/0.012) / math.Tanh(limit/0.012) }

func bent() *drawn {
	d := &drawn{slip: []float64{0}, load: []float64{0}}
	d.trace(0, 0.05, 600, bend)
	return d
}

func TestAPauseInWhichTheLoadRelaxesIsNoSlip(t *testing.T) {
	const paused, crept = 0.0115, 0.0003 // in
	d := &drawn{slip: []float64{0}, load: []float64{0}}
	d.trace(0, paused, 140, bend)
	d.trace(paused, paused+crept, 100, func(s float64) float64 { return bend(paused) - 1.5*(s-paused)/crept })
	d.trace(paused+crept, 0.05, 460, func(s float64) float64 { return bend(s - crept) })
	got := analyze(d.record(), nil)
	near(t, "slip load", got.Values[analysis.SlipLoad].Value, bend(limit-crept)*kip, 1e-3)
	if got.SlipCase != "c" {
		t.Errorf("case %q", got.SlipCase)
	}
}

func TestAWrongZeroIsMentioned(t *testing.T) {
	for _, c := range []struct {
		load, slip              float64 // added to every load, and to each slip after the tenth
		offset, slack, reviewed bool
	}{
		{},
		{load: 2, slip: 0.002},
		{load: -8, offset: true},
		{load: -60, offset: true, reviewed: true},
		{slip: 0.008, slack: true},
	} {
		d := bent()
		d.load, d.slip = append(make([]float64, 50), d.load...), append(make([]float64, 50), d.slip...)
		for i := range d.load {
			d.load[i] += c.load
			if i > 10 {
				d.slip[i] += c.slip
			}
		}
		got := analyze(d.record(), nil)
		if got.Warned("load_offset") != c.offset || got.Warned("slip_before_load") != c.slack || got.Warned("needs_review") != c.reviewed {
			t.Errorf("%+v: %v", c, got.Warnings)
		}
	}
}

func TestLoadCellsThatDisagreeAreMentioned(t *testing.T) {
	for name, c := range map[string]struct {
		share                    float64 // of the second cell
		diesAt                   int
		warned, uneven, reviewed bool
	}{
		"unequal":             {share: 0.42, diesAt: 601},
		"half a scale":        {share: 1.0 / 3, diesAt: 601, uneven: true},
		"reversed":            {share: -0.4, diesAt: 601, warned: true, reviewed: true},
		"dead before slip":    {share: 0.5, diesAt: 180, warned: true, reviewed: true},
		"dead well past slip": {share: 0.5, diesAt: 500, warned: true},
	} {
		d := bent()
		record := d.record()
		record.Load = []analysis.Series{scaled("east", d.load, (1-math.Abs(c.share))*kip, 0), scaled("west", d.load, c.share*kip, 0)}
		fill(record.Load[1].Values[c.diesAt:], 0)
		got := analyze(record, nil)
		if got.Warned("load_cells_disagree") != c.warned || got.Warned("load_cells_uneven") != c.uneven || got.Warned("needs_review") != c.reviewed {
			t.Errorf("%s: %v", name, got.Warnings)
		}
	}
}

func TestASlideThroughAGapIsNoSlipEvent(t *testing.T) {
	d := bent()
	d.trace(0.05, 0.1, 600, func(s float64) float64 { return bend(0.05) - (s - 0.05) })
	fill(d.load[900:930], math.NaN())
	if got := analyze(d.record(), nil); got.SlipEvents != nil {
		t.Error(got.SlipEvents)
	}
}

func TestALoadThatIsClippedIsNoPlateau(t *testing.T) {
	for i := range uint64(*curves) {
		for ceiling, reviewed := range map[float64]bool{45: true, 52: false} {
			r, d := rand.New(rand.NewPCG(*firstSeed+i, 19)), bent()
			for k, load := range d.load {
				d.load[k] = min(ceiling, load+0.03*r.NormFloat64())
			}
			if got := analyze(d.record(), nil); !got.Warned("load_clipped") || got.Warned("needs_review") != reviewed {
				t.Errorf("seed %d, at %g kip: %v", *firstSeed+i, ceiling, got.Warnings)
			}
		}
	}
}
