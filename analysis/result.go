package analysis

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/unit"
)

// Version is that of the methods. It rises whenever the same record and
// settings could give another result.
const Version = 3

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

// Key names a result.
type Key string

// The results. Those that the data cannot support are absent.
const (
	PeakLoad           Key = "peak_load"
	SlipAtPeak         Key = "slip_at_peak"
	SlipLoad           Key = "slip_load"
	SlipAtSlipLoad     Key = "slip_at_slip_load"
	SlipLoadLowerBound Key = "slip_load_lower_bound"
	CapacityAtLimit    Key = "capacity_at_limit"
	LoadAtLimit        Key = "load_at_limit"
	UsefulLoad         Key = "load_to_quarter_inch" // the highest up to 1/4 in, for joints with fillers
	InitialStiffness   Key = "initial_stiffness"
	SlipRate           Key = "mean_slip_rate"
	BoltPretension     Key = "pretension"
	SlipCoefficient    Key = "k_s"
	WeldThroat         Key = "weld_throat"
	WeldArea           Key = "weld_throat_area"
	WeldShearStress    Key = "weld_shear_stress"
	Cw                 Key = "c_w"
	PretensionLoss     Key = "pretension_loss"
	PercentBending     Key = "percent_bending"
	PeakPerBolt        Key = "peak_per_bolt"
	Engagement         Key = "engagement"
	Deformation        Key = "deformation_at_peak"
	Modulus            Key = "modulus"
	YieldStrength      Key = "yield_strength"
	TensileStrength    Key = "tensile_strength"
	StrengthRatio      Key = "fu_over_fy"
	Elongation         Key = "elongation"

	ClampForce Key = "clamp_force" // measured, at the slip load
	ClampDrift Key = "clamp_drift" // from the start to then

	CreepSlip     Key = "creep_slip"
	CreepSoFar    Key = "creep_slip_so_far" // of a record that ends too soon
	CreepFrom     Key = "creep_from"
	CreepTo       Key = "creep_to"
	CreepAllowed  Key = "creep_allowed"
	HeldLoad      Key = "held_load"
	HeldFor       Key = "held_for"
	HeldFrom      Key = "held_from"      // on the record's clock
	LoadDeviation Key = "load_deviation" // the most, between the two times
	LoadTolerance Key = "load_tolerance"
)

// Result is what a record shows. Its JSON form is part of the storage format.
type Result struct {
	Values           map[Key]Quantity `json:"values"`
	SlipCase         string           `json:"slip_case,omitempty"` // a, b or c; manual where a person set the slip load
	Ductility        string           `json:"ductility,omitempty"` // ductile or low-ductility
	PretensionSource string           `json:"pretension_source,omitempty"`
	StrainOrigin     float64          `json:"strain_origin,omitempty"` // from which a coupon's offset is counted
	SlipEvents       []SlipEvent      `json:"slip_events,omitempty"`
	Bolts            []BoltForce      `json:"bolts,omitempty"`
	Bending          []Bending        `json:"bending,omitempty"`
	Warnings         []Warning        `json:"warnings,omitempty"`

	// Ranges are what the record itself supports, low and high, for the loads up to the
	// limit and what derives from them. Calibrations count in Uncertainty, not here.
	Ranges map[Key][2]float64 `json:"ranges,omitempty"`

	// Candidates go with the warning NeedsReview.
	Candidates []Candidate `json:"candidates,omitempty"`

	// Working holds the sample that is each load, or the two that it lies between.
	Working map[Key][]Sample `json:"working,omitempty"`

	CreepVerdict string       `json:"creep_verdict,omitempty"` // passed or failed
	CreepCurve   []CreepPoint `json:"creep_curve,omitempty"`

	PassedOver PassedOver `json:"-"`

	// OffsetSlope is the slope, in Pa, of the line that gave a coupon's yield strength.
	OffsetSlope float64 `json:"offset_slope,omitempty"`

	// Profile is the load, in N, on first reaching each ProfileSlip. It lets a
	// campaign average curves without reading their samples.
	Profile []float32 `json:"profile,omitempty"`

	// Curve is the load-slip curve as analysed, or a coupon's stress and strain.
	Curve Curve `json:"-"`

	moment *moment
}

// Curve is load against slip, in N and m with the main direction positive,
// spikes mended, and gaps and repeats left out.
type Curve struct {
	Time       []float64 // s; nil if the record has none
	Load, Slip []float64
	AfterGap   []bool // samples were lost just before this one
}

// SlipEvent is one sudden slip.
type SlipEvent struct {
	Time      *float64    `json:"time,omitempty"` // s
	Load      unit.Force  `json:"load"`           // just before
	LoadAfter unit.Force  `json:"load_after"`
	Slip      unit.Length `json:"slip"`
	Jump      unit.Length `json:"jump"`
}

// BoltForce is what one bolt cell showed.
type BoltForce struct {
	Channel string     `json:"channel"`
	Initial unit.Force `json:"initial"`
	AtSlip  unit.Force `json:"at_slip,omitempty"`
	Final   unit.Force `json:"final"`
}

// Bending is the percent bending at one set of strain gauges.
type Bending struct {
	Channels []string `json:"channels"`
	Percent  float64  `json:"percent"`
}

// Warning says why a result is absent or needs care. Its Text has a %v for each
// of Values, so that it can be shown in any units.
type Warning struct {
	Code   string     `json:"code"`
	Text   string     `json:"text"`
	Values []Quantity `json:"values,omitempty"`
}

// Message fills the text in.
func (w Warning) Message(format func(Quantity) string) string {
	if len(w.Values) == 0 {
		return w.Text
	}
	args := make([]any, len(w.Values))
	for i, v := range w.Values {
		args[i] = format(v)
	}
	return fmt.Sprintf(w.Text, args...)
}

func (r *Result) warn(code, text string, values ...Quantity) {
	r.Warnings = append(r.Warnings, Warning{code, text, values})
}

// Warned reports whether the result has a warning with the code.
func (r *Result) Warned(code string) bool {
	return slices.ContainsFunc(r.Warnings, func(w Warning) bool { return w.Code == code })
}

// Settings are the choices that an analysis makes.
type Settings struct {
	SlipLimit unit.Length `json:"slip_limit"`

	// A slip is sudden if it covers JumpShare of the limit, and either one
	// sample's step and its slip per unit load are JumpRatio times those before
	// it, or the curve's stiffness falls by KneeRatio.
	JumpShare float64 `json:"jump_share"`
	JumpRatio float64 `json:"jump_ratio"`
	KneeRatio float64 `json:"knee_ratio"`

	// A coupon's modulus is fitted between these shares of its tensile strength.
	ModulusFrom float64 `json:"modulus_from"`
	ModulusTo   float64 `json:"modulus_to"`

	// SlipLoad, if not zero, is a researcher's judgement in place of the rule's.
	SlipLoad unit.Force `json:"slip_load,omitempty"`
}

// DefaultSettings gives the RCSC limit of 0.02 in and the documented thresholds.
func DefaultSettings() Settings {
	return Settings{SlipLimit: 0.02 * Inch, JumpShare: 0.05, JumpRatio: 5, KneeRatio: 25, ModulusFrom: 0.1, ModulusTo: 0.4}
}
