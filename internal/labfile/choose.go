package labfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
)

// Choice is the columns that play each role. Their units are known ones.
type Choice struct {
	Load, Slip, Strain, Clamp []*Column
	Time                      *Column
	Warnings                  []Warning

	questions []Question
}

// Warning is something that choosing the columns showed.
type Warning struct {
	Code   string // empty if it holds whichever columns are chosen
	Column string // of MachineTravel
	Text   string
}

// The codes of warnings that lapse when other columns are chosen. They are stored with a run's events.
const (
	ColumnChoice  = "column_choice"  // it says what was taken, or how
	MachineTravel = "machine_travel" // it holds for as long as its column is the slip
)

func (c *Choice) warn(code, format string, args ...any) {
	c.Warnings = append(c.Warnings, Warning{Code: code, Text: fmt.Sprintf(format, args...)})
}

func (c *Choice) taken() []*Column { return slices.Concat(c.Load, c.Slip, c.Strain, c.Clamp) }

type role struct {
	name, several string
	kind          units.Kind
	rank          func(*Column) int
	whole         vocabulary // for a column that stands for several
	held          bool       // it may be constant
}

var (
	loadRole   = role{name: "load", several: " (repeat it to sum)", kind: units.Force, rank: loadRank, whole: totalWords}
	slipRole   = role{name: "slip", several: " (repeat it to average)", kind: units.Length, rank: slipRank, whole: meanWords}
	strainRole = role{name: "strain", several: " (repeat it to average)", kind: units.Ratio, rank: strainRank, whole: meanWords}
	clampRole  = role{name: "clamp", several: " (repeat it to average)", kind: units.Force, rank: clampRank, whole: meanWords, held: true}
	timeRole   = role{name: "time", kind: units.Time, rank: timeRank}
)

// Choose finds the load, slip, strain and time, and gives each column its times.
// A table that plainly has no load is an error only if one is needed. name is the
// file's, for messages. The error asks every question that is open.
func (t *Table) Choose(name string, o Options, needLoad bool) (Choice, error) {
	t.timeUnitsFromHeadings()
	for _, column := range t.Columns {
		if timeRank(column) == 0 {
			t.dropOverRange(column)
		}
		column.readMultiple()
	}
	if i := slices.IndexFunc(t.Columns, func(c *Column) bool { return garbled(c.Header) }); i >= 0 && o.Encoding == "" {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the heading %q looks garbled; give the file's encoding (--encoding), such as shift_jis, gbk or windows-1251", t.Columns[i].Header))
	}
	c := t.choose(o, needLoad)
	if err := t.ask(c.questions); err != nil {
		return c, named(err, name)
	}
	for _, column := range t.Columns {
		column.applyFactor()
	}
	t.distinguish()
	t.applyClocks(&c, o)
	return c, nil
}

// Pick is Choose for a table that has been read before. It changes no value and no time.
func (t *Table) Pick(name string, o Options) (Choice, error) {
	c := t.choose(o, true)
	return c, named(t.ask(c.questions), name)
}

// Named finds a column as an option names it, or gives nil.
func (t *Table) Named(name string) *Column {
	c, _ := t.column(name)
	return c
}

// choose goes on past a doubt with its likeliest answer, so as to find the others.
func (t *Table) choose(o Options, needLoad bool) (c Choice) {
	if !slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.Header != "" || c.Unit != "" && !c.is(units.Time) }) && len(o.Load) == 0 {
		o = t.askOfBareColumns(o, &c)
	}
	t.loadFromStress(o, needLoad, &c)
	t.findLoad(o, &c)
	if len(c.Load) == 0 && needLoad && !o.Creep && c.questions == nil {
		t.askForLoad(o, &c)
	}
	if len(o.Strain) > 0 || o.Coupon && len(c.Load) > 0 {
		c.Strain = t.find(strainRole, o.Strain, o.StrainUnit, &c)
	}
	if len(o.Slip) > 0 || o.Creep || len(c.Load) > 0 && len(c.Strain) == 0 {
		c.Slip = t.find(slipRole, o.Slip, o.SlipUnit, &c)
	}
	if len(c.Strain) == 0 && len(o.Strain) == 0 && len(c.Load) > 0 {
		// Kept if it is plain, in case the run is later amended to a coupon.
		aside := &Choice{Load: c.Load, Slip: c.Slip}
		if found := t.find(strainRole, nil, "", aside); aside.questions == nil {
			c.Strain = found
		}
	}
	if len(o.Clamp) > 0 || o.FindClamp {
		c.Clamp = t.find(clampRole, o.Clamp, o.ClampUnit, &c)
	}
	t.findTime(o, &c)
	return c
}

// findLoad takes a constant load in a creep test, or where no other column might be the load.
func (t *Table) findLoad(o Options, c *Choice) {
	unexplained := func(column *Column) bool {
		return column.Unit == "" && timeRank(column)+slipRank(column)+strainRank(column) == 0 && !idle(column.Values)
	}
	r := loadRole
	r.held = o.Creep || !slices.ContainsFunc(t.Columns, unexplained)
	c.Load = t.find(r, o.Load, o.LoadUnit, c)
	if len(o.Load) == 0 && len(c.Load) == 0 && o.Creep {
		t.askOfWeight(c)
	}
	if len(o.Load) == 0 && len(c.Load) == 1 && idle(c.Load[0].Values) && !o.Creep {
		c.warn(ColumnChoice, "the load is taken from %q, which never changes; unless it is a dead weight, check its channel", c.Load[0].Name)
	}
}

// loadFromStress gives a coupon's table that holds one stress and no load a column of loads.
func (t *Table) loadFromStress(o Options, needLoad bool, c *Choice) {
	stresses := slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool { return !c.is(units.Stress) || idle(c.Values) })
	if !o.Coupon || len(stresses) != 1 || len(o.Load) > 0 || slices.ContainsFunc(t.Columns, func(c *Column) bool { return loadRank(c) > 0 }) {
		return
	}
	if o.Area == 0 && needLoad {
		c.ask("", nil, "%q is a stress, and there is no load; give the specimen its coupon.area", stresses[0].Name)
	}
	if stresses[0].namesMultiplier() {
		c.ask("", nil, "%q names a multiplier; head it with the unit of its numbers as they stand", stresses[0].Name)
	}
	if o.Area > 0 {
		load := &Column{Name: "stress × area", Unit: "N", Number: t.Columns[len(t.Columns)-1].Number + 1, Time: stresses[0].Time}
		scale := units.Scale(stresses[0].Unit) * o.Area
		for _, v := range stresses[0].Values {
			load.Values = append(load.Values, v*scale)
		}
		t.Columns = append(t.Columns, load)
	}
}

func (t *Table) find(r role, picked []string, unit string, c *Choice) (found []*Column) {
	if slices.Equal(picked, []string{"none"}) {
		return nil
	}
	for _, name := range picked {
		switch column, err := t.column(name); {
		case err != nil:
			c.ask(r.name, numbers(t.guess(r, &Choice{Load: c.Load, Slip: c.Slip})), "%s %v", flag(r.name), err)
		case slices.Contains(append(c.taken(), found...), column):
			c.ask("", nil, "%s names %q, which is already taken", flag(r.name), column.Name)
		default:
			found = append(found, column)
		}
	}
	if len(picked) == 0 {
		found = t.guess(r, c)
	}
	for _, column := range found {
		if err := settleUnit(column, r, unit, c); err != nil {
			c.ask(r.name+"-unit", t.likelyUnit(column, r), "%v", err)
		}
	}
	return found
}

var tons = regexp.MustCompile(`(?i)^(t|tons?|tonf|トン)$`)

func settleUnit(column *Column, r role, stated string, c *Choice) error {
	unitFlag := flag(r.name + "-unit")
	own, known := units.Lookup(column.Unit)
	if stated != "" {
		given, ok := units.Lookup(stated)
		if stated == "1" && r.kind == units.Ratio {
			given, ok = units.Lookup("mm/mm")
		}
		if !ok || given.Kind != r.kind {
			return compose("%s is %q; give %s", unitFlag, stated, r.kind.Describe())
		}
		if known && (own != given || column.factor != 0) {
			c.warn(ColumnChoice, "%q is marked %s, but is read as %s because that was given as the %s unit", column.Name, cmp.Or(column.multiple, column.Unit), given.Symbol, r.name)
		}
		own, known, column.factor = given, true, 0
	}
	_, multiplied := parseMultiple(column.Unit)
	switch {
	case stated == "" && column.namesMultiplier():
		return compose("%q names a multiplier; give the unit of its numbers as they stand with %s", column.Name, unitFlag)
	case !known && multiplied:
		return compose("the unit %q of %q can be read in two ways; give the unit of its numbers as they stand with %s", column.Unit, column.Name, unitFlag)
	case !known && r.kind == units.Force && tons.MatchString(column.Unit):
		return compose("%q is in %s, which may be metric, short or long; give %s tf, stonf or ltonf", column.Name, column.Unit, unitFlag)
	case !known && column.Unit != "":
		return compose("the unit %q of %q is not known; give %s, %s", column.Unit, column.Name, unitFlag, r.kind.Describe())
	case !known:
		return compose("%q has no unit; give %s, %s", column.Name, unitFlag, r.kind.Describe())
	case own.Kind != r.kind:
		return compose("%q is in %s, which does not suit a %s; check %s, or give %s", column.Name, column.Unit, r.name, flag(r.name), unitFlag)
	}
	if stated == "" && column.multiple != "" {
		c.warn(ColumnChoice, "%q is marked %s, so each 1 in it is read as %g %s", column.Name, column.multiple, cmp.Or(column.factor, 1), own.Symbol)
	}
	column.Unit = own.Symbol
	return nil
}

// column finds a column by its number, heading or name.
func (t *Table) column(name string) (*Column, error) {
	number, _ := strconv.Atoi(name)
	fold := func(s string) string { return strings.Join(strings.Fields(strings.ToLower(s)), " ") }
	for _, match := range []func(*Column) bool{
		func(c *Column) bool { return c.Number == number },
		func(c *Column) bool { return c.Header == name || c.Name == name },
		func(c *Column) bool {
			short, _ := SplitUnit(name)
			path := "/'" + strings.Replace(c.Name, "/", "'/'", 1) + "'" // as TDMS writes it
			return slices.Contains([]string{fold(c.Header), fold(c.Name), fold(path)}, fold(name)) || fold(c.Name) == fold(short)
		},
	} {
		found := slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool { return !match(c) })
		if len(found) > 1 {
			return nil, fmt.Errorf("%q fits %d columns; give a number", name, len(found))
		} else if len(found) == 1 {
			return found[0], nil
		}
	}
	return nil, fmt.Errorf("%q is not a column of numbers", name)
}

// distinguish makes the columns' names differ.
func (t *Table) distinguish() {
	taken := map[string]bool{}
	for _, c := range t.Columns {
		for taken[c.Name] {
			c.Name = fmt.Sprintf("%s #%d", c.Name, c.Number)
		}
		taken[c.Name] = true
	}
}

func quoted(columns []*Column) string {
	var names []string
	for _, c := range columns[:min(len(columns), 12)] {
		names = append(names, strconv.Quote(c.Name))
	}
	return strings.Join(names, ", ")
}

func (t *Table) listing() string {
	var b strings.Builder
	for _, c := range t.Columns[:min(len(t.Columns), 60)] {
		low, high := extremes(c.Values)
		fmt.Fprintf(&b, "\n  %2d  %s [%s]: %.5g to %.5g", c.Number, c.Name, cmp.Or(c.Unit, "no unit"), low, high)
	}
	return b.String()
}
