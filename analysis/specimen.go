package analysis

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/unit"
)

// Specimen is a specimen file. A quantity that the file leaves out is zero.
type Specimen struct {
	ID          string    `yaml:"id,required"`
	Series      string    `yaml:"series"`
	Group       string    `yaml:"group"`
	Test        string    `yaml:"test" oneof:"splice bearing coupon short-slip creep"` // empty is splice
	Notes       string    `yaml:"notes"`
	ShearPlanes int       `yaml:"shear_planes"` // zero is 2
	Bolts       Bolts     `yaml:"bolts"`
	Surface     Surface   `yaml:"surface"`
	Welds       []Weld    `yaml:"welds"`
	WeldMetal   WeldMetal `yaml:"weld_metal"`
	Load        Load      `yaml:"load"`
	Plates      Plates    `yaml:"plates"`
	Sheet       Sheet     `yaml:"sheet"`
	Coupon      Coupon    `yaml:"coupon"`
	Design      Design    `yaml:"design"`
	Creep       Creep     `yaml:"creep"`
}

// ShortSlip is the Test of three plates in compression, which is analysed as a splice.
const ShortSlip = "short-slip"

// Creep says what to find in a creep test. Its times count from reaching the held load.
type Creep struct {
	From          time.Duration `yaml:"from,zero"`
	To            time.Duration `yaml:"to"`                     // zero is the end of the hold
	Allowed       unit.Length   `yaml:"allowed"`                // zero asks for no verdict
	Load          unit.Force    `yaml:"load"`                   // zero takes it from the record
	LoadTolerance unit.Dimless  `yaml:"load_tolerance,percent"` // zero is 2 %
}

// Creeps reports whether the test is a creep test.
func (s *Specimen) Creeps() bool { return s.Test == "creep" }

// Bolts are the bolts on the tested side of a joint.
type Bolts struct {
	Count           int              `yaml:"count,zero"`
	Diameter        unit.Length      `yaml:"diameter"`
	Grade           string           `yaml:"grade"`
	Method          string           `yaml:"method" oneof:"turn-of-nut tension-control calibrated-wrench direct-tension-indicator snug-tight"`
	Hole            string           `yaml:"hole" oneof:"standard oversized short-slot long-slot"`
	Slot            string           `yaml:"slot" oneof:"across along"` // its direction to the load
	Pretension      unit.Force       `yaml:"pretension"`                // measured, one bolt
	PretensionSD    unit.Force       `yaml:"pretension_sd"`             // its scatter from bolt to bolt
	PretensionTests []unit.Force     `yaml:"pretension_tests"`
	Lot             string           `yaml:"lot"`
	ShearStrength   unit.Force       `yaml:"shear_strength"` // one bolt, all its planes
	Bearing         string           `yaml:"bearing" oneof:"negative positive intermediate"`
	Positions       [][2]unit.Length `yaml:"positions,signed"`
}

// Surface is the faying surface.
type Surface struct {
	Class           string       `yaml:"class" oneof:"A B"`
	SlipCoefficient unit.Dimless `yaml:"slip_coefficient"`

	Preparation string      `yaml:"preparation"`
	Product     string      `yaml:"product"`   // the coating
	Thickness   unit.Length `yaml:"thickness"` // of its dry film
	Cure        string      `yaml:"cure"`
}

// Weld is a set of equal fillet welds.
type Weld struct {
	Count             int              `yaml:"count"` // zero is 1
	Length            unit.Length      `yaml:"length"`
	Leg               unit.Length      `yaml:"leg"`  // nominal
	Legs              [][2]unit.Length `yaml:"legs"` // both legs, as measured at each station
	Throat            unit.Length      `yaml:"throat"`
	ThroatUncertainty unit.Length      `yaml:"throat_uncertainty"`
	Direction         string           `yaml:"direction" oneof:"longitudinal transverse"`
}

// WeldMetal is what is known of the welds' strength.
type WeldMetal struct {
	Electrode     string        `yaml:"electrode"`
	ShearStrength unit.Pressure `yaml:"shear_strength"` // on throat × length
	UnitStrength  unit.Pressure `yaml:"unit_strength"`  // on leg × length
	Cw            unit.Dimless  `yaml:"c_w"`
}

// Load is an eccentric load. It acts through the point Eccentricity along x from
// the bolts' centroid: along −y, turned towards +x by Angle.
type Load struct {
	Eccentricity unit.Length `yaml:"eccentricity,signed"`
	Angle        unit.Angle  `yaml:"angle,signed"`
}

// Plates are a splice's plates. Splice and Filler are the thickness on each side.
type Plates struct {
	Width       unit.Length  `yaml:"width"`
	Length      unit.Length  `yaml:"length"` // of the joint
	Main        unit.Length  `yaml:"main"`
	Splice      unit.Length  `yaml:"splice"`
	Filler      *unit.Length `yaml:"filler,zero"`
	FillerCount int          `yaml:"filler_count,zero"` // plies on each side
}

// Sheet is the cold-formed sheet of a bearing test.
type Sheet struct {
	Thickness   unit.Length   `yaml:"thickness"`
	Fu          unit.Pressure `yaml:"fu"`
	EndDistance unit.Length   `yaml:"end_distance"`
	Washers     bool          `yaml:"washers"`
}

// Coupon is a tensile coupon.
type Coupon struct {
	Area        unit.Area     `yaml:"area"`
	GaugeLength unit.Length   `yaml:"gauge_length"`
	Elongation  unit.Dimless  `yaml:"elongation,percent"` // after fracture
	Modulus     unit.Pressure `yaml:"modulus"`            // the offset line's slope, from zero strain, in place of the fitted one
}

// Design holds the questions that a prediction should answer.
type Design struct {
	Load          unit.Force   `yaml:"load"`
	WeldBoltRatio unit.Dimless `yaml:"weld_bolt_ratio"`
}

// Planes is the number of slip or shear planes.
func (s *Specimen) Planes() int {
	if s.ShearPlanes == 0 {
		return 2
	}
	return s.ShearPlanes
}

// BoltCount is the number of bolts, from their count or their positions.
func (s *Specimen) BoltCount() int { return max(s.Bolts.Count, len(s.Bolts.Positions)) }

// Bolted reports whether the specimen has bolts, even if not how many.
func (s *Specimen) Bolted() bool {
	b := s.Bolts
	return s.BoltCount() > 0 || b.Diameter > 0 || b.Pretension > 0 || len(b.PretensionTests) > 0 || b.Lot != ""
}

// Splice reports whether the test is of slip in a splice, in tension or in compression.
func (s *Specimen) Splice() bool { return s.Test == "" || s.Test == "splice" || s.Test == ShortSlip }

// PretensionedBolts is how many bolts clamp the joint.
func (s *Specimen) PretensionedBolts() int {
	clamped := s.Splice() || s.Creeps()
	if !clamped || s.Bolts.Method == "snug-tight" {
		return 0
	}
	return s.BoltCount()
}

// Eccentric reports whether the load misses the bolts' centroid.
func (s *Specimen) Eccentric() bool {
	return math.Abs(float64(s.Load.Eccentricity)*math.Cos(float64(s.Load.Angle))) > 1e-9
}

// Pretension is the measured pretension of one bolt.
type Pretension struct {
	Mean, SD unit.Force
	Tests    int    // behind the mean; zero if not known
	Source   string // in words
}

// PoolPretension summarises pretension tests.
func PoolPretension(tests []unit.Force, source string) Pretension {
	values := make([]float64, len(tests))
	for i, t := range tests {
		values[i] = float64(t)
	}
	p := Pretension{Tests: len(tests), Source: source}
	if len(tests) > 0 {
		p.Mean = unit.Force(stat.Mean(values, nil))
	}
	if len(tests) > 1 {
		p.SD = unit.Force(stat.StdDev(values, nil))
	}
	return p
}

// Pretension picks the clamping force: a stated pretension, else the pooled
// tests of the specimen's lot, else its own tests. Mean is zero without any.
func (s *Specimen) Pretension(lots map[string]Pretension) Pretension {
	if b := s.Bolts; b.Pretension > 0 {
		return Pretension{Mean: b.Pretension, SD: b.PretensionSD, Source: "specimen file"}
	}
	if lot, _ := s.Bolts.pool(lots); lot.Mean > 0 {
		return lot
	}
	return PoolPretension(s.Bolts.PretensionTests, "specimen file")
}

// TotalLength is the length of all the set's welds together.
func (w Weld) TotalLength() unit.Length { return w.Length * unit.Length(max(1, w.Count)) }

// Size is the nominal leg, or else the mean of the measured legs.
func (w Weld) Size() unit.Length {
	if w.Leg > 0 {
		return w.Leg
	}
	var mean unit.Length
	for _, legs := range w.Legs {
		mean += (legs[0] + legs[1]) / unit.Length(2*len(w.Legs))
	}
	return mean
}

// EffectiveThroat gives the throat and its standard uncertainty: as stated, or
// the mean of ab/√(a² + b²) over the stations where legs a and b were measured,
// or else leg/√2, which is not a measurement.
func (w Weld) EffectiveThroat() (throat, uncertainty unit.Length, measured bool) {
	if w.Throat > 0 {
		return w.Throat, w.ThroatUncertainty, true
	}
	if len(w.Legs) == 0 {
		return w.Leg / math.Sqrt2, w.ThroatUncertainty, false
	}
	var throats []float64
	for _, legs := range w.Legs {
		a, b := float64(legs[0]), float64(legs[1])
		throats = append(throats, a*b/math.Hypot(a, b))
	}
	mean, sd := stat.MeanStdDev(throats, nil)
	uncertainty = w.ThroatUncertainty
	if uncertainty == 0 && len(throats) > 1 {
		uncertainty = unit.Length(stat.StdErr(sd, float64(len(throats))))
	}
	return unit.Length(mean), uncertainty, true
}

// ThroatArea gives Σ throat × length and its standard uncertainty. The area is
// zero if some weld has no size; measured is false if some throat is nominal.
func (s *Specimen) ThroatArea() (area, uncertainty unit.Area, measured bool) {
	measured = true
	for _, w := range s.Welds {
		throat, u, ok := w.EffectiveThroat()
		if throat == 0 {
			return 0, 0, false
		}
		area += unit.Area(throat * w.TotalLength())
		uncertainty += unit.Area(u * w.TotalLength()) // one welder and one gauge: taken as correlated
		measured = measured && ok
	}
	return area, uncertainty, measured
}
