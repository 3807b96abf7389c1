package storage

import (
	_ "embed"
	"slices"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/analysis"
)

//go:embed views.sql
var viewsTemplate string

func views() string { return strings.ReplaceAll(viewsTemplate, "?", strconv.Itoa(analysis.Version)) }

func remakeViews() string {
	return "DROP VIEW IF EXISTS current_results; DROP VIEW IF EXISTS run_list; DROP TABLE IF EXISTS settled;\n" + views()
}

func (db *DB) viewsAreCurrent() (bool, error) {
	made, err := query(db, column[string], "SELECT sql FROM sqlite_schema WHERE name IN ('run_list', 'current_results', 'settled')")
	differs := func(text string) bool { return !strings.Contains(views(), text) }
	return len(made) == strings.Count(views(), "CREATE ") && !slices.ContainsFunc(made, differs), err
}

// refreshViews makes the views again, if an earlier release made them. On a full disk, the earlier ones serve.
func (db *DB) refreshViews() error {
	current, err := db.viewsAreCurrent()
	if err == nil && !current {
		_ = db.write(func(w *writer) { w.exec(remakeViews()) })
	}
	return err
}

// State changes whenever a run ends or is amended. Its form is not fixed.
func (db *DB) State() (state string, err error) {
	err = db.row(`SELECT format('%d %d %d', (SELECT max(id) FROM runs), (SELECT count(*) FROM runs WHERE status IN (?, ?)),
		(SELECT max(id) FROM amendments))`, Recording, importing).Scan(&state)
	return state, err
}

// MarkSettled notes that the current results agree with each other, in a State.
func (db *DB) MarkSettled(state string) error {
	return db.write(func(w *writer) {
		w.exec("DELETE FROM settled")
		w.exec("INSERT INTO settled SELECT format('%s %d', ?, max(id)) FROM analyses", state)
	})
}

// Settled reports whether nothing has changed since MarkSettled.
func (db *DB) Settled() bool {
	state, err := db.State()
	settled := false
	if err == nil { // a file that lacks the table is not settled
		_ = db.row("SELECT state = (SELECT format('%s %d', ?, max(id)) FROM analyses) FROM settled", state).Scan(&settled)
	}
	return settled
}
