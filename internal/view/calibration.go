package view

import (
	"fmt"
	"math"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/bench"
)

// ZeroTable lists what channels read before they were zeroed.
func ZeroTable(all []bench.Zeroed) Table {
	t := Table{Title: "Zeroed", Align: "lr", Head: []string{"Channel", "It read"}}
	for _, z := range all {
		t.Add(z.Channel.Name, optional(own(z.Channel, z.Read), 4))
	}
	return t
}

// Shunt is the outcome of a shunt check.
type Shunt struct {
	Channel   string  `json:"channel"`
	Measured  Number  `json:"measured"`
	Reference *Number `json:"reference,omitempty"` // absent if none is stored
	Error     *Number `json:"error,omitempty"`
	Passed    bool    `json:"passed"`
	Message   string  `json:"message"`
}

// NewShunt words a shunt check.
func NewShunt(s bench.Shunt) Shunt {
	v := Shunt{Channel: s.Channel.Name, Measured: Number{Unit: s.Channel.Unit}, Passed: s.Passed()}
	if math.IsNaN(s.Measured) {
		v.Message = "the shunt takes the channel outside its calibration table"
		return v
	}
	v.Measured = *own(s.Channel, s.Measured)
	if s.Reference == 0 {
		v.Message = fmt.Sprintf("the shunt reads %v, and no reference is stored; \"sliprig shunt\" can save one", v.Measured)
		return v
	}
	v.Reference, v.Error = own(s.Channel, s.Reference), &Number{Value: 100 * s.Deviation(), Unit: "%"}
	verdict := "FAILED; check the wiring, the excitation and the amplifier's gain, then calibrate"
	if v.Passed {
		verdict = "passed"
	}
	v.Message = fmt.Sprintf("the shunt reads %v against %v, %+.2f %%: %s", v.Measured, v.Reference, v.Error.Value, verdict)
	return v
}

// Fit is a calibration fitted to reference points.
type Fit struct {
	Channel     string     `json:"channel"`
	Formula     string     `json:"formula"`
	Points      []FitPoint `json:"points"`
	Passed      bool       `json:"passed"` // every residual is within ±1 %
	Uncertainty *Number    `json:"uncertainty,omitempty"`
	Saved       string     `json:"saved,omitempty"`
	Warning     string     `json:"warning,omitempty"`
}

// FitPoint is one reference point, and how far the fit is from it.
type FitPoint struct {
	Raw       float64 `json:"raw"`
	Reference Number  `json:"reference"`
	Residual  *Number `json:"residual,omitempty"` // absent where the fit must pass through it

	within bool
}

func percent(share float64) *Number {
	if math.IsNaN(share) {
		return nil
	}
	return &Number{Value: 100 * share, Unit: "%"}
}

// NewFit words a fitted calibration.
func NewFit(f *bench.Fit) *Fit {
	v, c := &Fit{Channel: f.Channel.Name, Passed: f.Passed(), Uncertainty: percent(f.Uncertainty), Warning: f.Warning}, f.Calibration
	switch {
	case c.Points != nil:
		v.Formula = fmt.Sprintf("a table of %d points", len(c.Points))
	case c.Polynomial != nil:
		v.Formula = fmt.Sprintf("the polynomial %.8g, constant first", c.Polynomial)
	default:
		v.Formula = fmt.Sprintf("raw × %.8g %+.6g", c.Scale, c.Offset)
	}
	for _, p := range f.Points {
		v.Points = append(v.Points, FitPoint{p.Raw, *own(daq.Channel{Calibration: c}, p.Reference), percent(p.Residual), p.Within()})
	}
	return v
}

// Table lists the points and their residuals.
func (f *Fit) Table() Table {
	t := Table{Title: f.Channel + " = " + f.Formula, Align: "rrrl", Head: []string{"Raw", "Reference", "Residual", "Within ±1 %"}}
	for _, p := range f.Points {
		residual, verdict := "", "not checked"
		if p.Residual != nil {
			residual, verdict = fmt.Sprintf("%+.3f %%", p.Residual.Value), "NO"
			if p.within {
				verdict = "yes"
			}
		}
		t.Add(fmt.Sprintf("%.10g", p.Raw), p.Reference.String(), residual, verdict)
	}
	return t
}
