package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"
)

// around is the median of a series over the few samples up to a row of base.
func around(s Series, base *loadBase, row, span int) float64 {
	end := row + 1
	if !sameClock(s, base.Series) {
		end, _ = slices.BinarySearch(s.Time, base.Time[row])
		end = max(1, end)
	}
	if end > len(s.Values) {
		return math.NaN()
	}
	return median(slices.Clone(s.Values[max(0, end-span):end]))
}

// span is how many samples to take the median of: more only where they are dense.
func span(s Series) int { return max(1, min(5, len(s.Values)/200)) }

// boltForces gives each bolt cell's pretension at the start, at the slip load
// and at the end, and the mean loss up to the slip load (or the peak).
func (r *Result) boltForces(base *loadBase, cells []Series, specimen *Specimen, at int) {
	if specimen.ID != "" {
		cells = cells[:min(len(cells), specimen.BoltCount())]
	}
	initial, left := 0.0, 0.0
	for _, s := range cells {
		n := len(s.Values)
		first := math.Abs(median(slices.Clone(s.Values[:min(n, span(s))])))
		last := math.Abs(median(slices.Clone(s.Values[max(0, n-span(s)):])))
		atSlip := math.Abs(around(s, base, at, span(s)))
		if math.IsNaN(first + last + atSlip) {
			r.warn("bolt_cell", s.Name+" lacks readings at the start, the slip load or the end, and is left out")
			continue
		}
		r.Bolts = append(r.Bolts, BoltForce{s.Name, unit.Force(first), unit.Force(atSlip), unit.Force(last)})
		initial, left = initial+first, left+atSlip
	}
	if initial > 0 {
		r.Values[PretensionLoss] = Percent(1 - left/initial)
	}
}

// BendingOf gives the percent bending from two opposite strains,
// 100 |e1 − e2| / |e1 + e2|, or from four in turn at 90°,
// 100 × ½ √((e1 − e3)² + (e2 − e4)²) / |mean|. It is NaN for any other number.
func BendingOf(e ...float64) float64 {
	switch len(e) {
	case 2:
		return 100 * math.Abs(e[0]-e[1]) / math.Abs(e[0]+e[1])
	case 4:
		return 50 * math.Hypot(e[0]-e[2], e[1]-e[3]) / math.Abs((e[0]+e[1]+e[2]+e[3])/4)
	}
	return math.NaN()
}

// bending gives each set's percent bending at the slip load (or the peak), and
// the worst of them.
func (r *Result) bending(base *loadBase, sets [][]Series, at int) {
	for _, set := range sets {
		b, strains, sigma, sum := Bending{}, make([]float64, len(set)), 0.0, 0.0
		for i, s := range set {
			own := noise(s.Values)
			b.Channels, strains[i], sigma = append(b.Channels, s.Name), around(s, base, at, span(s)), max(sigma, own)
			if !s.Zeroed {
				strains[i] -= start(s.Values, own)
			}
			sum += strains[i]
		}
		if b.Percent = BendingOf(strains...); !(math.Abs(sum) > 20*sigma*float64(len(set))) || math.IsNaN(b.Percent) {
			r.warn("no_bending", "there is no percent bending at "+set[0].Name+" and its fellows: their strain is missing or lost in noise")
			continue
		}
		r.Bending = append(r.Bending, b)
		r.Values[PercentBending] = Quantity{Value: max(b.Percent, r.Values[PercentBending].Value), Unit: "%"}
	}
}
