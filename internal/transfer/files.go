// Package transfer brings lab files and test matrices into the archive, and writes
// exports out of it.
package transfer

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/storage/archive"
)

// InitLab makes a lab folder. It leaves alone any file that is already there.
func InitLab(dir string) (made, kept []string, err error) {
	for _, doc := range configs.Starter() {
		path := filepath.Join(dir, filepath.FromSlash(doc.Name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return made, kept, err
		}
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, os.ErrExist) {
			kept = append(kept, path)
			continue
		}
		if err == nil {
			_, err = file.WriteString(doc.Text)
			err = errors.Join(err, file.Close())
		}
		if err != nil {
			return made, kept, err
		}
		made = append(made, path)
	}
	return made, kept, nil
}

// ReadPhoto reads a picture's file, or enough of it to be refused as too large.
func ReadPhoto(path string) (archive.Photo, error) {
	file, err := os.Open(path)
	photo := archive.Photo{Name: filepath.Base(path)}
	if err == nil {
		defer file.Close()
		photo.Data, err = io.ReadAll(io.LimitReader(file, archive.MaxPhotoSize+1))
	}
	if err != nil {
		return photo, configs.Errorf("%s cannot be read (%v); check the path", path, errors.Unwrap(err))
	}
	return photo, nil
}
