package daq

// scaleAVX is ToSI for Value's commonest case, four readings at a time and the same to the bit:
// good ones on a line, within its bounds. It gives how many leading readings it has replaced.
// There must be a quality for each reading.
//
//go:noescape
func scaleAVX(raw []float64, quality []Quality, by *line) int
