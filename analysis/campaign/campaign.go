// Package campaign carries results from single specimens to a programme of them:
// statistics by series and group, pooled pretension, and test against predicted.
// It does no I/O.
package campaign

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/capacity"
)

// Entry is one tested specimen.
type Entry struct {
	Run      int64
	Specimen *analysis.Specimen
	Result   *analysis.Result
	Kept     *Kept // if not nil, the result stays as it is, whatever the lots
}

// Kept marks an outdated result, and holds the predictions that were stored with it.
type Kept struct{ Predictions []capacity.Prediction }

// Kind is what sort of specimen an entry is.
type Kind string

// The kinds of specimen.
const (
	Bolted      Kind = "bolted"
	Welded      Kind = "welded"
	Combination Kind = "combination"
	Bearing     Kind = "bearing"
	Coupon      Kind = "coupon"
	Creep       Kind = "creep"
	Undescribed Kind = "splice"
)

// KindOf classifies a specimen.
func KindOf(s *analysis.Specimen) Kind {
	switch welded := len(s.Welds) > 0; {
	case !s.Splice():
		return Kind(s.Test)
	case welded && s.Bolted():
		return Combination
	case welded:
		return Welded
	case s.Bolted() || s.Test == analysis.ShortSlip:
		return Bolted
	}
	return Undescribed
}

// Strength is the result by which specimens of the kind are compared.
func (k Kind) Strength() analysis.Key {
	switch k {
	case Bolted, Undescribed:
		return analysis.SlipLoad
	case Combination:
		return analysis.CapacityAtLimit
	case Creep:
		return analysis.CreepSlip
	case Coupon:
		return analysis.TensileStrength
	}
	return analysis.PeakLoad
}

// Lots pools the specimens' pretension tests by bolt lot, as analysis.PoolLots does.
func Lots(specimens []*analysis.Specimen) map[string]analysis.Pretension {
	return analysis.PoolLots(specimens)
}

// Campaign is a set of entries, with each one's k_s resting on the pooled lots.
type Campaign struct {
	Entries []Entry
	Retests []Retest // that CountOnce has taken out of Entries
	Lots    map[string]analysis.Pretension

	bolted, welded []Entry
}

// New makes a campaign of the entries, which it does not change.
func New(entries []Entry, lots map[string]analysis.Pretension) *Campaign {
	var derived []Entry
	for _, e := range entries {
		if e.Kept == nil {
			result := *e.Result
			result.Values = maps.Clone(result.Values)
			result.Derive(e.Specimen, lots)
			e.Result = &result
		}
		derived = append(derived, e)
	}
	return assemble(derived, lots)
}

// assemble makes a campaign of entries that already rest on the lots.
func assemble(entries []Entry, lots map[string]analysis.Pretension) *Campaign {
	c := &Campaign{Entries: entries, Lots: lots}
	c.bolted = ofKind(c.pooled(), Bolted)
	c.welded = ofKind(c.pooled(), Welded)
	return c
}

// Pooled reports whether the entry counts in statistics. With neither a series nor a group, nothing says what it is like.
func (e Entry) Pooled() bool { return e.Specimen.Series != "" || e.Specimen.Group != "" }

func (c *Campaign) pooled() []Entry {
	return slices.DeleteFunc(slices.Clone(c.Entries), func(e Entry) bool { return !e.Pooled() })
}

func where(entries []Entry, keep func(*analysis.Specimen) bool) []Entry {
	var kept []Entry
	for _, e := range entries {
		if keep(e.Specimen) {
			kept = append(kept, e)
		}
	}
	return kept
}

func ofKind(entries []Entry, kind Kind) []Entry {
	return where(entries, func(s *analysis.Specimen) bool { return KindOf(s) == kind })
}

func agree(a, b string) bool { return a == "" || b == "" || strings.EqualFold(a, b) }

// sameLeg reports whether all the welds of both specimens are of one size.
func sameLeg(a, b *analysis.Specimen) bool {
	leg := a.Welds[0].Size()
	return leg > 0 && !slices.ContainsFunc(slices.Concat(a.Welds, b.Welds), func(w analysis.Weld) bool {
		return math.Abs(float64(w.Size()/leg)-1) > 0.03
	})
}

// ancillary gives the bolted-only entries of a specimen's group, the welded-only
// ones with its electrode, and those of them with its leg size too.
func (c *Campaign) ancillary(s *analysis.Specimen) (bolted, welded, sized []Entry) {
	bolted = where(c.bolted, func(o *analysis.Specimen) bool { return o.Group == s.Group && agree(o.Surface.Class, s.Surface.Class) })
	welded = where(c.welded, func(o *analysis.Specimen) bool { return agree(o.WeldMetal.Electrode, s.WeldMetal.Electrode) })
	return bolted, welded, where(welded, func(o *analysis.Specimen) bool { return sameLeg(s, o) })
}

// Measured gives what the campaign knows for predicting a specimen. Only a
// combination joint is given means: the others are what the means are made of.
func (c *Campaign) Measured(s *analysis.Specimen) capacity.Measured {
	m := capacity.Measured{Lots: c.Lots}
	if KindOf(s) != Combination {
		return m
	}
	mean := func(entries []Entry, key analysis.Key, what string) capacity.Value {
		stats := statsOf(entries, result(key))
		return capacity.Value{Value: stats.Mean, Source: fmt.Sprintf("campaign: %s, n = %d", what, stats.N)}
	}
	bolted, welded, sized := c.ancillary(s)
	m.SlipCoefficient = mean(bolted, analysis.SlipCoefficient, "bolted-only runs of "+cmp.Or(s.Group, Ungrouped))
	m.WeldStrength = mean(welded, analysis.WeldShearStress, "welded-only runs")
	m.Cw = mean(sized, analysis.Cw, "welded-only runs with this leg")
	return m
}

// Predictions gives an entry's predictions.
func (c *Campaign) Predictions(e Entry) []capacity.Prediction {
	if e.Kept != nil {
		return e.Kept.Predictions
	}
	return c.Predict(e.Specimen)
}

// Predict gives the predictions for a specimen that have a capacity.
func (c *Campaign) Predict(s *analysis.Specimen) []capacity.Prediction {
	all, _ := capacity.Predict(s, c.Measured(s)) // impossible geometry has no prediction
	return slices.DeleteFunc(all, func(p capacity.Prediction) bool { return p.Capacity == 0 })
}
