package storage

import (
	"database/sql"
	"encoding/json"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
)

// Amendment is a person's correction to a run. What it replaces is kept.
type Amendment struct {
	Created  time.Time
	Operator string
	Kind     string // specimen, calibration, columns, slip_load, exclude, include, discard or restore
	Change   string // in words
	Reason   string
	SlipLoad unit.Force // for slip_load; zero returns to the rule

	// What to store. Amendments does not read these back.
	Specimen *Specimen
	Channels []Channel
	Choice   *Choice

	VoidsSignatures bool // it changes what the specimen is, whatever it does to the results
}

// Choice is which of an import's channels play each role, and what choosing them showed.
type Choice struct {
	Roles    daq.Roles
	Warnings []string
}

// FileWarnings gives what reading an imported run's file showed, with its columns as last amended.
func (db *DB) FileWarnings(run int64) (warnings []string, err error) {
	amended, err := query(db, column[[]byte], "SELECT warnings FROM choices WHERE run_id = ? ORDER BY id DESC LIMIT 1", run)
	switch {
	case err != nil:
		return nil, err
	case len(amended) > 0:
		err = json.Unmarshal(amended[0], &warnings)
		return warnings, err
	}
	return query(db, column[string], "SELECT message FROM events WHERE run_id = ? AND kind = 'warning' ORDER BY seq", run)
}

// Amend stores amendments to a run, all or none.
func (db *DB) Amend(run int64, all ...Amendment) error {
	return db.write(func(w *writer) { w.amend(run, all) })
}

func (w *writer) amend(run int64, all []Amendment) {
	for _, a := range all {
		w.exec("INSERT INTO amendments (run_id, created, operator, kind, change, reason, slip_load_n) VALUES (?, ?, ?, ?, ?, ?, ?)",
			run, stamp(a.Created), a.Operator, a.Kind, a.Change, a.Reason, float64(a.SlipLoad))
		if a.Specimen != nil {
			w.addSpecimen(run, *a.Specimen)
		}
		if c := a.Choice; c != nil {
			w.exec("INSERT INTO choices (run_id, roles, warnings) VALUES (?, ?, ?)", run, w.encodeJSON(c.Roles), w.encodeJSON(c.Warnings))
		}
		w.addCalibrations(run, "amendment", a.Channels)
		if a.VoidsSignatures {
			w.voidAllSignatures(run, a.Created)
		}
	}
}

// Amendments gives a run's amendments, oldest first.
func (db *DB) Amendments(run int64) ([]Amendment, error) {
	return query(db, func(rows *sql.Rows, a *Amendment) error {
		var created string
		err := rows.Scan(&created, &a.Operator, &a.Kind, &a.Change, &a.Reason, &a.SlipLoad)
		a.Created = unstamp(created)
		return err
	}, "SELECT created, operator, kind, change, reason, slip_load_n FROM amendments WHERE run_id = ? ORDER BY id", run)
}
