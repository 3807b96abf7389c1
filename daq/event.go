package daq

// EventData is what a program needs of an event, whose message is only for people. Quantities
// are in SI. A field that does not apply is zero. Its JSON form is part of the storage format.
type EventData struct {
	Code string `json:"code,omitempty"` // which command or warning it is

	State string `json:"state,omitempty"` // that the test entered
	Step  int    `json:"step,omitempty"`  // its number in the procedure, from 1
	Ended bool   `json:"ended,omitempty"` // the step ended; otherwise it began
	Limit string `json:"limit,omitempty"` // the key of the limit or guard that tripped
	Guard bool   `json:"guard,omitempty"` // Limit is a guard

	Actuator string `json:"actuator,omitempty"`
	Device   string `json:"device,omitempty"`
	Channel  string `json:"channel,omitempty"`

	Velocity float64 `json:"velocity,omitempty"` // as commanded, positive when loading
	Travel   float64 `json:"travel,omitempty"`   // likewise
	Load     float64 `json:"load,omitempty"`
	Doubtful bool    `json:"doubtful,omitempty"` // Load cannot be trusted

	Columns *FileColumns `json:"columns,omitempty"` // of an imported file
}

// FileColumns is where an imported file had its channels, so that an amendment can name them as the import did.
type FileColumns struct {
	Numbers map[string]int `json:"numbers"`        // of each channel's column, from 1
	Time    string         `json:"time,omitempty"` // the channel that timed the others
}
