package storage

import (
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"os"
	"path/filepath"
)

const diedUnclosed = "the program ended without closing the run"

// rescued is the end of a run that its database could not take.
type rescued struct {
	Batch  batch
	Status Status
	Reason string
}

// rescuePaths are where that is kept. They do not depend on the database's own
// path, since moving it to a larger disk is one remedy.
func rescuePaths(run Run) []string {
	name := fmt.Sprintf("sliprig-rescue-%d-%d.json", run.ID, run.Started.UnixMilli())
	var paths []string
	for _, dir := range rescueFolders() {
		paths = append(paths, filepath.Join(dir, name))
	}
	return paths
}

func rescueFolders() []string {
	if home, err := os.UserHomeDir(); err == nil {
		return []string{home, os.TempDir()}
	}
	return []string{os.TempDir()}
}

func (db *DB) rescue(run Run, rest rescued, cause error) error {
	data, err := json.Marshal(rest)
	if err != nil {
		return errors.Join(cause, err)
	}
	remedy := "free some space"
	if errors.Is(cause, ErrLocked) {
		remedy = "close that program"
	}
	for _, path := range rescuePaths(run) {
		var file *os.File
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			continue
		}
		_, err = file.Write(data)
		err = errors.Join(err, file.Sync(), file.Close())
		if err == nil {
			return fmt.Errorf("%s takes no writes (%w). The last samples are safe in %s: %s, and the next sliprig command takes them in",
				db.Path(), cause, path, remedy)
		}
		_ = os.Remove(path)
	}
	return fmt.Errorf("%s takes no writes (%w), nor does any rescue file (%w). Samples since the first failed write are lost", db.Path(), cause, err)
}

// recoverRuns ends the runs whose process has died. A failure here, as on a full
// or read-only disk, leaves them for the next Open and the database readable.
func (db *DB) recoverRuns() {
	open, _ := query(db, column[int64], "SELECT id FROM runs WHERE status IN (?, ?)", Recording, importing)
	for _, id := range open {
		lock := db.lockOf(id)
		if free, _ := lock.TryLock(); free {
			_ = db.recoverRun(id)
			unlock(lock)
		}
	}
}

func (db *DB) recoverRun(id int64) error {
	run, err := db.Run(id)
	if errors.Is(err, ErrNotFound) {
		return db.removeUnfinishedImport(id)
	}
	if err != nil || run.Status != Recording { // it may have ended just before its lock was tried
		return err
	}
	rest, found := rescued{Status: Interrupted, Reason: diedUnclosed}, ""
	for _, path := range rescuePaths(run) {
		if data, err := os.ReadFile(path); err == nil && json.Valid(data) && json.Unmarshal(data, &rest) == nil {
			found = path
		}
	}
	if err := db.write(func(w *writer) { w.addBatch(id, rest.Batch) }); err != nil {
		return err
	}
	streams, err := query(db, func(*sql.Rows, *struct{}) error { return nil }, "SELECT stream FROM streams WHERE run_id = ?", id)
	if err != nil {
		return err
	}
	blocks, hashes := make([]int, len(streams)), make([]hash.Hash, len(streams))
	for i := range streams {
		hashes[i] = sha256.New()
		for b, err := range db.blocks(id, i) {
			if err != nil {
				return err
			}
			hashes[i].Write(b.Data)
			blocks[i] = b.Seq + 1
		}
	}
	if err := db.write(func(w *writer) { w.seal(id, rest.Status, rest.Reason, blocks, hashes) }); err != nil || found == "" {
		return err
	}
	return os.Remove(found)
}
