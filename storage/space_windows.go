package storage

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// FreeSpace is how many bytes the database's disk has left.
func (db *DB) FreeSpace() (free uint64, err error) {
	dir, err := windows.UTF16PtrFromString(filepath.Dir(db.path))
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(dir, &free, nil, nil)
	}
	return free, err
}
