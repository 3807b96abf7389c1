package analysis

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis/internal/curve"
)

// Point is a load and its slip. For a coupon they are the load and the strain.
type Point struct {
	Load unit.Force  `json:"load"`
	Slip unit.Length `json:"slip"`
}

// Sample is a point of the Curve, with its index there.
type Sample struct {
	Index int `json:"index"`
	Point
}

// Spike is a sample as it was recorded. The Curve has it mended, at the slip Near.
type Spike struct {
	Point
	Near unit.Length
}

// PassedOver is what was recorded, but does not count towards the results.
type PassedOver struct {
	Spikes    []Spike
	Unloading [][2]int // spans [from, to) of the Curve that unload and reload before the limit
}

// Candidate is one of the results between which a person must decide.
type Candidate struct {
	Found string `json:"found"` // how, in words

	Load unit.Force `json:"load,omitempty"` // a slip load
	Case string     `json:"case,omitempty"`

	Yield   unit.Pressure `json:"yield,omitempty"` // or a yield strength
	Modulus unit.Pressure `json:"modulus,omitempty"`
}

// addWorking records the samples that gave a result.
func (r *Result) addWorking(key Key, c *curve.Curve, samples ...int) {
	if r.Working == nil {
		r.Working = map[Key][]Sample{}
	}
	for _, i := range samples {
		r.Working[key] = append(r.Working[key], Sample{i, Point{unit.Force(c.Load[i]), unit.Length(c.Slip[i])}})
	}
}

func (r *Result) setRange(key Key, v [2]float64) {
	if r.Ranges == nil {
		r.Ranges = map[Key][2]float64{}
	}
	r.Ranges[key] = v
}

// deriveRange gives a result that is proportional to another the same range, in proportion.
func (r *Result) deriveRange(key, from Key) {
	v, ok := r.Ranges[from]
	if source := r.Values[from].Value; ok && source != 0 {
		scale := r.Values[key].Value / source
		r.setRange(key, [2]float64{v[0] * scale, v[1] * scale})
	}
}

// Drop takes results away, with their ranges and working. With the slip load goes any call to review it.
func (r *Result) Drop(keys ...Key) {
	r.Ranges = maps.Clone(r.Ranges) // a copy of the Result may share these maps
	r.Working = maps.Clone(r.Working)
	for _, key := range keys {
		delete(r.Values, key)
		delete(r.Ranges, key)
		delete(r.Working, key)
	}
	if slices.Contains(keys, SlipLoad) {
		r.Candidates = nil
		r.removeWarnings(NeedsReview, "noise")
	}
}
