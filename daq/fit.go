package daq

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Fit finds the polynomial of the given degree, constant term first, that is
// nearest to the points (signal, value) by least squares.
func Fit(points [][2]float64, degree int) ([]float64, error) {
	distinct, size := map[float64]bool{}, 0.0
	for _, p := range points {
		distinct[p[0]], size = true, max(size, math.Abs(p[0]))
	}
	if degree < 1 || len(distinct) <= degree {
		return nil, fmt.Errorf("a fit of degree %d needs %d different readings and has %d; add points, or check that the sensor responds",
			degree, degree+1, len(distinct))
	}
	// Raw counts run to millions; their powers are kept near 1 for the solver.
	powers, values := mat.NewDense(len(points), degree+1, nil), mat.NewVecDense(len(points), nil)
	for i, p := range points {
		values.SetVec(i, p[1])
		for k := range degree + 1 {
			powers.Set(i, k, math.Pow(p[0]/size, float64(k)))
		}
	}
	var solved mat.VecDense
	if err := solved.SolveVec(powers, values); err != nil {
		return nil, fmt.Errorf("the points are too close together for degree %d; spread them or lower it: %w", degree, err)
	}
	terms := make([]float64, degree+1)
	for k := range terms {
		terms[k] = solved.AtVec(k) / math.Pow(size, float64(k))
	}
	return terms, nil
}
