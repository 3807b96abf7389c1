package storage

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// FreeSpace is how many bytes the database's disk has left.
func (db *DB) FreeSpace() (free uint64, err error) {
	dir, err := windows.UTF16PtrFromString(filepath.Dir(db.Path()))
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(dir, &free, nil, nil)
	}
	return free, err
}

// writable goes by the read-only attribute, which on a folder means nothing.
func writable(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || info.Mode().Perm()&0o200 != 0)
}

const unlockedVFS = "win32-none"

// OnNetwork reports whether the database is known to be on a network share, where
// SQLite's locks and its log cannot be relied on.
func (db *DB) OnNetwork() bool {
	root, err := windows.UTF16PtrFromString(filepath.VolumeName(db.Path()) + `\`)
	return err == nil && windows.GetDriveType(root) == windows.DRIVE_REMOTE
}
