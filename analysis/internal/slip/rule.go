package slip

import "github.com/sliprig/sliprig/analysis/internal/curve"

// Rule is a standard's definition of the slip load. It only says where on a loading that
// load is. Picking the samples, the range and the review are the same for every rule.
type Rule interface {
	Choose(*Loading) Choice
}

// Choice is the point of the slip load, and what kind of point it is.
type Choice struct {
	Point int
	Case  Case
}

// Case says how the curve behaves at the slip load. The letters are the RCSC's.
type Case string

// The cases.
const (
	Peak    Case = "a" // the slip load is the highest load before the limit
	Sudden  Case = "b" // it is the load just before a sudden slip
	Gradual Case = "c" // it is the load at the limit
	Unknown Case = ""  // the record cannot tell
)

// isEvent reports whether the slip load comes before the limit.
func (c Case) isEvent() bool { return c == Peak || c == Sudden }

// interpretation is what one rule, with one set of thresholds, makes of a curve.
type interpretation struct {
	*Loading
	Choice
	rule               Rule
	slipLoad, capacity pickedLoad
}

// interpret gives nil if the slip is past the limit from the start.
func interpret(c *curve.Curve, rule Rule, thresholds Thresholds) *interpretation {
	loading := newLoading(c, thresholds)
	if loading == nil {
		return nil
	}
	in := &interpretation{Loading: loading, Choice: rule.Choose(loading), rule: rule}
	in.slipLoad = in.pickSlipLoad()
	seenToJumpOver := in.jumpsOverLimit && !in.gapHidesSlipLoad(in.atLimitPoint)
	if in.reachesLimit || seenToJumpOver || in.Case == Peak {
		in.capacity = in.pickCapacity()
	}
	return in
}
