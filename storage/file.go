package storage

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/mattn/go-sqlite3"
)

// file is a database's file, and how to connect to it. A DB goes on to another file
// when its own is moved (moved.go), or is changed under a reader (readonly.go).
type file struct {
	path    string
	options string // of the driver
	setup   string // SQL to run on each connection

	// The file and its log as they were when it was opened. Either is nil if it is not known.
	main, log os.FileInfo

	unlocked bool                // it is read without SQLite's locks, so a writer could change it unseen
	anchor   *sqlite3.SQLiteConn // of a writer: stays with the file, wherever that is moved
}

const (
	writerOptions = "_synchronous=FULL&_foreign_keys=on&_txlock=immediate" + waitForLock
	waitForLock   = "&_busy_timeout=3000" // ms

	// idleConnections lets parallel readers keep their prepared statements.
	idleConnections = 8
)

func (f *file) logPath() string { return f.path + "-wal" }

func (f *file) connect() (*sqlite3.SQLiteConn, error) {
	if f.moved() { // SQLite would open whatever is at the path now, with this file's log
		return nil, errMoved
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(f.path), "/"), RawQuery: f.options + "&_stmt_cache_size=32"}
	opened, err := (&sqlite3.SQLiteDriver{}).Open(uri.String())
	if err != nil {
		return nil, err
	}
	conn := opened.(*sqlite3.SQLiteConn)
	// A log that grew while an outside reader held it shrinks again.
	if _, err := conn.Exec("PRAGMA journal_size_limit = 8388608;"+f.setup, nil); err != nil {
		_ = conn.Close() // the first error is the one that matters
		return nil, err
	}
	return conn, nil
}

// newDB connects to a file when it is first used.
func newDB(f *file, readOnly bool) *DB {
	db := &DB{path: f.path, readOnly: readOnly, closing: make(chan struct{})}
	db.sql = sql.OpenDB(connector{db})
	db.use(f)
	return db
}

// use sends every later query to a file.
func (db *DB) use(f *file) {
	db.file.Store(f)
	db.sql.SetMaxIdleConns(0) // which closes those to the file before
	db.sql.SetMaxIdleConns(idleConnections)
}

// connector connects to a DB's current file.
type connector struct{ db *DB }

func (c connector) Driver() driver.Driver { return &sqlite3.SQLiteDriver{} }

func (c connector) Connect(context.Context) (driver.Conn, error) {
	f := c.db.file.Load()
	conn, err := f.connect()
	if err != nil {
		return nil, err
	}
	return connection{conn, c.db, f}, nil
}

// connection is dropped by the pool once its DB has gone on to another file.
type connection struct {
	*sqlite3.SQLiteConn
	db   *DB
	file *file
}

// IsValid implements driver.Validator.
func (c connection) IsValid() bool { return c.db.file.Load() == c.file }

// ResetSession implements driver.SessionResetter.
func (c connection) ResetSession(context.Context) error {
	if !c.IsValid() {
		return driver.ErrBadConn
	}
	return nil
}
