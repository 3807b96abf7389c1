package archive

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/storage"
)

// Channels is some of a run's channels, as last zeroed or amended. Values are in SI,
// and NaN at a gap. Series that were read together share their Time.
type Channels struct {
	Layout  storage.Layout // of all the run's channels
	Series  map[string]analysis.Series
	Damaged bool // some stored samples fail their checksum, and are gaps

	from  *source
	read  []*storage.Samples // whose columns the Series are
	times [][]float64        // of each stream that was read
}

var releasedTimes sync.Pool

// spareTimes gives no times, in released memory if there is any.
func spareTimes() []float64 {
	if times, ok := releasedTimes.Get().(*[]float64); ok {
		return (*times)[:0]
	}
	return nil
}

// release gives the channels' memory to later reads. Nothing may use their values again.
func (c *Channels) release() {
	for _, samples := range c.read {
		samples.Release()
	}
	for _, times := range c.times {
		releasedTimes.Put(&times)
	}
	c.Series, c.read, c.times = nil, nil, nil
}

// Channels gives the named channels of a run, or with no names all, derived ones included.
// Those of any runs that it continues come first, on one clock.
func (a *Archive) Channels(run int64, names ...string) (*Channels, error) {
	channels, err := a.read(run, names)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if !slices.ContainsFunc(channels.Layout.Channels, func(c storage.Channel) bool { return c.Name == name }) {
			return nil, configs.Errorf("run %d has no channel %q", run, name)
		}
	}
	return channels, nil
}

// Record gives a run's channels by role, as analysis.Analyze takes them.
func (a *Archive) Record(id int64) (analysis.Record, error) {
	run, err := a.db.Run(id)
	if err != nil {
		return analysis.Record{}, fmt.Errorf("run %d: %w", id, err)
	}
	channels, err := a.read(id, run.Roles.Analysed())
	if err != nil {
		return analysis.Record{}, err
	}
	return channels.Record(run.Roles), nil
}

// read gives the named channels of a run, or with no names all.
func (a *Archive) read(run int64, names []string) (*Channels, error) {
	stored, err := a.source(run)
	if err != nil {
		return nil, err
	}
	return stored.readPieces(names, storage.Selection{}, nil)
}

// Stream is Channels for a record of any length. It gives visit some thousands of scans at a time,
// each stream's in order, and those are valid only until visit returns. What it returns has no Series.
func (a *Archive) Stream(run int64, names []string, visit func(piece *Channels)) (*Channels, error) {
	stored, err := a.source(run)
	if err != nil {
		return nil, err
	}
	return stored.readPieces(names, storage.Selection{Chunk: pieceScans}, visit)
}

const pieceScans = 16384

// readPieces gathers the pieces, unless there is a visit to take them.
func (s *source) readPieces(names []string, pick storage.Selection, visit func(*Channels)) (*Channels, error) {
	layout := s.layout
	out := &Channels{Layout: layout, from: s, Series: map[string]analysis.Series{}}
	pass := func() {
		if visit != nil {
			visit(out)
			clear(out.Series)
		}
	}
	want := func(c storage.Channel) bool { return len(names) == 0 || slices.Contains(names, c.Name) }
	for stream := range layout.Streams {
		pick.Columns = nil
		for _, i := range layout.Columns(stream) {
			pick.Columns = append(pick.Columns, want(layout.Channels[i]))
		}
		if !slices.Contains(pick.Columns, true) {
			continue
		}
		var times []float64
		if layout.Streams[stream].Timed {
			times = spareTimes()
		}
		for samples, err := range s.read(stream, pick) {
			if err != nil {
				return nil, err
			}
			if visit != nil {
				times = times[:0]
			} else {
				out.read = append(out.read, samples)
			}
			times = out.add(stream, samples, pick.Columns, times)
			pass()
		}
		out.times = append(out.times, times)
	}
	if !slices.ContainsFunc(layout.Channels, func(c storage.Channel) bool { return c.Stream < 0 && want(c) }) {
		return out, nil
	}
	scans := 0
	err := s.replay(func(scan Scan) error {
		out.derive(scan)
		scans++
		if scans%pieceScans == 0 {
			pass()
		}
		return nil
	})
	pass()
	return out, err
}

func series(c storage.Channel) analysis.Series {
	return analysis.Series{Name: c.Name, Zeroed: c.Zero != nil, Uncertainty: float64(c.Sensor.Uncertainty)}
}

// add calibrates a stream's samples in place, and puts them after those at some
// earlier times. It gives all the times.
func (c *Channels) add(stream int, samples *storage.Samples, wanted []bool, times []float64) []float64 {
	if c.Layout.Streams[stream].Timed {
		times = slices.Grow(times, len(samples.Time))
		for _, t := range samples.Time {
			times = append(times, float64(t)/1e9)
		}
	}
	if slices.Contains(samples.Quality[slices.Index(wanted, true)], daq.Damaged) { // damage takes every column of a block
		c.Damaged = true
	}
	for k, i := range c.Layout.Columns(stream) {
		if !wanted[k] {
			continue
		}
		channel := c.Layout.Channels[i]
		channel.Converter().ToSI(samples.Raw[k], samples.Quality[k])
		one := series(channel)
		one.Time, one.Values = times, samples.Raw[k]
		if earlier := c.Series[channel.Name].Values; earlier != nil {
			one.Values = append(earlier, one.Values...)
		}
		c.Series[channel.Name] = one
	}
	return times
}

func (c *Channels) derive(scan Scan) {
	for _, i := range scan.Renewed {
		channel, r := c.Layout.Channels[i], scan.Readings[i]
		if channel.Stream >= 0 {
			continue
		}
		if r.Quality != daq.Good {
			r.SI = math.NaN()
		}
		one, sofar := series(channel), c.Series[channel.Name]
		one.Time = append(sofar.Time, r.Time.Seconds())
		one.Values = append(sofar.Values, r.SI)
		c.Series[channel.Name] = one
	}
}

// Record arranges the channels by role.
func (c *Channels) Record(roles daq.Roles) analysis.Record {
	pick := func(names []string) (all []analysis.Series) {
		for _, name := range names {
			all = append(all, c.Series[name])
		}
		return all
	}
	r := analysis.Record{Load: pick(roles.Load), Slip: pick(roles.Slip), SlipCoarse: pick(roles.SlipCoarse), Strain: pick(roles.Strain), Bolts: pick(roles.Bolts), Clamp: pick(roles.Clamp)}
	for _, set := range roles.Bending {
		r.Bending = append(r.Bending, pick(set))
	}
	return r
}
