// Package creep finds the slip that a joint gains under a held load, and whether that passes.
//
// A record may last 1,000 hours and be far larger than memory. So it is read in pieces, twice.
// The first pass finds the held load (hold.go). The second reduces each series to a trace of
// a few thousand bins (trace.go), and all that follows works on those.
//
// Its rules for spikes and stuck gauges are not those of packages clean and gauges. Here the readings
// may be days apart and made by hand, and it is log time against which they lie on a line.
package creep

import (
	"cmp"
	"iter"
	"math"

	"github.com/sliprig/sliprig/analysis/internal/clean"
	"github.com/sliprig/sliprig/analysis/internal/finding"
)

// Piece is a part of a record. Each series has the same place in every piece, which may be empty.
type Piece struct{ Load, Slip, SlipCoarse []clean.Series }

// Request says what to find, in SI. Its times count from reaching the held load.
type Request struct {
	From, To      float64 // To is infinite for the end of the hold
	Allowed       float64 // zero asks for no verdict
	Load          float64 // zero takes it from the record
	LoadTolerance float64 // zero is the usual one
}

// Result is what a creep record shows, in SI.
type Result struct {
	Hold     *Hold // nil if the record shows none
	Slip     *Slip // nil if the record does not give it
	Verdict  string
	Curve    []Point
	Findings finding.List
}

// The verdicts. With neither, a finding says why.
const (
	Passed = "passed"
	Failed = "failed"
)

// Hold is how the load was held.
type Hold struct {
	Start    float64 // on the record's clock
	Duration float64
	Load     float64 // zero if it is neither measured nor stated

	Measured             bool    // the record has a load channel, and so the rest is known
	Deviation, Tolerance float64 // as shares of the load
}

// Slip is the slip between the two times, with the range that the record supports.
type Slip struct {
	Value, Low, High float64
	SoFar            bool // the record or the hold ended before the second time
}

// Point is the mean of the gauges, from their first reading, and the load at one time.
type Point struct{ Time, Slip, Load float64 }

// Analyze reads a record twice: loads needs only the load cells, and whole has every series.
func Analyze(loads, whole iter.Seq[Piece], request Request) Result {
	hold, findings := findHold(loads, request.Load)
	if hold == nil {
		return Result{Findings: findings}
	}
	t := &test{heldLoad: *hold, from: request.From, to: request.To}
	t.readTraces(whole)
	if math.IsInf(t.end, -1) {
		return Result{Findings: whyNoReadings("slip", t.untimed)}
	}
	if t.clockWentBack > 0 {
		t.findings.Add("no_creep", "there is no creep slip, because the record's clock goes back after %v. The later times are not known", finding.Hours(t.clockWentBack))
		return Result{Findings: t.findings}
	}
	if late := t.start - t.firstReading; t.onAtFirstReading && late > maxSilence {
		t.findings.Add("load_start_unseen", "the load has no reading for the first %v, and is already on then. The times count from that reading, so they may start late", finding.Hours(late))
	}
	gauges, stopped := t.readGauges()
	steadiness, loadFault := t.judgeLoad(cmp.Or(request.LoadTolerance, usualTolerance))
	gain := t.combine(gauges, stopped)
	gain.barsPass = cmp.Or(gain.barsPass, loadFault)
	slip, verdict := t.judge(gauges, gain, request.Allowed)
	return Result{Hold: steadiness, Slip: slip, Verdict: verdict, Curve: t.curve(gauges), Findings: t.findings}
}

// whyNoReadings says why a quantity has no readings that can be placed in time.
func whyNoReadings(quantity string, untimed bool) (findings finding.List) {
	if untimed {
		findings.Add("no_creep", "there is no creep slip, because the record has no times. It needs a column that says when each reading was taken")
	} else {
		findings.Add("no_creep", "there is no creep slip, because the record has no usable "+quantity+" readings")
	}
	return findings
}

// lacksTimes reports whether a series has readings but no times for them.
func lacksTimes(s clean.Series) bool { return len(s.Values) > 0 && len(s.Time) == 0 }
