package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// Test is all that a specimen's report is made from.
type Test struct {
	Units     view.Units
	Run       storage.Run
	View      *view.Run
	Analysis  storage.Analysis // its Result is nil if the run has no load
	Specimen  *configs.Specimen
	Record    analysis.Record
	Others    []analysis.Series // every channel, of a run that has no load
	Layout    storage.Layout
	Documents []storage.Document
	Software  string
	Photos    []*Picture
}

// Specimen describes the report of one run.
func Specimen(t Test) *Document {
	v := t.View
	d := &Document{Title: v.Title(), Notices: v.Notices(), Simulated: v.Simulated, Checked: v.Checked(), Identity: t.identity()}
	if v.Unchecked() {
		d.Notices = append(d.Notices, unchecked)
	}
	var about []string
	if v.Series != "" {
		about = append(about, "Series "+v.Series)
	}
	verb := map[string]string{"run": "Tested ", "record": "Recorded ", "jog": "Jogged ", "import": "Imported "}[t.Run.Kind]
	about = append(about, v.Group, verb+view.When(v.Started), v.Operator)
	d.Subtitle = strings.Join(slices.DeleteFunc(about, func(s string) bool { return s == "" }), " · ")

	headline, further := v.ResultTables()
	d.tables(headline)
	if r := t.Analysis.Result; r != nil && t.Specimen.Splice() && r.Curve.Load != nil {
		d.text("The slip limit is %s. The cases are the RCSC's as Waite et al. (2022) state them; this report is no certification. ± is one standard uncertainty; a range is what the record itself supports.",
			t.Units.Format(float64(t.Analysis.Settings.SlipLimit), units.Length))
	}
	if t.Specimen.Creeps() {
		d.text("Times count from reaching the held load. The times and the allowance are the specimen file's; this report is no certification.")
	}
	d.warnings(v.Warnings)
	curves := t.curveFigures()
	for _, f := range curves {
		f.height = 240
	}
	d.figures(len(curves), curves...)
	d.tables(v.ComparisonTable())
	if t.Analysis.Result != nil {
		d.Blocks = append(d.Blocks, Block{NewPage: true})
	}
	d.section("Observations", func() {
		d.tables(v.NoteTable(false))
		for row := range slices.Chunk(t.Photos, 2) {
			d.Blocks = append(d.Blocks, Block{Pictures: row})
		}
	})
	d.section("The test in time", func() {
		d.figures(1, t.timeFigures()...)
		d.tables(v.PartTable(), further, v.SlipEventTable())
	})
	d.section("Slip gauges", func() {
		d.figures(1, t.channelFigure("gauges", "Each slip gauge, as read.", "Reading", units.Length, slices.Concat(t.Record.Slip, t.Record.SlipCoarse), 2))
	})
	d.section("Clamping force", func() {
		d.figures(1, t.channelFigure("clamp", "The clamping force; k_s takes it at the slip load.", "Force", units.Force, t.Record.Clamp, 1))
	})
	d.section("Bolt pretension", func() {
		d.figures(1, t.channelFigure("bolts", "The bolt cells monitor pretension; they scatter too much to give the clamping force.",
			"Bolt force", units.Force, t.boltCells(), 1))
		d.tables(v.BoltTable())
	})
	d.section("Strains and bending", func() {
		d.figures(1, t.channelFigure("strains", "Each strain gauge.", "Strain", units.Ratio, slices.Concat(t.Record.Bending...), 1))
		d.tables(v.BendingTable())
	})
	d.section("Other channels", func() { d.figures(1, t.otherFigures()...) })
	d.section("Specimen", func() {
		data := view.Table{}
		for _, f := range t.Specimen.Fields() {
			data.Add(f.Key, f.Value)
		}
		d.tables(data)
	})
	d.section("Formulas", func() {
		d.tables(v.WorkingTable(), t.formulas())
		d.tables(view.Workings(v.Predictions)...)
		for _, m := range v.Predictions {
			for _, w := range m.Value.Warnings {
				d.warnings([]view.Warning{{Code: w.Code, Message: m.Key + ": " + w.Message}})
			}
		}
	})
	d.section("Traceability", func() {
		d.tables(t.provenance(), t.sensors(), t.procedure(), v.AmendmentTable(), v.HistoryTable(), v.SignatureTable(), v.EventTable(true))
	})
	return d
}

const unchecked = "UNCHECKED: nobody has signed these results."

// identity names the run, its raw data and its analysis.
func (t Test) identity() string {
	text := fmt.Sprintf("run %d · data %.12s", t.Run.ID, cmp.Or(t.Run.Digest, "not sealed"))
	if t.Analysis.Result != nil {
		text += fmt.Sprintf(" · analysis %d, methods %d · results %s", max(1, len(t.View.History)), t.Analysis.Version, t.View.Fingerprint)
	}
	return text
}

// formulas gives each derived result's formula with the test's own numbers in it.
func (t Test) formulas() view.Table {
	table, results, s := view.Table{}, t.View.Results, t.Specimen
	plain := func(key analysis.Key) string {
		n, _ := results.Get(string(key))
		n.Uncertainty = 0
		return n.String()
	}
	add := func(key analysis.Key, formula, numbers string, args ...any) {
		if _, ok := results.Get(string(key)); ok {
			table.Add(view.Label(key), formula+" = "+fmt.Sprintf(numbers, args...)+" = "+plain(key))
		}
	}
	peak := plain(analysis.PeakLoad)
	add(analysis.SlipCoefficient, "k_s = slip load / (slip planes × bolts × pretension)", "%s / (%d × %d × %s)",
		plain(analysis.SlipLoad), s.Planes(), max(1, s.BoltCount()), plain(analysis.BoltPretension))
	table.AddIf("Pretension from", t.View.PretensionSource)
	add(analysis.WeldShearStress, "τ = peak load / Σ (throat × length)", "%s / %s", peak, plain(analysis.WeldArea))
	add(analysis.Cw, "C_w = load at the limit / peak load", "%s / %s", plain(analysis.LoadAtLimit), peak)
	add(analysis.PeakPerBolt, "peak load / bolts", "%s / %d", peak, s.BoltCount())
	add(analysis.Deformation, "slip at the peak − slide before engagement", "%s − %s", plain(analysis.SlipAtPeak), plain(analysis.Engagement))
	add(analysis.TensileStrength, "F_u = peak load / area", "%s / %s", peak, t.Units.Number(analysis.Quantity{Value: float64(s.Coupon.Area), Unit: "m2"}))
	add(analysis.StrengthRatio, "F_u / F_y", "%s / %s", plain(analysis.TensileStrength), plain(analysis.YieldStrength))
	return table
}

func (t Test) provenance() view.Table {
	table := view.Table{}
	table.AddIf("Operator", t.Run.Operator)
	table.Add("Started", view.When(t.View.Started))
	table.Add("Status", view.Outcome(string(t.Run.Status), t.Run.Reason))
	table.AddIf("Imported file", t.Run.Source.Name)
	table.AddIf("Its SHA-256", t.Run.Source.Digest)
	for _, doc := range t.Documents {
		table.Add(strings.ToUpper(doc.Kind[:1])+doc.Kind[1:]+" file", doc.Name)
	}
	table.Add("Software", fmt.Sprintf("stored by sliprig %s, reported by sliprig %s", t.Run.Software, t.Software))
	table.AddIf("Digest of the raw data", t.Run.Digest)
	for _, p := range t.View.Parts {
		if p.Run != t.Run.ID {
			table.Add(fmt.Sprint("Digest of run ", p.Run), p.Digest)
		}
	}
	return table
}

func (t Test) sensors() view.Table {
	table := view.Table{Title: "Sensors and calibrations", Align: "llllllrr", Head: []string{"Channel", "Unit", "Conversion", "Serial", "Calibrated", "Due", "Zero (raw)", "Uncertainty"}}
	for _, c := range t.Layout.Channels {
		conversion := fmt.Sprintf("raw × %.6g", c.Scale)
		if c.Offset != 0 {
			conversion += fmt.Sprintf(" %+.6g", c.Offset)
		}
		switch {
		case c.Expression != "":
			conversion = c.Expression
		case c.LoadCell != nil:
			conversion += fmt.Sprintf(", %.5g mV/V at %s", 1e3*float64(c.LoadCell.Sensitivity), t.Units.Format(float64(c.LoadCell.Capacity), units.Force))
		case c.Bridge != nil:
			conversion += fmt.Sprintf(", %s bridge, GF %g", c.Bridge.Type, float64(c.Bridge.GaugeFactor))
		case c.Points != nil:
			conversion += fmt.Sprintf(", table of %d points", len(c.Points))
		case c.Polynomial != nil:
			conversion += fmt.Sprintf(", polynomial %.6g", c.Polynomial)
		case c.Scale == 1 && c.Offset == 0:
			conversion = "as read"
		}
		zero, uncertainty := "", ""
		if c.Zero != nil {
			zero = units.Short(*c.Zero)
		}
		if u := c.Sensor.Uncertainty; u > 0 {
			uncertainty = units.Short(100*float64(u)) + " %"
		}
		table.Add(c.Name, cmp.Or(c.Unit, "none"), conversion, c.Sensor.Serial, string(c.Sensor.Calibrated), string(c.Sensor.Due), zero, uncertainty)
	}
	return table
}

// procedure gives the procedure file less its comments.
func (t Test) procedure() view.Table {
	table := view.Table{Title: "Procedure"}
	for _, doc := range t.Documents {
		if doc.Kind == "procedure" {
			for _, f := range configs.Outline(configs.Document{Text: doc.Text}) {
				table.Add(f.Key, f.Value)
			}
		}
	}
	return table
}

// boltCells are those that the specimen used.
func (t Test) boltCells() []analysis.Series {
	used := len(t.View.Bolts)
	if t.Specimen.Creeps() {
		used = t.Specimen.BoltCount()
	}
	return t.Record.Bolts[:min(len(t.Record.Bolts), used)]
}
