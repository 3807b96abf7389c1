package signal

// Interpolate gives y at x on the segment from (x0, y0) to (x1, y1). Outside the segment it gives the nearer end.
func Interpolate(x0, y0, x1, y1, x float64) float64 {
	if x1 == x0 {
		return y1
	}
	return y0 + (y1-y0)*Clamp((x-x0)/(x1-x0), 0, 1)
}
