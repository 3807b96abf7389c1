package testrun

import (
	"fmt"
	"time"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/storage"
)

// log stores an event at this moment.
func (r *Run) log(kind, message string, data daq.EventData) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.logAt(r.bench.Clock.Now(), kind, message, data)
}

// say stores an event of which programs need only the kind and the time.
func (r *Run) say(kind, message string) { r.log(kind, message, daq.EventData{}) }

func (r *Run) warn(code, message string) {
	r.log(controller.EventWarning, message, daq.EventData{Code: code})
}

// logAt stores an event, and keeps the latest for display. The lock is held.
func (r *Run) logAt(at time.Duration, kind, message string, data daq.EventData) {
	const kept = 100
	if r.recorder == nil {
		return
	}
	e := storage.Event{Time: (at - r.began).Truncate(time.Microsecond), Kind: kind, Message: message, Data: data}
	r.recorder.Event(e)
	if kind != controller.EventCommand {
		r.events = append(r.events[max(0, len(r.events)+1-kept):], e)
		r.logged++
	}
}

func (r *Run) markFrozen(channel string, at time.Duration, frozen bool) {
	kind := storage.EventThawed
	if frozen {
		kind = storage.EventFrozen
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.logAt(max(at, r.began), kind, channel, daq.EventData{Channel: channel})
}

func (r *Run) logFindings(findings bench.Findings) {
	for _, f := range findings {
		r.say(storage.EventCheck, f.Subject+": "+f.Message)
	}
}

func (r *Run) logPolling(devices []bench.Device) {
	for _, d := range devices {
		late := d.Late / time.Duration(max(1, d.Reads))
		message := fmt.Sprintf("%s: %d reads at %.4g Hz, %d failed, %d missed; late by %.2f ms on average and %.1f ms at worst",
			d.Name, d.Reads, d.Achieved, d.Failures, d.Missed, 1000*late.Seconds(), 1000*d.MostLate.Seconds())
		r.log(storage.EventPolling, message, daq.EventData{Device: d.Name})
	}
}
