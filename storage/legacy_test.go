package storage

import (
	"slices"
	"testing"

	"github.com/sliprig/sliprig/daq"
)

// The messages are as the released versions stored them.
var legacyEvents = []Event{
	{Kind: "state", Message: "starting", Data: daq.EventData{State: "starting"}},
	{Kind: "state", Message: "stopped: by the operator", Data: daq.EventData{State: "stopped"}},
	{Kind: "state", Message: "holding: load limit: load 101 kip is over 100 kip", Data: daq.EventData{State: "holding", Limit: "load"}},
	{Kind: "state", Message: "stopped: load_cells guard: a has changed\nby 3 kip", Data: daq.EventData{State: "stopped", Limit: "load_cells", Guard: true}},
	{Kind: "limit", Message: "travel guard: it is too fast", Data: daq.EventData{Limit: "travel", Guard: true}},
	{Kind: "step", Message: "step 12 of 14 (ramp) began", Data: daq.EventData{Step: 12}},
	{Kind: "step", Message: "step 1 of 3 (zero) ended: 16 channels zeroed", Data: daq.EventData{Step: 1, Ended: true}},
	{Kind: EventTravel, Message: "the actuators were told to move -12.500000 mm in all", Data: daq.EventData{Travel: -0.0125}},
	{Kind: EventLoad, Message: "THE FRAME MAY STILL BE UNDER LOAD: it reads 0 kip, but that reading cannot be trusted.", Data: daq.EventData{Doubtful: true}},
	{Kind: EventLoad, Message: "THE FRAME IS STILL UNDER LOAD: 40 kip."},
	{Kind: EventFrozen, Message: "load_east", Data: daq.EventData{Channel: "load_east"}},
	{Kind: "warning", Message: `"Weg \"1\"" is the machine's travel, which includes stretch`, Data: daq.EventData{Code: "machine_travel", Channel: `Weg "1"`}},
	{Kind: "warning", Message: `the load is taken from "A", not "B"`, Data: daq.EventData{Code: "column_choice"}},
	{Kind: EventNote, Message: "step 3 of 4 (ramp) began"},
}

func TestEventsThatHaveOnlyAMessageGetTheirData(t *testing.T) {
	db := fresh(t)
	r := must(db.Record(Run{}, pair, nil, nil))
	for _, e := range legacyEvents {
		r.Event(Event{Kind: e.Kind, Message: e.Message})
	}
	reworded := Event{Kind: "step", Message: "step 9 of 9 (ramp) began", Data: daq.EventData{Step: 2, Ended: true}}
	r.Event(reworded)
	check(t, r.Close(Completed, "", 0))
	want := append(legacyEvents, reworded)
	if got := must(db.Events(1)); !slices.Equal(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func FuzzLegacyData(f *testing.F) {
	for _, e := range legacyEvents {
		f.Add(e.Kind, e.Message)
	}
	f.Fuzz(func(t *testing.T, kind, message string) {
		if data := legacyData(kind, message); data.Step < 0 || (data.Guard && data.Limit == "") {
			t.Errorf("got %+v", data)
		}
	})
}
