package view

import (
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/storage"
)

// Event is something that happened during a run.
type Event struct {
	Time    Number    `json:"time"`
	Kind    string    `json:"kind"`
	Message string    `json:"message"`
	Data    EventData `json:"data,omitzero"`
}

// EventData is daq.EventData with its quantities in a user's units.
type EventData struct {
	daq.EventData
	Velocity *Number `json:"velocity,omitempty"`
	Travel   *Number `json:"travel,omitempty"`
	Load     *Number `json:"load,omitempty"`
}

// Events words a run's events.
func (u Units) Events(all []storage.Event) []Event {
	events := []Event{}
	for _, e := range all {
		if e.Kind != storage.EventColumns {
			events = append(events, Event{Seconds(e.Time.Seconds()), e.Kind, e.Message, u.eventData(e)})
		}
	}
	return events
}

func (u Units) eventData(e storage.Event) EventData {
	data := EventData{EventData: e.Data}
	if e.Data.Code == "velocity" {
		data.Velocity = new(u.Speed(e.Data.Velocity))
	}
	if e.Kind == storage.EventTravel {
		data.Travel = new(u.Length(e.Data.Travel))
	}
	if e.Data.Load != 0 {
		data.Load = new(u.Force(e.Data.Load))
	}
	return data
}
