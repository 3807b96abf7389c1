package slip

import (
	"slices"

	"github.com/sliprig/sliprig/internal/signal"
)

// RCSC is the rule of the Research Council on Structural Connections, as Waite et al. (2022) state it.
// It looks first for a sudden slip (case b), then for a peak before the limit (a). What is left bends gradually (c).
type RCSC struct{}

// Choose implements Rule.
func (RCSC) Choose(l *Loading) Choice {
	jump, jumps := l.firstJump()
	knee, bends := l.findKnee(jump, l.slackLoad())
	if bends && jumps { // a knee just before the jump is only the start of that jump
		bends = l.slip[jump-1]-l.slip[knee] > l.minEventSlip/2
	}
	switch {
	case bends:
		return l.chooseAtKnee(knee, jump)
	case jumps:
		return l.chooseAtJump(jump)
	case l.peaksBeforeLimit():
		return Choice{l.top, Peak}
	case l.reachesLimit:
		return Choice{l.atLimitPoint, Gradual}
	}
	return Choice{l.top, Unknown}
}

// minFall gives how far the load must fall after a high point to make that a peak. It must clear
// the noise that smoothing leaves, and also one raw sample's noise, up to LoadTolerance.
func (l *Loading) minFall() float64 {
	const smoothedNoiseMargin = 6
	top := l.load[l.top]
	overRawNoise := min(MinZScore*l.loadNoise.SD, LoadTolerance*top)
	return max(l.minPeakFall*top, l.noiseFactor*smoothedNoiseMargin*l.smoothedNoise, overRawNoise)
}

// peaksBeforeLimit reports whether the load falls from its top while the joint goes on slipping.
func (l *Loading) peaksBeforeLimit() bool {
	if l.reachesLimit {
		return l.load[l.top]-l.atLimit.estimate > l.minFall()
	}
	last := l.atLimitPoint - 1
	slipsOn := l.slip[last]-l.slip[l.top] > l.minEventSlip/2 // or the specimen was only unloaded
	return slipsOn && l.load[l.top]-l.load[last] > l.minFall()
}

// firstJump gives the point on which the first jump under load lands. With none up to the limit, it gives atLimitPoint.
func (l *Loading) firstJump() (point int, found bool) {
	for _, jump := range l.jumps {
		if jump > l.atLimitPoint || l.load[jump-1] < l.slackLoad() {
			continue
		}
		// If the load rose over a gap, the joint may not have jumped at all.
		if !l.gapHidesSlipLoad(jump) || jump == l.atLimitPoint || l.load[jump] < l.load[jump-1] {
			return jump, true
		}
	}
	return l.atLimitPoint, false
}

// chooseAtKnee takes a knee, or the peak beside it if there is one. It looks no further than point end.
func (l *Loading) chooseAtKnee(knee, end int) Choice {
	top := signal.MaxIndex(l.load[:knee+1])
	for i := knee; i < end && l.slip[i] <= l.slip[knee]+l.minEventSlip; i++ {
		if l.load[i] > l.load[top] {
			top = i
		}
	}
	minFall := l.minFall()
	passed := top + 1 + signal.FirstAtLeast(l.load[top+1:], l.load[top]+minFall)
	isPeak := slices.Min(l.load[top:passed]) < l.load[top]-minFall
	isHighest := l.load[top] >= l.highestLoad()-minFall && l.load[l.top] > l.atLimit.estimate
	fallsByLimit := l.reachesLimit && l.load[l.top]-l.atLimit.estimate > minFall
	switch {
	case isHighest && (isPeak || fallsByLimit):
		return Choice{l.top, Peak}
	case isPeak:
		return Choice{top, Sudden}
	}
	return Choice{knee, Sudden}
}

// chooseAtJump takes the point just before a jump, or a peak from which the load was already falling.
func (l *Loading) chooseAtJump(jump int) Choice {
	top := signal.MaxIndex(l.load[:jump])
	isPeak := l.load[top]-l.load[jump-1] > l.minFall()
	switch {
	case isPeak && l.load[top] >= l.load[l.top]:
		return Choice{top, Peak}
	case isPeak:
		return Choice{top, Sudden}
	case l.gapHidesSlipLoad(jump):
		return Choice{top, Unknown}
	}
	return Choice{jump - 1, Sudden}
}
