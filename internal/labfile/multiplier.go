package labfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
)

// A heading's power of ten may scale its unit, as "lb x 1000" means kips. It may as well have scaled
// the numbers, as "in x 1000" means mils. It is read only where one of the two would be absurd.

const powerOfTen = `10\s*(?:\^|\*\*)\s*[+-]?\d\d?|10-\d|1e[+-]?\d\d?|(?:1/)?1(?:,?0)+|0?[.,]0*1`

var (
	superscripts = strings.NewReplacer("10⁻", "10^-", "10²", "10^2", "10³", "10^3", "10⁶", "10^6", "−", "-", "–", "-",
		"²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6")
	unitThenPower = regexp.MustCompile(`(?i)^(.+?)\s*[x×*·]\s*(` + powerOfTen + `)$`)
	powerThenUnit = regexp.MustCompile(`(?i)^([x×*]?)\s*(` + powerOfTen + `)\s*[x×*·]?\s*(\D.*)$`)
	powerInText   = regexp.MustCompile(`(?i)(?:(?:^|[\s_(\[])x|[×*])\s*(` + powerOfTen + `)\b`)

	// anyMultiplier is wider than those: it is whatever should stop a name's unit from being trusted.
	anyMultiplier = regexp.MustCompile(`(?i)(?:(?:^|[\s_(\[])x|[×*/÷])\s*(?:1,?00|0[.,]0*1)|(?:(?:^|[\s_(\[])x|[×*])\s*10` +
		`|10\s*\^|\b1e[+-]?\d|\b0[.,]0+1\b|\b10-[346]\b|\b1,?000s?\)?$|thousand|hundredth`)
)

// usualSizes are the least and the greatest unit, in SI, that a lab would count a quantity in.
var usualSizes = map[units.Kind][2]float64{
	units.Force:  {1, 1e6},           // a newton to a meganewton
	units.Length: {1e-7, units.Inch}, // a tenth of a micron to an inch
	units.Ratio:  {1e-6, 1},          // from a microstrain
}

// sizeSlack allows for rounding where two sizes are compared.
const sizeSlack = 1e-9

func usualSize(u units.Unit, factor float64) bool {
	sizes, known := usualSizes[u.Kind]
	size := u.SI * factor
	return known && size > sizes[0]*(1-sizeSlack) && size < sizes[1]*(1+sizeSlack)
}

// namesMultiplier reports whether a column's name says that its numbers are not simply in its unit.
func (c *Column) namesMultiplier() bool {
	return anyMultiplier.MatchString(superscripts.Replace(c.leaf()))
}

// readPower reads what powerOfTen matches.
func readPower(text string) float64 {
	text = strings.NewReplacer(" ", "", "**", "^").Replace(text)
	if divisor, ok := strings.CutPrefix(text, "1/"); ok {
		return 1 / readPower(divisor)
	}
	if strings.HasPrefix(text, "1") {
		text = strings.NewReplacer("10^", "1e", "10-", "1e-", ",", "").Replace(text)
	}
	v, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // the pattern allows only numbers
	return v
}

// multiple is a unit and the power of ten that is written with it.
type multiple struct {
	unit   units.Unit
	factor float64
	size   bool // it is written as a quantity, as in "0.001 in", with no sign for times
}

func parseMultiple(text string) (m multiple, ok bool) {
	text = superscripts.Replace(text)
	if parts := unitThenPower.FindStringSubmatch(text); parts != nil {
		m.unit, ok = units.Lookup(parts[1])
		m.factor = readPower(parts[2])
	} else if parts := powerThenUnit.FindStringSubmatch(text); parts != nil {
		m.unit, ok = units.Lookup(parts[3])
		m.factor, m.size = readPower(parts[2]), parts[1] == ""
	}
	return m, ok
}

// scalesUnit reports whether the multiple can only be the unit of the values.
func (m multiple) scalesUnit(written string, values []float64) bool {
	const coarsestDivision = 0.01 // of a dial; "0.1 in" and "100 kN" may be the range of a sensor
	switch {
	case !usualSize(m.unit, m.factor):
		return false
	case !m.size:
		return !usualSize(m.unit, 1/m.factor)
	case m.factor > coarsestDivision:
		return strings.Contains(superscripts.Replace(written), "^")
	}
	return !resolvedTo(values, m.factor)
}

// resolvedTo reports whether a step is that of the values' last digit, so that a heading may give it as their resolution.
func resolvedTo(values []float64, step float64) bool {
	const slack = 1e-6 // of a step
	inSteps := func(step float64) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v/step-math.Round(v/step)) > slack })
	}
	return inSteps(step) && !inSteps(10*step)
}

// symbol names the unit that is a factor times another. It is empty if there is none.
func symbol(u units.Unit, factor float64) string {
	for _, name := range strings.Fields("N kN MN lbf kip tf µm mm mil in µε mm/m % mm/mm") {
		other, _ := units.Lookup(name)
		if other.Kind == u.Kind && math.Abs(u.SI*factor/other.SI-1) < sizeSlack {
			return name
		}
	}
	return ""
}

// readMultiple gives a column a known unit in place of a multiple that leaves no doubt.
// Where the multiple has no name, as 0.01 mm has none, the values have yet to be scaled.
func (c *Column) readMultiple() {
	m, ok := parseMultiple(c.Unit)
	if !ok || !m.scalesUnit(c.Unit, c.Values) {
		return
	}
	c.multiple, c.Unit = c.Unit, symbol(m.unit, m.factor)
	if c.Unit == "" {
		c.Unit, c.factor = m.unit.Symbol, m.factor
	}
}

func (c *Column) applyFactor() {
	if c.factor == 0 {
		return
	}
	for i := range c.Values {
		c.Values[i] *= c.factor
	}
	c.factor = 0
}

// likelyMultiple names the unit of a heading with a multiplier, if only one way of reading that is usual.
func likelyMultiple(heading string, u units.Unit) string {
	parts := powerInText.FindStringSubmatch(superscripts.Replace(heading))
	if parts == nil {
		return ""
	}
	factor := readPower(parts[1])
	switch scaled, inverse := usualSize(u, factor), usualSize(u, 1/factor); {
	case scaled && !inverse:
		return symbol(u, factor)
	case inverse && !scaled:
		return symbol(u, 1/factor)
	}
	return ""
}
