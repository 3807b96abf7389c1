package modbus

import (
	"cmp"
	"slices"
	"time"

	"github.com/sliprig/sliprig/daq"
)

// span is a run of registers that must come in one reply.
type span struct {
	table      string
	start, end int
}

// request is one read: the spans that it serves, and whatever lies between.
type request struct {
	span
	parts []span
	data  []byte
	err   error // the refusal of its latest read
}

func join(parts []span) *request {
	r := &request{span: parts[0], parts: parts}
	for _, p := range parts {
		r.end = max(r.end, p.end)
	}
	r.data = make([]byte, 2*(r.end-r.start))
	return r
}

func valueSpan(c daq.Channel) span  { return span{c.Table, c.Address, c.Address + c.Words()} }
func statusSpan(c daq.Channel) span { return span{c.Table, c.Status.Address, c.Status.Address + 1} }

// plan merges the channels' registers into as few requests as the device allows.
func plan(device daq.Device, channels []daq.Channel) []*request {
	var spans []span
	for _, c := range channels {
		spans = append(spans, valueSpan(c))
		if c.Status != nil {
			spans = append(spans, statusSpan(c))
		}
	}
	slices.SortFunc(spans, func(a, b span) int {
		return cmp.Or(cmp.Compare(a.table, b.table), a.start-b.start, a.end-b.end)
	})
	var requests []*request
	for _, s := range slices.Compact(spans) {
		if n := len(requests) - 1; n >= 0 {
			last := requests[n]
			if last.table == s.table && s.start-last.end <= device.MaxHole && s.end-last.start <= cmp.Or(device.MaxRegisters, 125) {
				requests[n] = join(append(last.parts, s))
				continue
			}
		}
		requests = append(requests, join([]span{s}))
	}
	return requests
}

// split parts a refused request at its widest hole, or else in the middle.
func (r *request) split() []*request {
	at, widest, end := len(r.parts)/2, 0, r.parts[0].end
	for i, p := range r.parts {
		if p.start-end > widest {
			at, widest = i, p.start-end
		}
		end = max(end, p.end)
	}
	return []*request{join(r.parts[:at]), join(r.parts[at:])}
}

// WireTime is the least that one read of a device's channels can take on a
// serial bus, frame gaps included. It is zero on a network.
func WireTime(bus daq.Bus, device daq.Device, channels []daq.Channel) time.Duration {
	var total time.Duration
	for _, r := range plan(device, channels) {
		total += bus.WireTime(8+5+len(r.data)) + 2*frameGap(bus)
	}
	return total
}
