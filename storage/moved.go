package storage

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sliprig/sliprig/internal/failsafe"
)

// On Unix a file can be renamed, replaced or deleted while it is open, as a sync client may do.
// SQLite then writes on into a file that has no name. Worse, its log keeps the old name, and would
// be read as part of any database that is put there. So a writer watches its path.

var errMoved = errors.New("the database was renamed, replaced or deleted while it was open; see that it is in its place, then start sliprig again")

// MovedError says that a database lost its name during a recording, and that
// the recording goes on in a whole copy of it.
type MovedError struct{ From, To string }

func (e *MovedError) Error() string {
	return fmt.Sprintf("%s was renamed, replaced or deleted during the recording. No sample is lost: "+
		"this run and all the earlier ones are now in %s. When sliprig has ended, move that file to %[1]s. If another file is there, rename that one first",
		e.From, e.To)
}

// openAnchor notes which file and log are open, and keeps a connection to them.
func (f *file) openAnchor() (err error) {
	f.anchor, err = f.connect()
	if err != nil {
		return err
	}
	if _, err := f.anchor.Exec("PRAGMA journal_mode = WAL; SELECT count(*) FROM sqlite_schema", nil); err != nil { // the read opens the log
		return errors.Join(err, f.anchor.Close())
	}
	f.main, _ = os.Stat(f.path) // what cannot be looked at is not watched
	f.log, _ = os.Stat(f.logPath())
	return nil
}

// moved reports whether a writer's path, or that of its log, no longer names what it has open.
func (f *file) moved() bool {
	return f.anchor != nil && (lostName(f.main, f.path) || lostName(f.log, f.logPath()))
}

func lostName(was os.FileInfo, path string) bool {
	if was == nil {
		return false
	}
	is, err := os.Stat(path)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	return !os.SameFile(was, is)
}

// watchPath takes the log away from a path as soon as the file has left it, also while
// nothing is written. It looks for the last time as the database is closed.
func (db *DB) watchPath() {
	db.watching.Go(func() {
		defer failsafe.Guard()
		for over := false; !over; {
			select {
			case <-db.closing:
				over = true
			case <-time.After(commitPeriod):
			}
			db.moving.Lock()
			db.file.Load().detachLog()
			db.moving.Unlock()
		}
	})
}

// detachLog empties the log of a moved file into that file, so that a renamed one
// is whole. It then takes the log away from the old path.
func (f *file) detachLog() {
	if f.log == nil || !f.moved() || lostName(f.log, f.logPath()) {
		return
	}
	_, _ = f.anchor.Exec("PRAGMA wal_checkpoint(TRUNCATE)", nil) // the log's size shows whether it worked
	if log, err := os.Stat(f.logPath()); err == nil && log.Size() == 0 {
		_ = os.Remove(f.logPath())
	} else {
		_ = os.Rename(f.logPath(), f.logPath()+".moved")
	}
	_ = os.Remove(f.path + "-shm") // the log's index
}

// copyIfMoved copies a moved database to a new name, and goes on in the copy. It leaves the
// old path alone, since whatever moved the file may still be writing there.
func (db *DB) copyIfMoved() (err error) {
	db.moving.Lock()
	defer db.moving.Unlock()
	old := db.file.Load()
	if !old.moved() {
		return nil
	}
	old.detachLog()
	for _, dir := range append([]string{filepath.Dir(db.path)}, rescueFolders()...) {
		next := &file{path: vacantPath(filepath.Join(dir, rescuedStem(db.path)), ".db"), options: writerOptions}
		err = saveCopy(next.path, func(temp string) error {
			_, err := old.anchor.Exec("VACUUM INTO ?", []driver.Value{temp})
			return err
		})
		if err == nil {
			err = next.openAnchor()
		}
		if err == nil {
			db.use(next)
			_ = old.anchor.Close() // all that it held has been copied
			return nil
		}
	}
	return fmt.Errorf("%s was renamed, replaced or deleted, and no copy of it could be made: %w", old.path, err)
}

func rescuedStem(path string) string {
	return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) + "-rescued"
}
