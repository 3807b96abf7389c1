package analysis

import "math"

// cellFault is a sign that the load cells do not give the specimen's load, from some row on.
type cellFault struct {
	code, what, remedy string
	row                int
}

// cellCheck is what the cells show of themselves and of each other.
type cellCheck struct {
	fault       *cellFault // the earliest, if there is one
	least, most float64    // of the cells' largest loads
}

// add looks at one more cell, beside the sum of those before it. For the first, that is nil.
func (c *cellCheck) add(cell, others []float64) {
	top := lastingExtreme(cell)
	size := math.Abs(top.value)
	if others == nil {
		c.least = size
	}
	c.least, c.most = min(c.least, size), max(c.most, size)
	faults := []*cellFault{clipping(cell, top)}
	if others != nil {
		faults = append(faults, disagreement(cell, others, c.most))
	}
	for _, f := range faults {
		if f != nil && (c.fault == nil || f.row < c.fault.row) {
			c.fault = f
		}
	}
}

// clipping finds where a cell stands at its extreme without the noise that it had on the way there.
func clipping(cell []float64, top extreme) *cellFault {
	const (
		still     = 20  // samples in a row, which noise of two steps never leaves equal
		noiseOver = 100 // samples before it first comes there, enough to show the finest step
	)
	first := top.at
	for i, from := first, first; i < len(cell); i++ {
		if cell[i] != top.value {
			from = i + 1
		}
		if i+1-from < still {
			continue
		}
		before := cell[max(0, first-noiseOver):first]
		if len(before) < still || !(noise(before) > 2*finestBend(before, negligible*math.Abs(top.value))) {
			return nil
		}
		return &cellFault{"load_clipped", "a load cell stands at its highest reading, without its noise,", "the true load may be higher, so check its range", first}
	}
	return nil
}

// finestBend is the least second difference over a floor. That is a converter's step, if any shows.
func finestBend(x []float64, floor float64) float64 {
	finest := math.Inf(1)
	for i := 2; i < len(x); i++ {
		if bend := math.Abs(x[i] - 2*x[i-1] + x[i-2]); bend > floor {
			finest = min(finest, bend)
		}
	}
	return finest
}

// disagreement finds where a cell is at odds with the sum of others. Cells that carry
// one specimen share its load with one sign, and lose it together.
func disagreement(cell, others []float64, largest float64) *cellFault {
	const (
		loaded = 0.1 // of the largest load of any cell
		lost   = 0.2 // of the most that it has carried,
		kept   = 0.8 // while the other still has this of its own
		near   = 0.1 // of a load: two samples so near it are within kept of each other
		held   = 0.5 // of the most that it has carried: no load near this is lost

		code, remedy = "load_cells_disagree", "they are still summed, so check their signs and leads"
	)
	floor := loaded * largest
	var mostOwn, mostTheirs float64
	opposed, apart := 0, 0
	for i := 1; i < len(cell); i++ {
		own, theirs := math.Abs(cell[i]), math.Abs(others[i])
		// A load counts as carried only if the sample before bears it out.
		if math.Abs(cell[i-1]) > kept*own {
			mostOwn = max(mostOwn, own)
		}
		if math.Abs(others[i-1]) > kept*theirs {
			mostTheirs = max(mostTheirs, theirs)
		}
		if cell[i]*others[i] > 0 && own > max(floor, held*mostOwn) && theirs > max(floor, held*mostTheirs) { // nearly always
			// While both stay near such loads, neither is lost and each sample bears out the next.
			end := nextMove(cell[:min(len(cell), i+longestCalm)], i, near*own)
			end = nextMove(others[:end], i, near*theirs)
			mostOwn = max(mostOwn, math.Abs(farthest(cell[i+1:end]).value))
			mostTheirs = max(mostTheirs, math.Abs(farthest(others[i+1:end]).value))
			opposed, apart, i = 0, 0, end-1
			continue
		}
		opposed, apart = opposed+1, apart+1
		if !(cell[i]*others[i] < 0 && own > floor && theirs > floor) {
			opposed = 0
		}
		oneLost := own < lost*mostOwn && theirs > kept*mostTheirs || theirs < lost*mostTheirs && own > kept*mostOwn
		if !oneLost || mostOwn < floor || mostTheirs < floor {
			apart = 0
		}
		switch {
		case opposed == reversalRows:
			return &cellFault{code, "the load cells have opposite signs", remedy, i + 1 - opposed}
		case apart == reversalRows:
			return &cellFault{code, "one load cell alone loses its load", remedy, i + 1 - apart}
		}
	}
	return nil
}

// evenCells is the least share of one cell's load that another should reach. A lab aims at better
// than 60 to 40, and a doubled scale or pounds taken for kilograms give less.
const evenCells = 0.6

// warnOfLoad tells of a load that may not be the specimen's.
func (r *Result) warnOfLoad(l *totalLoad) {
	switch c := l.cells; {
	case c.fault != nil:
		r.warn(c.fault.code, c.fault.what+" from "+l.where(c.fault.row)+"; "+c.fault.remedy)
	case c.least < evenCells*c.most:
		r.warn("load_cells_uneven", "one load cell reached %v and another %v; check their scales and units, and the grips", Force(c.least), Force(c.most))
	}
	if l.reverses() {
		r.warn("load_reversed", "the load reverses at "+l.where(l.firstLoading)+
			"; the peak is of the whole record, and the other results are of the first loading")
	}
}
