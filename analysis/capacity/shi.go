package capacity

import "github.com/sliprig/sliprig/analysis"

// shi is the ultimate load in steps of a = Rfriction / Rlong, the ratio of the
// slip resistance to the longitudinal welds' strength.
var shi = model{"shi", "Shi et al. (2011), as Eq. 2 of Waite et al. (2022)", combination, func(w *work) {
	friction, welds := w.force("friction", w.friction()), w.longitudinalOnly()
	w.outside(snug(w.s), "only pretensioned bolts were tested")
	switch a := w.part("a", analysis.Ratio(friction/welds)); {
	case !atLeast(a, 0.5):
		w.mechanism("welds alone (a < 0.5)", welds)
	case !atLeast(a, 0.8):
		w.mechanism("0.75 welds + friction (0.5 ≤ a < 0.8)", 0.75*welds+friction)
	case atLeast(2, a): // the source lists a = 2 under both branches; the first is taken
		w.mechanism("0.9 welds + 0.8 friction (0.8 ≤ a ≤ 2)", 0.9*welds+0.8*friction)
	case !atLeast(a, 3):
		w.mechanism("welds + 0.75 friction (2 < a < 3)", welds+0.75*friction)
	default:
		w.mechanism("friction alone (a ≥ 3)", friction)
	}
}}
