package storage

import (
	"database/sql"
	"errors"

	"github.com/mattn/go-sqlite3"

	"github.com/sliprig/sliprig/internal/safefile"
)

// writer is a transaction that remembers its first error and then does nothing.
type writer struct {
	tx  *sql.Tx
	err error
}

// exec runs a statement and gives the id of the row that it inserted.
func (w *writer) exec(query string, args ...any) (id int64) {
	if w.err == nil {
		var result sql.Result
		result, w.err = w.tx.Exec(query, args...)
		if w.err == nil {
			id, w.err = result.LastInsertId()
		}
	}
	return id
}

// each runs one statement for n rows.
func (w *writer) each(query string, n int, args func(i int) []any) {
	if w.err != nil || n == 0 {
		return
	}
	var statement *sql.Stmt
	statement, w.err = w.tx.Prepare(query)
	if w.err != nil {
		return
	}
	defer statement.Close()
	for i := 0; i < n && w.err == nil; i++ {
		_, w.err = statement.Exec(args(i)...)
	}
}

// ErrLocked means that a write gave up waiting for its turn.
var ErrLocked = errors.New("another program holds the database's write lock, as a database browser does until its changes are saved")

func (db *DB) write(f func(*writer)) error {
	if db.readOnly {
		return ErrReadOnly
	}
	if db.file.Load().moved() {
		return errMoved
	}
	tx, err := db.sql.Begin()
	if err != nil {
		return nameLock(err)
	}
	w := &writer{tx: tx}
	f(w)
	if w.err != nil {
		_ = tx.Rollback() // SQLite may have rolled back already; the first error is the one that matters
		return w.err
	}
	safefile.BeforeCommit()
	return nameLock(tx.Commit())
}

// nameLock turns SQLite's "database is locked" into ErrLocked.
func nameLock(err error) error {
	if failure, ok := errors.AsType[sqlite3.Error](err); ok && failure.Code == sqlite3.ErrBusy {
		return ErrLocked
	}
	return err
}

// query reads all of a query's rows before it returns, so that no reader holds
// the write-ahead log open for long.
func query[T any](db *DB, scan func(*sql.Rows, *T) error, text string, args ...any) (all []T, err error) {
	err = db.read(func() error {
		all, err = queryOnce(db, scan, text, args...)
		return err
	})
	return all, err
}

func queryOnce[T any](db *DB, scan func(*sql.Rows, *T) error, text string, args ...any) ([]T, error) {
	rows, err := db.sql.Query(text, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		all = append(all, *new(T))
		if err := scan(rows, &all[len(all)-1]); err != nil {
			return nil, err
		}
	}
	return all, rows.Err()
}

// row is query for one row.
func (db *DB) row(text string, args ...any) oneRow { return oneRow{db, text, args} }

type oneRow struct {
	db   *DB
	text string
	args []any
}

// Scan runs the query.
func (r oneRow) Scan(into ...any) error {
	return r.db.read(func() error { return r.db.sql.QueryRow(r.text, r.args...).Scan(into...) })
}

func column[T any](rows *sql.Rows, v *T) error { return rows.Scan(v) }
