package analysis

//go:noescape
func skipWithinAVX(x []float64, low, high float64) int

//go:noescape
func skipStepsAVX(x []float64, size float64) int

//go:noescape
func roundFromAVX(x []float64, zero, perUnit float64) int
