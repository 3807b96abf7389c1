package analysis

import (
	"fmt"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/analysis/internal/slip"
)

// Codes of the warnings that mark a run wherever it is listed.
const (
	NeedsReview = slip.NeedsReview // the Result has Candidates
	Implausible = "implausible"
)

// Warning says why a result is absent or needs care. Its Text has a %v for each
// of Values, so that it can be shown in any units.
type Warning struct {
	Code   string     `json:"code"`
	Text   string     `json:"text"`
	Values []Quantity `json:"values,omitempty"`
}

// Message fills the text in.
func (w Warning) Message(format func(Quantity) string) string {
	if len(w.Values) == 0 {
		return w.Text
	}
	args := make([]any, len(w.Values))
	for i, v := range w.Values {
		args[i] = format(v)
	}
	return fmt.Sprintf(w.Text, args...)
}

func (r *Result) warn(code, text string, values ...Quantity) {
	r.Warnings = append(r.Warnings, Warning{code, text, values})
}

// addFindings makes a warning of each of a stage's findings.
func (r *Result) addFindings(findings finding.List) {
	for _, f := range findings {
		var values []Quantity
		for _, v := range f.Values {
			values = append(values, Quantity{Value: v.Number, Unit: v.Unit})
		}
		r.warn(f.Code, f.Text, values...)
	}
}

// removeWarnings copies the list, since a copy of the Result may share it.
func (r *Result) removeWarnings(codes ...string) {
	r.Warnings = slices.DeleteFunc(slices.Clone(r.Warnings), func(w Warning) bool { return slices.Contains(codes, w.Code) })
}

// Warned reports whether the result has a warning with the code.
func (r *Result) Warned(code string) bool {
	return slices.ContainsFunc(r.Warnings, func(w Warning) bool { return w.Code == code })
}
