//go:build !amd64

package daq

func scaleAVX([]float64, []Quality, *line) int { return 0 }
