package labfile

import (
	"bytes"
	"math"
	"regexp"
	"slices"
)

var lvmSeparator = regexp.MustCompile(`(?m)^Separator([\t,;])`)

// readLVM reads a LabVIEW measurement file. Its segments may each have a header;
// "Samples" is not the number of rows, and is not used. Where there is no X
// column, times come from X0 and Delta_X.
func readLVM(f *textFile, o Options) ([]*Table, error) {
	if m := lvmSeparator.FindSubmatch(f.head); m != nil {
		f.separator = m[1][0]
	}
	g := &grid{decode: f.decode, separator: f.separator}
	keys, special := map[string][]string{}, false
	var names []string
	var changed error
	err := g.fill(f, func(cells [][]byte) bool {
		if _, k := parseCell(cells[0]); k != text && !special {
			return names == nil
		}
		row := g.textOf(f.line, cells).cells
		switch key := row[0]; {
		case bytes.HasPrefix(cells[0], []byte("***Start_Special")), bytes.HasPrefix(cells[0], []byte("***End_Special")):
			special = key[3] == 'S'
		case key == "X_Value" && names != nil && !slices.Equal(names, row):
			changed = problem(f.line, "the channels change here; split the file at this line")
		case key == "X_Value":
			names = row
		case keys[key] == nil:
			keys[key] = row
		}
		return true
	})
	if err == nil {
		err = changed
	}
	if mark := at(keys["Decimal_Separator"], 1); o.Decimal == "" && (mark == "." || mark == ",") {
		o.Decimal = mark
	}
	if err == nil {
		err = g.settleMarks(g.blocks, o.Decimal)
	}
	if err != nil || len(g.blocks) == 0 {
		return nil, err
	}
	return []*Table{lvmTable(&part{blocks: g.blocks}, names, keys)}, nil
}

func lvmTable(p *part, names []string, keys map[string][]string) *Table {
	t := &Table{Label: "measurement"}
	number := func(key string, i int) float64 {
		v, _ := parseCell([]byte(at(keys[key], i)))
		return v
	}
	var times []float64
	for i, name := range names {
		if !slices.ContainsFunc(p.blocks, func(b *block) bool { return i < len(b.columns) }) {
			break
		}
		values := p.gather(i).values
		if name == "X_Value" {
			times = values
			continue
		}
		if values == nil || name == "Comment" && i == len(names)-1 {
			continue
		}
		for math.IsNaN(values[len(values)-1]) {
			values = values[:len(values)-1] // it is shorter than the others
		}
		c := &Column{Name: name, Header: name, Number: i + 1, Values: values, Unit: at(keys["Y_Unit_Label"], i)}
		if c.Unit == "" {
			_, c.Unit = SplitUnit(name)
		}
		switch dimension, step := at(keys["X_Dimension"], i), number("Delta_X", i); {
		case dimension != "" && dimension != "Time":
		case times != nil && count(times[:len(values)]) == len(values):
			c.Time = times[:len(values)]
		case step > 0 && step < 1e6:
			c.Time = evenTimes(number("X0", i), step, len(values))
		}
		t.Columns = append(t.Columns, c)
	}
	return t
}

func evenTimes(start, step float64, n int) []float64 {
	if !(math.Abs(start) < 1e9) {
		start = 0
	}
	times := make([]float64, n)
	for i := range times {
		times[i] = start + float64(i)*step
	}
	return times
}
