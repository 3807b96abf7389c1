// Package storage keeps runs in one SQLite file: raw samples, which never
// change, and beside them the calibrations, specimen data, events and results.
// docs/database.md gives the format.
package storage

import (
	"context"
	"database/sql"
	"database/sql/driver"
	_ "embed"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/mattn/go-sqlite3"
)

//go:embed schema.sql
var schema string

//go:embed schema2.sql
var schema2 string

// migrations[n] takes a database from format version n to n+1.
var migrations = []string{schema, schema2}

const applicationID = 0x534C4950 // "SLIP"

// ErrRefused marks a file that is left untouched because it is not a database
// that this version can use.
var ErrRefused = errors.New("it has not been changed")

// DB is a lab's database. It is safe for concurrent use, also by several processes.
type DB struct {
	sql      *sql.DB
	path     string
	readOnly bool
}

// Open opens a database, creating or upgrading it as needed. Runs whose recorder
// has died are marked interrupted.
func Open(path string) (*DB, error) { return open(path, migrations) }

func open(path string, steps []string) (*DB, error) {
	whole, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(filepath.Dir(whole)); err != nil {
		return nil, fmt.Errorf("%s: its folder does not exist; make it, or check the path", path)
	}
	if target, err := filepath.EvalSymlinks(whole); err == nil {
		whole = target
		// An ordinary connection would write to it: a journal, or a checkpoint.
		look := connect(whole, "immutable=1")
		_, err := version(look, len(steps))
		err = errors.Join(err, look.Close())
		if errors.Is(err, ErrRefused) {
			return nil, fmt.Errorf("%s %w", path, err)
		}
	}
	if err := makeWritable(whole); err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	db := &DB{sql: connect(whole, "_synchronous=FULL&_foreign_keys=on&_busy_timeout=3000&_txlock=immediate"), path: whole}
	if err := db.migrate(steps); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("%s %w", path, err)
	}
	db.recoverRuns()
	return db, nil
}

type connector struct {
	dsn   string
	setup string // run on each connection
}

func (c connector) Connect(context.Context) (driver.Conn, error) { return c.Driver().Open(c.dsn) }

func (c connector) Driver() driver.Driver {
	return &sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		// A log that grew while an outside reader held it shrinks again.
		_, err := conn.Exec("PRAGMA journal_size_limit = 8388608;"+c.setup, nil)
		return err
	}}
}

func connect(path, options string, setup ...string) *sql.DB {
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options + "&_stmt_cache_size=32"}
	db := sql.OpenDB(connector{uri.String(), strings.Join(setup, "")})
	const idle = 8 // connections, so that those of parallel readers keep their prepared statements
	db.SetMaxIdleConns(idle)
	return db
}

type querier interface {
	QueryRow(query string, args ...any) *sql.Row
}

func version(q querier, newest int) (int, error) {
	var id, v, tables int
	err := q.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&id, &v, &tables)
	if failure, ok := errors.AsType[sqlite3.Error](err); ok && failure.Code == sqlite3.ErrNotADB {
		return 0, fmt.Errorf("is not a database; check the path (%w)", ErrRefused)
	}
	switch {
	case err != nil:
		return 0, fmt.Errorf("cannot be read: %w", err)
	case id != applicationID && (id != 0 || v != 0 || tables > 0):
		return 0, fmt.Errorf("is some other program's database; check the path (%w)", ErrRefused)
	case v > newest:
		return 0, fmt.Errorf("has format version %d, and this sliprig knows up to %d; use a newer sliprig (%w)", v, newest, ErrRefused)
	}
	return v, nil
}

// migrate brings the format up to date in one transaction, after a backup.
func (db *DB) migrate(steps []string) error {
	from, err := version(db.sql, len(steps))
	if err != nil {
		return err
	}
	if from > 0 && from < len(steps) {
		backup := fmt.Sprintf("%s.v%d.bak", db.path, from)
		for n := 2; exists(backup); n++ {
			backup = fmt.Sprintf("%s.v%d-%d.bak", db.path, from, n)
		}
		if err := db.Backup(backup); err != nil {
			return fmt.Errorf("needs an upgrade, but its backup failed: %w", err)
		}
	}
	if from < len(steps) {
		err = db.write(func(tx *writer) {
			from, tx.err = version(tx.tx, len(steps)) // another process may have been first
			for _, step := range steps[from:] {
				tx.exec(step)
			}
			tx.exec(remakeViews())
			tx.exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(steps)))
		})
	}
	if err == nil {
		_, err = db.sql.Exec("PRAGMA journal_mode = WAL")
	}
	if err == nil {
		err = db.refreshViews()
	}
	if err != nil {
		return fmt.Errorf("cannot be set up: %w", err)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Path is the database's file.
func (db *DB) Path() string { return db.path }

// Close closes the database.
func (db *DB) Close() error { return db.sql.Close() }

// Backup writes a consistent copy to a new file, also while a run is recording.
func (db *DB) Backup(path string) error {
	if exists(path) {
		return fmt.Errorf("%s: %w; choose another name", path, os.ErrExist)
	}
	partial := fmt.Sprintf("%s.%d.partial", path, os.Getpid())
	defer os.Remove(partial)
	if _, err := db.sql.Exec("VACUUM INTO ?", partial); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	file, err := os.OpenFile(partial, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(partial, path)
}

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

func (db *DB) write(f func(*writer)) error {
	if db.readOnly {
		return ErrReadOnly
	}
	tx, err := db.sql.Begin()
	if err != nil {
		return err
	}
	w := &writer{tx: tx}
	f(w)
	if w.err != nil {
		_ = tx.Rollback() // SQLite may have rolled back already; the first error is the one that matters
		return w.err
	}
	return tx.Commit()
}

// query reads all of a query's rows before it returns, so that no reader holds
// the write-ahead log open for long.
func query[T any](db *DB, scan func(*sql.Rows, *T) error, text string, args ...any) ([]T, error) {
	rows, err := db.sql.Query(plannedOnce(text), args...)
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
func (db *DB) row(text string, args ...any) *sql.Row {
	return db.sql.QueryRow(plannedOnce(text), args...)
}

// plannedOnce hides a query's parameters from SQLite's planner, behind a plus that changes no value.
// A plan that has looked at a parameter is parsed and made again at each use, which takes longer than most queries do.
func plannedOnce(text string) string { return strings.ReplaceAll(text, "?", "+?") }

func column[T any](rows *sql.Rows, v *T) error { return rows.Scan(v) }
