package clean

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// CellFault is a sign that the load cells do not give the specimen's load, from some row on.
type CellFault struct {
	Row int

	code, symptom, advice string
}

// cellCheck gathers what the load cells show of themselves and of each other.
type cellCheck struct {
	fault             *CellFault // the earliest, if there is one
	smallest, largest float64    // of the cells' own largest loads
}

func newCellCheck(first []float64) *cellCheck {
	extreme, row := lastingExtreme(first)
	return &cellCheck{fault: findClipping(first, row), smallest: math.Abs(extreme), largest: math.Abs(extreme)}
}

// add looks at one more cell, beside the sum of those before it.
func (c *cellCheck) add(cell, others []float64) {
	extreme, row := lastingExtreme(cell)
	c.smallest = min(c.smallest, math.Abs(extreme))
	c.largest = max(c.largest, math.Abs(extreme))
	c.keepEarliest(findClipping(cell, row))
	c.keepEarliest(findDisagreement(cell, others, c.largest))
}

func (c *cellCheck) keepEarliest(fault *CellFault) {
	if fault != nil && (c.fault == nil || fault.Row < c.fault.Row) {
		c.fault = fault
	}
}

func (c *cellCheck) findings(load *Load) (found finding.List) {
	// A lab aims at a split of better than 60 to 40. A doubled scale, or pounds taken for kilograms, gives less than this.
	const minEvenRatio = 0.6
	if c.fault != nil {
		found.Add(c.fault.code, c.fault.symptom+" from "+load.Where(c.fault.Row)+". "+c.fault.advice)
	} else if c.smallest < minEvenRatio*c.largest {
		found.Add("load_cells_uneven", "one load cell reached %v, and another %v. Check their scales and units, and the grips",
			finding.Force(c.smallest), finding.Force(c.largest))
	}
	return found
}

// findClipping looks for a cell that stays at its extreme value, without the noise that it had on the way there.
func findClipping(cell []float64, extremeRow int) *CellFault {
	const (
		minEqualRows = 20  // noise of two converter steps never leaves so many equal
		noiseRows    = 100 // before the extreme; enough to show the converter's step
	)
	before := cell[max(0, extremeRow-noiseRows):extremeRow]
	if len(before) < minEqualRows {
		return nil
	}
	extreme := cell[extremeRow]
	wasNoisy := signal.Noise(before) > 2*smallestBend(before, signal.RoundingError*math.Abs(extreme))
	if !wasNoisy || longestRunOf(extreme, cell[extremeRow:]) < minEqualRows {
		return nil
	}
	return &CellFault{Row: extremeRow, code: "load_clipped",
		symptom: "a load cell stays at its highest reading, with no noise,",
		advice:  "The true load may be higher. Check the range of the cell and its amplifier"}
}

// longestRunOf counts the most samples in a row that equal a value.
func longestRunOf(value float64, x []float64) (longest int) {
	run := 0
	for _, v := range x {
		if v == value {
			run++
			longest = max(longest, run)
		} else {
			run = 0
		}
	}
	return longest
}

// smallestBend gives the least second difference that is over minBend. That is the converter's step, if any shows.
func smallestBend(x []float64, minBend float64) float64 {
	smallest := math.Inf(1)
	for i := 2; i < len(x); i++ {
		if bend := math.Abs(x[i] - 2*x[i-1] + x[i-2]); bend > minBend {
			smallest = min(smallest, bend)
		}
	}
	return smallest
}

// cellHistory is a cell's load, and the most that it has carried so far. Both are magnitudes.
type cellHistory struct{ load, peak float64 }

// keptShare is the share of a load that a cell must show to count as still carrying it.
const keptShare = 0.8

func (h *cellHistory) add(previous, now float64) {
	h.load = math.Abs(now)
	if h.load > h.peak && math.Abs(previous) > keptShare*h.load { // a spike was never carried
		h.peak = h.load
	}
}

func (h *cellHistory) hasLostLoad() bool {
	const lostShare = 0.2
	return h.load < lostShare*h.peak
}

func (h *cellHistory) keepsLoad() bool { return h.load > keptShare*h.peak }

// findDisagreement compares a cell with the sum of the others. Cells that carry one specimen have
// the same sign, and lose their load together. largest is the largest load of any cell.
func findDisagreement(cell, others []float64, largest float64) *CellFault {
	const minLoadedShare = 0.1
	fault := func(lastRow int, symptom string) *CellFault {
		return &CellFault{Row: lastRow + 1 - lastingRows, code: "load_cells_disagree", symptom: symptom,
			advice: "The load is still their sum. Check their signs and cables"}
	}
	loaded := minLoadedShare * largest
	var own, theirs cellHistory
	var opposedRows, lostRows int
	for row := 1; row < len(cell); row++ {
		own.add(cell[row-1], cell[row])
		theirs.add(others[row-1], others[row])

		if cell[row]*others[row] < 0 && own.load > loaded && theirs.load > loaded {
			opposedRows++
		} else {
			opposedRows = 0
		}
		if opposedRows == lastingRows {
			return fault(row, "the load cells have opposite signs")
		}

		oneLost := (own.hasLostLoad() && theirs.keepsLoad()) || (theirs.hasLostLoad() && own.keepsLoad())
		if oneLost && own.peak >= loaded && theirs.peak >= loaded {
			lostRows++
		} else {
			lostRows = 0
		}
		if lostRows == lastingRows {
			return fault(row, "only one of the load cells loses its load")
		}
	}
	return nil
}
