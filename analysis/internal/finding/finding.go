// Package finding is how a stage of the analysis says that a result is absent or needs care.
// Package analysis makes each finding a Warning.
package finding

import (
	"slices"
	"strings"
)

// Finding is one thing that a stage has noticed. Its Text has a %v for each of Values,
// so that it can be shown in any units.
type Finding struct {
	Code   string
	Text   string
	Values []Value
}

// Value is a number with its unit.
type Value struct {
	Number float64
	Unit   string
}

// Force is a Value in newtons.
func Force(v float64) Value { return Value{v, "N"} }

// Length is a Value in metres.
func Length(v float64) Value { return Value{v, "m"} }

// Speed is a Value in metres a second.
func Speed(v float64) Value { return Value{v, "m/s"} }

// Percent is a fraction as a Value in percent.
func Percent(fraction float64) Value { return Value{100 * fraction, "%"} }

// Hours is a time in seconds as a Value in hours.
func Hours(seconds float64) Value { return Value{seconds / 3600, "h"} }

// List is some findings, in the order in which they were made.
type List []Finding

// Add appends a finding.
func (l *List) Add(code, text string, values ...Value) {
	*l = append(*l, Finding{Code: code, Text: text, Values: values})
}

// Has reports whether a finding has the code.
func (l List) Has(code string) bool {
	return slices.ContainsFunc(l, func(f Finding) bool { return f.Code == code })
}

// Escape keeps a channel's name from being read as formatting, in a Text that has Values.
func Escape(name string) string { return strings.ReplaceAll(name, "%", "%%") }
