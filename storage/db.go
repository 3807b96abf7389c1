// Package storage keeps runs in one SQLite file: raw samples, which never
// change, and beside them the calibrations, specimen data, events and results.
// docs/database.md gives the format.
package storage

import (
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/mattn/go-sqlite3"
)

//go:embed schema.sql
var schema string

//go:embed schema2.sql
var schema2 string

//go:embed schema3.sql
var schema3 string

// migrations[n] takes a database from format version n to n+1.
var migrations = []string{schema, schema2, schema3}

const applicationID = 0x534C4950 // "SLIP"

// ErrRefused marks a file that is left untouched because it is not a database
// that this version can use.
var ErrRefused = errors.New("it has not been changed")

// DB is a lab's database. It is safe for concurrent use, also by several processes.
type DB struct {
	sql      *sql.DB
	path     string // as it was opened
	readOnly bool

	file      atomic.Pointer[file]
	moving    sync.Mutex // guards the file's anchor, and the change to another file
	recording atomic.Int32

	closing   chan struct{}
	closeOnce sync.Once
	watching  sync.WaitGroup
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
		look := newDB(&file{path: whole, options: "immutable=1"}, true)
		_, err := version(look.sql, len(steps))
		err = errors.Join(err, look.Close())
		if errors.Is(err, ErrRefused) {
			return nil, fmt.Errorf("%s %w", path, err)
		}
	}
	if err := makeWritable(whole); err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	db := newDB(&file{path: whole, options: writerOptions}, false)
	if err := db.migrate(steps); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("%s %w", path, err)
	}
	db.watchPath()
	db.recoverRuns()
	return db, nil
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
		err := db.copyTo(vacantPath(fmt.Sprintf("%s.v%d", db.path, from), ".bak"))
		if err != nil && !errors.Is(err, os.ErrExist) { // or another process has just made it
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
		err = db.anchor()
	}
	if err == nil {
		err = db.refreshViews()
	}
	if err != nil {
		return fmt.Errorf("cannot be set up: %w", err)
	}
	return nil
}

// anchor puts the file in WAL mode, and notes which file it is.
func (db *DB) anchor() error {
	f := &file{path: db.path, options: writerOptions}
	if err := f.openAnchor(); err != nil {
		return nameLock(err)
	}
	db.use(f)
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Path is the database's file. It changes if a recording has to go on in a copy; see MovedError.
func (db *DB) Path() string { return db.file.Load().path }

// Close closes the database.
func (db *DB) Close() error {
	db.closeOnce.Do(func() { close(db.closing) })
	db.watching.Wait()
	err := db.sql.Close()
	if anchor := db.file.Load().anchor; anchor != nil {
		err = errors.Join(err, anchor.Close())
	}
	return err
}
