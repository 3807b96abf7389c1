package analysis

// The customary units in which the sources state their rules, in SI.
const (
	Inch = 0.0254
	Kip  = 4448.2216152605
	Ksi  = Kip / (Inch * Inch)
)

// Quantity is a value in SI: Unit is N, m, m2, Pa, N/m, m/s, s, % or empty.
type Quantity struct {
	Value       float64 `json:"value"`
	Unit        string  `json:"unit"`
	Uncertainty float64 `json:"uncertainty,omitempty"` // standard
}

// Force makes a Quantity of newtons.
func Force(v float64) Quantity { return Quantity{Value: v, Unit: "N"} }

// Length makes a Quantity of metres.
func Length(v float64) Quantity { return Quantity{Value: v, Unit: "m"} }

// Stress makes a Quantity of pascals.
func Stress(v float64) Quantity { return Quantity{Value: v, Unit: "Pa"} }

// Ratio makes a Quantity with no unit.
func Ratio(v float64) Quantity { return Quantity{Value: v} }

// Percent makes a Quantity in percent of a fraction.
func Percent(fraction float64) Quantity { return Quantity{Value: 100 * fraction, Unit: "%"} }
