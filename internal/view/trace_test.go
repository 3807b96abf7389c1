package view

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/sliprig/sliprig/internal/testenv" // seeds rapid
)

func TestATraceStaysSmallAndKeepsPeaksJumpsAndGaps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(10, 50_000).Draw(t, "n")
		at := rapid.SliceOfNDistinct(rapid.IntRange(1, n/3), 3, 3, rapid.ID).Draw(t, "peak, jump and gap")
		peak, jump, gap := 3*at[0]-2, 3*at[1]-2, 3*at[2]-2
		trace, x := NewTrace(20), 0.0
		for i := range n {
			y := math.Sin(float64(i))
			switch x += 1e-6; i {
			case peak:
				y = 9
			case jump:
				x++
			case gap:
				y = math.NaN()
			}
			trace.Add(x, y)
		}
		points := trace.Points()
		after := slices.IndexFunc(points, func(p Point) bool { return p.X > 1 })
		if len(points) > 7*40 || !slices.ContainsFunc(points, func(p Point) bool { return p.Y == 9 }) ||
			!slices.ContainsFunc(points, func(p Point) bool { return p.Break }) || math.Abs(points[after].X-points[after-1].X-1-1e-6) > 1e-9 {
			t.Fatalf("%d points: %v", len(points), points)
		}
	})
}
