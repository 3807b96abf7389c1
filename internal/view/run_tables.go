package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/storage/archive"
)

// Tables gives all that the run holds, but for its warnings. brief shortens the events.
func (v *Run) Tables(brief bool) []Table {
	headline, further := v.ResultTables()
	columns := Table{Title: "Columns taken"}
	for _, c := range v.Columns {
		columns.Add(c.Role, fmt.Sprintf("%s [%s]", c.Name, c.Unit))
	}
	changes := Table{Title: "Changed", Key: "changes"}
	for _, c := range v.Changes {
		changes.Add(c.String())
	}
	return Filled(columns, headline, further, v.PartTable(), v.WorkingTable(), v.ComparisonTable(), v.SlipEventTable(), v.BoltTable(), v.BendingTable(),
		DeviceTable(v.Devices), v.EventTable(brief), v.NoteTable(true), v.AmendmentTable(), v.HistoryTable(), v.SignatureTable(), changes)
}

// ComparisonTable sets the test against each prediction.
func (v *Run) ComparisonTable() Table {
	t := Table{Title: "Test against predicted", Align: "llrr", Head: []string{"Model", "Compared with", "Predicted", "Test/predicted"}}
	for _, m := range v.Predictions {
		p, ratio := m.Value, ""
		if p.Ratio != nil {
			ratio = p.Ratio.String()
		}
		t.Add(m.Key, strings.ToLower(Label(analysis.Key(p.Against))), p.Capacity.String(), ratio)
	}
	return t
}

// SlipEventTable lists the sudden slips.
func (v *Run) SlipEventTable() Table {
	t := Table{Title: "Slip events", Align: "lrrrr", Head: []string{"Time", "At slip", "Load before", "Load after", "Jump"}}
	for _, e := range v.SlipEvents {
		at := ""
		if e.Time != nil {
			at = e.Time.String()
		}
		t.Add(at, e.Slip.String(), e.Load.String(), e.LoadAfter.String(), e.Jump.String())
	}
	return t
}

// BoltTable lists the bolt cells.
func (v *Run) BoltTable() Table {
	t := Table{Title: "Bolt cells", Align: "lrrr", Head: []string{"Channel", "At the start", "At the slip load", "At the end"}}
	for _, b := range v.Bolts {
		t.Add(b.Channel, b.Initial.String(), b.AtSlip.String(), b.Final.String())
	}
	return t
}

// BendingTable lists the sets of strain gauges.
func (v *Run) BendingTable() Table {
	t := Table{Title: "Bending at the slip load, or else the peak", Align: "lr", Head: []string{"Gauges", "Percent bending"}}
	for _, b := range v.Bending {
		t.Add(strings.Join(b.Channels, ", "), b.Percent.String())
	}
	return t
}

// EventTable lists the events. brief leaves out the commands, of which levelling
// makes many, and all but the first and last fifty of the rest.
func (v *Run) EventTable(brief bool) Table {
	t := Table{Title: "Events", Head: []string{"Time", "Kind", "Event"}}
	for _, e := range v.Events {
		if !brief || e.Kind != "command" {
			t.Add(e.Time.String(), e.Kind, e.Message)
		}
	}
	if n := len(t.Rows); brief && n > 101 {
		t.Rows = append(append(t.Rows[:50:50], []string{"…", "", fmt.Sprintf("%d more; \"sliprig show %d\" lists all", n-100, v.Run)}), t.Rows[n-50:]...)
	}
	return t
}

// AmendmentTable lists the amendments.
func (v *Run) AmendmentTable() Table {
	t := Table{Title: "Amendments", Head: []string{"When", "By", "Change", "Reason"}}
	for _, a := range v.Amendments {
		t.Add(When(a.Created), a.Operator, a.Change, a.Reason)
	}
	return t
}

// HistoryTable lists the analyses, each with what it changed.
func (v *Run) HistoryTable() Table {
	t := Table{Title: "Analyses", Head: []string{"When", "Methods", "Settings", "Changed"}}
	for i, a := range v.History {
		var settings, changed []string
		for _, m := range a.Settings {
			n := m.Value
			settings = append(settings, strings.TrimSpace(words(m.Key)+" "+units.Short(n.Value)+" "+n.Unit))
		}
		if i > 0 {
			for _, c := range Changes(v.History[i-1].Results, a.Results) {
				changed = append(changed, c.String())
			}
		}
		t.Add(When(a.Created), fmt.Sprint("version ", a.Version), strings.Join(settings, ", "), strings.Join(changed, "; "))
	}
	return t
}

var runsHead = []string{"Run", "Specimen", "Status", "Slip load", "Case", "k_s", "Capacity", "Peak", "Weld stress", "C_w", "Yield", "Tensile",
	"Creep", "Verdict", "Failure mode", "Signed by", "Notes"}

func emptyRunsTable() Table {
	columns := []string{"run", "specimen", "status"}
	for _, key := range runsKeys {
		columns = append(columns, string(key))
	}
	columns = append(columns, "failure_mode", "signed_by", "notes")
	return Table{Head: runsHead, Columns: columns, Align: "lllrlrrrrrrrrllll"}
}

// RunsTable lists runs with their headline results.
func RunsTable(runs []*Run) Table {
	t := emptyRunsTable()
	for _, v := range runs {
		t.Add(v.row()...)
	}
	return t
}

// StoredRunsTable is the RunsTable of an archive, and keeps no more than that in memory.
func (u Units) StoredRunsTable(a *archive.Archive, discardedToo bool) (t Table, err error) {
	t = emptyRunsTable()
	t.Rows, err = archive.List(a, func(e archive.Entry) []string {
		if e.Run.Discarded != "" && !discardedToo {
			return nil
		}
		return u.Summary(e.Run, e.Analysis.Result).row()
	}, runsKeys...)
	t.Rows = slices.DeleteFunc(t.Rows, func(row []string) bool { return row == nil })
	return t, err
}

// runsKeys are the results that a list of runs shows.
var runsKeys = []analysis.Key{analysis.SlipLoad, slipCase, analysis.SlipCoefficient, analysis.CapacityAtLimit, analysis.PeakLoad,
	analysis.WeldShearStress, analysis.Cw, analysis.YieldStrength, analysis.TensileStrength, analysis.CreepSlip, creepVerdict}

func (v *Run) row() []string {
	row := append(make([]string, 0, len(runsHead)), fmt.Sprint(v.Run), v.Specimen, v.Status)
	for _, key := range runsKeys {
		text := ""
		if r, ok := v.Results.Get(string(key)); ok {
			r.Uncertainty = 0
			text = r.String()
		}
		row = append(row, text)
	}
	signer, notes := "", v.Standing()
	if v.Signed != nil {
		signer = v.Signed.By
	}
	if v.Simulated {
		notes = append(notes, "simulated")
	}
	if v.Excluded != "" {
		notes = append(notes, "excluded")
	}
	if v.Duplicate {
		notes = append(notes, "imported before")
	}
	slices.Sort(notes)
	return append(row, v.FailureMode, signer, strings.Join(notes, ", "))
}

// ChangeTables lists what has changed, for each run in which anything has.
func ChangeTables(runs []*Run) (tables []Table) {
	for _, v := range runs {
		t := Table{Title: v.Title()}
		if v.Simulated {
			t.Title += " (simulated)"
		}
		for _, change := range v.Changes {
			t.Add(change.String())
		}
		tables = append(tables, t)
	}
	return Filled(tables...)
}
