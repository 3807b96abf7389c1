package transfer

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/safefile"
	"github.com/sliprig/sliprig/storage/archive"
)

// ProtectedError refuses to overwrite a file that could not be made again.
type ProtectedError struct{ Path, What string }

func (e *ProtectedError) Error() string {
	return fmt.Sprintf("%s is %s, so it was not overwritten; choose another name", e.Path, e.What)
}

// Is makes every ProtectedError an fs.ErrExist: a user can mend it.
func (*ProtectedError) Is(target error) bool { return target == fs.ErrExist }

// Save writes a file that a user has asked for, whole or not at all. It never replaces the open
// database. Unless forced, it replaces no other database, and no file that a run was imported from.
func Save(a *archive.Archive, path string, force bool, write func(io.Writer) error) error {
	// This comes first, since opening and closing one of these files would release SQLite's locks.
	for _, ending := range []string{"", "-wal", "-shm"} {
		if SameFile(path, a.DB().Path()+ending) {
			return configs.Errorf("%s is the database itself; choose another name", path)
		}
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !force {
		if err := checkReplaceable(a, path); err != nil {
			return err
		}
	}
	safefile.Sweep(filepath.Dir(path))
	return WriteWhole(path, write)
}

// SameFile reports whether two paths name one file that is there.
func SameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

func checkReplaceable(a *archive.Archive, path string) error {
	isDatabase, err := startsWith(path, "SQLite format 3\x00")
	if err != nil {
		return &ProtectedError{path, "a file that cannot be read"}
	}
	if isDatabase {
		return &ProtectedError{path, "a database"}
	}
	imported, err := a.DB().ImportedFiles()
	if err != nil || len(imported) == 0 {
		return err
	}
	digest, err := digestOf(path)
	if err != nil {
		return err
	}
	for _, source := range slices.Backward(imported) {
		// A logger may have added to its file since, so its place counts as well as its contents.
		if source.Digest == digest || (SameFile(source.Path, path) && !labfile.IsOwnExport(path)) {
			return &ProtectedError{path, fmt.Sprintf("the file that run %d was imported from", source.Run)}
		}
	}
	return nil
}

func startsWith(path, prefix string) (bool, error) {
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	head, err := io.ReadAll(io.LimitReader(file, int64(len(prefix))))
	return bytes.Equal(head, []byte(prefix)), err
}

// WriteWhole writes a file whole or not at all, over any that is there.
func WriteWhole(path string, write func(io.Writer) error) error {
	temp, err := safefile.NewTemp(filepath.Dir(path))
	if err != nil {
		return configs.Errorf("%s cannot be written (%v); check its folder", path, errors.Unwrap(err))
	}
	defer temp.Remove()
	file, err := os.Create(temp.Path)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	if err := write(buffered); err != nil {
		_ = file.Close() // the first error is the one that matters
		return err
	}
	if err := errors.Join(buffered.Flush(), file.Close()); err != nil {
		return err
	}
	return replace(temp, path)
}

// Beside names the file that is written where the one at path cannot be replaced.
func Beside(path string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + " (new)" + filepath.Ext(path)
}

// ErrHeld marks a file that could not be replaced, and has its new contents Beside it.
var ErrHeld = errors.New("is open in another program, or protected, and so is out of date")

// replace renames a file over another. Windows refuses while that is open, as a virus
// scanner has it for a moment, and a viewer for as long as it is shown.
func replace(temp *safefile.Temp, path string) (err error) {
	const tries, pause = 5, 50 * time.Millisecond
	for range tries {
		err = temp.Replace(path)
		if info, missing := os.Stat(path); err == nil || missing != nil || info.IsDir() {
			return err
		}
		time.Sleep(pause)
	}
	if temp.Replace(Beside(path)) != nil {
		return fmt.Errorf("%s cannot be replaced; close any program that shows it: %w", path, err)
	}
	return fmt.Errorf("%s %w; the new one is %s", path, ErrHeld, filepath.Base(Beside(path)))
}
