package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/daq/units"
)

// NoConformity goes with every figure that rests on a standard.
const NoConformity = "The standards' own texts were not consulted, and no conformity with them is claimed."

// designSet is a set with its design values.
func (u Units) designSet(set campaign.Set, o CampaignOptions) Set {
	s := u.set(set)
	for i, m := range s.Stats {
		stats := set.Stats[analysis.Key(m.Key)]
		if value, kn, ok := stats.Characteristic(o.Kn); ok && slices.Contains(campaign.Strengths, analysis.Key(m.Key)) {
			s.Stats[i].Value.Characteristic, s.Stats[i].Value.Kn = new(u.Number(analysis.Quantity{Value: value, Unit: stats.Unit})), &Number{Value: kn}
		}
	}
	for i, m := range set.Models {
		r, ok := set.ResistanceFactor(m, o.Reliability)
		if !ok || !o.Phi {
			continue
		}
		c := &s.Models[i].Value
		c.Phi = &Number{Value: r.Phi}
		for k, value := range []float64{r.Pm, r.VP, r.CP, r.CPhi, r.Beta, r.Mm, r.VM, r.Fm, r.VF, r.VQ} {
			c.PhiFactors.Add(phiKeys[k], Number{Value: value})
		}
	}
	return s
}

var phiKeys = strings.Fields("pm vp cp c_phi beta mm vm fm vf vq")

// DesignTable gives the characteristic values: of each group's properties, and of the load by which like specimens are compared.
func (v *Campaign) DesignTable() Table {
	t := Table{Title: "Characteristic values, mean − k_n × SD (EN 1990 D7, V unknown)", Align: "llrrrrr", Head: []string{"Set", "Result", "n", "Mean", "SD", "k_n", "Characteristic"}}
	add := func(kind string, sets []Set, of []campaign.Set) {
		for i, set := range sets {
			strength := campaign.KindOf(of[i].Entries[0].Specimen).Strength()
			inSeries := slices.ContainsFunc(of[i].Entries, func(e campaign.Entry) bool { return e.Specimen.Series != "" })
			inGroup := of[i].Entries[0].Specimen.Group != ""
			for _, m := range set.Stats {
				key, s := analysis.Key(m.Key), m.Value
				isLoad := of[i].Stats[key].Unit == "N"
				shown := isLoad && key == strength && (kind == "Series" || !inSeries) || !isLoad && (kind == "Group" || !inGroup)
				if s.Characteristic != nil && shown {
					t.Add(kind+" "+set.Name, Label(key), fmt.Sprint(s.N), s.Mean.String(), s.SD.String(), fmt.Sprintf("%.2f", s.Kn.Value), s.Characteristic.String())
				}
			}
		}
	}
	add("Group", v.Groups, v.groups)
	add("Series", v.Series, v.series)
	return t
}

// PhiTable gives each group's resistance factors, with the figures that they used.
func (v *Campaign) PhiTable() Table {
	t := Table{Title: "Resistance factors (AISI S100 K2, which was written for cold-formed steel)",
		Align: "llrrrrrrrrrrrr", Head: strings.Fields("Group Model n Pm VP CP Cφ β Mm VM Fm VF VQ φ")}
	for _, set := range v.Groups {
		for _, m := range set.Models {
			if m.Value.Phi == nil {
				continue
			}
			row := []string{set.Name, m.Key, fmt.Sprint(m.Value.Ratio.N)}
			for _, f := range m.Value.PhiFactors {
				row = append(row, units.Short(f.Value.Value))
			}
			t.Add(append(row, m.Value.Phi.String())...)
		}
	}
	return t
}

// FailureTable counts the failure modes of each series, or where there is none, of each group.
func (v *Campaign) FailureTable() Table {
	t := Table{Title: "Failure modes", Head: []string{"Series or group", "Failure mode", "Specimens"}}
	type failure struct{ set, mode string }
	var failures []failure
	specimens := map[failure][]string{}
	for _, run := range v.Runs {
		if run.FailureMode == "" {
			continue
		}
		f := failure{cmp.Or(run.Series, run.Group, campaign.Ungrouped), run.FailureMode}
		if specimens[f] == nil {
			failures = append(failures, f)
		}
		specimens[f] = append(specimens[f], run.Specimen)
	}
	for _, f := range failures {
		t.Add(f.set, f.mode, strings.Join(specimens[f], ", "))
	}
	return t
}
