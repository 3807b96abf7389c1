package creep

import (
	"math"
	"slices"
	"testing"

	"github.com/sliprig/sliprig/analysis/internal/clean"
)

// logCreep is a dead-weight test that is read each minute for 1,000 minutes, in pieces. It gains 0.1 mm in each decade.
func logCreep(perPiece int) (pieces []Piece) {
	for first := 0; first <= 1000; first += perPiece {
		var gauge clean.Series
		for minute := first; minute < min(1001, first+perPiece); minute++ {
			gauge.Time = append(gauge.Time, 60*float64(minute))
			gauge.Values = append(gauge.Values, 1e-4*math.Log10(max(0.5, float64(minute))))
		}
		pieces = append(pieces, Piece{Slip: []clean.Series{gauge}})
	}
	return pieces
}

func TestTheVerdictOnTwoDecadesOfCreep(t *testing.T) {
	for _, c := range []struct {
		perPiece    int
		to, allowed float64
		want        string
	}{
		{1001, 60000, 2.1e-4, Passed},
		{7, 60000, 2.1e-4, Passed},
		{7, 60000, 1.9e-4, Failed},
		{7, 60000, 0, ""},
		{7, 90000, 2.1e-4, ""},
	} {
		pieces := slices.Values(logCreep(c.perPiece))
		r := Analyze(pieces, pieces, Request{From: 600, To: c.to, Allowed: c.allowed})
		if r.Verdict != c.want || math.Abs(r.Slip.Value/2e-4-1) > 1e-3 || r.Slip.SoFar != (c.to > 60000) {
			t.Errorf("%+v: %q for %+v, with %v", c, r.Verdict, r.Slip, r.Findings)
		}
	}
}
