// Package clean is the first stage of the analysis. It sums the load cells to one load, checks
// them against each other, finds spikes, and puts other channels on the load's clock.
package clean

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sliprig/sliprig/analysis/internal/finding"
	"github.com/sliprig/sliprig/internal/signal"
)

// Series is one channel. It has the same fields as analysis.Series, which explains them.
type Series struct {
	Name        string
	Time        []float64
	Values      []float64
	Zeroed      bool
	Uncertainty float64
}

// Load is the sum of the load cells, with its first loading positive. Its indexes are the record's rows.
type Load struct {
	Series
	Noise     float64
	Magnitude float64 // of the largest load in either direction, spikes aside
	Spikes    Spikes
	Negated   bool       // the record has its first loading as negative
	CellFault *CellFault // nil if the cells show none

	FirstLoadingEnd int     // the row at which the load reverses, or the number of rows
	FirstPeak       float64 // the highest load before that, which may be a spike
}

// SumLoad adds up the load cells, on the first one's clock, and may overwrite their values.
// It gives nil if there is no usable reading.
func SumLoad(cells []Series) (*Load, finding.List) {
	if len(cells) == 0 {
		return nil, nil
	}
	first := cells[0]
	load := &Load{Series: Series{Time: first.Time, Values: first.Values}, Spikes: Spikes{}}
	if len(cells) > 2 { // a third cell is put on the clock of the first as that was read
		load.Values = slices.Clone(first.Values)
	}
	check := newCellCheck(first.Values)
	for _, cell := range cells[1:] {
		values := cell.Values
		if !SameClock(cell, first) || len(values) != len(first.Values) {
			extreme, _ := lastingExtreme(cell.Values)
			var spikes Spikes
			values, spikes = OnClock(cell, first, minLoadSpike*math.Abs(extreme))
			for row, offset := range spikes {
				load.Spikes[row] += offset
			}
		}
		check.add(values, load.Values)
		floats.Add(load.Values, values)
	}
	if math.IsNaN(signal.FirstValid(load.Values)) {
		return nil, nil
	}
	load.CellFault = check.fault
	load.Noise = signal.Noise(load.Values)
	load.orient()

	findings := check.findings(load)
	if load.Reverses() {
		findings.Add("load_reversed", "the load reverses at "+load.Where(load.FirstLoadingEnd)+
			". The peak is that of the whole record, and the other results are those of the first loading")
	}
	return load, findings
}

// orient finds the first loading, and turns it positive.
func (l *Load) orient() {
	extreme, _ := lastingExtreme(l.Values)
	l.Magnitude = math.Abs(extreme)
	var sign float64
	sign, l.FirstLoadingEnd = l.findFirstLoading(math.Copysign(1, extreme))
	if sign < 0 {
		signal.Negate(l.Values)
		l.Spikes.Negate()
		l.Negated = true
	}
	l.FirstPeak = l.Values[signal.MaxIndex(l.Values[:l.FirstLoadingEnd])]
}

// minRowsForSpikes is the shortest record in which a spike can be told from a loading.
const minRowsForSpikes = 5

// lastingExtreme gives the sample of the greatest magnitude that is no lone spike, and its index.
// A spike must not decide the load's sign.
func lastingExtreme(x []float64) (value float64, index int) {
	const minNeighbourShare = 0.2 // a slow logger's sample before the peak may be this small a part of it
	lasts := func(i int) bool {
		if i > 0 && x[i-1]/x[i] > minNeighbourShare {
			return true
		}
		return len(x) < minRowsForSpikes || (i+1 < len(x) && x[i+1]/x[i] > minNeighbourShare)
	}
	if extreme, i := signal.Extreme(x); extreme != 0 && lasts(i) {
		return extreme, i
	}
	for i, v := range x {
		if math.Abs(v) > math.Abs(value) && lasts(i) {
			value = v
			index = i
		}
	}
	return value, index
}

// Reverses reports whether the load changes its direction.
func (l *Load) Reverses() bool { return l.FirstLoadingEnd < len(l.Values) }

// Where words a row's place in the record.
func (l *Load) Where(row int) string {
	if l.Time == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return fmt.Sprintf("%.1f s", l.Time[row])
}

// PeakRow gives the row of the greatest load in a direction, 1 or -1, that is no spike.
func (l *Load) PeakRow(direction float64) int {
	peak := -1
	greatest := math.Inf(-1)
	for row, v := range l.Values {
		if direction*v > greatest && !l.Spikes.Has(row) {
			peak = row
			greatest = direction * v
		}
	}
	if peak < 0 { // every reading is a spike
		return signal.MaxIndex(l.Values)
	}
	return peak
}
