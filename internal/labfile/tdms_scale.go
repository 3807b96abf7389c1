package labfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq"
)

// scale applies a channel's chain of NI scales to its values. Each scale names
// the one that feeds it; the last is the result. A kind that is not known is an
// error, since unscaled values under the channel's unit would be a misreading.
func scale(o *tdmsObject) error {
	scales, _ := o.properties["NI_Number_Of_Scales"].(float64)
	if status, _ := o.properties["NI_Scaling_Status"].(string); status == "scaled" || !(scales >= 1 && scales <= 64) {
		return nil
	}
	var chain []func(float64) float64
	for n := scales - 1; n >= 0 && n < scales; {
		kind, _ := o.properties[fmt.Sprintf("NI_Scale[%.0f]_Scale_Type", n)].(string)
		if kind == "" { // the raw data itself
			break
		}
		number := func(name string) float64 {
			if v, ok := o.properties[fmt.Sprintf("NI_Scale[%.0f]_%s_%s", n, kind, name)].(float64); ok {
				return v
			}
			return math.NaN()
		}
		f := scaleOf(kind, number)
		if f == nil || math.IsNaN(f(0)) || len(chain) > 64 {
			return fmt.Errorf("its %s scale is not supported; log it in scaled units", kind)
		}
		chain, n = append(chain, f), number("Input_Source")
	}
	for _, f := range slices.Backward(chain) {
		for i, v := range o.values {
			if o.values[i] = f(v); math.IsInf(o.values[i], 0) {
				o.values[i] = math.NaN()
			}
		}
	}
	return nil
}

func scaleOf(kind string, number func(string) float64) func(float64) float64 {
	list := func(name string) (values []float64) {
		for i := 0; i < 10_000; i++ {
			v := number(fmt.Sprintf("%s[%d]", name, i))
			if math.IsNaN(v) {
				break
			}
			values = append(values, v)
		}
		return values
	}
	c := daq.Calibration{Scale: 1}
	switch kind {
	case "Linear":
		c.Scale, c.Offset = number("Slope"), number("Y_Intercept")
	case "Polynomial":
		if c.Polynomial = list("Coefficients"); c.Polynomial == nil {
			return nil
		}
	case "Strain":
		// DAQmx's bridge configurations; its full bridge II has no counterpart here.
		c.Bridge = &daq.Bridge{Type: map[float64]string{10183: "full-bending", 10185: "full-poisson", 10188: "half-poisson",
			10189: "half-bending", 10271: "quarter", 10272: "quarter"}[number("Configuration")]}
		gain := number("Bridge_Shunt_Calibration_Gain_Adjustment")
		setFloat(&c.Bridge.GaugeFactor, number("Gage_Factor")/gain)
		setFloat(&c.Bridge.Poisson, number("Poisson_Ratio"))
		setFloat(&c.Bridge.Gauge, number("Gage_Resistance"))
		setFloat(&c.Bridge.Lead, number("Lead_Wire_Resistance"))
		if c.Scale = 1000 / number("Voltage_Excitation"); c.Bridge.Type == "" {
			return nil
		}
		c.Offset = -number("Initial_Bridge_Voltage") * c.Scale
	default:
		return nil
	}
	converter := c.Converter()
	return func(raw float64) float64 {
		v, _ := converter.Value(raw, daq.Good)
		return v
	}
}

func setFloat[T ~float64](field *T, v float64) { *field = T(v) }
