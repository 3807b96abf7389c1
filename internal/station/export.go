package station

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis/capacity"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// Shape is how a run's export is laid out.
type Shape string

// The shapes of an export.
const (
	Wide  Shape = "wide"  // a row for each instant, a column for each channel
	Long  Shape = "long"  // a row for each sample
	Curve Shape = "curve" // load and slip as analysed
)

// sheet is an export under way.
type sheet struct {
	labfile.Writer
	row []labfile.Cell
}

// newSheet marks simulated data with a last column, if the headings may have one.
func newSheet(out io.Writer, ending string, headings []labfile.Heading, note string, simulated, markColumn bool) (*sheet, error) {
	if simulated {
		if note += ". " + view.Simulated; markColumn {
			headings = append(headings, labfile.SimulatedHeading)
		}
	}
	w, err := labfile.NewWriter(out, ending, headings, note)
	s := &sheet{w, make([]labfile.Cell, len(headings))}
	for i := range s.row {
		s.row[i].Number = 1
	}
	return s, err
}

func heading(name, unit string) labfile.Heading {
	if unit != "" {
		name += " (" + unit + ")"
	}
	return labfile.Heading{Name: name}
}

// tidy drops the noise that scaling leaves in a value's last bits, so that
// 153001 × 0.001 reads 153.001.
func tidy(r daq.Reading) float64 {
	if near := math.Round(r.Value*1e9) / 1e9; r.Value != r.Raw && math.Abs(near-r.Value) <= 1e-14*math.Abs(r.Value) {
		return near
	}
	return r.Value
}

func (m moment) seconds() float64 {
	if !m.timed {
		return math.NaN()
	}
	return float64(m.order) / 1e9
}

// Export writes a run's samples in the format of a file ending.
func (s *Station) Export(run storage.Run, out io.Writer, ending string, shape Shape) error {
	note := fmt.Sprintf("sliprig run %d, specimen %s", run.ID, orNone(run.Specimen.ID))
	layout, err := s.DB.Layout(run.ID)
	switch {
	case err != nil:
		return err
	case shape == Curve:
		return s.exportCurve(run, out, ending, note)
	case shape != Long:
		return s.exportWide(run, layout, out, ending, note)
	}
	w, err := newSheet(out, ending, labfile.LongHeadings, note, run.Simulated, false)
	if err != nil {
		return err
	}
	err = s.replay(run.ID, layout, func(m moment) error {
		for _, i := range m.renewed {
			c, r := &layout.Channels[i], m.readings[i]
			w.row[0].Number, w.row[1].Text, w.row[2].Number = m.seconds(), c.Name, r.Raw
			w.row[3].Number, w.row[4].Text, w.row[5].Text = tidy(r), c.Unit, r.Quality.String()
			if err := w.Row(w.row); err != nil {
				return err
			}
		}
		return nil
	})
	return errors.Join(err, w.Close())
}

// exportWide interpolates nothing: a channel that was not read at an instant is empty.
func (s *Station) exportWide(run storage.Run, layout storage.Layout, out io.Writer, ending, note string) error {
	headings := []labfile.Heading{{Name: "time_s"}}
	for _, c := range layout.Channels {
		h := heading(c.Name, c.Unit)
		for slices.Contains(headings, h) {
			h.Name += "_"
		}
		headings = append(headings, h)
	}
	w, err := newSheet(out, ending, headings, note, run.Simulated, true)
	if err != nil {
		return err
	}
	var last moment
	var streams []int // that are in the row
	flush := func() (err error) {
		if len(streams) > 0 {
			err = w.Row(w.row)
		}
		for i := range headings {
			w.row[i].Number = math.NaN()
		}
		streams = streams[:0]
		return err
	}
	err = s.replay(run.ID, layout, func(m moment) (err error) {
		if m.order != last.order || m.timed != last.timed || len(streams) == 0 || slices.Contains(streams, m.stream) {
			err = flush()
		}
		last, streams, w.row[0].Number = m, append(streams, m.stream), m.seconds()
		for _, i := range m.renewed {
			w.row[1+i].Number = tidy(m.readings[i])
		}
		return err
	})
	return errors.Join(err, flush(), w.Close())
}

// Axes gives the units and names of a curve's x and y.
func Axes(u view.Units, coupon bool) (x, y units.Unit, names [2]string) {
	if coupon {
		return units.Unit{Symbol: "%", SI: 0.01}, u.Unit(units.Stress), [2]string{"strain", "stress"}
	}
	return u.Unit(units.Length), u.Unit(units.Force), [2]string{"slip", "load"}
}

func (s *Station) exportCurve(run storage.Run, out io.Writer, ending, note string) error {
	curve, coupon, err := s.Curve(run)
	if err != nil {
		return err
	}
	x, y, names := Axes(s.Units, coupon)
	w, err := newSheet(out, ending, []labfile.Heading{{Name: "time_s"}, heading(names[1], y.Symbol), heading(names[0], x.Symbol)}, note, run.Simulated, true)
	if err != nil {
		return err
	}
	for i := 0; i < len(curve.Load) && err == nil; i++ {
		w.row[0].Number, w.row[1].Number, w.row[2].Number = math.NaN(), curve.Load[i]/y.SI, curve.Slip[i]/x.SI
		if curve.Time != nil {
			w.row[0].Number = curve.Time[i]
		}
		err = w.Row(w.row)
	}
	return errors.Join(err, w.Close())
}

// ExportCampaign writes a row for each run: its results, and test against predicted.
func (s *Station) ExportCampaign(o CampaignOptions, out io.Writer, ending string) error {
	c, err := s.Campaign(o)
	if err != nil {
		return err
	}
	runs := slices.Concat(c.Runs, c.Excluded)
	rows := make([]map[string]any, len(runs))
	keys := []string{"run", "specimen", "series", "group", "status", "excluded"}
	for _, key := range view.ResultKeys() {
		keys = append(keys, key, key+"_uncertainty")
	}
	for _, model := range capacity.Models() {
		keys = append(keys, "predicted_"+model, "ratio_"+model)
	}
	for i, v := range runs {
		rows[i] = campaignRow(v)
	}
	var headings []labfile.Heading
	keys = slices.DeleteFunc(keys, func(key string) bool {
		i := slices.IndexFunc(rows, func(row map[string]any) bool { return row[key] != nil })
		if i >= 0 {
			n, isNumber := rows[i][key].(view.Number)
			headings = append(headings, labfile.Heading{Name: heading(key, n.Unit).Name, Text: !isNumber})
		}
		return i < 0
	})
	if len(headings) == 0 {
		return BadInput("there are no analysed runs to export")
	}
	w, err := newSheet(out, ending, headings, "sliprig campaign results", c.Simulated, true)
	if err != nil {
		return err
	}
	for _, row := range rows {
		for i, key := range keys {
			w.row[i] = labfile.Cell{Number: math.NaN()}
			if n, ok := row[key].(view.Number); ok {
				w.row[i].Number = n.Value
			}
			w.row[i].Text, _ = row[key].(string)
		}
		err = errors.Join(err, w.Row(w.row))
	}
	return errors.Join(err, w.Close())
}

func campaignRow(v *view.Run) map[string]any {
	row := map[string]any{"run": view.Number{Value: float64(v.Run)}, "specimen": v.Specimen, "series": v.Series, "group": v.Group,
		"status": v.Status, "excluded": v.Excluded}
	for _, m := range v.Results {
		row[m.Key] = m.Value
		if n, ok := m.Value.(view.Number); ok && n.Uncertainty > 0 {
			row[m.Key+"_uncertainty"] = view.Number{Value: n.Uncertainty, Unit: n.Unit}
		}
	}
	for _, m := range v.Predictions {
		p := m.Value.(view.Prediction)
		if row["predicted_"+m.Key] = p.Capacity; p.Ratio != nil {
			row["ratio_"+m.Key] = *p.Ratio
		}
	}
	return row
}
