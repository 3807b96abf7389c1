package storage

import (
	"database/sql"
	"encoding/json"
	"time"

	"github.com/sliprig/sliprig/daq"
)

// Event is something that happened during a run. People read its Message, and programs its Data.
type Event struct {
	Time    time.Duration
	Kind    string
	Message string
	Data    daq.EventData
}

// The kinds of event that a run's recorder adds to the controller's.
const (
	EventCheck   = "check"   // a finding of the checks before motion
	EventGap     = "gap"     // a device stopped or began again to answer
	EventQuality = "quality" // a channel's readings stopped being good
	EventBreak   = "break"   // the test goes on, after a break
	EventColumns = "columns" // an imported file's channels, each with its column's number
	EventTravel  = "travel"  // what the actuators were told in all, at the end
	EventLoad    = "load"    // the run left a load on the frame
	EventNote    = "note"    // the operator's
	EventPolling = "polling" // a device's counts, at the end
)

// Events gives a run's events in order.
func (db *DB) Events(run int64) ([]Event, error) { return db.events("run_id = ?", run) }

func (db *DB) events(where string, args ...any) ([]Event, error) {
	return query(db, scanEvent, "SELECT time_s, kind, message, data FROM events LEFT JOIN event_data USING (run_id, seq) WHERE "+where+" ORDER BY seq", args...)
}

func scanEvent(rows *sql.Rows, e *Event) error {
	var at float64
	var data []byte
	if err := rows.Scan(&at, &e.Kind, &e.Message, &data); err != nil {
		return err
	}
	e.Time = seconds(at)
	if data == nil {
		e.Data = legacyData(e.Kind, e.Message)
		return nil
	}
	return json.Unmarshal(data, &e.Data)
}

// addEvents numbers events from first. Writing them again leaves the same.
func (w *writer) addEvents(run int64, first int, events []Event) {
	w.each("INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?, ?)", len(events), func(i int) []any {
		return []any{run, first + i, events[i].Time.Seconds(), events[i].Kind, events[i].Message}
	})
	for i, e := range events {
		// Data that cannot be encoded, such as a load that is no number, must not fail the samples' commit.
		if data, err := json.Marshal(e.Data); err == nil && e.Data != (daq.EventData{}) {
			w.exec("INSERT OR IGNORE INTO event_data VALUES (?, ?, ?)", run, first+i, string(data))
		}
	}
}
