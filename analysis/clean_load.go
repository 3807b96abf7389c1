package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// totalLoad is the sum of the load cells, on whose times all other channels are placed.
type totalLoad struct {
	Series
	sigma        float64
	size         float64 // about the largest load, either way
	spikes       spikes
	firstLoading int     // rows before the load reverses; all of them if it never does
	firstPeak    float64 // the highest of those, spikes and all
	inPlace      bool    // the record's values may be overwritten
	negated      bool    // the record has its first loading as negative
	cells        cellCheck
}

// sumLoad adds the load cells up, and turns the direction of the first loading positive.
func sumLoad(cells []Series, inPlace bool) (*totalLoad, bool) {
	if len(cells) == 0 {
		return nil, false
	}
	l := &totalLoad{Series: Series{Time: cells[0].Time, Values: cells[0].Values}, spikes: spikes{}, inPlace: inPlace}
	l.cells.add(l.Values, nil)
	if !inPlace || len(cells) > 2 { // a third is aligned to the first as it was read
		l.Values = slices.Clone(l.Values)
	}
	for _, cell := range cells[1:] {
		values, found := cell.Values, spikes{}
		if !sameClock(cell, cells[0]) || len(values) != len(l.Values) {
			values, found = onClock(cell, cells[0], leastLoadSpike*math.Abs(lastingExtreme(cell.Values).value))
		}
		l.cells.add(values, l.Values)
		floats.Add(l.Values, values)
		for row, off := range found {
			l.spikes[row] += off
		}
	}
	if math.IsNaN(firstRead(l.Values)) {
		return nil, false
	}
	far := lastingExtreme(l.Values).value
	l.sigma, l.size = noise(l.Values), math.Abs(far)
	if l.findReversal(math.Copysign(1, far)) < 0 {
		negate(l.Values)
		l.spikes.negate()
		l.negated = true
	}
	l.firstPeak = l.Values[highest(l.Values[:l.firstLoading])]
	return l, true
}

// lastingExtreme is the value of greatest magnitude that a neighbour bears out,
// since a spike must not turn the sign.
func lastingExtreme(x []float64) (found extreme) {
	const borneOut = 0.2 // of the value, as a slow logger's last sample before it may be
	lasts := func(i int) bool {
		return len(x) < tooFewForSpikes || i > 0 && x[i-1]/x[i] > borneOut || i+1 < len(x) && x[i+1]/x[i] > borneOut
	}
	if far := farthest(x); far.value == 0 || lasts(far.at) { // nearly always
		return far
	}
	for i, v := range x {
		if math.Abs(v) > math.Abs(found.value) && lasts(i) {
			found = extreme{v, i}
		}
	}
	return found
}

const (
	leastLoading    = 0.1  // of the largest load; less is bedding in
	leastReversal   = 0.05 // of the largest load; less is a frame's own weight, or drift
	ofLoadingSoFar  = 0.2  // of the first loading; less is overshoot in unloading, or a broken specimen that snags
	reversalSDs     = 4    // of lasting noise, which hum stays within
	mostHum         = 0.3  // of the largest load; a greater wave is the loading itself
	tooFewForSpikes = 5    // samples, to tell one by
	reversalRows    = 3    // in a row, so that neither a spike nor the kick of a fracture counts
)

// findReversal sets firstLoading, and gives the sign of the first loading. That
// is main unless the load reverses.
func (l *totalLoad) findReversal(main float64) (sign float64) {
	x := l.Values
	l.firstLoading = len(x)
	if back := -main * extremeOf(x, -main).value; back <= leastReversal*l.size { // most records never go the other way
		return main
	}
	hum := min(reversalSDs*lastingNoise(x, l.sigma).sd, mostHum*l.size)
	rows := reversalRows
	if len(x) < tooFewForSpikes {
		rows = 1
	}
	rest := median(slices.Clone(x[:min(len(x), rows)])) // a cell need not start at zero
	if math.IsNaN(rest) {
		rest = 0
	}
	// beyond finds where the load first stays past a level in one direction, and past a share of what it reached in the other.
	beyond := func(from int, direction, level, share float64) int {
		reached, offset := 0.0, max(0, direction*rest)
		for i, run := from, 0; i < len(x); i++ {
			if -direction*x[i] > reached {
				reached = clamped(-direction*x[i], 0, l.size)
			}
			run++
			if v := direction * x[i]; !(v > level+offset && v > share*reached+offset) {
				run = 0
			}
			if run == rows {
				return i + 1 - run
			}
		}
		return len(x)
	}
	level := max(leastLoading*l.size, hum)
	sign, start := main, beyond(0, main, level, 0)
	if other := beyond(0, -main, level, 0); other < start {
		sign, start = -main, other
	}
	reversed := beyond(start, -sign, max(leastReversal*l.size, hum), ofLoadingSoFar)
	if reversed == len(x) {
		return main
	}
	for reversed > start+1 && !(sign*x[reversed-1] > 0) { // back to where it passed zero
		reversed--
	}
	l.firstLoading = reversed
	return sign
}

func (l *totalLoad) reverses() bool { return l.firstLoading < len(l.Values) }

// where words a row's place in the record.
func (l *totalLoad) where(row int) string {
	if l.Time == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return fmt.Sprintf("%.1f s", l.Time[row])
}

// highestRow is that of the highest recorded load that is no spike.
func (l *totalLoad) highestRow() int { return l.farthestRow(1) }

func (l *totalLoad) farthestRow(sign float64) int {
	top := extremeOf(l.Values, sign).at
	if _, spike := l.spikes[top]; top < len(l.Values) && !spike { // nearly always
		return top
	}
	top = -1
	for i, v := range l.Values {
		if math.IsNaN(v) || top >= 0 && sign*v <= sign*l.Values[top] {
			continue
		}
		if _, spike := l.spikes[i]; !spike {
			top = i
		}
	}
	if top < 0 {
		return highest(l.Values)
	}
	return top
}
