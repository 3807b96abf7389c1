package storage

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq"
)

// Status is how a run stands or ended.
type Status string

// The statuses of a run.
const (
	Recording   Status = "recording"
	Completed   Status = "completed"
	Stopped     Status = "stopped"     // by a limit, a fault or the operator
	Interrupted Status = "interrupted" // its process died
	Imported    Status = "imported"

	importing Status = "importing" // not listed, and removed if its process dies
)

// Run is what is known of a run, apart from its samples.
type Run struct {
	ID        int64
	Kind      string // run, record, jog or import
	Status    Status
	Reason    string // why it stopped
	Started   time.Time
	Duration  time.Duration
	Operator  string
	Simulated bool
	Software  string
	Roles     daq.Roles
	Source    Source
	Specimen  Specimen // as last amended
	Excluded  string   // the reason, if it is
	Digest    string   // of its raw data; empty while it is recording

	// A test that was taken up again after a break has several runs. These are zero if there is none.
	Continues, ContinuedBy int64

	FailureMode string
	SignedBy    string // empty unless a signature stands
	SignedAt    time.Time

	Discarded  string // the reason, if it is
	CountedRun int64  // the test of its specimen that counts in its place; zero if there is none

	// What to store as the run starts. These are not read back with it.
	Settings   analysis.Settings
	SourcePath string // of an imported file
}

// Source is the file from which a run was imported.
type Source struct {
	Name, Digest string
	Part         int
}

// Specimen is a specimen file, with the keys by which runs are listed.
type Specimen struct {
	ID, Series, Group string
	Document          string
}

// Document is a copy of a file with which a run was made.
type Document struct {
	Kind, Name, Text string
}

// Stream is channels that share their times.
type Stream struct {
	Name  string
	Timed bool
}

// Channel is a stored channel, with its calibration as last zeroed or amended.
type Channel struct {
	Name   string
	Stream int // -1 for a derived channel
	daq.Calibration
	Frozen []Span // when it repeated an old reading
}

// ErrNotFound means that there is no such run.
var ErrNotFound = errors.New("no such run")

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

func unstamp(text string) time.Time {
	t, _ := time.Parse(time.RFC3339, text) // a time that was tampered with reads as none
	return t
}

func seconds(s float64) time.Duration { return time.Duration(s*1e6+0.5) * time.Microsecond }

func (db *DB) runs(where string, args ...any) ([]Run, error) {
	known := map[string]daq.Roles{} // most runs share their rig's
	all, err := query(db, func(rows *sql.Rows, r *Run) error {
		var started, roles, signed string
		var duration float64
		err := rows.Scan(&r.ID, &r.Kind, &r.Status, &r.Reason, &started, &duration, &r.Operator, &r.Simulated, &r.Software,
			&roles, &r.Source.Name, &r.Source.Digest, &r.Source.Part, &r.Digest,
			&r.Specimen.ID, &r.Specimen.Series, &r.Specimen.Group, &r.Specimen.Document, &r.Excluded, &r.FailureMode, &r.SignedBy, &signed,
			&r.Discarded, &r.CountedRun)
		r.Started, r.Duration = unstamp(started), seconds(duration)
		if signed != "" {
			r.SignedAt = unstamp(signed)
		}
		var seen bool
		r.Roles, seen = known[roles]
		if !seen {
			err = errors.Join(err, json.Unmarshal([]byte(roles), &r.Roles))
			known[roles] = r.Roles
		}
		return err
	}, `SELECT id, kind, status, reason, started, duration_s, operator, simulated, software, roles, source_name, source_digest,
		source_part, digest, specimen, series, group_name, specimen_document, excluded, failure_mode, signed_by, signed_at,
		discarded, counted_run FROM all_runs `+where, args...)
	if err != nil {
		return nil, err
	}
	return all, errors.Join(db.addLinks(all), db.showAbandoned(all))
}

// Runs lists the runs, oldest first, the discarded ones too.
func (db *DB) Runs() ([]Run, error) { return db.runs("ORDER BY id") }

// RunsBetween lists the runs from one number to another, oldest first.
func (db *DB) RunsBetween(first, last int64) ([]Run, error) {
	return db.runs("WHERE id BETWEEN ? AND ? ORDER BY id", first, last)
}

func (db *DB) latest(where string, args ...any) (Run, error) {
	runs, err := db.runs("WHERE "+where+" ORDER BY id DESC LIMIT 1", args...)
	if len(runs) == 0 {
		if err == nil {
			err = ErrNotFound
		}
		return Run{}, err
	}
	return runs[0], nil
}

// Run gives a run by its number.
func (db *DB) Run(id int64) (Run, error) { return db.latest("id = ?", id) }

// Last gives the run with the highest number.
func (db *DB) Last() (Run, error) { return db.latest("1") }

// Latest gives a specimen's latest test. A run that was discarded, or only relieved the frame, is none.
func (db *DB) Latest(specimen string) (Run, error) { return db.latestOf(specimen, "discarded = ''") }

func (db *DB) latestOf(specimen, where string) (Run, error) {
	return db.latest("id IN (SELECT run_id FROM specimens WHERE specimen = ?1) AND specimen = ?1 AND NOT (kind = 'run' AND roles = '{}') AND "+where, specimen)
}

// Relief reports whether the run only relieved the frame or jogged, and so tested nothing.
func (r Run) Relief() bool { return r.Kind == "jog" || r.Kind == "run" && len(r.Roles.Load) == 0 }

// LastTest gives the latest run that drove or recorded a test, and the runs after it that only moved the frame.
func (db *DB) LastTest(simulated bool) (test Run, since []Run, err error) {
	test, err = db.latest("kind IN ('run', 'record') AND roles <> '{}' AND simulated = ? AND (kind = 'run' OR specimen <> '')", simulated)
	if err != nil {
		return test, nil, err
	}
	since, err = db.runs("WHERE id > ? AND kind IN ('run', 'jog') AND simulated = ? ORDER BY id", test.ID, simulated)
	return test, since, err
}

// SpecimenIDs lists the ids that a run's specimen has had, oldest first.
func (db *DB) SpecimenIDs(run int64) ([]string, error) {
	return query(db, column[string], "SELECT specimen FROM specimens WHERE run_id = ? ORDER BY id", run)
}

// Find gives a run by its number, or else a specimen's latest test. "specimen:ID"
// names a specimen whose id could be a run's number.
func (db *DB) Find(name string) (Run, error) {
	if id, err := strconv.ParseInt(name, 10, 64); err == nil && strconv.FormatInt(id, 10) == name {
		if run, err := db.Run(id); !errors.Is(err, ErrNotFound) {
			return run, err
		}
	}
	run, err := db.findSpecimen(name)
	if id, explicit := strings.CutPrefix(name, "specimen:"); explicit && id != "" && errors.Is(err, ErrNotFound) {
		run, err = db.findSpecimen(id)
	}
	if name == "" || errors.Is(err, ErrNotFound) {
		return Run{}, fmt.Errorf("%w or specimen as %q in %s; \"sliprig runs\" lists them", ErrNotFound, name, db.Path())
	}
	return run, err
}

// findSpecimen gives a discarded run only if the specimen has no other, so that it can be restored.
func (db *DB) findSpecimen(id string) (Run, error) {
	run, err := db.Latest(id)
	if errors.Is(err, ErrNotFound) {
		return db.latestOf(id, "discarded <> ''")
	}
	return run, err
}

// Documents gives the files with which a run was made.
func (db *DB) Documents(run int64) ([]Document, error) {
	return query(db, func(rows *sql.Rows, d *Document) error { return rows.Scan(&d.Kind, &d.Name, &d.Text) },
		"SELECT kind, name, text FROM documents WHERE run_id = ? AND kind <> 'continues' ORDER BY rowid", run)
}

// Layout is a run's streams and channels.
type Layout struct {
	Streams  []Stream
	Channels []Channel
}

// Columns lists the places in Channels of a stream's columns.
func (l Layout) Columns(stream int) []int {
	var places []int
	for i, c := range l.Channels {
		if c.Stream == stream {
			places = append(places, i)
		}
	}
	return places
}

// Layout gives a run's streams and channels.
func (db *DB) Layout(run int64) (l Layout, err error) {
	l.Streams, err = query(db, func(rows *sql.Rows, s *Stream) error { return rows.Scan(&s.Name, &s.Timed) },
		"SELECT name, timed FROM streams WHERE run_id = ? ORDER BY stream", run)
	if err != nil {
		return l, err
	}
	l.Channels, err = query(db, func(rows *sql.Rows, c *Channel) error {
		var spec []byte
		return errors.Join(rows.Scan(&c.Name, &c.Stream, &spec), json.Unmarshal(spec, &c.Calibration))
	}, `SELECT name, coalesce(stream, -1), spec FROM channels
		JOIN (SELECT channel, spec, max(id) FROM calibrations WHERE run_id = ?1 GROUP BY channel) ON channel = name
		WHERE run_id = ?1 ORDER BY position`, run)
	if err != nil {
		return l, err
	}
	return l, db.addFrozen(run, l.Channels)
}

// encodeJSON gives text, or fails the transaction.
func (w *writer) encodeJSON(v any) string {
	text, err := json.Marshal(v)
	if w.err == nil {
		w.err = err
	}
	return string(text)
}

func (w *writer) addSpecimen(run int64, s Specimen) {
	w.exec("INSERT INTO specimens (run_id, specimen, series, group_name, document) VALUES (?, ?, ?, ?, ?)",
		run, s.ID, s.Series, s.Group, s.Document)
}

func (w *writer) addCalibrations(run int64, origin string, channels []Channel) {
	w.each("INSERT INTO calibrations (run_id, channel, origin, spec) VALUES (?, ?, ?, ?)", len(channels), func(i int) []any {
		return []any{run, channels[i].Name, origin, w.encodeJSON(channels[i].Calibration)}
	})
}

func (w *writer) addRun(r Run, layout Layout, documents []Document) int64 {
	id := w.exec(`INSERT INTO runs (kind, status, started, operator, simulated, software, roles, source_name, source_digest, source_part)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, r.Kind, r.Status, stamp(r.Started), r.Operator, r.Simulated, r.Software,
		w.encodeJSON(r.Roles), r.Source.Name, r.Source.Digest, r.Source.Part)
	if r.Specimen.ID != "" {
		w.addSpecimen(id, r.Specimen)
	}
	if r.Settings != (analysis.Settings{}) {
		w.addSettings(id, "start", r.Settings)
	}
	if r.SourcePath != "" {
		w.exec("INSERT INTO sources VALUES (?, ?)", id, r.SourcePath)
	}
	if r.Continues != 0 {
		w.link(id, r.Continues)
	}
	for _, d := range documents {
		w.exec("INSERT INTO documents VALUES (?, ?, ?, ?)", id, d.Kind, d.Name, d.Text)
	}
	w.each("INSERT INTO streams (run_id, stream, name, timed) VALUES (?, ?, ?, ?)", len(layout.Streams), func(i int) []any {
		return []any{id, i, layout.Streams[i].Name, layout.Streams[i].Timed}
	})
	w.each("INSERT INTO channels VALUES (?, ?, ?, nullif(?, -1))", len(layout.Channels), func(i int) []any {
		return []any{id, i, layout.Channels[i].Name, layout.Channels[i].Stream}
	})
	w.addCalibrations(id, "start", layout.Channels)
	return id
}
