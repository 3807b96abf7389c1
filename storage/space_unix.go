//go:build unix

package storage

import (
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"
)

// FreeSpace is how many bytes the database's disk has left.
func (db *DB) FreeSpace() (uint64, error) {
	var disk unix.Statfs_t
	err := unix.Statfs(filepath.Dir(db.Path()), &disk)
	return disk.Bavail * uint64(disk.Bsize), err
}

func writable(path string) bool { return unix.Access(path, unix.W_OK) == nil }

const unlockedVFS = "unix-none"

// OnNetwork reports whether the database is known to be on a network share, where
// SQLite's locks and its log cannot be relied on.
func (db *DB) OnNetwork() bool {
	var disk unix.Statfs_t
	return unix.Statfs(filepath.Dir(db.Path()), &disk) == nil && isNetwork(uint32(disk.Type))
}

// isNetwork goes by Linux's numbers for NFS, SMB, CIFS, SMB2, AFS, Coda and Ceph.
func isNetwork(fileSystem uint32) bool {
	return slices.Contains([]uint32{0x6969, 0x517B, 0xFF534D42, 0xFE534D42, 0x5346414F, 0x73757245, 0x00C36400}, fileSystem)
}
