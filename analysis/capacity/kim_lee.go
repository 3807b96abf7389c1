package capacity

import "github.com/sliprig/sliprig/analysis"

// kimLee is R = 0.8 Rbolts + U Rlong. The shear lag factor U depends on the
// joint's length L (plates.length, or else its longest weld) and plate width W.
var kimLee = model{"kim-lee", "Kim and Lee (2020), as Eq. 3 of Waite et al. (2022)", combination, func(w *work) {
	bolts, welds := w.force("bolt_shear", w.boltShear()), w.longitudinalOnly()
	length, width := float64(w.s.Plates.Length), float64(w.s.Plates.Width)
	w.need(width > 0, "plates.width")
	for _, weld := range w.s.Welds {
		if w.s.Plates.Length == 0 && longitudinal(weld) {
			length = max(length, float64(weld.Length))
		}
	}
	u := 1.0
	switch {
	case atLeast(length, 2*width):
	case atLeast(length, 1.5*width):
		u = 0.87
	case atLeast(length, width):
		u = 0.75
	default:
		w.NotCovered = "the equation has no shear lag factor for a joint shorter than the plate is wide"
	}
	w.part("joint_length", analysis.Length(length))
	w.mechanism("bolt shear plus weld shear", 0.8*bolts+w.part("shear_lag_factor", analysis.Ratio(u))*welds)
	w.outside(snug(w.s), "only pretensioned bolts were tested")
}}
