package slip

import (
	"math"

	"github.com/sliprig/sliprig/analysis/internal/curve"
	"github.com/sliprig/sliprig/internal/signal"
)

// Loading is a path, and what it shows at the slip limit. A Rule finds the slip load on it.
type Loading struct {
	*path
	atLimitPoint int // the first point at or past the limit, or the number of points
	top          int // the point of the highest load before that

	reachesLimit   bool // the record shows the load at the limit
	jumpsOverLimit bool

	atLimit   pickedLoad   // not found unless reachesLimit
	crossings []pickedLoad // the load each time that the recorded slip crosses the limit
}

// newLoading gives nil if the slip is past the limit from the start.
func newLoading(c *curve.Curve, thresholds Thresholds) *Loading {
	l := &Loading{path: newPath(c, thresholds)}
	edge := l.Limit * (1 - signal.RoundingError) // a sample at the limit reaches it, whatever its unit
	l.atLimitPoint = signal.FirstAtLeastOr(l.slip, edge, signal.FirstAtLeast(l.rawSlip, edge))
	if l.atLimitPoint == 0 || l.rawSlip[0] >= edge {
		return nil
	}
	l.top = signal.MaxIndex(l.load[:l.atLimitPoint])
	l.jumpsOverLimit = l.jumpsTo(l.atLimitPoint)
	l.reachesLimit = l.atLimitPoint < len(l.slip) && !l.jumpsOverLimit && !l.gapHidesSlipLoad(l.atLimitPoint)
	if l.reachesLimit {
		l.crossings = l.findCrossings(edge)
		l.atLimit = l.pickAtLimit()
	}
	return l
}

// highestLoad gives the highest smoothed load up to the limit.
func (l *Loading) highestLoad() float64 { return max(l.load[l.top], l.atLimit.estimate) }

// slackLoad gives the load under which movement only takes up slack.
func (l *Loading) slackLoad() float64 { return l.slackShare * l.highestLoad() }

// gapHidesSlipLoad reports whether so many rows were lost before a point that a slip load there could be out by over LoadTolerance.
func (l *Loading) gapHidesSlipLoad(point int) bool {
	const (
		ratePoints     = 20   // that give the rate of loading
		maxBridgedSlip = 0.25 // of the limit; a shorter gap hides no turn of the curve
	)
	sample := l.samples[point]
	if !l.curve.AfterGap[sample] {
		return false
	}
	before := l.load[point-1]
	if !l.jumpsTo(point) {
		long := l.slip[point]-l.slip[point-1] > maxBridgedSlip*l.Limit
		return long && math.Abs(l.load[point]-before) > LoadTolerance*before
	}
	lost := l.curve.RowsLostBefore(sample)
	if lost == 0 { // the clock paused, and the load may simply have gone on rising
		return l.load[point] > before
	}
	back := min(ratePoints, point-1)
	gainPerRow := math.Abs(before-l.load[point-1-back]) / float64(max(1, back))
	return gainPerRow*float64(lost) > LoadTolerance*before
}

// findCrossings interpolates the load wherever the recorded slip crosses the limit.
// A noisy gauge may cross it several times before it is clear of it.
func (l *Loading) findCrossings(edge float64) (crossings []pickedLoad) {
	c := l.curve
	for i := signal.FirstAtLeast(c.Slip, edge); i < c.FirstLoadingEnd && c.Slip[i-1] < l.Limit+l.minEventSlip; i++ {
		crosses := (c.Slip[i-1] < edge) != (c.Slip[i] < edge)
		if crosses && (crossings == nil || has(l.samples, i)) {
			crossings = append(crossings, pickedLoad{load: c.LoadBefore(i, l.Limit), samples: []int{i - 1, i}})
		}
	}
	return crossings
}
