package view

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq/units"
)

// Warning says why a result is absent or needs care.
type Warning struct {
	Code    string
	Message string
}

// noteCodes tell of what is normal for a case, or of how a rule was applied. They ask for no care.
var noteCodes = []string{"no_load_at_limit", "limit_not_reached", "noise", "repeats", "long_weld", "weld_direction", "whole_test", "reviewed"}

// IsNote reports whether it is only a note.
func (w Warning) IsNote() bool { return slices.Contains(noteCodes, w.Code) }

// MarshalJSON implements json.Marshaler.
func (w Warning) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Code    string `json:"code"`
		Message string `json:"message"`
		Note    bool   `json:"note,omitempty"`
	}{w.Code, w.Message, w.IsNote()})
}

// Warnings words warnings. The list is never nil.
func (u Units) Warnings(all []analysis.Warning) []Warning {
	worded := []Warning{}
	for _, w := range all {
		worded = append(worded, Warning{w.Code, w.Message(func(q analysis.Quantity) string { return u.Format(q.Value, units.Kind(q.Unit)) })})
	}
	return worded
}

// Candidate is one of the results between which a person must decide, and the command that decides for it.
type Candidate struct {
	SlipLoad *Number `json:"slip_load,omitempty"`
	SlipCase string  `json:"slip_case,omitempty"`
	Yield    *Number `json:"yield_strength,omitempty"`
	Modulus  *Number `json:"modulus,omitempty"` // that gives the yield
	Found    string  `json:"found"`
	Command  string  `json:"command"`
}

// addCandidates gives the run its candidates, and puts their commands in the warning that calls for them.
func (u Units) addCandidates(v *Run, all []analysis.Candidate) {
	run, lead := fmt.Sprint(v.Run), ". Decide with "
	if v.Run == 0 {
		run, lead = "RUN", ". Once it is imported, decide with "
	}
	typed := func(n Number) string { return fmt.Sprintf(`"%s %s"`, units.Digits(n.Value, 5), n.Unit) }
	var commands []string
	for _, c := range all {
		worded := Candidate{SlipCase: c.Case, Found: c.Found}
		if c.Load > 0 {
			worded.SlipLoad = new(u.Force(float64(c.Load)))
			worded.Command = fmt.Sprintf(`sliprig amend %s --slip-load %s --reason "case %s, on review"`, run, typed(*worded.SlipLoad), c.Case)
		} else {
			worded.Yield = new(u.Number(analysis.Stress(float64(c.Yield))))
			worded.Modulus = new(u.Number(analysis.Stress(float64(c.Modulus))))
			worded.Command = fmt.Sprintf(`sliprig amend %s --set coupon.modulus=%s --reason "on review"`, run, typed(*worded.Modulus))
		}
		v.Candidates, commands = append(v.Candidates, worded), append(commands, worded.Command)
	}
	for i, w := range v.Warnings {
		if w.Code == analysis.NeedsReview && commands != nil {
			v.plainReview = w.Message
			v.Warnings[i].Message += lead + strings.Join(commands, ", or ")
		}
	}
}

// DropCommands takes the terminal's commands out of the run's warnings, for a page that has buttons instead.
func (v *Run) DropCommands() {
	for i, w := range v.Warnings {
		if w.Code == analysis.NeedsReview && v.plainReview != "" {
			v.Warnings[i].Message = v.plainReview
		}
	}
}
