package storage

import (
	"database/sql"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
)

// Several processes may work on one database, and none holds a lock while it thinks. So each notes
// the State, reads, and decides. Its write is then refused with ErrChanged if the State has moved on.

// ErrChanged refuses a write that was decided on results which are no longer the current ones.
var ErrChanged = errors.New("the results have changed since they were shown; look at them again")

// A state has two parts, from the view current_state: what people have stored, then " / " and the latest analysis.
const stateQuery = "SELECT inputs || analyses FROM current_state"

// State changes whenever a test begins, ends, is amended or is analysed. Its form is not fixed.
func (db *DB) State() (state string, err error) {
	err = db.row(stateQuery).Scan(&state)
	return state, err
}

// state is State inside a transaction.
func (w *writer) state() (state string) {
	if w.err == nil {
		w.err = w.tx.QueryRow(stateQuery).Scan(&state)
	}
	return state
}

// expect fails the transaction unless the database is in a State.
func (w *writer) expect(state string) {
	if now := w.state(); w.err == nil && now != state {
		w.err = ErrChanged
	}
}

// MarkSettled notes that the current results agree with each other, in a State.
// Analyses may have been added since that State.
func (db *DB) MarkSettled(state string) error {
	return db.write(func(w *writer) { w.markSettled(state) })
}

func (w *writer) markSettled(state string) {
	inputs, _, _ := strings.Cut(state, " / ")
	w.exec("DELETE FROM settled")
	w.exec("INSERT INTO settled SELECT ? || analyses FROM current_state", inputs)
}

// Settled reports whether nothing has changed since every result was last up to date.
func (db *DB) Settled() bool {
	settled := false
	// A failure leaves it false, and shows in the reads that follow.
	_ = db.row("SELECT state = inputs || analyses FROM settled, current_state").Scan(&settled)
	return settled && (!db.readOnly || len(db.abandonedRuns()) == 0)
}

// CountUnsignedOfOlderMethods counts the runs whose results are of an older analysis.Version, and have no signature.
func (db *DB) CountUnsignedOfOlderMethods() (count int) {
	// A failure leaves it zero, and shows in the reads that follow.
	_ = db.row(`SELECT count(*) FROM current_analyses c WHERE older_methods
		AND NOT EXISTS (SELECT 1 FROM signatures WHERE run_id = c.run_id AND voided = '')`).Scan(&count)
	return count
}

// Change is what people have decided, by run.
type Change struct {
	Amendments map[int64][]Amendment
	Settings   map[int64]analysis.Settings
	Signatures map[int64]Signature
}

// Apply stores all of a change or none of it, if the database is still in a State.
func (db *DB) Apply(state string, c Change) error {
	return db.write(func(w *writer) {
		w.expect(state)
		for _, run := range slices.Sorted(maps.Keys(c.Amendments)) {
			w.amend(run, c.Amendments[run])
		}
		for _, run := range slices.Sorted(maps.Keys(c.Settings)) {
			w.addSettings(run, "reprocess", c.Settings[run])
		}
		for run, signature := range c.Signatures {
			w.sign(run, signature)
		}
	})
}

// Settle stores the analyses that bring the database up to date, if it is still in a State. Of an
// analysis that is stored already, only the Inputs are renewed. retests gives, for each run that
// does not count, the test of its specimen that does.
//
// The database is then Settled, unless some run's own inputs still differ from its analysis's.
func (db *DB) Settle(state string, analyses []Analysis, retests map[int64]int64) error {
	for {
		some := analyses[:min(analysesPerWrite, len(analyses))]
		analyses = analyses[len(some):]
		err := db.write(func(w *writer) {
			w.expect(state)
			w.addAnalyses(some)
			state = w.state()
			if len(analyses) == 0 {
				w.finishSettling(state, retests)
			}
		})
		if err != nil || len(analyses) == 0 {
			return err
		}
	}
}

func (w *writer) finishSettling(state string, retests map[int64]int64) {
	w.exec("DELETE FROM retests")
	for run, counted := range retests {
		w.exec("INSERT INTO retests VALUES (?, ?)", run, counted)
	}
	w.markSettled(state)
	w.exec("DELETE FROM settled WHERE EXISTS (SELECT 1 FROM current_analyses WHERE inputs_changed)")
}

// Histories gives a text for each run that changes whenever the run ends, or is analysed,
// amended, noted or signed. Its form is not fixed.
func (db *DB) Histories() (map[int64]string, error) {
	type row struct {
		run     int64
		history string
	}
	// Times are in it, since a restored backup may come to other contents under the same ids.
	rows, err := query(db, func(rows *sql.Rows, r *row) error { return rows.Scan(&r.run, &r.history) },
		`SELECT id, json_array(started, status, digest,
		(SELECT id || created FROM analyses WHERE run_id = r.id ORDER BY id DESC LIMIT 1),
		(SELECT count(*) || max(created) FROM amendments WHERE run_id = r.id),
		(SELECT count(*) || max(created) || sum(withdrawn <> '') FROM notes WHERE run_id = r.id),
		(SELECT count(*) || max(created) || sum(voided <> '') FROM signatures WHERE run_id = r.id)) FROM runs r`)
	histories := make(map[int64]string, len(rows))
	for _, r := range rows {
		histories[r.run] = r.history
	}
	return histories, err
}
