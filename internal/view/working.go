package view

import (
	"fmt"

	"github.com/sliprig/sliprig/analysis"
)

// Sample is one that gave a result. Row counts the exported curve's rows of readings, from 1.
type Sample struct {
	Row    int     `json:"row"`
	Load   Number  `json:"load"`
	Slip   *Number `json:"slip,omitempty"`
	Strain *Number `json:"strain,omitempty"`
}

func (u Units) working(r *analysis.Result) (all Object[[]Sample]) {
	for _, l := range labels {
		var samples []Sample
		for _, s := range r.Working[l.key] {
			sample := Sample{Row: s.Index + 1, Load: u.Force(float64(s.Load))}
			if l.key == analysis.YieldStrength {
				sample.Strain = new(u.Number(analysis.Percent(float64(s.Slip))))
			} else {
				sample.Slip = new(u.Length(float64(s.Slip)))
			}
			samples = append(samples, sample)
		}
		if samples != nil {
			all.Add(string(l.key), samples)
		}
	}
	return all
}

// WorkingTable gives the samples behind each load, so that it can be checked by hand.
func (v *Run) WorkingTable() Table {
	t := Table{Title: "Samples behind the results (between two, interpolate)", Align: "lrrrr", Head: []string{"Result", "Curve row", "Load", "Slip", "Strain"}}
	for _, m := range v.Working {
		label := Label(analysis.Key(m.Key))
		for _, s := range m.Value {
			row := []string{label, fmt.Sprint(s.Row), s.Load.String(), "", ""}
			if s.Slip != nil {
				row[3] = s.Slip.String()
			} else {
				row[4] = fmt.Sprintf("%.4f %%", s.Strain.Value)
			}
			t.Add(row...)
			label = ""
		}
	}
	return t
}
