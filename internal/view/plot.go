package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/storage/archive"
)

// Plot is one of a run's quantities against another, in the units that its axes name.
type Plot struct {
	Run       int64       `json:"run,omitempty"`
	Specimen  string      `json:"specimen"`
	Simulated bool        `json:"simulated"`
	X         Axis        `json:"x"`
	Y         Axis        `json:"y"`
	Axes      []Axis      `json:"axes"`   // that it could have
	Points    [][]float64 `json:"points"` // samples; a third number marks one that follows a gap
	Whole     bool        `json:"whole"`  // none in view was left out
	Marks     []Mark      `json:"marks"`
}

// Axis is something that can be plotted.
type Axis struct {
	Key   string `json:"key"`
	Label string `json:"label"`
	Unit  string `json:"unit"`
}

// Mark is a point, or with only one of X and Y a line across the plot.
type Mark struct {
	Label string   `json:"label"`
	X     *float64 `json:"x,omitempty"`
	Y     *float64 `json:"y,omitempty"`
}

// Box is the part of a plot that is in view: left, right, bottom and top. The zero Box is all of it.
type Box [4]float64

// The keys of axes: the curve as analysed, the clock, and this prefix to a channel's name.
const (
	loadAxis, slipAxis, timeAxis = "load", "slip", "time"
	channelAxis                  = "channel:"
)

// curveAxes gives the two of a result's curve, with their units.
func (u Units) curveAxes(s *analysis.Specimen) (x, y Axis) {
	if s.Test == "coupon" {
		return Axis{slipAxis, "Strain", "%"}, Axis{loadAxis, "Stress", u.Unit(units.Stress).Symbol}
	}
	return Axis{slipAxis, "Slip", u.Unit(units.Length).Symbol}, Axis{loadAxis, "Load", u.Unit(units.Force).Symbol}
}

// PlotCurve gives the curve of a result that is not stored.
func (u Units) PlotCurve(s *analysis.Specimen, r *analysis.Result, settings analysis.Settings) *Plot {
	p := &Plot{Specimen: s.ID}
	p.X, p.Y = u.curveAxes(s)
	p.trace(r.Curve.Slip, r.Curve.Load, r.Curve.AfterGap, Box{})
	p.mark(u, s, r, settings)
	p.markSpikes(r)
	return p
}

// Plot gives one axis of a stored run against another. With no keys, it takes the usual two.
func (u Units) Plot(a *archive.Archive, run int64, x, y string, box Box) (*Plot, error) {
	e, err := a.Analyze(run, nil, archive.SettingsOverride{})
	if err != nil {
		return nil, err
	}
	layout, err := a.DB().Layout(e.Run.ID)
	if err != nil {
		return nil, err
	}
	p := &Plot{Run: e.Run.ID, Specimen: e.Run.Specimen.ID, Simulated: e.Run.Simulated, Marks: []Mark{}}
	var curve analysis.Curve
	if r := e.Analysis.Result; r != nil && len(r.Curve.Load) > 0 && len(r.Curve.Slip) > 0 {
		slip, load := u.curveAxes(&e.Specimen.Specimen)
		curve, p.Axes = r.Curve, []Axis{slip, load}
	}
	clock := Axis{timeAxis, "Time", "s"}
	if e.Specimen.Creeps() {
		clock.Unit = "h"
	}
	if !layout.Streams[0].Timed {
		clock = Axis{timeAxis, "Sample", ""}
	}
	p.Axes = append(p.Axes, clock)
	if e.Specimen.Creeps() && curve.Load != nil {
		p.Axes = []Axis{clock, p.Axes[0], p.Axes[1]}
	}
	for _, c := range layout.Channels {
		p.Axes = append(p.Axes, Axis{channelAxis + c.Name, c.Name, c.Unit})
	}
	var series [2]analysis.Series
	for i, key := range []string{x, y} {
		k := slices.IndexFunc(p.Axes, func(axis Axis) bool { return axis.Key == cmp.Or(key, p.Axes[i].Key) })
		if k < 0 {
			return nil, configs.Errorf("run %d has no %s to plot", run, strings.TrimPrefix(key, channelAxis))
		}
		*[]*Axis{&p.X, &p.Y}[i] = p.Axes[k]
		series[i], err = seriesOf(a, e.Run.ID, curve, p.Axes[k].Key)
		if err != nil {
			return nil, err
		}
	}
	xs, ys, err := p.pair(series[0], series[1])
	if err != nil {
		return nil, err
	}
	if p.Y.Key != loadAxis && p.Y.Key != slipAxis {
		curve.AfterGap = nil
	}
	p.trace(xs, ys, curve.AfterGap, box)
	if p.X.Key == slipAxis && p.Y.Key == loadAxis {
		stored, err := a.Entry(run) // as its tables give them, though the methods may since have changed
		if err != nil {
			return nil, err
		}
		p.mark(u, &e.Specimen.Specimen, stored.Analysis.Result, stored.Analysis.Settings)
		p.markSpikes(e.Analysis.Result)
	}
	return p, nil
}

// seriesOf is empty for the clock, which is the other axis's own.
func seriesOf(a *archive.Archive, run int64, curve analysis.Curve, key string) (analysis.Series, error) {
	switch key {
	case timeAxis:
		return analysis.Series{}, nil
	case loadAxis:
		return analysis.Series{Time: curve.Time, Values: curve.Load}, nil
	case slipAxis:
		return analysis.Series{Time: curve.Time, Values: curve.Slip}, nil
	}
	name := strings.TrimPrefix(key, channelAxis)
	data, err := a.Channels(run, name)
	if err != nil {
		return analysis.Series{}, err
	}
	return data.Series[name], nil
}

// pair gives x at each of y's samples.
func (p *Plot) pair(x, y analysis.Series) (xs, ys []float64, err error) {
	switch {
	case p.X.Key == timeAxis:
		return clockOf(y), y.Values, nil
	case p.Y.Key == timeAxis:
		return x.Values, clockOf(x), nil
	case len(x.Values) == len(y.Values) && slices.Equal(x.Time, y.Time):
		return x.Values, y.Values, nil
	case x.Time == nil || y.Time == nil:
		return nil, nil, configs.Errorf("%s and %s have no times by which to pair them; plot one channel against another", p.X.Label, p.Y.Label)
	}
	xs = make([]float64, len(y.Time))
	for i, at := range y.Time {
		switch k := sort.SearchFloat64s(x.Time, at); {
		case k < len(x.Time) && x.Time[k] == at:
			xs[i] = x.Values[k]
		case k == 0 || k == len(x.Time):
			xs[i] = math.NaN()
		default:
			share := (at - x.Time[k-1]) / (x.Time[k] - x.Time[k-1])
			xs[i] = x.Values[k-1] + share*(x.Values[k]-x.Values[k-1])
		}
	}
	return xs, y.Values, nil
}

// clockOf counts the samples of a series that has no times.
func clockOf(s analysis.Series) []float64 {
	if s.Time != nil {
		return s.Time
	}
	counts := make([]float64, len(s.Values))
	for i := range counts {
		counts[i] = float64(i + 1)
	}
	return counts
}

// trace keeps the samples whose lines pass through the box, and thins them if they are many.
func (p *Plot) trace(xs, ys []float64, afterGap []bool, box Box) {
	const stretches = 700 // so that up to 1,400 samples are all kept
	xScale, yScale := units.Scale(p.X.Unit), units.Scale(p.Y.Unit)
	n := min(len(xs), len(ys))
	crosses := func(i, k int) bool {
		k = max(0, min(k, n-1))
		return max(xs[i], xs[k]) >= box[0]*xScale && min(xs[i], xs[k]) <= box[1]*xScale && max(ys[i], ys[k]) >= box[2]*yScale && min(ys[i], ys[k]) <= box[3]*yScale
	}
	trace := NewTrace(stretches)
	for i := range n {
		inView := box == Box{} || crosses(i, i) || crosses(i, i-1) || crosses(i, i+1)
		if !inView || afterGap != nil && afterGap[i] {
			trace.Add(math.NaN(), 0)
		}
		if inView {
			trace.Add(xs[i]/xScale, ys[i]/yScale)
		}
	}
	p.Points, p.Whole = Coordinates(trace.Points()), trace.size == 1
}

// Coordinates gives points to eight digits, with a third number on any that follows a gap.
func Coordinates(points []Point) [][]float64 {
	short := func(v float64) float64 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 8, 64), 64) // it has just been printed
		return v
	}
	all := make([][]float64, len(points))
	for i, p := range points {
		all[i] = []float64{short(p.X), short(p.Y)}
		if p.Break {
			all[i] = append(all[i], 1)
		}
	}
	return all
}

// mark adds the limit, the results and any candidates to a plot of load against slip.
func (p *Plot) mark(u Units, s *analysis.Specimen, r *analysis.Result, settings analysis.Settings) {
	p.Marks = []Mark{}
	if r == nil {
		return
	}
	if s.Splice() {
		limit := u.Length(float64(settings.SlipLimit))
		p.Marks = append(p.Marks, Mark{Label: fmt.Sprintf("Limit %s %s", units.Short(limit.Value), limit.Unit), X: &limit.Value})
	}
	for _, keys := range [][2]analysis.Key{{analysis.SlipLoad, analysis.SlipAtSlipLoad}, {analysis.PeakLoad, analysis.SlipAtPeak}, {analysis.YieldStrength}, {analysis.TensileStrength}} {
		value, has := r.Values[keys[0]]
		n := u.Number(analysis.Quantity{Value: value.Value, Unit: value.Unit})
		if !has || n.Unit != p.Y.Unit {
			continue
		}
		m := Mark{Label: Label(keys[0]) + " " + n.String(), Y: &n.Value}
		if r.Warned("outdated") {
			m.Label += " (outdated)"
		}
		if slip, placed := r.Values[keys[1]]; placed {
			m.X = new(u.Length(slip.Value).Value)
		}
		p.Marks = append(p.Marks, m)
	}
	for _, c := range r.Candidates {
		if load := u.Force(float64(c.Load)); c.Load > 0 && float64(c.Load) != r.Values[analysis.SlipLoad].Value {
			p.Marks = append(p.Marks, Mark{Label: "Candidate " + load.String(), Y: &load.Value})
		}
	}
}

// markSpikes shows where samples that were passed over lay, unless that would dwarf the curve.
func (p *Plot) markSpikes(r *analysis.Result) {
	const most, farthest = 5, 2 // marks; times the peak
	for _, spike := range r.PassedOver.Spikes[:min(most, len(r.PassedOver.Spikes))] {
		if math.Abs(float64(spike.Load)) <= farthest*r.Values[analysis.PeakLoad].Value && p.X.Unit != "%" {
			x, y := float64(spike.Slip)/units.Scale(p.X.Unit), float64(spike.Load)/units.Scale(p.Y.Unit)
			p.Marks = append(p.Marks, Mark{"Spike, left out", &x, &y})
		}
	}
}
