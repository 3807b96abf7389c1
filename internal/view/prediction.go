package view

import (
	"fmt"
	"math"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/capacity"
)

// Prediction is one model's capacity.
type Prediction struct {
	Capacity  Number          `json:"capacity"`
	Against   string          `json:"against"`
	Ratio     *Result         `json:"ratio,omitempty"` // test over predicted
	Mechanism string          `json:"mechanism"`
	Source    string          `json:"source"`
	Parts     Object[Number]  `json:"parts"`
	Inputs    Object[Input]   `json:"inputs,omitempty"`
	Rules     []capacity.Rule `json:"rules,omitempty"`
	Warnings  []Warning       `json:"warnings"`
}

// Input is a measured value, and where it came from.
type Input struct {
	Number
	Source string `json:"source"`
}

func (i Input) String() string { return fmt.Sprintf("%v (%s)", i.Number, i.Source) }

// Models gives the predictions that have a capacity, by name. result may be nil.
func (u Units) Models(all []capacity.Prediction, result *analysis.Result) Object[Prediction] {
	models := Object[Prediction]{}
	for _, p := range all {
		if p.Capacity == 0 {
			continue
		}
		v := Prediction{Capacity: u.Force(float64(p.Capacity)), Against: string(p.Against), Mechanism: p.Mechanism,
			Source: p.Source, Rules: p.Rules, Warnings: u.Warnings(p.Warnings)}
		for _, part := range p.Parts {
			v.Parts.Add(part.Name, u.Number(part.Quantity))
		}
		for _, in := range p.Inputs {
			v.Inputs.Add(in.Name, Input{u.Number(in.Quantity), in.Source})
		}
		if result != nil {
			if ratio, ok := p.Ratio(result); ok {
				v.Ratio = new(ranged(Number{Value: ratio}, result, p.Against))
			}
		}
		models.Add(p.Model, v)
	}
	return models
}

// Forecast is what the models say of a specimen before its test.
type Forecast struct {
	Specimen string              `json:"specimen"`
	Models   Object[Prediction]  `json:"models"`
	Missing  map[string][]string `json:"missing"` // the keys that each other model lacks
	Design   []Answer            `json:"design,omitempty"`
	Warnings []Warning           `json:"warnings"`

	lacking Table
}

// Answer is a model's answer to a design question.
type Answer struct {
	Question string `json:"question"`
	Model    string `json:"model"`
	Answer   Number `json:"answer"`
}

// Forecast predicts a specimen, with measured values where its file has none.
func (u Units) Forecast(specimen *analysis.Specimen, measured capacity.Measured) (*Forecast, error) {
	all, err := capacity.Predict(specimen, measured)
	if err != nil {
		return nil, err
	}
	f := &Forecast{Specimen: specimen.ID, Models: u.Models(all, nil), Missing: map[string][]string{}, Warnings: []Warning{},
		lacking: Table{Title: "Models that need more data", Head: []string{"Model", "Missing keys"}}}
	for _, p := range all {
		if len(p.Missing) > 0 {
			f.Missing[p.Model] = p.Missing
			f.lacking.Add(p.Model, strings.Join(p.Missing, ", "))
		} else if p.NotCovered != "" {
			f.Warnings = append(f.Warnings, Warning{"not_covered", p.Model + " gives no capacity: " + p.NotCovered})
		}
		for _, w := range u.Warnings(p.Warnings) {
			f.Warnings = append(f.Warnings, Warning{w.Code, p.Model + ": " + w.Message})
		}
	}
	if len(all) == 0 {
		f.Warnings = append(f.Warnings, Warning{"no_model", "no model is meant for this specimen; describe its bolts, welds, fillers or sheet"})
	}
	for _, a := range capacity.Answers(specimen, measured) {
		f.Design = append(f.Design, Answer{a.Question, a.Model, u.Number(a.Quantity)})
	}
	return f, nil
}

// Expected is the prediction to watch a test against.
type Expected struct {
	Model    string `json:"model"`
	Capacity Number `json:"capacity"`
}

// Expected picks the prediction that rests most on measurements, or else the first.
// It is nil if there is none.
func (u Units) Expected(all []capacity.Prediction) (e *Expected) {
	for _, p := range all {
		measured := p.Model == "waite" && len(p.Parts) > 1 || p.Model == "as-built" || p.Model == "bearing-sheerah"
		if p.Capacity > 0 && (e == nil || measured) {
			e = &Expected{p.Model, u.Force(float64(p.Capacity))}
		}
	}
	return e
}

// Tables gives the capacities side by side and, in detail, each model's workings.
func (f *Forecast) Tables(detail bool) []Table {
	summary := Table{Title: "Predicted capacity", Align: "lrll", Head: []string{"Model", "Capacity", "Predicts the", "Governed by"}}
	for _, m := range f.Models {
		p := m.Value
		summary.Add(m.Key, p.Capacity.String(), strings.ToLower(Label(analysis.Key(p.Against))), p.Mechanism)
	}
	design := Table{Title: "Design", Head: []string{"Question", "Model", "Answer"}}
	for _, a := range f.Design {
		answer := a.Answer.String() + " for each longitudinal weld"
		if a.Answer.Unit == "" {
			answer = fmt.Sprintf("%.1f, so %.0f", a.Answer.Value, math.Ceil(a.Answer.Value-1e-9))
		}
		design.Add(words(a.Question), a.Model, answer)
	}
	tables := []Table{summary, design}
	if detail {
		tables = append(tables, Workings(f.Models)...)
	}
	return Filled(append(tables, f.lacking)...)
}

// Workings gives each model's inputs, parts and rules.
func Workings(models Object[Prediction]) (tables []Table) {
	for _, m := range models {
		p := m.Value
		t := Table{Title: m.Key + ": " + p.Source}
		for _, input := range p.Inputs {
			t.Add(words(input.Key), input.Value.String())
		}
		for _, part := range p.Parts {
			t.Add(words(part.Key), part.Value.String())
		}
		for _, rule := range p.Rules {
			verdict := "rule NOT met"
			if rule.Met {
				verdict = "rule met"
			}
			t.Add(verdict, rule.Text)
		}
		tables = append(tables, t)
	}
	return tables
}
