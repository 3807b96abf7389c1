// Package view puts results into a user's units and words: as the JSON that
// scripts read, and as the tables that the commands, the reports and the console
// all show.
package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq/units"
)

// Units is the unit system in which things are shown.
type Units struct{ units.System }

// Number is a value as users see it. Unit is empty for a ratio.
type Number struct {
	Value       float64 `json:"value"`
	Unit        string  `json:"unit"`
	Uncertainty float64 `json:"uncertainty,omitempty"` // standard, in Unit
}

// Number converts a quantity from SI.
func (u Units) Number(q analysis.Quantity) Number {
	to := u.Unit(units.Kind(q.Unit))
	return Number{q.Value / to.SI, to.Symbol, q.Uncertainty / to.SI}
}

// Force converts newtons.
func (u Units) Force(v float64) Number { return u.Number(analysis.Force(v)) }

// Speed takes m/s.
func (u Units) Speed(v float64) Number { return u.Number(analysis.Quantity{Value: v, Unit: "m/s"}) }

// Length converts metres.
func (u Units) Length(v float64) Number { return u.Number(analysis.Length(v)) }

// Seconds makes a number of seconds.
func Seconds(v float64) Number { return Number{Value: v, Unit: "s"} }

// Digits prints the value alone: a ratio to three decimals, a percentage to one,
// anything else to four significant digits.
func (n Number) Digits() string {
	switch n.Unit {
	case "":
		return fmt.Sprintf("%.3f", n.Value)
	case "%", "s":
		return fmt.Sprintf("%.1f", n.Value)
	}
	return units.Digits(n.Value, 4)
}

var superscript = strings.NewReplacer("m2", "m²", "in2", "in²")

func (n Number) String() string {
	text := n.Digits()
	if n.Uncertainty > 0 {
		_, decimals, _ := strings.Cut(text, ".")
		spread := fmt.Sprintf("%.*f", len(decimals), n.Uncertainty)
		if strings.Trim(spread, "0.") == "" {
			spread = units.Digits(n.Uncertainty, 1)
		}
		text += " ± " + spread
	}
	return strings.TrimSpace(text + " " + superscript.Replace(n.Unit))
}

// Table is rows of text under a title. Head may be empty.
type Table struct {
	Title string     `json:"title"`
	Head  []string   `json:"head,omitempty"`
	Rows  [][]string `json:"rows"`

	// These are for programs, which never read a title or a cell.
	Key     string   `json:"key,omitempty"`     // names the table, where a page picks it out
	Align   string   `json:"align,omitempty"`   // a letter for each column: r for numbers, l for text. Empty is all text
	Columns []string `json:"columns,omitempty"` // the columns' keys, where a page sorts by them
}

// IsNumeric reports whether a column holds numbers.
func (t *Table) IsNumeric(column int) bool { return column < len(t.Align) && t.Align[column] == 'r' }

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// AddIf appends a label and a value, unless the value is empty.
func (t *Table) AddIf(label, value string) {
	if value != "" {
		t.Add(label, value)
	}
}

// Filled drops the tables that have no rows, and the columns that have no cells.
func Filled(tables ...Table) []Table {
	kept := []Table{}
	for _, t := range tables {
		if len(t.Rows) == 0 {
			continue
		}
		var used []int
		for c := range t.Rows[0] {
			if slices.ContainsFunc(t.Rows, func(row []string) bool { return row[c] != "" }) {
				used = append(used, c)
			}
		}
		slim := Table{Title: t.Title, Key: t.Key, Head: cellsAt(t.Head, used), Columns: cellsAt(t.Columns, used), Rows: make([][]string, len(t.Rows))}
		if t.Align != "" {
			slim.Align = string(cellsAt([]byte(t.Align), used))
		}
		for r, row := range t.Rows {
			slim.Rows[r] = cellsAt(row, used)
		}
		kept = append(kept, slim)
	}
	return kept
}

func cellsAt[T any](row []T, columns []int) []T {
	if row == nil {
		return nil
	}
	cells := make([]T, len(columns))
	for i, c := range columns {
		cells[i] = row[c]
	}
	return cells
}

// Simulated is the notice that goes wherever simulated data shows.
const Simulated = "SIMULATED: this data comes from the virtual rig, not from a real test."

// words turns a key such as bolt_shear into "bolt shear".
func words(key string) string {
	if key == "c_w" {
		return "C_w"
	}
	return strings.ReplaceAll(key, "_", " ")
}
