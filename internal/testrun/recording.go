package testrun

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

func (r *Run) describe() storage.Run {
	rig, a := r.bench.Rig, r.lab.Archive
	run := storage.Run{Kind: "record", Started: time.Now(), Operator: a.Operator, Simulated: rig.Simulated,
		Software: a.Software, Roles: rig.Roles, Specimen: archive.Stored(r.plan.Specimen), Settings: r.settings()}
	if p := r.plan.Procedure; p != nil {
		run.Kind = "run"
		if p.Jogs() {
			run.Kind = "jog"
		}
		if !p.Tests() {
			run.Roles = daq.Roles{}
		}
	}
	if r.earlier != nil {
		run.Continues = r.earlier.run.ID
	}
	return run
}

func (r *Run) documents() (all []storage.Document) {
	keep := func(kind string, docs ...configs.Document) {
		for _, d := range docs {
			if d.Text != "" {
				all = append(all, storage.Document{Kind: kind, Name: d.Name, Text: d.Text})
			}
		}
	}
	rig := r.bench.Rig
	keep("rig", rig.Document)
	keep("calibration", rig.Calibration)
	keep("profile", rig.Profiles...)
	if p := r.plan.Procedure; p != nil {
		keep("procedure", p.Document)
	}
	return all
}

// layout gives each device a stream.
func (r *Run) layout() (layout storage.Layout) {
	r.streams = map[string]int{}
	for _, c := range r.bench.Rig.Channels {
		stream, known := r.streams[c.Device]
		if c.Expression != "" {
			stream = -1
		} else if !known {
			stream = len(layout.Streams)
			r.streams[c.Device] = stream
			layout.Streams = append(layout.Streams, storage.Stream{Name: c.Device, Timed: true})
		}
		if r.earlier != nil {
			c.Zero = r.earlier.stored[c.Name]
		}
		layout.Channels = append(layout.Channels, storage.Channel{Name: c.Name, Stream: stream, Calibration: c.Calibration})
	}
	return layout
}

// start opens the run and begins to record. Nothing moves before carryOut.
func (r *Run) start(findings bench.Findings) error {
	b := r.bench
	recorder, err := r.lab.Archive.DB().Record(r.describe(), r.layout(), r.documents(), r.storageTrouble)
	if err != nil {
		return err
	}
	r.mu.Lock()
	r.recorder, r.began, r.id = recorder, b.Clock.Now(), recorder.ID()
	r.display = newDisplay(len(b.Rig.Channels))
	if r.earlier != nil {
		r.earlier.show(&r.display, &b.Rig.Rig)
	}
	if r.status.State == controller.Idle {
		r.status.State = controller.Running
	}
	r.mu.Unlock()
	b.Listen((*listener)(r))
	if r.earlier != nil {
		r.say(storage.EventBreak, fmt.Sprintf("this continues run %d, with its zeros", r.earlier.run.ID))
	}
	r.logFindings(findings)
	if p := r.plan.Procedure; p != nil && (p.BuiltIn || p.Jogs()) { // no stored file gives them
		r.say(storage.EventCheck, "the limits as they apply: "+strings.ReplaceAll(r.lab.Units.Limits(p.Limits).String(), "_", " "))
	}
	b.Poll()
	return nil
}

// listener is a Run as its bench sees it.
type listener Run

func (l *listener) Observe(scan daq.Scan) {
	if l.control != nil {
		l.control.Observe(scan) // the limits come before anything else
	}
	if scan.Time >= l.began {
		l.recorder.Append(l.streams[scan.Device], (scan.Time - l.began).Truncate(time.Microsecond), scan.Raw, scan.Quality)
	}
}

func (l *listener) Trouble(device string, err error) {
	r := (*Run)(l)
	if err == nil {
		r.log(storage.EventGap, device+" is being read again", daq.EventData{Code: "ended", Device: device})
	} else {
		r.log(storage.EventGap, device+" is not being read: "+err.Error(), daq.EventData{Code: "began", Device: device})
	}
}

func (l *listener) Frozen(channel string, at time.Duration, frozen bool) {
	if l.control == nil { // a controller knows more, and tells of its own
		(*Run)(l).markFrozen(channel, at, frozen)
	}
}

func (r *Run) zeroed(channel string, raw float64) {
	r.recorder.Zero(channel, raw)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.display.zeros = append(r.display.zeros, zero{r.bench.Rig.Index(channel), raw})
}

// storageTrouble is told when samples cannot be saved, and with nil when they can again.
func (r *Run) storageTrouble(err error) {
	if moved, ok := errors.AsType[*storage.MovedError](err); ok {
		r.warn("database_moved", moved.Error())
		return
	}
	if r.control != nil {
		r.control.StorageFailed(err)
	}
	switch {
	case err == nil:
		r.warn("saving_again", "samples are being saved again")
	case errors.Is(err, storage.ErrLocked): // it will pass, and a recording moves nothing meanwhile
		r.warn("database_locked", "SAMPLES CANNOT BE SAVED: "+err.Error()+". They are kept in memory until you close that program")
	default:
		if r.control == nil {
			r.finish(controller.Stopped, "storage limit: samples cannot be saved: "+err.Error())
		}
		r.warn("not_saving", "SAMPLES CANNOT BE SAVED; they are kept in memory, so free some disk space: "+err.Error())
	}
}
