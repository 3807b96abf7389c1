package transfer

import (
	"errors"
	"math"
	"slices"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

// Preview is what importing a file would give, or what must be answered first.
type Preview struct {
	Parts    int             `json:"parts"`
	Columns  []PreviewColumn `json:"columns"`
	Question string          `json:"question,omitempty"` // while there is one, the roles are only the likeliest
	Asks     []string        `json:"asks,omitempty"`     // the options that would settle it
	Specimen []configs.Field `json:"specimen"`
	Run      *view.Run       `json:"run,omitempty"`
	Plot     *view.Plot      `json:"plot,omitempty"`
}

// PreviewColumn is one column of the file.
type PreviewColumn struct {
	Number int       `json:"number"`
	Name   string    `json:"name"`
	Unit   string    `json:"unit"` // as the file states it
	Role   string    `json:"role"`
	First  []float64 `json:"first"` // values
}

// PreviewFile reads a file as Import would, and stores nothing.
func PreviewFile(u view.Units, f File, override archive.SettingsOverride) (*Preview, error) {
	p := &Preview{Columns: []PreviewColumn{}, Specimen: []configs.Field{}}
	o, err := f.read()
	if err == nil {
		p.Parts = o.parts
		p.describe(o.table)
		err = o.choose(false)
		o.eachRole(func(role string, c *labfile.Column) {
			if i := slices.IndexFunc(p.Columns, func(other PreviewColumn) bool { return other.Number == c.Number }); i >= 0 {
				p.Columns[i].Role = role
			}
		})
	}
	if f.Specimen != nil {
		p.Specimen = f.Specimen.Fields()
	}
	if doubt, ok := errors.AsType[*labfile.Error](err); ok && len(doubt.Questions) > 0 {
		p.Question = doubt.ForForm().Asked()
		for _, q := range doubt.Questions {
			p.Asks = append(p.Asks, q.Flag)
		}
		return p, nil
	}
	if err != nil {
		return nil, err
	}
	p.Specimen = o.Specimen.Fields()
	if len(o.choice.Load) > 0 || o.Specimen.Creeps() {
		run, a := o.analyse(u, override)
		p.Run, p.Plot = run, u.PlotCurve(&o.Specimen.Specimen, a.Result, a.Settings)
	}
	return p, nil
}

func (p *Preview) describe(t *labfile.Table) {
	const shown = 4
	for _, c := range t.Columns {
		first := slices.DeleteFunc(slices.Clone(c.Values[:min(shown, len(c.Values))]), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
		p.Columns = append(p.Columns, PreviewColumn{Number: c.Number, Name: c.Name, Unit: c.Unit, First: first})
	}
}
