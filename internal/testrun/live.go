package testrun

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// display is what a run keeps for those who watch it. Its size is bounded.
type display struct {
	trace     *view.Trace
	peak      float64
	recent    []slipAt // one a second, for the last ten
	slipLoad  float64
	qualities []daq.Quality
	told      []time.Duration // when each channel's trouble was last noted
	zeros     []zero          // that the bench's meter has yet to take
}

type slipAt struct {
	time time.Duration
	slip float64
}

type zero struct {
	channel int
	raw     float64
}

func newDisplay(channels int) display {
	const buckets = 300 // of the curve: about one for every three pixels
	return display{trace: view.NewTrace(buckets), qualities: make([]daq.Quality, channels), told: slices.Repeat([]time.Duration{-time.Hour}, channels)}
}

func (l *listener) Follow(scan daq.Scan, m *controller.Meter, loadRenewed bool) {
	r, d := (*Run)(l), &l.display
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, z := range d.zeros {
		m.SetZero(z.channel, z.raw)
	}
	d.zeros = nil
	r.noteQualities(scan.Time, m.Readings)
	if !loadRenewed {
		return
	}
	load, slip := math.Abs(float64(m.Load())), float64(m.Slip())
	d.trace.Add(slip, load)
	if load > d.peak {
		d.peak = load
	}
	if n := len(d.recent); n == 0 || scan.Time-d.recent[n-1].time >= time.Second {
		d.recent = append(d.recent[max(0, n-10):], slipAt{scan.Time, slip})
	}
	if r.control == nil && d.slipLoad == 0 && d.peak > 0 && slip >= float64(r.settings().SlipLimit) {
		d.slipLoad = d.peak
		r.logAt(scan.Time, controller.EventSlip, "the joint slipped at about "+r.format(d.peak, units.Force), daq.EventData{Load: d.peak})
	}
}

// noteQualities tells of a channel's trouble, once a minute at most. A device that
// fails as a whole is noted elsewhere, and not for each channel.
func (r *Run) noteQualities(at time.Duration, readings []daq.Reading) {
	d := &r.display
	for i := range readings {
		q := readings[i].Quality
		if q == d.qualities[i] || readings[i].Time != at || !q.Answered() && q != daq.Refused {
			continue
		}
		d.qualities[i] = q
		if q != daq.Good && at-d.told[i] > time.Minute {
			d.told[i] = at
			name := r.bench.Rig.Channels[i].Name
			r.logAt(at, storage.EventQuality, name+" reads "+strings.ReplaceAll(q.String(), "_", " "), daq.EventData{Code: q.String(), Channel: name})
		}
	}
}

// slipRate is NaN unless the slip has been read lately.
func (d *display) slipRate(now time.Duration) float64 {
	n := len(d.recent)
	if n < 2 || now-d.recent[n-1].time > 3*time.Second {
		return math.NaN()
	}
	first, last := d.recent[0], d.recent[n-1]
	return (last.slip - first.slip) / (last.time - first.time).Seconds()
}

// Progress gives the state of a started run, with its curve if asked.
func (r *Run) Progress(u view.Units, curve bool) view.Progress {
	p := view.Progress{Specimen: archive.Stored(r.plan.Specimen).ID, Driven: r.control != nil, SlipLimit: u.Length(float64(r.settings().SlipLimit))}
	var status controller.Status
	if r.control != nil {
		status, p.Limits = r.control.Status(), u.Limits(r.plan.Procedure.Limits)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	d, now := &r.display, r.bench.Clock.Now()
	if r.ended > 0 {
		now = r.ended
	} else if rate := d.slipRate(now); !math.IsNaN(rate) {
		p.SlipRate = new(u.Speed(rate))
	}
	if r.control == nil || r.ended > 0 {
		status = r.status
	}
	p.Run, p.Elapsed = r.id, view.Seconds((now - r.began).Seconds())
	p.State, p.Stop, p.Step, p.Reason = status.State, status.Stop, status.Step, status.Reason
	p.Limit, p.Fractured, p.Purpose = status.Limit, status.Fractured, r.purpose()
	p.Events, p.Logged = u.Events(r.events), r.logged
	p.LookAtFrame = status.LookAtFrame
	p.Peak, p.UnderLoad = u.Force(d.peak), u.UnderLoad(r.left)
	if load := max(float64(status.SlipLoad), d.slipLoad); load > 0 {
		p.SlipLoad = new(u.Force(load))
	}
	if curve {
		p.Curve = view.Pairs(d.trace.Points(), u.Unit(units.Length).SI, u.Unit(units.Force).SI)
	}
	return p
}

func (r *Run) purpose() view.Purpose {
	switch p := r.plan.Procedure; {
	case p == nil || p.Tests():
		return view.Testing
	case p.Jogs():
		return view.Jogging
	}
	return view.Unloading
}

// Briefing is the steps, rates and limits that will apply.
func (r *Run) Briefing() []view.Table {
	p := r.plan.Procedure
	if p == nil {
		return []view.Table{}
	}
	from := 0
	if r.earlier != nil {
		from = r.earlier.Step
	}
	return r.lab.Units.ProcedureTables(p.Document.Name, &p.Procedure, from, &r.bench.Rig.Rig)
}
