package storage

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/daq"
)

// Before format version 3, an event had only its message. This file is the one place that
// reads such messages back. The patterns are those of released versions, and must never change.

var (
	legacyState  = regexp.MustCompile(`(?s)^(\w+)(?:: (.*))?$`)                   // stopped: load limit: …
	legacyTrip   = regexp.MustCompile(`^(\w+) (limit|guard): `)                   // load_cells guard: …
	legacyStep   = regexp.MustCompile(`^step (\d+) of \d+ \(\w+\) (began|ended)`) // step 2 of 4 (ramp) began
	legacyTravel = regexp.MustCompile(`^the actuators were told to move (-?[\d.]+) mm in all$`)

	legacyMachineTravel = regexp.MustCompile(`^(".*") is the machine's travel`)
	legacyColumnChoice  = regexp.MustCompile(`^the \w+ is taken from |, but is read as |, so each 1 in it is read as |^no time is used`)
)

// legacyData gives the data of an event that was stored with none.
func legacyData(kind, message string) (data daq.EventData) {
	switch kind {
	case "state":
		if match := legacyState.FindStringSubmatch(message); match != nil {
			data = legacyLimit(match[2])
			data.State = match[1]
		}
	case "limit":
		data = legacyLimit(message)
	case "step":
		if match := legacyStep.FindStringSubmatch(message); match != nil {
			data.Step, _ = strconv.Atoi(match[1]) // it is all digits
			data.Ended = match[2] == "ended"
		}
	case "warning":
		data = legacyFileWarning(message)
	case EventTravel:
		if match := legacyTravel.FindStringSubmatch(message); match != nil {
			millimetres, _ := strconv.ParseFloat(match[1], 64) // it was printed by %f
			data.Travel = millimetres / 1000
		}
	case EventLoad:
		data.Doubtful = strings.HasPrefix(message, "THE FRAME MAY STILL BE UNDER LOAD")
	case EventFrozen, EventThawed:
		data.Channel = message
	case EventColumns:
		_ = json.Unmarshal([]byte(message), &data.Columns) // without them, columns count in their stored order
	}
	return data
}

func legacyLimit(reason string) daq.EventData {
	match := legacyTrip.FindStringSubmatch(reason)
	if match == nil {
		return daq.EventData{}
	}
	return daq.EventData{Limit: match[1], Guard: match[2] == "guard"}
}

// legacyFileWarning finds the warnings of an import that came of its choice of columns.
func legacyFileWarning(message string) daq.EventData {
	if match := legacyMachineTravel.FindStringSubmatch(message); match != nil {
		channel, _ := strconv.Unquote(match[1]) // it was printed by %q
		return daq.EventData{Code: "machine_travel", Channel: channel}
	}
	if legacyColumnChoice.MatchString(message) {
		return daq.EventData{Code: "column_choice"}
	}
	return daq.EventData{}
}
