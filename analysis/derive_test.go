package analysis_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
)

func TestSlipCoefficientAndItsUncertainty(t *testing.T) {
	record := shapes["jump"](rand.New(rand.NewPCG(1, 1)), 153, 100).record()
	record.Load[0].Uncertainty = 0.005
	s := &analysis.Specimen{Bolts: analysis.Bolts{Count: 4, Grade: "A325", Diameter: 0.75 * inch}}
	if r := analyze(record, s); r.Values[analysis.SlipCoefficient].Value != 0 || !r.Warned("no_pretension") {
		t.Errorf("k_s without a measured pretension: %v", r.Values)
	}
	s.Bolts.PretensionTests = []unit.Force{40.7 * kip, 42.7 * kip, 44.7 * kip} // mean 42.7, SD 2
	k := analyze(record, s).Values[analysis.SlipCoefficient]
	near(t, "k_s", k.Value, 153/(2*4*42.7), 1e-9)
	near(t, "its uncertainty", k.Uncertainty/k.Value, math.Sqrt(0.005*0.005+4/(42.7*42.7)*(1.0/3+1.0/4)), 1e-9)

	s.Welds = []analysis.Weld{{Length: inch, Leg: inch / 4}}
	if r := analyze(record, s); r.Values[analysis.SlipCoefficient].Value+r.Values[analysis.WeldShearStress].Value+r.Values[analysis.Cw].Value != 0 {
		t.Errorf("a combination joint has results of single kinds: %v", r.Values)
	}
}

func weldCurve(to float64) *drawn {
	d := &drawn{slip: []float64{0}, load: []float64{0}}
	d.trace(0, to, 600, func(s float64) float64 { return 180 * math.Pow(s/0.05*(2-s/0.05), 0.3) })
	return d
}

func TestWeldResults(t *testing.T) {
	s := &analysis.Specimen{Welds: []analysis.Weld{{Count: 4, Length: 3 * inch, Legs: [][2]unit.Length{{0.3 * inch, 0.4 * inch}, {0.21 * inch, 0.28 * inch}}}}}
	r := analyze(weldCurve(0.06).record(), s)
	stress := r.Values[analysis.WeldShearStress] // the throats are 0.24 and 0.168
	near(t, "stress", stress.Value, 180/(12*0.204)*analysis.Ksi, 1e-6)
	near(t, "its uncertainty", stress.Uncertainty/stress.Value, 0.036/0.204, 1e-6)
	near(t, "C_w", r.Values[analysis.Cw].Value, math.Pow(0.4*1.6, 0.3), 1e-6)
	if r.Warned("nominal_throat") {
		t.Error("measured legs were called nominal")
	}
	s.Welds[0].Legs, s.Welds[0].Leg = nil, 5.0/16*inch
	if r := analyze(weldCurve(0.06).record(), s); !r.Warned("nominal_throat") {
		t.Error("a nominal throat drew no warning")
	}
	if r := analyze(weldCurve(0.024).record(), s); r.Values[analysis.WeldShearStress].Value != 0 || r.Values[analysis.Cw].Value != 0 {
		t.Errorf("welds that were still gaining load gave %v", r.Values)
	}
}

func TestBearingCountsFromEngagement(t *testing.T) {
	for _, c := range []struct{ slide, friction, noise float64 }{{0, 0, 0}, {0.25, 0, 0}, {0.12, 0.4, 0}, {0.2, 0.15, 0.005}, {0.06, 0.8, 0}} {
		d, r := &drawn{slip: []float64{0}, load: []float64{0}}, rand.New(rand.NewPCG(4, 4))
		d.trace(0, c.slide+0.6, 1700, func(s float64) float64 {
			return min(c.friction, 400*s) + (4-c.friction)*math.Sin(max(0, s-c.slide)/0.4*math.Pi/2) + c.noise*r.NormFloat64()
		})
		got := analyze(d.record(), &analysis.Specimen{Test: "bearing", Bolts: analysis.Bolts{Count: 2}})
		near(t, "peak per bolt", got.Values[analysis.PeakPerBolt].Value, 2*kip, 0.003)
		near(t, "deformation", got.Values[analysis.Deformation].Value, 0.4*inch, 0.01+6*c.noise)
	}
}

func TestCoupon(t *testing.T) {
	// 200 GPa to 350 MPa, then hardening by 1 GPa up to 500 MPa, then necking.
	stress := func(e float64) float64 { return min(200e9*e, 350e6+1e9*(e-0.00175), 500e6-1e9*max(0, e-0.16)) }
	for off, want := range map[float64]string{1: "ductile", 0.04: ""} {
		load, strain := analysis.Series{}, analysis.Series{}
		for e := 0.0; e < 0.25; e += 2e-5 {
			load.Values, strain.Values = append(load.Values, stress(e)*1e-4), append(strain.Values, map[bool]float64{true: e - 3e-4, false: math.NaN()}[e < off])
		}
		s := &analysis.Specimen{Test: "coupon", Coupon: analysis.Coupon{Area: 1e-4}}
		record := analysis.Record{Load: []analysis.Series{load}, Strain: []analysis.Series{strain}}
		r := analyze(record, s)
		near(t, "modulus", r.Values[analysis.Modulus].Value, 200e9, 1e-6)
		near(t, "yield", r.Values[analysis.YieldStrength].Value, 350e6+1e9*0.002/(1-0.005), 1e-6)
		near(t, "tensile", r.Values[analysis.TensileStrength].Value, 500e6, 1e-9)
		if r.Ductility != want {
			t.Errorf("extensometer off at %g: class %q, want %q", off, r.Ductility, want)
		}
		if s.Coupon.Elongation = 0.08; analyze(record, s).Ductility != "low-ductility" {
			t.Error("8 % elongation is not low ductility")
		}
	}
}
