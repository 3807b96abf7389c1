package analysis

import "gonum.org/v1/gonum/unit"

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
