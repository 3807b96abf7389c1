package signal

import "math"

// A step is the change from one sample to the next. It is a leap if it is over LeapRatio
// times each of the LeapMemory steps before it. No curve that a rig draws bends so fast.
const (
	LeapRatio  = 4
	LeapMemory = 3
)

// LargestRecentStep gives the size of the largest of the n steps that lead up to sample i.
func LargestRecentStep(x []float64, i, n int) float64 {
	largest := 0.0
	for k := i; k > max(0, i-n); k-- {
		if step := math.Abs(x[k] - x[k-1]); step > largest {
			largest = step
		}
	}
	return largest
}

// Leaps reports whether the step into sample i is a leap, and is larger than minStep.
func Leaps(x []float64, i int, minStep float64) bool {
	step := math.Abs(x[i] - x[i-1])
	return step > minStep && step > LeapRatio*LargestRecentStep(x, i-1, LeapMemory)
}
