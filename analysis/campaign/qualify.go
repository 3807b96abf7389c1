package campaign

import (
	"cmp"
	"slices"

	"github.com/sliprig/sliprig/analysis"
)

// Criteria are the figures by which a surface is classed. Those that are zero take the RCSC's.
type Criteria struct {
	Specimens      int     // 5
	ClassA, ClassB float64 // the least mean k_s of each: 0.30 and 0.50
}

// Qualification is what a group's tests say of its surface.
type Qualification struct {
	Criteria
	Slip       []Entry // that count: each bolted specimen's latest k_s
	Stats      Stats
	Needed     int    // more specimens
	Class      string // A, B or none; empty while more are needed
	WithoutK   []Entry
	Superseded []Entry // by another test of the same specimen
	Creep      []Entry
	CreepState string // passed, failed, undecided or missing
}

// Qualify classes the surface of a group by the mean k_s of its specimens.
func (c *Campaign) Qualify(group string, given Criteria) Qualification {
	c = c.CountOnce()
	q := Qualification{Criteria: Criteria{cmp.Or(given.Specimens, 5), cmp.Or(given.ClassA, 0.30), cmp.Or(given.ClassB, 0.50)}}
	for _, e := range where(c.Entries, func(s *analysis.Specimen) bool { return s.Group == group }) {
		_, hasK := e.Result.Values[analysis.SlipCoefficient]
		switch kind := KindOf(e.Specimen); {
		case kind == Creep:
			q.Creep = append(q.Creep, e)
		case hasK:
			q.Slip = append(q.Slip, e)
		case kind == Bolted || kind == Undescribed:
			q.WithoutK = append(q.WithoutK, e)
		}
	}
	for _, retest := range c.Retests {
		if retest.Specimen.Group == group {
			q.Superseded = append(q.Superseded, retest.Entry)
		}
	}
	q.Stats = statsOf(q.Slip, result(analysis.SlipCoefficient))
	q.Needed = max(0, q.Specimens-q.Stats.N)
	const rounding = 1e-9
	switch mean := q.Stats.Mean + rounding; {
	case q.Needed > 0:
	case mean >= q.ClassB:
		q.Class = "B"
	case mean >= q.ClassA:
		q.Class = "A"
	default:
		q.Class = "none"
	}
	q.CreepState = creepState(q.Creep)
	return q
}

func creepState(tests []Entry) string {
	some := func(verdict string) bool {
		return slices.ContainsFunc(tests, func(e Entry) bool { return e.Result.CreepVerdict == verdict })
	}
	switch {
	case len(tests) == 0:
		return "missing"
	case some(analysis.CreepFailed):
		return analysis.CreepFailed
	case some(""):
		return "undecided"
	}
	return analysis.CreepPassed
}
