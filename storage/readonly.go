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
	db := newDB(fileToRead(whole), true)
	if err := db.prepareToRead(); err != nil {
		_ = db.Close() // the first error is the one that matters
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return db, nil
}

// prepareToRead checks the file's format, and stands in for what an older one lacks.
func (db *DB) prepareToRead() error {
	v, err := db.version()
	if err != nil {
		return err
	}
	if v == 0 {
		return fmt.Errorf("is empty (%w)", ErrRefused)
	}
	if current, _ := db.viewsAreCurrent(); !current {
		f := *db.file.Load()
		f.setup = standIns(v)
		db.use(&f)
	}
	return nil
}

func (db *DB) version() (v int, err error) {
	err = db.read(func() error {
		v, err = version(db.sql, len(migrations))
		return err
	})
	return v, err
}

var (
	indexes = regexp.MustCompile(`(?m)^CREATE INDEX .*$`)
	created = strings.NewReplacer("CREATE TABLE", "CREATE TEMP TABLE", "CREATE VIEW", "CREATE TEMP VIEW")
)

// standIns makes, in a connection's memory, today's views and the empty tables that an older format lacks.
func standIns(version int) string {
	missing := strings.Join(migrations[version:], "") + views()
	return "PRAGMA temp_store = MEMORY;" + created.Replace(indexes.ReplaceAllString(missing, ""))
}

// fileToRead chooses how to read a file so that nothing is left beside it.
func fileToRead(path string) *file {
	f := &file{path: path}
	f.main, _ = os.Stat(path) // before the log is looked for, so that no write can fall between the two
	f.log, _ = os.Stat(f.logPath())
	protected := !writable(path) || !writable(filepath.Dir(path))
	switch logged := f.log != nil; {
	case logged && protected && !exists(path+"-shm"): // the log's index is kept in memory, where none could block a later writer
		f.options = "mode=ro&_locking_mode=EXCLUSIVE&vfs=" + unlockedVFS
		f.unlocked = true
	case logged: // it holds data, or a writer is at work
		f.options = "mode=ro"
	case protected: // SQLite can take its locks only through a log, which this user cannot make
		f.options = "mode=ro&immutable=1"
		f.unlocked = true
	default:
		f.options = "mode=rw" // only this kind of connection clears away its own log
	}
	f.options += waitForLock
	return f
}

var errKeepsChanging = errors.New("another user keeps changing the database, and this user has no right to lock it; try again when they have finished")

// read runs f, which reads the database. A file that this user cannot lock may be changed by its
// owner meanwhile, and f would get pieces of two versions. It is then opened afresh, and f runs again.
func (db *DB) read(f func() error) error {
	const tries = 5
	for range tries {
		used := db.file.Load()
		err := f()
		if !used.unlocked || (unchanged(used.main, used.path) && unchanged(used.log, used.logPath())) {
			return err
		}
		next := fileToRead(used.path)
		next.setup = used.setup
		db.use(next)
	}
	return errKeepsChanging
}

// unchanged reports whether a file is as it was. was is nil if there was none.
func unchanged(was os.FileInfo, path string) bool {
	is, err := os.Stat(path)
	if was == nil || err != nil {
		return was == nil && err != nil
	}
	return is.Size() == was.Size() && is.ModTime().Equal(was.ModTime())
}

// makeWritable refuses a protected database. Beside any other, it mends the files that a
// reader left read-only while it was protected.
func makeWritable(path string) error {
	info, err := os.Stat(path)
	isThere := err == nil
	if (isThere && !writable(path)) || !writable(filepath.Dir(path)) {
		return fmt.Errorf("or its folder is write-protected, so %w; work on a copy", ErrReadOnly)
	}
	if !isThere {
		return nil
	}
	const ownerWrites = 0o200
	for _, beside := range []string{path + "-wal", path + "-shm"} {
		own, err := os.Stat(beside)
		if err != nil || (own.Mode().Perm()&ownerWrites != 0 && writable(beside)) {
			continue
		}
		if os.Chmod(beside, info.Mode().Perm()|ownerWrites) != nil || !writable(beside) {
			return fmt.Errorf("has %s beside it, which is another user's, so %w; ask that user to make it writable", filepath.Base(beside), ErrReadOnly)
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

// abandonedRuns lists, for a reader, the runs whose recorder has died and that no writer has closed yet.
func (db *DB) abandonedRuns() []Run {
	open, _ := db.runs("WHERE status = ?", Recording) // one that cannot be read is left for a writer
	return slices.DeleteFunc(open, func(r Run) bool { return r.Status != Interrupted })
}

// Unfinished reports whether a crash has left a write to this very file half done, which Open
// would finish with no migration. That is never so of a backup.
func (db *DB) Unfinished() bool {
	if v, err := db.version(); err != nil || v < len(migrations) {
		return false
	}
	if !writable(db.path) || !writable(filepath.Dir(db.path)) {
		return false
	}
	var journal string
	if err := db.row("PRAGMA journal_mode").Scan(&journal); err != nil || journal != "wal" {
		return false
	}
	return slices.ContainsFunc(db.abandonedRuns(), db.hasLeftoverFiles)
}

// hasLeftoverFiles reports whether a run's recorder left its lock, or a rescue file.
func (db *DB) hasLeftoverFiles(r Run) bool {
	return exists(db.lockOf(r.ID).Path()) || slices.ContainsFunc(rescuePaths(r), exists)
}
