package controller

import "github.com/sliprig/sliprig/daq"

// The kinds of event that Config.Log is given.
const (
	EventState   = "state"
	EventStep    = "step"
	EventCommand = "command"
	EventLimit   = "limit"
	EventSlip    = "slip"
	EventWarning = "warning"
)

// log tells of an event.
func (cfg *Config) log(kind, message string, data daq.EventData) {
	if cfg.LogData != nil {
		cfg.LogData(kind, message, data)
	} else {
		cfg.Log(kind, message)
	}
}

func (c *Controller) warn(code, message string) {
	c.cfg.log(EventWarning, message, daq.EventData{Code: code})
}

// tripData names the limit or guard, if any, behind the test's state.
func (c *Controller) tripData() daq.EventData {
	return daq.EventData{Limit: c.status.Limit, Guard: c.status.GuardTripped}
}

// logAbout tells of a command to this drive, or warns of it.
func (a *actuator) logAbout(kind, code, message string) {
	a.log(kind, a.name+": "+message, daq.EventData{Code: code, Actuator: a.name})
}
