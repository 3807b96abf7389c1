package storage

import (
	"database/sql"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/capacity"
)

// Analysis is one working-out of a run's results. Earlier ones are kept.
type Analysis struct {
	ID       int64             `json:"-"` // zero until it is stored
	Run      int64             `json:"-"`
	Created  time.Time         `json:"-"`
	Version  int               `json:"-"` // of the methods
	Software string            `json:"-"`
	Settings analysis.Settings `json:"-"`
	Inputs   Inputs            `json:"-"`

	Result      *analysis.Result      `json:"result"`
	Predictions []capacity.Prediction `json:"predictions,omitempty"`
}

// analysesPerWrite keeps each transaction short, since a recording may be waiting for its turn.
const analysesPerWrite = 200

// AddAnalyses stores analyses as their runs' current ones.
func (db *DB) AddAnalyses(all ...Analysis) error {
	all = slices.Clone(all)
	for i := range all {
		all[i].ID = 0 // one that was read back is stored anew
	}
	for some := range slices.Chunk(all, analysesPerWrite) {
		if err := db.write(func(w *writer) { w.addAnalyses(some) }); err != nil {
			return err
		}
	}
	return nil
}

// addAnalyses stores those that have no ID yet, and the inputs of all.
func (w *writer) addAnalyses(all []Analysis) {
	var rows [][]any
	var added []Analysis
	for _, a := range all {
		if a.ID == 0 {
			a.ID = w.exec("INSERT INTO analyses (run_id, created, version, software, settings, detail) VALUES (?, ?, ?, ?, ?, ?)",
				a.Run, stamp(a.Created), a.Version, a.Software, w.encodeJSON(a.Settings), w.encodeJSON(a))
			rows = append(rows, resultRows(a.ID, a)...)
			added = append(added, a)
		}
		w.setInputs(a.ID, a.Inputs)
	}
	w.each("INSERT INTO results VALUES (?, ?, ?, ?, nullif(?, 0))", len(rows), func(i int) []any { return rows[i] })
	w.voidSignatures(added)
}

func resultRows(id int64, a Analysis) (rows [][]any) {
	for _, key := range slices.Sorted(maps.Keys(a.Result.Values)) {
		q := a.Result.Values[key]
		rows = append(rows, []any{id, key, q.Value, q.Unit, q.Uncertainty})
	}
	for key, text := range map[string]string{"slip_case": a.Result.SlipCase, "ductility": a.Result.Ductility, "creep_verdict": a.Result.CreepVerdict} {
		if text != "" {
			rows = append(rows, []any{id, key, text, "", 0})
		}
	}
	for _, p := range a.Predictions {
		rows = append(rows, []any{id, "predicted:" + p.Model, float64(p.Capacity), "N", 0})
		if ratio, ok := p.Ratio(a.Result); ok {
			rows = append(rows, []any{id, "ratio:" + p.Model, ratio, "", 0})
		}
	}
	return rows
}

func (db *DB) analyses(where string, args ...any) ([]Analysis, error) {
	return query(db, func(rows *sql.Rows, a *Analysis) error {
		var created string
		var settings, detail []byte
		in := &a.Inputs
		err := rows.Scan(&a.ID, &a.Run, &created, &a.Version, &a.Software, &settings, &detail,
			&in.Samples, &in.Amendment, &in.Specimen, &in.Settings, &in.Lot, &in.Means)
		a.Created, a.Result = unstamp(created), &analysis.Result{}
		return errors.Join(err, json.Unmarshal(settings, &a.Settings), json.Unmarshal(detail, a))
	}, `SELECT id, run_id, created, version, software, settings, detail,
		coalesce(samples, ''), coalesce(amendment_id, 0), coalesce(specimen_id, 0), coalesce(settings_id, 0), coalesce(lot, ''), coalesce(means, '')
		FROM analyses LEFT JOIN inputs ON analysis_id = id WHERE `+where+" ORDER BY id", args...)
}

// Analyses gives a run's analyses, oldest first.
func (db *DB) Analyses(run int64) ([]Analysis, error) { return db.analyses("run_id = ?", run) }

// CurrentAnalyses gives the latest analysis of each run that has one.
func (db *DB) CurrentAnalyses() (map[int64]Analysis, error) {
	all, err := db.analyses("id IN (SELECT max(id) FROM analyses GROUP BY run_id)")
	current := make(map[int64]Analysis, len(all))
	for _, a := range all {
		current[a.Run] = a
	}
	return current, err
}
