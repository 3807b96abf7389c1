package storage

import (
	"database/sql"
	"encoding/json"

	"github.com/sliprig/sliprig/analysis"
)

// Inputs names what an analysis was made from, beside its Version. An analysis from
// before format version 3 has the zero Inputs.
type Inputs struct {
	RunInputs
	Lot   string // JSON of its bolt lot's pooled tests; empty if it names no lot
	Means string // JSON of the other runs' means behind its predictions; empty if it takes none
}

// RunInputs are the inputs that belong to the run itself. Each is zero where the run has none.
type RunInputs struct {
	Samples   string // the run's digest
	Amendment int64  // the id of its latest amendment that can change a result
	Specimen  int64  // the id of its specimen's latest version
	Settings  int64  // the id of its latest settings
}

// CurrentInputs gives what each run's results should now be made from. Read it before the things
// that it names: a change in between then makes the results look outdated, and never the reverse.
func (db *DB) CurrentInputs() (map[int64]RunInputs, error) {
	type row struct {
		run int64
		RunInputs
	}
	rows, err := query(db, func(rows *sql.Rows, r *row) error {
		return rows.Scan(&r.run, &r.Samples, &r.Amendment, &r.Specimen, &r.Settings)
	}, "SELECT run_id, samples, amendment_id, specimen_id, settings_id FROM current_inputs")
	all := make(map[int64]RunInputs, len(rows))
	for _, r := range rows {
		all[r.run] = r.RunInputs
	}
	return all, err
}

func (w *writer) setInputs(analysis int64, in Inputs) {
	if in != (Inputs{}) {
		w.exec("INSERT OR REPLACE INTO inputs VALUES (?, ?, ?, ?, ?, ?, ?)",
			analysis, in.Samples, in.Amendment, in.Specimen, in.Settings, in.Lot, in.Means)
	}
}

// Settings gives those that a run is to be analysed with. They are zero if none were
// stored, as before format version 3.
func (db *DB) Settings(run int64) (settings analysis.Settings, err error) {
	found, err := query(db, column[[]byte], "SELECT settings FROM settings WHERE run_id = ? ORDER BY id DESC LIMIT 1", run)
	if len(found) == 0 {
		return settings, err
	}
	err = json.Unmarshal(found[0], &settings)
	return settings, err
}

func (w *writer) addSettings(run int64, origin string, settings analysis.Settings) {
	w.exec("INSERT INTO settings (run_id, origin, settings) VALUES (?, ?, ?)", run, origin, w.encodeJSON(settings))
}
