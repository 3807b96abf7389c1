package view

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq/units"
)

// Results that are text, not numbers.
const (
	slipCase     analysis.Key = "slip_case"
	ductility    analysis.Key = "ductility"
	creepVerdict analysis.Key = "creep_verdict"
)

// labels names the results in the order in which they are shown. The headline
// ones answer the question that the test asks.
var labels = []struct {
	key      analysis.Key
	label    string
	headline bool
}{
	{analysis.SlipLoad, "Slip load", true},
	{slipCase, "RCSC case", true},
	{analysis.SlipLoadLowerBound, "Slip load is at least", true},
	{analysis.SlipCoefficient, "Slip coefficient k_s", true},
	{analysis.CapacityAtLimit, "Capacity at the limit", true},
	{analysis.PeakLoad, "Peak load", true},
	{analysis.WeldShearStress, "Weld shear stress", true},
	{analysis.Cw, "Weld factor C_w", true},
	{analysis.PeakPerBolt, "Peak per bolt", true},
	{analysis.Deformation, "Deformation at the peak", true},
	{analysis.Modulus, "Modulus", true},
	{analysis.YieldStrength, "Yield strength (0.2 % offset)", true},
	{analysis.TensileStrength, "Tensile strength", true},
	{ductility, "Ductility class", true},
	{analysis.CreepSlip, "Creep slip", true},
	{analysis.CreepSoFar, "Creep slip so far", true},
	{analysis.CreepAllowed, "Creep allowed", true},
	{creepVerdict, "Creep verdict", true},
	{analysis.CreepFrom, "Counted from", true},
	{analysis.CreepTo, "Counted to", true},
	{analysis.HeldLoad, "Held load", true},
	{analysis.LoadDeviation, "Greatest load deviation", true},
	{analysis.LoadTolerance, "Load tolerance", false},
	{analysis.HeldFrom, "Load reached at", false},
	{analysis.HeldFor, "Load held for", false},
	{analysis.ClampForce, "Clamping force at slip", false},
	{analysis.ClampDrift, "Clamping force drift", false},
	{analysis.StrengthRatio, "Tensile over yield strength", false},
	{analysis.Elongation, "Elongation", false},
	{analysis.Engagement, "Slide before engagement", false},
	{analysis.LoadAtLimit, "Load at the limit", false},
	{analysis.UsefulLoad, "Highest load up to 1/4 in", false},
	{analysis.SlipAtSlipLoad, "Slip at the slip load", false},
	{analysis.SlipAtPeak, "Slip at the peak", false},
	{analysis.InitialStiffness, "Initial stiffness", false},
	{analysis.SlipRate, "Mean slip rate", false},
	{analysis.BoltPretension, "Pretension of one bolt", false},
	{analysis.PretensionLoss, "Loss of pretension", false},
	{analysis.PercentBending, "Percent bending", false},
	{analysis.WeldThroat, "Weld throat", false},
	{analysis.WeldArea, "Weld throat area", false},
}

// Label names a result.
func Label(key analysis.Key) string {
	for _, l := range labels {
		if l.key == key {
			return l.label
		}
	}
	return words(string(key))
}

// ResultKeys lists every result's key, in order.
func ResultKeys() (keys []string) {
	for _, l := range labels {
		keys = append(keys, string(l.key))
	}
	return keys
}

// Result is a Number, or for a case or a class, text.
type Result struct {
	Number
	Range *[2]float64 // what the record supports, in Unit
	Text  string
}

// ranged gives a number the range that a result's value has, in proportion.
func ranged(n Number, r *analysis.Result, key analysis.Key) Result {
	v, ok := r.Ranges[key]
	value := r.Values[key].Value
	if !ok || value == 0 {
		return Result{Number: n}
	}
	return Result{Number: n, Range: &[2]float64{v[0] / value * n.Value, v[1] / value * n.Value}}
}

// rangeText is empty if there is no range, or none that the digits show.
func (r Result) rangeText() string {
	if r.Range == nil {
		return ""
	}
	low, high := Number{Value: r.Range[0], Unit: r.Unit}.Digits(), Number{Value: r.Range[1], Unit: r.Unit}.Digits()
	if low == high {
		return ""
	}
	return fmt.Sprintf("range %s to %s", low, high)
}

func (r Result) String() string {
	if r.Unit == "s" {
		return Span(r.Value)
	}
	return cmp.Or(r.Text, r.Number.String())
}

// Span words some seconds in the unit that suits them.
func Span(seconds float64) string {
	switch {
	case seconds >= 2*3600:
		return units.Short(seconds/3600) + " h"
	case seconds >= 2*60:
		return units.Short(seconds/60) + " min"
	}
	return units.Short(seconds) + " s"
}

// MarshalJSON implements json.Marshaler.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.Text != "" {
		return json.Marshal(r.Text)
	}
	return json.Marshal(struct {
		Number
		Range *[2]float64 `json:"range,omitempty"`
	}{r.Number, r.Range})
}

// Results are a run's, under their keys.
type Results = Object[Result]

// Results gives a result's values under their keys. r may be nil.
func (u Units) Results(r *analysis.Result) Results {
	if r == nil {
		return Results{}
	}
	o := make(Results, 0, len(r.Values)+1)
	for _, l := range labels {
		if q, ok := r.Values[l.key]; ok {
			o.Add(string(l.key), ranged(u.Number(q), r, l.key))
		} else if text := textOf(r, l.key); text != "" {
			o.Add(string(l.key), Result{Text: text})
		}
	}
	return o
}

func textOf(r *analysis.Result, key analysis.Key) string {
	switch key {
	case slipCase:
		return r.SlipCase
	case ductility:
		return r.Ductility
	case creepVerdict:
		return r.CreepVerdict
	default:
		return ""
	}
}

// Rule words the rule behind a slip case.
func Rule(slipCase string) string {
	return map[string]string{
		"a":      "the load peaks before the limit; the slip load is that peak",
		"b":      "the joint slips suddenly before the limit; the slip load is the load just before",
		"c":      "the curve bends gradually; the slip load is the load at the limit",
		"manual": "a person set the slip load in place of the rule",
	}[slipCase]
}

// Line is one result in words, in parts that a page can lay out.
type Line struct {
	Key     string `json:"key"`
	Label   string `json:"label"`
	Value   string `json:"value"`
	Range   string `json:"range,omitempty"`
	Meaning string `json:"meaning,omitempty"` // of a case
}

func (l Line) text() string {
	text := l.Value
	if l.Range != "" {
		text += " (" + l.Range + ")"
	}
	if l.Meaning != "" {
		text += ": " + l.Meaning
	}
	return text
}

func resultLines(results Results) (headline, further []Line) {
	headline = []Line{}
	for _, l := range labels {
		result, found := results.Get(string(l.key))
		if !found {
			continue
		}
		line := Line{Key: string(l.key), Label: l.label, Value: result.String(), Range: result.rangeText()}
		if l.key == slipCase {
			line.Meaning = Rule(result.Text)
		}
		if l.headline {
			headline = append(headline, line)
		} else {
			further = append(further, line)
		}
	}
	return headline, further
}

// ResultTables gives the headline results and the rest.
func ResultTables(results Results) (headline, further Table) {
	table := func(t Table, lines []Line) Table {
		for _, line := range lines {
			t.Add(line.Label, line.text())
		}
		return t
	}
	first, rest := resultLines(results)
	return table(Table{Title: "Results", Key: "results"}, first), table(Table{Title: "Further results"}, rest)
}

// Change is a result that differs between two analyses. A side is absent where
// there was no such result.
type Change struct {
	Key    string  `json:"key"`
	Before *Result `json:"before,omitempty"`
	After  *Result `json:"after,omitempty"`
}

// Changes lists the results that differ.
func Changes(before, after Results) []Change {
	find := func(results Results, key string) *Result {
		if r, ok := results.Get(key); ok {
			r.Range = nil // a change in that alone is none
			return &r
		}
		return nil
	}
	changes := []Change{}
	for _, key := range ResultKeys() {
		c := Change{key, find(before, key), find(after, key)}
		if !reflect.DeepEqual(c.Before, c.After) {
			changes = append(changes, c)
		}
	}
	return changes
}

func (c Change) String() string {
	text := func(r *Result) string {
		if r == nil {
			return "none"
		}
		return r.String()
	}
	label, before, after := Label(analysis.Key(c.Key)), text(c.Before), text(c.After)
	if before == after {
		return fmt.Sprintf("%s: %s, changed by less than its last digit", label, after)
	}
	return fmt.Sprintf("%s: %s → %s", label, before, after)
}
