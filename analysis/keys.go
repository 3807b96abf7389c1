package analysis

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
