package station

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/storage"
)

// channels is some of a stored run's channels, calibrated and in SI.
type channels struct {
	layout  storage.Layout
	series  map[string]analysis.Series
	damaged bool
}

// parted splits the roles into those that make the curve and those that monitor it.
func parted(r daq.Roles) (curve, monitors daq.Roles) {
	return daq.Roles{Load: r.Load, Slip: r.Slip, SlipCoarse: r.SlipCoarse, Strain: r.Strain}, daq.Roles{Bolts: r.Bolts, Bending: r.Bending}
}

func analysed(r daq.Roles) []string {
	return slices.Concat(r.Load, r.Slip, r.SlipCoarse, r.Strain, r.Bolts, slices.Concat(r.Bending...))
}

// read gives the named channels of a run, or all if names is nil; if told when,
// it may leave out the rest of their samples.
func (s *Station) read(run int64, names []string, during ...storage.Span) (*channels, error) {
	layout, err := s.DB.Layout(run)
	if err != nil {
		return nil, err
	}
	out := &channels{layout: layout, series: map[string]analysis.Series{}}
	want := func(c storage.Channel) bool { return names == nil || slices.Contains(names, c.Name) }
	for stream := range layout.Streams {
		var wanted []bool
		for _, i := range layout.Columns(stream) {
			wanted = append(wanted, want(layout.Channels[i]))
		}
		if !slices.Contains(wanted, true) {
			continue
		}
		for samples, err := range s.DB.Read(run, layout, stream, storage.Selection{Columns: wanted, During: during}) {
			if err != nil {
				return nil, err
			}
			out.add(stream, samples, wanted)
		}
	}
	if slices.ContainsFunc(layout.Channels, func(c storage.Channel) bool { return c.Stream < 0 && want(c) }) {
		err = s.replay(run, layout, out.derive)
	}
	return out, err
}

func series(c storage.Channel) analysis.Series {
	return analysis.Series{Name: c.Name, Zeroed: c.Zero != nil, Uncertainty: float64(c.Sensor.Uncertainty)}
}

// add calibrates a stream's samples in place.
func (out *channels) add(stream int, samples *storage.Samples, wanted []bool) {
	var times []float64
	if out.layout.Streams[stream].Timed {
		times = make([]float64, len(samples.Time))
		for i, t := range samples.Time {
			times[i] = float64(t) / 1e9
		}
	}
	for k, i := range out.layout.Columns(stream) {
		if !wanted[k] {
			continue
		}
		c := out.layout.Channels[i]
		out.damaged = out.damaged || k == slices.Index(wanted, true) && slices.Contains(samples.Quality[k], daq.Damaged)
		c.Converter().ToSI(samples.Raw[k], samples.Quality[k])
		one := series(c)
		one.Time, one.Values = times, samples.Raw[k]
		out.series[c.Name] = one
	}
}

func (out *channels) derive(m moment) error {
	for _, i := range m.renewed {
		if c := out.layout.Channels[i]; c.Stream < 0 {
			one, r := series(c), m.readings[i]
			if r.Quality != daq.Good {
				r.SI = math.NaN()
			}
			one.Time, one.Values = append(out.series[c.Name].Time, r.Time.Seconds()), append(out.series[c.Name].Values, r.SI)
			out.series[c.Name] = one
		}
	}
	return nil
}

func (out *channels) record(roles daq.Roles) analysis.Record {
	pick := func(names []string) (all []analysis.Series) {
		for _, name := range names {
			all = append(all, out.series[name])
		}
		return all
	}
	r := analysis.Record{Load: pick(roles.Load), Slip: pick(roles.Slip), SlipCoarse: pick(roles.SlipCoarse), Strain: pick(roles.Strain), Bolts: pick(roles.Bolts)}
	for _, set := range roles.Bending {
		r.Bending = append(r.Bending, pick(set))
	}
	return r
}

// moment is one stored scan, with every channel's latest reading.
type moment struct {
	stream   int
	timed    bool
	order    int64 // its time in ns, or its row in a stream with no time
	renewed  []int
	readings []daq.Reading
}

// cursor is a place in one stream.
type cursor struct {
	next    func() (*storage.Samples, error, bool)
	samples *storage.Samples
	i       int
	moment
	scan daq.Scan
}

func (c *cursor) advance() (more bool, err error) {
	if c.i++; c.samples == nil || c.i == len(c.samples.Time) {
		if c.samples, err, more = c.next(); err != nil || !more {
			return false, err
		}
		c.i = 0
	}
	if c.order++; c.timed {
		c.order = c.samples.Time[c.i]
	}
	return true, nil
}

// replay passes a run's scans through a panel in order of time, just as they
// came, a few thousand in memory at once. Streams with no time come last.
func (s *Station) replay(run int64, layout storage.Layout, visit func(moment) error) error {
	rig := &daq.Rig{}
	for _, c := range layout.Channels {
		rig.Channels = append(rig.Channels, daq.Channel{Name: c.Name, Device: strconv.Itoa(c.Stream), Calibration: c.Calibration})
	}
	panel, err := daq.NewPanel(rig)
	if err != nil {
		return fmt.Errorf("run %d: %w", run, err)
	}
	var open []*cursor
	for stream, about := range layout.Streams {
		next, stop := iter.Pull2(s.DB.Read(run, layout, stream, storage.Selection{Chunk: 2048}))
		defer stop()
		width := len(layout.Columns(stream))
		c := &cursor{next: next, moment: moment{stream: stream, timed: about.Timed, readings: panel.Readings},
			scan: daq.Scan{Device: strconv.Itoa(stream), Raw: make([]float64, width), Quality: make([]daq.Quality, width)}}
		if more, err := c.advance(); err != nil {
			return err
		} else if more {
			open = append(open, c)
		}
	}
	for len(open) > 0 {
		first := 0
		for i, c := range open {
			if c.timed && !open[first].timed || c.timed == open[first].timed && c.order < open[first].order {
				first = i
			}
		}
		c := open[first]
		for k := range c.scan.Raw {
			c.scan.Raw[k], c.scan.Quality[k] = c.samples.Raw[k][c.i], c.samples.Quality[k][c.i]
		}
		c.scan.Time = time.Duration(c.samples.Time[c.i])
		c.renewed = panel.Update(c.scan)
		if err := visit(c.moment); err != nil {
			return err
		}
		if more, err := c.advance(); err != nil {
			return err
		} else if !more {
			open = slices.Delete(open, first, first+1)
		}
	}
	return nil
}
