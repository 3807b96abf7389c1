package analysis

import (
	"gonum.org/v1/gonum/unit"
)

// Version is that of the methods. It rises whenever the same record and
// settings could give another result.
const Version = 3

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
