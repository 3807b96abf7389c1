package capacity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
)

// asBuilt is Rn = Rb + Rw, with measured slip coefficient, pretension, weld
// strength and weld area, and so without Du.
var asBuilt = model{"as-built", "Waite et al. (2022), Eq. 4", clampedOrWelded, func(w *work) {
	w.sum(w.onThroat)
}}

// waite is Rn = Rb + Cw Rw: the welds give what they carry at 0.02 in of slip.
var waite = model{"waite", "Waite et al. (2022), Eq. 5 and 8", clampedOrWelded, func(w *work) {
	w.sum(func(weld analysis.Weld) float64 {
		leg := measuredLeg(weld)
		known := w.measured.Cw
		if known.Value == 0 && w.s.WeldMetal.Cw == 0 {
			w.need(leg > 0, "welds.leg")
			known = Value{CwFromLeg(unit.Length(leg)), "Eq. 8, from the leg"}
			w.outside(!atLeast(leg, 0.12*inch), "below a 0.12 in leg the weld has peaked by 0.02 in, so Eq. 8 does not apply and C_w is taken as 1")
			w.outside(!atLeast(0.5*inch, leg), "Eq. 8 is tabulated for legs up to 1/2 in, and was tested at 5/16 in")
		}
		return w.input("c_w", "", float64(w.s.WeldMetal.Cw), known) * w.onThroat(weld)
	})
	w.outside(!w.s.Bolted(), "the model is for joints with bolts; for welds alone it gives their load at 0.02 in, which is below their peak")
}}

// CwFromLeg is Waite et al.'s Eq. 8, Cw = ((0.227 w − 0.013) / w²)^0.3 with the
// leg w in inches, and 1 for legs under 0.12 in.
func CwFromLeg(leg unit.Length) float64 {
	w := float64(leg) / inch
	if !atLeast(w, 0.12) {
		return 1
	}
	return math.Pow((0.227*w-0.013)/(w*w), 0.3)
}

func (w *work) sum(strength func(analysis.Weld) float64) {
	w.againstCapacity()
	bolts, welds := w.friction(), w.welds(func(analysis.Weld) bool { return true }, strength)
	name := "bolt slip plus weld shear"
	if welds == 0 {
		name = "bolt slip"
	} else if bolts == 0 {
		name = "weld shear"
	}
	if w.s.Bolted() {
		w.force("bolts", bolts)
	}
	if len(w.s.Welds) > 0 {
		w.force("welds", welds)
	}
	w.mechanism(name, bolts+welds)
	w.outside(slices.ContainsFunc(w.s.Welds, transverse), "only longitudinal welds were tested; transverse ones are too brittle to share load with bolts")
	w.outside(snug(w.s), "only pretensioned bolts were tested; snug-tight ones are not counted")
	if bolts == 0 || welds == 0 {
		return
	}
	w.outside(w.s.Bolts.Diameter > 0.8*inch, "the model was fitted to 3/4 in bolts; with 1 in bolts the tests fell 17 % short of Eq. 5, and 20 % short of Eq. 4")
	if nominal := aisc360.apply(w.s, w.measured); nominal.Capacity > 0 {
		ratio, _ := nominal.Part("weld_bolt_ratio")
		w.outside(ratio.Value < 0.45 || ratio.Value > 2.1, "the weld/bolt ratio is %v; the tests covered 0.5 to 2", ratio)
	}
}
