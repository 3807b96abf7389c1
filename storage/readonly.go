package storage

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

// ErrReadOnly refuses a change to a database that is write-protected, or open for reading only.
var ErrReadOnly = errors.New("it can only be read")

// OpenReadOnly opens a database of any known format without changing or migrating it, also
// on read-only media. A run whose recorder has died reads as interrupted.
func OpenReadOnly(path string) (*DB, error) {
	whole, err := filepath.Abs(path)
	if err == nil {
		whole, err = filepath.EvalSymlinks(whole)
	}
	if err != nil {
		return nil, err
	}
	options := readOptions(whole) + "&_busy_timeout=3000"
	look := connect(whole, options)
	defer look.Close()
	v, err := version(look, len(migrations))
	if err == nil && v == 0 {
		err = fmt.Errorf("is empty (%w)", ErrRefused)
	}
	if err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	db := &DB{sql: look, path: whole, readOnly: true}
	if current, _ := db.viewsAreCurrent(); current {
		db.sql = connect(whole, options)
	} else {
		db.sql = connect(whole, options, standIns(v))
	}
	return db, nil
}

var (
	lasting = regexp.MustCompile(`(?m)^CREATE (INDEX|TABLE settled) .*$`)
	created = strings.NewReplacer("CREATE TABLE", "CREATE TEMP TABLE", "CREATE VIEW", "CREATE TEMP VIEW")
)

// standIns makes, in a connection's memory, today's views and the empty tables that an older format lacks.
func standIns(version int) string {
	return "PRAGMA temp_store = MEMORY;" + created.Replace(lasting.ReplaceAllString(strings.Join(migrations[version:], "")+views(), ""))
}

// readOptions chooses how to read a file so that nothing is left beside it.
func readOptions(path string) string {
	protected := !writable(path) || !writable(filepath.Dir(path))
	switch logged := exists(path + "-wal"); {
	case logged && protected && !exists(path+"-shm"): // the log's index is kept in memory, where none could block a later writer
		return "mode=ro&_locking_mode=EXCLUSIVE&vfs=" + unlockedVFS
	case logged: // it holds data, or a writer is at work
		return "mode=ro"
	case protected: // nor can a writer come
		return "mode=ro&immutable=1"
	}
	return "mode=rw" // only this kind of connection clears away its own log
}

// makeWritable refuses a protected database. Beside any other, it mends the files that a
// reader left read-only while it was protected.
func makeWritable(path string) error {
	info, err := os.Stat(path)
	if err == nil && !writable(path) || !writable(filepath.Dir(path)) {
		return fmt.Errorf("or its folder is write-protected, so %w; work on a copy", ErrReadOnly)
	}
	for _, beside := range []string{path + "-wal", path + "-shm"} {
		own, missing := os.Stat(beside)
		if err != nil || missing != nil || own.Mode().Perm()&0o200 != 0 && writable(beside) {
			continue
		}
		if os.Chmod(beside, info.Mode().Perm()|0o200) != nil || !writable(beside) {
			return fmt.Errorf("has %s beside it, which is another user's, so %w; have them make it writable", filepath.Base(beside), ErrReadOnly)
		}
	}
	return nil
}

// abandoned reports whether the process that was recording a run has died. It makes no file.
func (db *DB) abandoned(run int64) bool {
	lock := flock.New(db.lockOf(run).Path(), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return free || errors.Is(err, fs.ErrNotExist)
}

// showAbandoned gives dead runs the status that the next writer will store.
func (db *DB) showAbandoned(runs []Run) error {
	for i := range runs {
		r := &runs[i]
		if !db.readOnly || r.Status != Recording || !db.abandoned(r.ID) {
			continue
		}
		var last sql.NullInt64
		err := db.row(`SELECT status, (SELECT max((SELECT last_ns FROM blocks WHERE run_id = ?1 AND stream = s.stream ORDER BY seq DESC LIMIT 1))
			FROM streams s WHERE run_id = ?1) FROM runs WHERE id = ?1`, r.ID).Scan(&r.Status, &last)
		if err != nil {
			return err
		}
		r.Duration = time.Duration(last.Int64)
		if r.Status == Recording { // or it ended just now
			r.Status, r.Reason = Interrupted, diedUnclosed
		}
	}
	return nil
}

// Unfinished reports whether a crash has left a write to this very file half done, which Open
// would finish with no migration. That is never so of a backup.
func (db *DB) Unfinished() bool {
	var journal string
	v, err := version(db.sql, len(migrations))
	if err != nil || v < len(migrations) || !writable(db.path) || !writable(filepath.Dir(db.path)) || db.row("PRAGMA journal_mode").Scan(&journal) != nil {
		return false
	}
	open, _ := db.runs("WHERE status = ?", Recording) // one that cannot be read is left for a writer
	return journal == "wal" && slices.ContainsFunc(open, func(r Run) bool {
		return r.Status == Interrupted && slices.ContainsFunc(append(rescuePaths(r), db.lockOf(r.ID).Path()), exists)
	})
}
