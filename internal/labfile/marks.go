package labfile

import (
	"cmp"
	"errors"
	"math"
	"strings"
)

// settleMarks decides whether 1,234 and 1.234 are thousands: by the option, else
// by the other numbers of their column, else of the file. With no evidence, a
// point is a decimal point unless the file looks European, and a comma is a doubt.
func (g *grid) settleMarks(blocks []*block, option string) error {
	file := map[int]*cells{-1: {}}
	for _, b := range blocks {
		for i, c := range b.columns {
			if file[i] == nil {
				file[i] = &cells{}
			}
			for k := range c.seen {
				for _, total := range []*cells{file[i], file[-1]} {
					if total.seen[k] == 0 {
						total.firsts[k] = c.firsts[k]
					}
					total.seen[k] += c.seen[k]
				}
			}
		}
	}
	for _, b := range blocks {
		for i, c := range b.columns {
			mark, err := g.decimalMark(file[i], file[-1], option)
			if doubt, open := errors.AsType[*Error](err); open && doubt.Questions != nil {
				g.doubt = cmp.Or(g.doubt, doubt) // it is asked with the rest
				mark = point
			} else if err != nil {
				return err
			}
			for _, row := range c.unsure[comma-mark] { // those with the other mark
				c.values[row] = math.Round(c.values[row] * 1000)
			}
		}
	}
	return nil
}

func (g *grid) decimalMark(column, file *cells, option string) (kind, error) {
	stated := map[string]kind{"point": point, ".": point, "comma": comma, ",": comma}[option]
	cell := func(k kind) (int, string) { return column.firsts[k].line, column.firsts[k].String() }
	switch {
	case option != "" && stated == empty:
		return 0, problem(0, "%s is %q; give point or comma", flag("decimal"), option)
	case stated != empty && column.seen[point+comma-stated] > 0:
		line, text := cell(point + comma - stated)
		return 0, problem(line, "%s does not fit %s %s; check that and the file", text, flag("decimal"), option)
	case stated != empty:
		return stated, nil
	case column.seen[point] > 0 && column.seen[comma] > 0 && column.seen[maybePoint]+column.seen[maybeComma] > 0:
		line, text := cell(comma)
		return 0, problem(line, "%s has a decimal comma, but line %d has a decimal point; make them agree", text, column.firsts[point].line)
	}
	for _, evidence := range []*cells{column, file} {
		switch points, commas := evidence.seen[point] > 0, evidence.seen[comma] > 0; {
		case points && !commas:
			return point, nil
		case commas && !points:
			return comma, nil
		}
	}
	doubt := maybeComma
	if column.seen[maybeComma] == 0 {
		doubt = maybePoint
		if column.seen[maybePoint] == 0 || g.separator == ',' || g.separator != ';' && column.seen[whole] <= 1 {
			return point, nil
		}
	}
	line, text := cell(doubt)
	asked := compose("%s (line %d) could be %s or have three decimals; say which mark is the decimal one with %s point or %[4]s comma",
		text, line, strings.NewReplacer(",", "", ".", "").Replace(text), flag("decimal"))
	return 0, newError(0, asked, Question{text: asked, Flag: "decimal", Answers: []string{"point"}})
}
