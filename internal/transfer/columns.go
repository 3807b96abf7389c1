package transfer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

func rolesOf(c labfile.Choice) daq.Roles {
	return daq.Roles{Load: names(c.Load), Slip: names(c.Slip), Strain: names(c.Strain), Clamp: names(c.Clamp)}
}

func columnsEvent(t *labfile.Table, c labfile.Choice) storage.Event {
	kept := &daq.FileColumns{Numbers: map[string]int{}}
	for _, column := range t.Columns {
		kept.Numbers[column.Name] = column.Number
	}
	if c.Time != nil {
		kept.Time = c.Time.Name
	}
	return storage.Event{Kind: storage.EventColumns, Message: "the file's columns were numbered", Data: daq.EventData{Columns: kept}}
}

// storedColumns is empty for an import that kept none.
func storedColumns(a *archive.Archive, run int64) daq.FileColumns {
	events, _ := a.DB().Events(run) // without them, columns count in their stored order
	for _, e := range events {
		if e.Data.Columns != nil {
			return *e.Data.Columns
		}
	}
	return daq.FileColumns{}
}

// choosesOtherwise reports whether a file was read with other columns or units than its run has.
func (o *opened) choosesOtherwise(a *archive.Archive, run storage.Run) bool {
	layout, _ := a.DB().Layout(run.ID) // with none, every unit differs
	asked, columns := rolesOf(o.choice), slices.Concat(o.choice.Load, o.choice.Slip, o.choice.Clamp)
	timed := cmp.Or(run.Roles.Time, storedColumns(a, run.ID).Time)
	if c := o.choice.Time; c != nil && o.Options.Time+o.Options.TimeUnit != "" {
		columns = append(columns, c)
		if c.Name != timed {
			return true
		}
	}
	otherUnit := slices.ContainsFunc(columns, func(c *labfile.Column) bool {
		return !slices.ContainsFunc(layout.Channels, func(s storage.Channel) bool { return s.Name == c.Name && s.Unit == c.Unit })
	})
	return otherUnit || !slices.Equal(asked.Load, run.Roles.Load) || !slices.Equal(asked.Slip, run.Roles.Slip) || !slices.Equal(asked.Strain, run.Roles.Strain)
}

// Rechoose gives an imported run's columns with some of them, or their units, changed.
func Rechoose(a *archive.Archive, id int64, o labfile.Options) (*archive.Columns, error) {
	e, err := a.Entry(id)
	if err != nil {
		return nil, err
	}
	run := e.Run
	if run.Kind != "import" {
		return nil, configs.Errorf("run %d was not imported, so it has no columns; its channels' calibrations can be amended", run.ID)
	}
	data, err := a.Channels(run.ID)
	if err != nil {
		return nil, err
	}
	kept := storedColumns(a, run.ID)
	table := &labfile.Table{}
	for i, c := range data.Layout.Channels {
		values := data.Series[c.Name].Values
		for k := range values {
			values[k] /= units.Scale(c.Unit)
		}
		table.Columns = append(table.Columns, &labfile.Column{Name: c.Name, Header: c.Name, Unit: c.Unit, Number: cmp.Or(kept.Numbers[c.Name], i+1), Values: values})
	}
	retimed := o.Time+o.TimeUnit != ""
	o.Time = cmp.Or(o.Time, run.Roles.Time, kept.Time)
	o = keepRoles(o, run.Roles, table)
	choice, err := table.Pick(fmt.Sprint("run ", run.ID), o)
	if err != nil {
		return nil, err
	}
	columns := &archive.Columns{Choice: storage.Choice{Roles: rolesOf(choice)}, Units: map[string]string{}}
	columns.Roles.Time = run.Roles.Time
	if retimed {
		if err := checkClock(choice, data.Layout); err != nil {
			return nil, err
		}
		columns.Roles.Time, columns.Units[choice.Time.Name] = choice.Time.Name, choice.Time.Unit
	}
	for _, c := range slices.Concat(choice.Load, choice.Slip, choice.Strain, choice.Clamp) {
		columns.Units[c.Name] = c.Unit
	}
	columns.Warnings, err = lastingWarnings(a, run.ID, columns.Roles)
	for _, w := range choice.Warnings {
		if !slices.Contains(columns.Warnings, w.Text) {
			columns.Warnings = append(columns.Warnings, w.Text)
		}
	}
	return columns, err
}

// lastingWarnings gives those of an import's warnings that still hold with other roles.
func lastingWarnings(a *archive.Archive, run int64, roles daq.Roles) (texts []string, err error) {
	events, err := a.DB().Events(run)
	for _, e := range events {
		stillTravel := e.Data.Code == labfile.MachineTravel && slices.Contains(roles.Slip, e.Data.Channel)
		if e.Kind == controller.EventWarning && (e.Data.Code == "" || stillTravel) {
			texts = append(texts, e.Message)
		}
	}
	return texts, err
}

// keepRoles names the present columns for each role that the options leave out, less any that they give to another.
func keepRoles(o labfile.Options, roles daq.Roles, t *labfile.Table) labfile.Options {
	given := slices.Concat(o.Load, o.Slip, o.Strain, o.Clamp)
	keep := func(asked, present []string) []string {
		if asked != nil {
			return asked
		}
		var kept []string
		for _, name := range present {
			if column := t.Named(name); !slices.ContainsFunc(given, func(other string) bool { return t.Named(other) == column }) {
				kept = append(kept, strconv.Itoa(column.Number))
			}
		}
		if kept == nil && len(roles.Load) > 0 {
			return []string{"none"}
		}
		return kept
	}
	o.Load, o.Slip, o.Strain, o.Clamp = keep(o.Load, roles.Load), keep(o.Slip, roles.Slip), keep(o.Strain, roles.Strain), keep(o.Clamp, roles.Clamp)
	return o
}

func checkClock(c labfile.Choice, layout storage.Layout) error {
	if c.Time == nil {
		return configs.Errorf("no column is plainly the time; name one")
	}
	if slices.ContainsFunc(c.Time.Values, math.IsNaN) || !slices.IsSorted(c.Time.Values) {
		return configs.Errorf("%q has gaps or runs backwards, so it cannot be the time", c.Time.Name)
	}
	stream := func(column *labfile.Column) int {
		return layout.Channels[slices.IndexFunc(layout.Channels, func(s storage.Channel) bool { return s.Name == column.Name })].Stream
	}
	if slices.ContainsFunc(slices.Concat(c.Load, c.Slip), func(other *labfile.Column) bool { return stream(other) != stream(c.Time) }) {
		return configs.Errorf("%q was not stored row for row with the load and the slip, so it cannot time them; exclude the run, and import a corrected copy of the file", c.Time.Name)
	}
	return nil
}
