package daq

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq/units"
)

// Calibration turns a raw reading into a value in Unit.
//
// The signal is raw × Scale + Offset. Alone, that is the value. With LoadCell or
// Bridge it is the bridge output in mV/V; with Points or Polynomial, their x.
// Its JSON form is part of the storage format.
type Calibration struct {
	Unit       string       `yaml:"unit" json:"unit"`
	Scale      float64      `yaml:"scale" default:"1" json:"scale"`
	Offset     float64      `yaml:"offset" json:"offset,omitempty"`
	LoadCell   *LoadCell    `yaml:"load_cell" json:"load_cell,omitempty"`
	Points     [][2]float64 `yaml:"points" json:"points,omitempty"`         // signal, value; rising in signal
	Polynomial []float64    `yaml:"polynomial" json:"polynomial,omitempty"` // constant term first
	Bridge     *Bridge      `yaml:"bridge" json:"bridge,omitempty"`
	Expression string       `yaml:"expression" json:"expression,omitempty"` // over other channels, in place of a raw reading

	Zero   *float64         `yaml:"zero" json:"zero,omitempty"`   // the raw reading that counts as zero
	Range  []units.Quantity `yaml:"range" json:"range,omitempty"` // low, high; before zeroing
	Sensor Sensor           `yaml:"sensor" json:"sensor,omitzero"`
	Shunt  *Shunt           `yaml:"shunt" json:"shunt,omitempty"`
}

// LoadCell is a load cell's data sheet.
type LoadCell struct {
	Sensitivity Output     `yaml:"sensitivity,required" json:"sensitivity"` // at capacity
	Capacity    unit.Force `yaml:"capacity,required" json:"capacity"`
}

// Output is a bridge's output over its excitation, in V/V.
type Output float64

// Sensor is what makes a channel traceable.
type Sensor struct {
	Serial      string          `yaml:"serial" json:"serial,omitempty"`
	Calibrated  Date            `yaml:"calibrated" json:"calibrated,omitempty"`
	Due         Date            `yaml:"due" json:"due,omitempty"`
	Uncertainty unit.Dimless    `yaml:"uncertainty,zero,percent" json:"uncertainty,omitempty"` // standard, relative
	Capacity    *units.Quantity `yaml:"capacity" json:"capacity,omitempty"`
	ShuntFailed Date            `yaml:"shunt_failed" json:"shunt_failed,omitempty"` // its latest shunt check, if that failed
}

// Date is a day, written 2026-12-31, so that dates compare as strings.
type Date string

// Shunt is what a channel should move by when its shunt resistor is switched in.
type Shunt struct {
	Reference units.Quantity  `yaml:"reference" json:"reference"`
	Resistor  unit.Resistance `yaml:"resistor" json:"resistor,omitempty"` // for a Bridge, in place of Reference
	Tolerance unit.Dimless    `yaml:"tolerance,percent" default:"1 %" json:"tolerance"`
}

// Capacity gives the sensor's stated capacity in SI, or zero.
func (c *Calibration) Capacity() float64 {
	switch {
	case c.Sensor.Capacity != nil:
		return math.Abs(c.Sensor.Capacity.Value)
	case c.LoadCell != nil:
		return float64(c.LoadCell.Capacity)
	}
	return 0
}

// Converter applies a Calibration, with the constants worked out beforehand.
type Converter struct {
	cal       Calibration
	linear    bool
	si        float64
	zero      float64
	low, high float64
}

// Converter prepares the calibration for use.
func (c Calibration) Converter() *Converter {
	v := &Converter{cal: c, si: units.Scale(c.Unit), low: math.Inf(-1), high: math.Inf(1)}
	v.linear = c.LoadCell == nil && c.Bridge == nil && len(c.Points) < 2 && len(c.Polynomial) == 0
	if len(c.Range) == 2 {
		slack := 1e-7 * (c.Range[1].Value - c.Range[0].Value) // a float32 at the very end of its range is inside it
		v.low, v.high = (c.Range[0].Value-slack)/v.si, (c.Range[1].Value+slack)/v.si
	}
	switch {
	case c.Zero != nil && c.Bridge != nil: // the bridge formulas take the change in output
		v.cal.Offset = -*c.Zero * c.Scale
	case c.Zero != nil:
		v.zero, _ = v.curve(*c.Zero*c.Scale + c.Offset)
	}
	return v
}

// SI is the size of the channel's unit in SI.
func (v *Converter) SI() float64 { return v.si }

// Value gives a reading in the channel's own unit, or NaN and the reason why
// it cannot be used.
func (v *Converter) Value(raw float64, q Quality) (float64, Quality) {
	if q != Good {
		return math.NaN(), q
	}
	value, covered := raw*v.cal.Scale+v.cal.Offset, true
	if !v.linear {
		value, covered = v.curve(value)
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return math.NaN(), NotANumber
	}
	if !covered || value < v.low || value > v.high {
		return math.NaN(), OutOfRange
	}
	return value - v.zero, Good
}

// Extrapolate gives a reading in the channel's own unit, even past its range.
func (v *Converter) Extrapolate(raw float64) float64 {
	value, _ := v.curve(raw*v.cal.Scale + v.cal.Offset)
	return value - v.zero
}

// ToSI replaces raw readings with their values in SI, or NaN.
func (v *Converter) ToSI(raw []float64, quality []Quality) {
	scale, offset := v.cal.Scale, v.cal.Offset
	for i, reading := range raw {
		// A good reading on a straight line is by far the commonest case. Sparing it the call is twice as fast.
		if value := reading*scale + offset; v.linear && quality[i] == Good && value > v.low && value < v.high {
			raw[i] = (value - v.zero) * v.si
			continue
		}
		value, _ := v.Value(reading, quality[i])
		raw[i] = value * v.si
	}
}

func (v *Converter) curve(signal float64) (value float64, covered bool) {
	switch c := &v.cal; {
	case c.LoadCell != nil:
		return signal * 1e-3 / float64(c.LoadCell.Sensitivity) * float64(c.LoadCell.Capacity) / v.si, true
	case c.Bridge != nil:
		return c.Bridge.Strain(Output(signal*1e-3)) / v.si, true
	case len(c.Points) >= 2:
		return interpolate(c.Points, signal)
	case len(c.Polynomial) > 0:
		for i := len(c.Polynomial) - 1; i >= 0; i-- {
			value = value*signal + c.Polynomial[i]
		}
		return value, true
	}
	return signal, true
}

// interpolate follows a table, and its end segments for 5 % of its span beyond
// it, so that noise about a point at zero is not out of range.
func interpolate(points [][2]float64, x float64) (y float64, covered bool) {
	last := len(points) - 1
	i := max(1, sort.Search(last, func(i int) bool { return points[i][0] >= x }))
	a, b := points[i-1], points[i]
	margin := 0.05 * (points[last][0] - points[0][0])
	return a[1] + (x-a[0])*(b[1]-a[1])/(b[0]-a[0]), x >= points[0][0]-margin && x <= points[last][0]+margin
}
