package creep

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/internal/finding"
)

// Shares of the held load.
const (
	reachedShare   = 0.99 // the times count from reaching this
	releasedShare  = 0.9  // under this, the hold has ended
	usualTolerance = 0.02
)

// heldLoad is the load that was held, and when. Its times are on the record's clock.
type heldLoad struct {
	cells    []float64 // what each cell was held at, with its sign; nil if no load is measured
	load     float64
	start    float64 // NaN if no load is measured
	released float64 // when the load was last on; infinity if it is still on

	onAtFirstReading bool // so the true start was not seen
}

// findHold is the first pass over the record. It gives nil, and says why, if a load is measured but was never held.
func findHold(pieces iter.Seq[Piece], statedLoad float64) (h *heldLoad, findings finding.List) {
	cells, untimed := summariseLoads(pieces)
	h = &heldLoad{load: statedLoad, start: math.NaN(), released: math.Inf(1)}
	if cells == nil {
		return h, nil
	}
	if !slices.ContainsFunc(cells, (*loadSummary).hasReadings) {
		return nil, whyNoReadings("load", untimed)
	}
	total := 0.0
	for i, cell := range cells {
		h.cells = append(h.cells, cell.heldValue())
		total += h.cells[i]
	}
	total = math.Abs(total)
	if total == 0 {
		findings.Add("no_creep", "there is no creep slip, because the load is zero throughout the record")
		return nil, findings
	}
	h.load = cmp.Or(statedLoad, total)
	h.start = math.Inf(-1)
	for i, cell := range cells {
		h.cells[i] *= h.load / total
		if cell.hasReadings() {
			h.start = max(h.start, cell.reached(reachedShare*math.Abs(h.cells[i])))
			h.onAtFirstReading = h.onAtFirstReading || cell.firstAt[0].time == h.start
			h.released = min(h.released, cell.released(releasedShare*math.Abs(h.cells[i])))
		}
	}
	if math.IsNaN(h.start) {
		findings.Add("no_creep", "there is no creep slip, because the load never reached %v. It was held at %v", finding.Force(h.load), finding.Force(total))
		return nil, findings
	}
	return h, nil
}

// summariseLoads also reports whether a cell has readings with no times.
func summariseLoads(pieces iter.Seq[Piece]) (cells []*loadSummary, untimed bool) {
	bank := filterBank{newConsumer: func() func(reading) {
		cell := &loadSummary{}
		cells = append(cells, cell)
		return cell.add
	}}
	for piece := range pieces {
		untimed = untimed || slices.ContainsFunc(piece.Load, lacksTimes)
		bank.add(summed(piece.Load))
	}
	bank.flush()
	return cells, untimed
}
