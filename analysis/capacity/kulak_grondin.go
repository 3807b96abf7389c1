package capacity

import (
	"github.com/sliprig/sliprig/analysis"
)

// manuelKulak is the ultimate load R = Rfriction + Rtrans + Rlong + Rbolts, taken
// for each way in which the joint can fail; the largest governs.
//
// Friction is a quarter of the slip resistance. When transverse welds break, the
// longitudinal ones carry 85 % of their strength and the bolts none. When
// longitudinal welds break, the bolts carry 75 % of their shear strength from
// positive bearing, none from negative, and otherwise 50 %.
var manuelKulak = model{"manuel-kulak", "Kulak and Grondin (2003), Eq. 1 to 8", combination, func(w *work) {
	onLeg := func(weld analysis.Weld) float64 { return w.weldStrength(weld, true) }
	friction, bolts := w.force("friction", 0.25*w.friction()), w.force("bolt_shear", w.boltShear())
	long, trans := w.welds(longitudinal, onLeg), w.welds(transverse, onLeg)
	share, stated := map[string]float64{"positive": 0.75, "negative": 0}[w.s.Bolts.Bearing]
	if !stated {
		share = 0.5
	}
	w.mechanism("bolts alone", bolts)
	if long > 0 {
		w.mechanism("longitudinal welds alone", w.force("longitudinal_welds", long))
		w.mechanism("longitudinal welds with the bolts", w.force("at_longitudinal_fracture", friction+long+share*bolts))
	}
	if trans > 0 {
		w.mechanism("transverse welds alone", w.force("transverse_welds", trans))
		w.mechanism("transverse welds with the rest", w.force("at_transverse_fracture", friction+trans+0.85*long))
	}
	hole := w.s.Bolts.Hole
	w.outside(hole != "" && hole != "standard" && share == 0.5, "the bolts' 50 % share was found with standard holes; in larger ones they may not bear before the welds break")
}}
