// Package safefile puts a file in place whole or not at all, and clears away the
// temporary files of processes that were killed.
//
// It imports nothing of sliprig's, so any package may use it.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/gofrs/flock"
)

// BeforeCommit is called just before each write that lasts, to a file or to a database.
// Tests end the process there, to try every point at which it could be killed.
var BeforeCommit = func() {}

// Temp is a temporary name in a folder. A lock file beside it shows that its process is
// alive, since the system releases the lock when a process dies.
type Temp struct {
	Path string // nothing is there at first
	lock *flock.Flock
}

const lockEnding = ".lock"

// NewTemp reserves a name in a folder. Call Remove when done with it.
func NewTemp(dir string) (*Temp, error) {
	for {
		path := filepath.Join(dir, ".sliprig-"+rand.Text())
		t := &Temp{Path: path, lock: flock.New(path + lockEnding)}
		if err := os.WriteFile(t.lock.Path(), nil, 0o666); err != nil {
			return nil, err
		}
		_ = t.lock.Lock() // where the disk has no locks, Sweep cannot take this one either
		if exists(t.lock.Path()) {
			return t, nil
		}
		t.Remove() // another process swept it away just before it was locked
	}
}

// Remove deletes the file or folder, if it is still there, and gives up the name.
func (t *Temp) Remove() {
	_ = os.RemoveAll(t.Path) // whatever stays is left for Sweep
	_ = os.Remove(t.Path + "-journal")
	// Unix can remove the lock file while it is held, which leaves no moment for another
	// process to take it. Windows can remove it only once it is closed.
	removed := os.Remove(t.lock.Path()) == nil
	_ = t.lock.Close()
	if !removed {
		_ = os.Remove(t.lock.Path())
	}
}

// Replace moves the file to a path, over any that is there.
func (t *Temp) Replace(path string) error {
	if err := t.sync(); err != nil {
		return err
	}
	BeforeCommit()
	return os.Rename(t.Path, path)
}

// Create moves the file to a path where there is none. Otherwise its error wraps fs.ErrExist.
func (t *Temp) Create(path string) error {
	if err := t.sync(); err != nil {
		return err
	}
	BeforeCommit()
	if os.Link(t.Path, path) == nil { // unlike a rename, a link never replaces a file
		return os.Remove(t.Path)
	}
	if exists(path) {
		return fmt.Errorf("%s: %w", path, fs.ErrExist)
	}
	return os.Rename(t.Path, path) // the disk has no links, as on a USB stick
}

func (t *Temp) sync() error {
	file, err := os.OpenFile(t.Path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// temporary matches a Temp and the files beside it. It also matches the half-made
// backups of earlier releases, such as "lab.db.4711.partial".
var temporary = regexp.MustCompile(`^(\.sliprig-[0-9A-Z]+|.+\.(?:db|bak)\.\d+\.partial)(?:\.lock|-journal)?$`)

// Sweep removes a folder's temporary files whose process has died.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has nothing to sweep
	for _, entry := range entries {
		match := temporary.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		path := filepath.Join(dir, match[1])
		t := &Temp{Path: path, lock: flock.New(path + lockEnding)}
		if abandoned, _ := t.lock.TryLock(); abandoned {
			t.Remove()
		}
	}
}
