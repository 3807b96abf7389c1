package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/internal/signal"
)

// MonitorWindow is how many seconds of a bolt cell or a strain gauge are needed:
// after the start, before the Moment and before the end.
const MonitorWindow = 15

// moment is when the slip load, or else the peak, was reached.
type moment struct {
	row  int
	time float64 // NaN in a record with no time
}

func (r *Result) findMoment(load *clean.Load, peakRow int) *moment {
	const reachedShare = 0.995 // of the slip load, so that noise does not put the moment after the slip
	m := &moment{row: peakRow, time: math.NaN()}
	if slipLoad, found := r.Values[SlipLoad]; found {
		m.row = signal.FirstAtLeastOr(load.Values, reachedShare*slipLoad.Value, peakRow)
	}
	if load.Time != nil {
		m.time = load.Time[m.row]
	}
	return m
}

// Moment gives the time in seconds of the slip load, or else of the peak, if the
// result is one that Monitor can add to.
func (r *Result) Moment() (seconds float64, ok bool) {
	if r.moment == nil {
		return 0, false
	}
	return r.moment.time, true
}

// Monitor adds what a record's bolt cells and strain gauges show. Analyze does
// this itself. A caller with a long record may leave them out there, and give
// them here with only the samples that MonitorWindow names.
func (r *Result) Monitor(record Record, specimen *Specimen) {
	if r.moment != nil {
		r.addBoltForces(record.Bolts, specimen)
		r.addBending(record.Bending)
	}
}

// valueOf gives the median of a series over the few samples up to the moment. It is NaN if there are none.
func (m moment) valueOf(s Series) float64 {
	const sameTime = 1e-6 // s
	end := m.row + 1
	if len(s.Time) > 0 && !math.IsNaN(m.time) {
		end, _ = slices.BinarySearch(s.Time, m.time+sameTime)
		if end > 0 && m.time-s.Time[end-1] > MonitorWindow {
			return math.NaN()
		}
		end = max(1, end)
	}
	if end > len(s.Values) {
		return math.NaN()
	}
	return valueBefore(s, end)
}

func valueAtStart(s Series) float64 { return valueBefore(s, min(len(s.Values), samplesInMedian(s))) }

// valueBefore gives the median of the few samples before index end.
func valueBefore(s Series, end int) float64 {
	return signal.Median(s.Values[max(0, end-samplesInMedian(s)):end])
}

// samplesInMedian is up to five, but covers no more than a hundredth of the test.
func samplesInMedian(s Series) int { return max(1, min(5, len(s.Values)/100)) }

// addBoltForces adds each bolt cell's pretension at the start, at the slip load and at the end.
// It also adds the mean loss up to the slip load, or else up to the peak.
func (r *Result) addBoltForces(cells []Series, specimen *Specimen) {
	if specimen.ID != "" { // a rig may have more cells than this specimen has bolts
		cells = cells[:min(len(cells), specimen.BoltCount())]
	}
	var totalInitial, totalAtSlip float64
	for _, s := range cells {
		initial := math.Abs(valueAtStart(s))
		atSlip := math.Abs(r.moment.valueOf(s))
		final := math.Abs(valueBefore(s, len(s.Values)))
		if signal.HasGap([]float64{initial, atSlip, final}) {
			r.warn("bolt_cell", s.Name+" has no reading at the start, at the slip load or at the end, and is left out")
			continue
		}
		r.Bolts = append(r.Bolts, BoltForce{Channel: s.Name, Initial: unit.Force(initial), AtSlip: unit.Force(atSlip), Final: unit.Force(final)})
		totalInitial += initial
		totalAtSlip += atSlip
	}
	if totalInitial > 0 {
		r.Values[PretensionLoss] = Percent(1 - totalAtSlip/totalInitial)
	}
}
