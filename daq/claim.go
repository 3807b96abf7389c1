package daq

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// ErrClaimed means that another process on this computer holds a claim.
var ErrClaimed = errors.New("is in use by another sliprig process; end that one first")

// Claim reserves something on a bus for this process, however the bus is spelt
// and whichever rig file names it. The claim ends with release or the process.
func Claim(bus Bus, what string) (release func(), err error) {
	place := bus.Address + bus.Port + bus.USBSerial
	if addr, err := net.ResolveTCPAddr("tcp", bus.Address); !bus.Serial() && err == nil {
		place = addr.String()
	} else if path, err := filepath.EvalSymlinks(bus.Port); bus.Port != "" && err == nil {
		place = path
	}
	dir := "/tmp" // not TMPDIR: every user and shell must look in the same folder
	if runtime.GOOS == "windows" {
		dir = os.Getenv("ProgramData")
	}
	sum := sha256.Sum256([]byte(what + " " + place))
	path := filepath.Join(dir, fmt.Sprintf("sliprig-%x.lock", sum[:8]))
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o644); err == nil {
		_ = file.Chmod(0o644) // whatever the umask, so that the next user can lock it
		_ = file.Close()
	}
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	switch got, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot reserve %s %s: %w", what, place, err)
	case !got:
		return nil, fmt.Errorf("%s %s %w", what, place, ErrClaimed)
	}
	return func() { _ = lock.Close() }, nil
}
