package analysis

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"
)

// MixedLot is the warning that a bolt lot's name is given to bolts of different sizes or grades.
const MixedLot = "mixed_lot"

// PoolLots pools the specimens' pretension tests by bolt lot, for Specimen.Pretension.
//
// A pool is kept under its lot's name. But where a lot has tests of another size or grade than
// some specimen's bolts, those bolts get a pool of their own, under a name such as "L7 (0.75 in A325)".
// So the specimens that have no tests should be given too.
func PoolLots(specimens []*Specimen) map[string]Pretension {
	byLot := map[string][]Bolts{}
	for _, s := range specimens {
		if s.Bolts.Lot != "" {
			byLot[s.Bolts.Lot] = append(byLot[s.Bolts.Lot], s.Bolts)
		}
	}
	pools := map[string]Pretension{}
	for _, members := range byLot {
		poolLot(members, pools)
	}
	return pools
}

// poolLot adds the pools of one lot.
func poolLot(members []Bolts, pools map[string]Pretension) {
	var kinds, tested []boltKind
	kindOf := make([]boltKind, len(members))
	for i, b := range members {
		kindOf[i] = b.kind()
		if !slices.Contains(kinds, kindOf[i]) {
			kinds = append(kinds, kindOf[i])
		}
		if len(b.PretensionTests) > 0 && !slices.Contains(tested, kindOf[i]) {
			tested = append(tested, kindOf[i])
		}
	}
	for _, kind := range kinds {
		var tests []unit.Force
		leftOut := false
		for i, b := range members {
			if poolTogether(kind, kindOf[i], tested) {
				tests = append(tests, b.PretensionTests...)
			} else if len(b.PretensionTests) > 0 {
				leftOut = true
			}
		}
		name := members[0].Lot
		if leftOut {
			name = kind.poolName(name)
		}
		if leftOut || len(tests) > 0 {
			pools[name] = PoolPretension(tests, fmt.Sprintf("lot %s, %d tests", name, len(tests)))
		}
	}
}

// poolTogether reports whether two kinds of bolt match exactly the same ones of a lot's tested kinds.
// So bolts with no stated size are pooled with 3/4 in bolts, unless the lot also has tests of 1 in bolts.
func poolTogether(a, b boltKind, tested []boltKind) bool {
	for _, kind := range tested {
		if a.matches(kind) != b.matches(kind) {
			return false
		}
	}
	return true
}

// pool gives the tests of the bolts' lot that apply to them, and whether the lot has others.
func (b Bolts) pool(lots map[string]Pretension) (p Pretension, mixed bool) {
	if b.Lot == "" {
		return Pretension{}, false
	}
	if own, mixed := lots[b.kind().poolName(b.Lot)]; mixed {
		return own, true
	}
	return lots[b.Lot], false
}

// boltKind is what bolts must share for their pretensions to be alike. What is not stated is zero.
type boltKind struct {
	diameter unit.Length
	grade    string
}

var (
	// gradeName finds A325 in "ASTM F3125 Grade A325-N", and 10.9 in "HV 10.9".
	gradeName = regexp.MustCompile(`A ?\d{3}|F ?1852|F ?2280|\b\d{1,2}[.,]\d`)
	// gradeSpelling gives a twist-off bolt the name of the plain bolt of its strength.
	gradeSpelling = strings.NewReplacer("F1852", "A325", "F2280", "A490", ",", ".")
)

func (b Bolts) kind() boltKind {
	typed := strings.ToUpper(b.Grade)
	name := strings.ReplaceAll(cmp.Or(gradeName.FindString(typed), typed), " ", "")
	return boltKind{diameter: b.Diameter, grade: gradeSpelling.Replace(name)}
}

// matches reports whether nothing that is stated of two kinds differs.
func (k boltKind) matches(other boltKind) bool {
	const sizeTolerance = 0.01 // lets 19 mm pass for 3/4 in, but not 20 mm
	sameSize := k.diameter == 0 || other.diameter == 0 || math.Abs(float64(k.diameter/other.diameter)-1) <= sizeTolerance
	sameGrade := k.grade == "" || other.grade == "" || k.grade == other.grade
	return sameSize && sameGrade
}

func (k boltKind) poolName(lot string) string {
	const rounding = 1e-6
	size := fmt.Sprintf("%.4g mm", 1000*float64(k.diameter))
	sixteenths := 16 * float64(k.diameter) / Inch
	if k.diameter == 0 {
		size = "unknown size"
	} else if math.Abs(sixteenths-math.Round(sixteenths)) < rounding {
		size = fmt.Sprintf("%g in", math.Round(sixteenths)/16)
	}
	return fmt.Sprintf("%s (%s)", lot, strings.TrimSpace(size+" "+k.grade))
}

// checkLot warns of a lot whose tests are not all of such bolts as the specimen's.
func (r *Result) checkLot(b Bolts, lots map[string]Pretension) {
	if _, mixed := b.pool(lots); mixed {
		r.warn(MixedLot, "lot "+b.Lot+" has pretension tests of bolts with another size or grade. Those tests are not used for this specimen. "+
			"Check bolts.lot, bolts.diameter and bolts.grade of each specimen in the lot")
	}
}
