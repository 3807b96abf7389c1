package capacity

import (
	"fmt"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis"
)

const inch = analysis.Inch

func concentric(s *analysis.Specimen) bool {
	return s.Splice() && !s.Eccentric() && s.Sheet == analysis.Sheet{} && (s.Bolted() || len(s.Welds) > 0)
}

func combination(s *analysis.Specimen) bool { return concentric(s) && s.Bolted() && len(s.Welds) > 0 }

func snug(s *analysis.Specimen) bool { return s.Bolts.Method == "snug-tight" }

// clampedOrWelded leaves out snug-tight bolts alone, which have no slip resistance.
func clampedOrWelded(s *analysis.Specimen) bool {
	return concentric(s) && (!snug(s) || len(s.Welds) > 0)
}

func transverse(w analysis.Weld) bool   { return w.Direction == "transverse" }
func longitudinal(w analysis.Weld) bool { return !transverse(w) }

func (w *work) bolts() float64 {
	w.need(w.s.BoltCount() > 0, "bolts.count")
	return float64(w.s.BoltCount())
}

// boltSlip is one bolt's measured slip resistance, μ T ns.
func (w *work) boltSlip() float64 {
	mu := w.input("slip_coefficient", "", float64(w.s.Surface.SlipCoefficient), w.measured.SlipCoefficient)
	p := w.s.Pretension(w.measured.Lots)
	w.need(mu > 0, "surface.slip_coefficient")
	w.need(p.Mean > 0, "bolts.pretension")
	return mu * w.input("pretension", "N", 0, Value{float64(p.Mean), p.Source}) * float64(w.s.Planes())
}

// friction is the joint's measured slip resistance: none if the bolts are snug.
func (w *work) friction() float64 {
	if !w.s.Bolted() || snug(w.s) {
		return 0
	}
	return w.boltSlip() * w.bolts()
}

func (w *work) boltShear() float64 {
	w.need(w.s.Bolts.ShearStrength > 0, "bolts.shear_strength")
	return float64(w.s.Bolts.ShearStrength) * w.bolts()
}

// weldStrength is one set's measured strength, on its throat or on its leg.
func (w *work) weldStrength(weld analysis.Weld, legFirst bool) float64 {
	metal, length := w.s.WeldMetal, float64(weld.TotalLength())
	w.need(length > 0, "welds.length")
	if metal.UnitStrength > 0 && (metal.ShearStrength == 0 || legFirst && weld.Size() > 0) {
		w.need(weld.Size() > 0, "welds.leg")
		return w.input("unit_strength", "Pa", float64(metal.UnitStrength), Value{}) * measuredLeg(weld) * length
	}
	strength := w.input("weld_shear_strength", "Pa", float64(metal.ShearStrength), w.measured.WeldStrength)
	throat, _, measured := weld.EffectiveThroat()
	w.need(strength > 0, "weld_metal.shear_strength")
	w.need(throat > 0, "welds.throat")
	if !measured && !slices.ContainsFunc(w.Warnings, func(x analysis.Warning) bool { return x.Code == "nominal_throat" }) {
		w.Warnings = append(w.Warnings, analysis.Warning{Code: "nominal_throat", Text: "the throat comes from the nominal leg, not from a measurement"})
	}
	return strength * float64(throat) * length
}

// measuredLeg is the mean of the measured legs, or else the nominal one.
func measuredLeg(weld analysis.Weld) float64 {
	if len(weld.Legs) > 0 {
		weld.Leg = 0
	}
	return float64(weld.Size())
}

func (w *work) welds(which func(analysis.Weld) bool, strength func(analysis.Weld) float64) (sum float64) {
	for _, weld := range w.s.Welds {
		if which(weld) {
			sum += strength(weld)
		}
	}
	return sum
}

func (w *work) onThroat(weld analysis.Weld) float64 { return w.weldStrength(weld, false) }

// longitudinalOnly is the welds' strength for a model that knows no other kind.
func (w *work) longitudinalOnly() float64 {
	w.outside(slices.ContainsFunc(w.s.Welds, transverse), "the model is for longitudinal welds; the transverse ones are not counted")
	if !slices.ContainsFunc(w.s.Welds, longitudinal) {
		w.NotCovered = "the model is for longitudinal welds, and there are none"
	}
	return w.force("longitudinal_welds", w.welds(longitudinal, w.onThroat))
}

// GeometryError is a specimen that could not be built.
type GeometryError struct {
	Key     string // in the specimen file
	Problem string
}

func (e *GeometryError) Error() string { return e.Key + ": " + e.Problem }

// Check refuses impossible geometry with a *GeometryError.
func Check(s *analysis.Specimen) error {
	b := s.Bolts
	for i, p := range b.Positions {
		for j, q := range b.Positions[:i] {
			if math.Hypot(float64(p[0]-q[0]), float64(p[1]-q[1])) < max(float64(b.Diameter), 1e-6) {
				return &GeometryError{"bolts.positions", fmt.Sprintf("bolts %d and %d overlap; check their positions and units", j+1, i+1)}
			}
		}
	}
	for i, weld := range s.Welds {
		if weld.Size() > 0 && weld.Throat > weld.Size() {
			return &GeometryError{fmt.Sprintf("welds.%d.throat", i+1), "a fillet's throat cannot exceed its leg; check both, and their units"}
		}
	}
	switch {
	case len(b.Positions) > 0 && b.Count > 0 && b.Count != len(b.Positions):
		return &GeometryError{"bolts.count", fmt.Sprintf("it says %d, but there are %d positions; make them agree", b.Count, len(b.Positions))}
	case s.Eccentric() && s.BoltCount() == 1 && len(s.Welds) == 0:
		return &GeometryError{"load.eccentricity", "one bolt cannot resist a moment; add bolts, or remove the eccentricity"}
	case s.Sheet.EndDistance > 0 && s.Sheet.EndDistance <= b.Diameter/2:
		return &GeometryError{"sheet.end_distance", "the hole breaks through the end of the sheet; measure from the hole's centre"}
	case s.Plates.Width > 0 && s.Plates.Width <= b.Diameter:
		return &GeometryError{"plates.width", "the plate is no wider than the bolt; check both, and their units"}
	}
	return nil
}
