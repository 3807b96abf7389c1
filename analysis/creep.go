package analysis

import (
	"cmp"
	"iter"
	"math"

	"github.com/sliprig/sliprig/analysis/internal/creep"
)

// CreepPoint is a creep test at one time since its load was reached, in s, m and N.
type CreepPoint struct {
	Time float64 `json:"time"`
	Slip float64 `json:"slip"` // from the first reading
	Load float64 `json:"load,omitempty"`
}

// The verdicts of a creep test.
const (
	CreepPassed = creep.Passed
	CreepFailed = creep.Failed
)

// AnalyzeCreep finds the slip that is gained under a held load between two times. It takes the
// record in pieces, twice, and its memory does not grow with their number. A piece has each series
// in its own place, or leaves that empty. The first pass needs only the load, and there may be none.
func AnalyzeCreep(loads, whole iter.Seq[Record], asked Creep) *Result {
	found := creep.Analyze(creepPieces(loads), creepPieces(whole), creep.Request{
		From:          asked.From.Seconds(),
		To:            cmp.Or(asked.To.Seconds(), math.Inf(1)),
		Allowed:       float64(asked.Allowed),
		Load:          float64(asked.Load),
		LoadTolerance: float64(asked.LoadTolerance),
	})
	r := &Result{Values: map[Key]Quantity{}, CreepVerdict: found.Verdict}
	r.addFindings(found.Findings)
	if found.Hold != nil {
		r.addCreepRequest(asked)
		r.addHold(*found.Hold)
		r.addCreepCurve(found.Curve, found.Hold.Start)
	}
	if found.Slip != nil {
		r.addCreepSlip(*found.Slip)
	}
	return r
}

func creepPieces(records iter.Seq[Record]) iter.Seq[creep.Piece] {
	return func(yield func(creep.Piece) bool) {
		for record := range records {
			if !yield(creep.Piece{Load: forStages(record.Load), Slip: forStages(record.Slip), SlipCoarse: forStages(record.SlipCoarse)}) {
				return
			}
		}
	}
}

func seconds(v float64) Quantity { return Quantity{Value: v, Unit: "s"} }

func (r *Result) addCreepRequest(asked Creep) {
	r.Values[CreepFrom] = seconds(asked.From.Seconds())
	if asked.To > 0 {
		r.Values[CreepTo] = seconds(asked.To.Seconds())
	}
	if asked.Allowed > 0 {
		r.Values[CreepAllowed] = Length(float64(asked.Allowed))
	}
}

func (r *Result) addHold(hold creep.Hold) {
	r.Values[HeldFrom] = seconds(hold.Start)
	r.Values[HeldFor] = seconds(hold.Duration)
	if hold.Load > 0 {
		r.Values[HeldLoad] = Force(hold.Load)
	}
	if hold.Measured {
		r.Values[LoadDeviation] = Percent(hold.Deviation)
		r.Values[LoadTolerance] = Percent(hold.Tolerance)
	}
}

// addCreepCurve takes points whose times count from start, on the record's clock.
func (r *Result) addCreepCurve(points []creep.Point, start float64) {
	for _, p := range points {
		r.CreepCurve = append(r.CreepCurve, CreepPoint(p))
		r.Curve.Time = append(r.Curve.Time, start+p.Time)
		r.Curve.Slip = append(r.Curve.Slip, p.Slip)
		r.Curve.Load = append(r.Curve.Load, p.Load)
	}
}

func (r *Result) addCreepSlip(slip creep.Slip) {
	key := CreepSlip
	if slip.SoFar {
		key = CreepSoFar
	}
	r.Values[key] = Length(slip.Value)
	if slip.Low < slip.High {
		r.setRange(key, [2]float64{slip.Low, slip.High})
	}
}
