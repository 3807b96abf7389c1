package analysis

import (
	"math"

	"github.com/sliprig/sliprig/internal/signal"
)

// addWeldSize adds the welds' throat area and their mean throat, if each has a size.
func (r *Result) addWeldSize(s *Specimen) {
	area, uncertainty, _ := s.ThroatArea()
	if area == 0 {
		return
	}
	length := 0.0
	for _, w := range s.Welds {
		length += float64(w.TotalLength())
	}
	r.Values[WeldArea] = Quantity{Value: float64(area), Unit: "m2", Uncertainty: float64(uncertainty)}
	r.Values[WeldThroat] = Quantity{Value: float64(area) / length, Unit: "m", Uncertainty: float64(uncertainty) / length}
}

// addWeldStrength adds the results of a specimen with welds alone.
func (r *Result) addWeldStrength(s *Specimen) {
	peak := r.Values[PeakLoad]
	if s.Bolted() || peak.Value <= 0 {
		return
	}
	if r.Warned("peak_not_reached") {
		r.warn("no_weld_stress", "there is no weld shear stress or C_w, because the welds were not loaded to their peak")
		return
	}
	r.addWeldShearStress(s, peak)
	r.addCw(peak)
}

// addWeldShearStress adds τ = peak / Σ(throat × length).
func (r *Result) addWeldShearStress(s *Specimen, peak Quantity) {
	area, known := r.Values[WeldArea]
	if !known {
		r.warn("no_throat", "there is no weld shear stress without the size of the welds. Give each weld a throat, legs or leg")
		return
	}
	stress := peak.Value / area.Value
	r.Values[WeldShearStress] = Quantity{Value: stress, Unit: "Pa", Uncertainty: stress * quotientUncertainty(peak, area)}
	if _, _, measured := s.ThroatArea(); !measured {
		r.warn("nominal_throat", "the throat of %v comes from the nominal leg, and real welds differ from that. Give a measured throat or legs", r.Values[WeldThroat])
	}
}

// addCw adds C_w = load at the slip limit / peak. The load cells' scale cancels out,
// so the peak's relative uncertainty is taken off that of the load at the limit, in quadrature.
func (r *Result) addCw(peak Quantity) {
	atLimit, found := r.Values[LoadAtLimit]
	if !found {
		r.warn("no_c_w", "there is no C_w, because the record has no load at the slip limit")
		return
	}
	total := relativeUncertainty(atLimit)
	ofCells := relativeUncertainty(peak)
	rest := math.Sqrt(max(0, total*total-ofCells*ofCells))
	if rest < signal.RoundingError {
		rest = 0
	}
	cw := atLimit.Value / peak.Value
	r.Values[Cw] = Quantity{Value: cw, Uncertainty: cw * rest}
	r.deriveRange(Cw, LoadAtLimit)
}
