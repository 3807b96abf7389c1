package analysis

import "math"

// A cell counts as loaded from this share of the other's largest load.
const leastCellShare = 0.1

// cellFault says how a load cell is at odds with the sum of those before it, and from which row.
// Cells that carry one specimen share its load with one sign, and lose it together.
func cellFault(cell, others []float64) (fault string, row int) {
	const (
		lost = 0.2 // of the most that it has carried,
		kept = 0.8 // while the other still has this of its own
	)
	own, theirs := lastingExtreme(cell), lastingExtreme(others)
	floor := leastCellShare * max(math.Abs(own), math.Abs(theirs))
	var mostOwn, mostTheirs float64
	opposed, apart := 0, 0
	for i, v := range cell {
		a, b := math.Abs(v), math.Abs(others[i])
		// A spike counts for no more than a load that lasted.
		if a > mostOwn && i > 0 && math.Abs(cell[i-1]) > kept*a {
			mostOwn = a
		}
		if b > mostTheirs && i > 0 && math.Abs(others[i-1]) > kept*b {
			mostTheirs = b
		}
		opposed, apart = opposed+1, apart+1
		if !(v*others[i] < 0 && a > floor && b > floor) {
			opposed = 0
		}
		oneLost := a < lost*mostOwn && b > kept*mostTheirs || b < lost*mostTheirs && a > kept*mostOwn
		if !oneLost || mostOwn < floor || mostTheirs < floor {
			apart = 0
		}
		switch {
		case opposed == reversalRows:
			return "have opposite signs", i + 1 - opposed
		case apart == reversalRows:
			return "part ways, one losing its load", i + 1 - apart
		}
	}
	return "", 0
}

// unevenCells gives the least and the greatest of the cells' largest loads, if they differ by more
// than a lab's 60 to 40, as with a doubled scale or pounds taken for kilograms. Otherwise both are zero.
func unevenCells(cells []Series) (least, most float64) {
	const even = 0.6
	if len(cells) < 2 {
		return 0, 0
	}
	least = math.Inf(1)
	for _, cell := range cells {
		size := math.Abs(lastingExtreme(cell.Values))
		least, most = min(least, size), max(most, size)
	}
	if least >= even*most {
		return 0, 0
	}
	return least, most
}

// warnOfLoad tells of a load that may not be the specimen's.
func (r *Result) warnOfLoad(l *totalLoad) {
	if l.cellFault != "" {
		r.warn("load_cells_disagree", "the load cells "+l.cellFault+" at "+l.where(l.faultRow)+", and are still summed; check their signs and leads")
	} else if l.mostCell > 0 {
		r.warn("load_cells_uneven", "one load cell reached %v and another %v; check their scales and units, and the grips", Force(l.leastCell), Force(l.mostCell))
	}
	if l.reverses() {
		r.warn("load_reversed", "the load reverses at "+l.where(l.firstLoading)+
			"; the peak is of the whole record, and the other results are of the first loading")
	}
}
