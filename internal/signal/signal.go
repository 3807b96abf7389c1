// Package signal has the numerical tools that the analysis, the controller and the reports
// share: searches, the median, noise, resolution, smoothing and straight lines.
//
// A signal is a slice of samples, in which NaN marks one that is missing. This package
// imports nothing of sliprig's, so any package may use it.
package signal

import "math"

// RoundingError is the relative difference below which two numbers count as equal.
const RoundingError = 1e-6

// IsFinite reports whether a value is neither NaN nor infinite.
func IsFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Clamp gives v, or the nearer bound if v is outside them. Neither bound may be NaN.
func Clamp(v, low, high float64) float64 {
	if v > high {
		v = high
	}
	if v < low {
		v = low
	}
	return v
}

// Around gives the samples within reach of index i. It does not copy them.
func Around(x []float64, i, reach int) []float64 {
	return x[max(0, i-reach):min(len(x), i+reach+1)]
}

// Pick gives the values at some indexes. It gives nil for nil.
func Pick[T any](x []T, indexes []int) []T {
	if x == nil {
		return nil
	}
	picked := make([]T, len(indexes))
	for i, index := range indexes {
		picked[i] = x[index]
	}
	return picked
}

// Negate changes the sign of every sample.
func Negate(x []float64) {
	for i := range x {
		x[i] = -x[i]
	}
}

// Blank marks every sample as missing.
func Blank(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}
