package labfile

import (
	"math"
	"slices"
	"strconv"
	"unicode"

	"github.com/sliprig/sliprig/daq/units"
)

// ask adds a question. settledBy is a flag, or empty if none would settle it.
func (c *Choice) ask(settledBy string, answers []string, format string, args ...any) {
	c.questions = append(c.questions, Question{compose(format, args...), settledBy, answers})
}

func numbers(columns []*Column) (all []string) {
	for _, c := range columns {
		all = append(all, strconv.Itoa(c.Number))
	}
	return all
}

// ask makes one error of all the open questions, with what a reader needs to answer them.
func (t *Table) ask(questions []Question) error {
	ofColumns := len(questions) > 0
	if t.doubt != nil {
		questions = slices.Concat(t.doubt.Questions, questions)
	}
	if t.which != nil {
		questions = slices.Concat([]Question{*t.which}, questions)
	}
	var text message
	switch len(questions) {
	case 0:
		return nil
	case 1:
		text = questions[0].text
	default:
		text = compose("has %d open questions:", len(questions))
		for _, q := range questions {
			text = compose("%s\n- %s", text, q.text)
		}
	}
	err := newError(0, text, questions...)
	if ofColumns {
		err.listing = "\nIts columns:" + t.listing()
		for _, w := range t.Warnings {
			err.listing += "\nNote: " + w
		}
	}
	return err
}

// askOfBareColumns takes the last two, with the one that has the larger numbers as the load.
func (t *Table) askOfBareColumns(o Options, c *Choice) Options {
	size := func(c *Column) float64 {
		low, high := extremes(c.Values)
		return max(-low, high)
	}
	pair := slices.Clone(t.Columns[max(0, len(t.Columns)-2):])
	if len(pair) == 2 && size(pair[1]) > size(pair[0]) {
		slices.Reverse(pair)
	}
	o.Load = numbers(pair[:min(1, len(pair))])
	c.ask("load", o.Load, "it has no headings; name the load with %s", columnOption("load"))
	if len(o.Slip)+len(o.Strain) == 0 && len(pair) == 2 {
		o.Slip = numbers(pair[1:])
		c.ask("slip", o.Slip, "name the slip with %s, or %s none", columnOption("slip"), flag("slip"))
	}
	return o
}

// askForLoad offers the column with the largest numbers that is nothing else.
func (t *Table) askForLoad(o Options, c *Choice) {
	var likeliest []*Column
	largest := math.Inf(-1)
	for _, column := range t.Columns {
		low, high := extremes(column.Values)
		if size := max(-low, high); column.could(units.Force) && timeRank(column)+slipRank(column) == 0 && size > largest {
			likeliest, largest = []*Column{column}, size
		}
	}
	if !o.Coupon && slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.is(units.Stress) }) {
		c.ask("load", numbers(likeliest), "no column is plainly a load; name one with %s, or for a stress give a specimen with \"test: coupon\" and coupon.area", columnOption("load"))
	} else {
		c.ask("load", numbers(likeliest), "no column is plainly a load; name one with %s", columnOption("load"))
	}
	c.Load = t.find(loadRole, append(numbers(likeliest), "none")[:1], o.LoadUnit, c)
}

// askOfWeight asks of a creep test's dead weight, which may hang from a lever and so not be the load.
func (t *Table) askOfWeight(c *Choice) {
	for _, column := range t.Columns {
		if column.is(units.Force) && weightWords.in(column.leaf()) {
			c.ask("load", numbers([]*Column{column}), "%q may be the load; if it is, give %s, or else %s none", column.Name, columnOption("load"), flag("load"))
			return
		}
	}
}

// garbled reports whether a heading looks like another script read under a Western code page.
func garbled(heading string) bool {
	const run = 3 // characters past ASCII in a row, which no Western word has
	n := 0
	for _, r := range heading {
		n++
		if r < unicode.MaxASCII || r > unicode.MaxLatin1 && unicode.IsLetter(r) && !unicode.Is(unicode.Latin, r) {
			n = 0
		}
		if n >= run || r == unicode.ReplacementChar {
			return true
		}
	}
	return false
}

// Flags gives the flags that would settle the error's questions with their likeliest
// answers. It is empty unless all of them have one.
func (e *Error) Flags() (flags [][2]string) {
	for _, q := range e.Questions {
		if q.Flag == "" || len(q.Answers) == 0 {
			return nil
		}
		for _, answer := range q.Answers {
			if pair := [2]string{q.Flag, answer}; !slices.Contains(flags, pair) {
				flags = append(flags, pair)
			}
		}
	}
	return flags
}
