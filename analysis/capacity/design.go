package capacity

import (
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
)

// Answer is one model's answer to a question in a specimen's Design.
type Answer struct {
	Question string // weld_length_for_ratio, weld_length_for_load or bolts_for_load
	Model    string
	analysis.Quantity
}

// Answers sizes a joint for its Design. A weld length is that of each
// longitudinal weld; for aisc-360 a load is met by the design strength, and for
// other models by the capacity. A number of bolts is not rounded.
func Answers(s *analysis.Specimen, measured Measured) []Answer {
	var answers []Answer
	weld := func(question string, m model, target float64, part string) {
		if length, ok := weldLength(s, measured, m, target, part); ok {
			answers = append(answers, Answer{question, m.name, analysis.Length(length)})
		}
	}
	weld("weld_length_for_ratio", aisc360, float64(s.Design.WeldBoltRatio), "weld_bolt_ratio")
	load := float64(s.Design.Load)
	weld("weld_length_for_load", aisc360, load, "design_strength")
	for _, m := range []model{asBuilt, waite, manuelKulak} {
		weld("weld_length_for_load", m, load, "")
	}
	one := *s
	one.Bolts.Count, one.Bolts.Positions = 1, nil
	for _, m := range []model{fillerSheikhIbrahim, fillerYura, fillerAISC1999, fillerAISC360} {
		if load > 0 && m.applies(&one) {
			if p := m.apply(&one, measured); p.Capacity > 0 {
				answers = append(answers, Answer{"bolts_for_load", m.name, analysis.Ratio(load / float64(p.Capacity))})
			}
		}
	}
	return answers
}

// weldLength finds by bisection the least length at which a model's part, or its
// capacity, reaches a target. None of them falls as the welds grow.
func weldLength(s *analysis.Specimen, measured Measured, m model, target float64, part string) (float64, bool) {
	if target == 0 || !slices.ContainsFunc(s.Welds, longitudinal) || !m.applies(s) {
		return 0, false
	}
	trial := *s
	trial.Welds = slices.Clone(s.Welds)
	enough := func(length float64) bool {
		for i := range trial.Welds {
			if longitudinal(trial.Welds[i]) {
				trial.Welds[i].Length = unit.Length(length)
			}
		}
		p := m.apply(&trial, measured)
		if q, ok := p.Part(part); ok || part != "" {
			return q.Value >= target
		}
		return float64(p.Capacity) >= target
	}
	low, high := 1e-9, 100.0
	if enough(low) {
		return 0, true
	}
	if !enough(high) {
		return 0, false
	}
	for high-low > 1e-11 {
		if mid := (low + high) / 2; enough(mid) {
			high = mid
		} else {
			low = mid
		}
	}
	return high, true
}
