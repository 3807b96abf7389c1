package capacity

import "github.com/sliprig/sliprig/analysis"

const fillerSource = "Sheikh-Ibrahim, Design Method for the Bolts in Bearing-Type Connections with Fillers"

// filler makes a model that reduces the bolts' shear strength by a factor of t,
// the thickness of the fillers on one side, in inches.
func filler(name, source string, against analysis.Key, factor func(w *work, t float64) float64) model {
	applies := func(s *analysis.Specimen) bool { return concentric(s) && s.Plates.Filler != nil && len(s.Welds) == 0 }
	return model{name, source, applies, func(w *work) {
		w.Against = against
		f := w.part("factor", analysis.Ratio(factor(w, float64(*w.s.Plates.Filler)/inch)))
		if f <= 0 {
			w.NotCovered = "the fillers are so thick that the factor leaves no strength"
		}
		w.mechanism("bolt shear through the fillers", f*w.force("bolt_shear", w.boltShear()))
	}}
}

// fillerSheikhIbrahim is (1 + α)/(1 + 2α), where α is the fillers' area over the
// lesser of the main plate's and the splice plates'.
var fillerSheikhIbrahim = filler("filler-sheikh-ibrahim", fillerSource+", Eq. 6", analysis.UsefulLoad, func(w *work, t float64) float64 {
	p, sides := w.s.Plates, float64(min(2, w.s.Planes()))
	w.need(p.Main > 0, "plates.main")
	w.need(p.Splice > 0, "plates.splice")
	alpha := w.part("alpha", analysis.Ratio(sides*t*inch/min(float64(p.Main), sides*float64(p.Splice))))
	w.outside(!atLeast(0.75, alpha), "α is %v; the tests went up to 0.75", analysis.Ratio(alpha))
	return (1 + alpha) / (1 + 2*alpha)
})

// fillerYura is 1 − 0.4 t.
var fillerYura = filler("filler-yura", "Yura et al. (1982), as Eq. 1 of Sheikh-Ibrahim", analysis.UsefulLoad, func(w *work, t float64) float64 {
	w.outside(!atLeast(0.75, t), "the tests went up to 3/4 in of filler on each side")
	return 1 - 0.4*t
})

// fillerAISC1999 is 1 − 0.4 (t − 0.25), at most 1.
var fillerAISC1999 = filler("filler-aisc-1999", "AISC LRFD (1999), as Eq. 2 of Sheikh-Ibrahim", analysis.PeakLoad, func(w *work, t float64) float64 {
	w.outside(!atLeast(0.75, t), "the rule is for fillers up to 3/4 in; thicker ones must be developed")
	return min(1, 1-0.4*(t-0.25))
})

// fillerAISC360 is the same for any t, but at least 0.85.
var fillerAISC360 = filler("filler-aisc-360", "AISC 360, Section J5.2", analysis.PeakLoad, func(_ *work, t float64) float64 {
	return max(0.85, min(1, 1-0.4*(t-0.25)))
})
