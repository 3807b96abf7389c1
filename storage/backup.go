package storage

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/sliprig/sliprig/internal/safefile"
)

// Backup writes a consistent copy to a new file, also while a run is recording. It then
// verifies the copy. If the database's own samples are damaged, the copy is kept, and the error says so.
func (db *DB) Backup(path string) error {
	if err := db.copyTo(path); err != nil {
		return err
	}
	backup, err := OpenReadOnly(path)
	if err != nil {
		return err
	}
	defer backup.Close()
	_, damage, err := backup.Verify()
	if len(damage) > 0 {
		return fmt.Errorf("%s was written, but it has the damage that the database has (%v); keep your earlier backups", path, damage[0])
	}
	return err
}

func (db *DB) copyTo(path string) error {
	return saveCopy(path, func(temp string) error {
		return db.read(func() error {
			_ = os.Remove(temp) // an earlier try may have left one
			_, err := db.sql.Exec("VACUUM INTO ?", temp)
			return err
		})
	})
}

// saveCopy has a copy of a database written under a temporary name. The copy gets
// its path only once its structure has been checked.
func saveCopy(path string, write func(temp string) error) error {
	if exists(path) {
		return fmt.Errorf("%s: %w; choose another name", path, os.ErrExist)
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return err
	}
	safefile.Sweep(dir)
	temp, err := safefile.NewTemp(dir)
	if err != nil {
		return fmt.Errorf("cannot write %s (%w); check its folder", path, errors.Unwrap(err))
	}
	defer temp.Remove()
	if err := write(temp.Path); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	written := newDB(&file{path: temp.Path, options: "mode=ro&immutable=1"}, true)
	problems := written.checkStructure()
	if err := written.Close(); err != nil {
		return err
	}
	if len(problems) > 0 {
		return fmt.Errorf("%s was not written, since the copy came out damaged (%s); \"sliprig verify\" checks the database", path, problems[0])
	}
	return temp.Create(path)
}

// vacantPath gives stem + ending, or if that is taken, stem-2 + ending and so on.
func vacantPath(stem, ending string) string {
	path := stem + ending
	for n := 2; exists(path); n++ {
		path = fmt.Sprintf("%s-%d%s", stem, n, ending)
	}
	return path
}
