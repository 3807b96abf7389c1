//go:build !amd64

package analysis

func skipWithinAVX([]float64, float64, float64) int { return 0 }
func skipStepsAVX([]float64, float64) int           { return 0 }
func roundFromAVX([]float64, float64, float64) int  { return 0 }
