package labfile

import (
	"fmt"
	"math"
	"slices"
)

// overRangeCodes are what loggers store in place of a reading that is past their range:
// Campbell's 6999, 7999 and 99999, catman's million, the nines of many, and the 9.9e37 of SCPI.
var overRangeCodes = []float64{6999, 7999, 9999, 9999.9, 9999.99, 9999.999, 99999, 99999.9, 999999, 1e6, 9999999, 1e7, 99999999, 1e8, 1e9, 1e10, 1e12,
	32767, 32768, 65535, 8388607, 8388608, 2147483647, 2147483648, 999, 999.9, 999.99}

// absurd is beyond any reading in any unit.
const absurd = 1e20

func isOverRangeCode(v float64) bool {
	return math.Abs(v) >= absurd || slices.Contains(overRangeCodes, math.Abs(v))
}

// dropOverRange makes gaps of a column's over-range codes. A reading may happen to equal one,
// so a code counts only where the column leaps to it from well within.
func (t *Table) dropOverRange(c *Column) {
	const clear = 1.2 // times the largest other reading
	low, high := extremes(c.Values)
	if !isOverRangeCode(low) && !isOverRangeCode(high) {
		return
	}
	others, leap, last := 0.0, 0.0, math.NaN()
	for _, v := range c.Values {
		if math.IsNaN(v) || isOverRangeCode(v) {
			continue
		}
		if step := math.Abs(v - last); step > leap {
			leap = step
		}
		others, last = max(others, math.Abs(v)), v
	}
	dropped, code := 0, 0.0
	for i, v := range c.Values {
		if isOverRangeCode(v) && (math.Abs(v) >= absurd || others > 0 && math.Abs(v) > clear*others+leap) {
			c.Values[i], code = math.NaN(), v
			dropped++
		}
	}
	if dropped > 0 {
		t.Warnings = append(slices.Clip(t.Warnings), fmt.Sprintf("%s has %g, a logger's code for a reading past its range, so its true value there is not known; cells like it are gaps: %d", c.Name, code, dropped))
	}
}

// extremes leaves out NaN.
func extremes(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low, high
}
