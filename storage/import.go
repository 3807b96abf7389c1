package storage

import (
	"database/sql"
	"errors"
	"fmt"
)

// Import stores a whole run, or nothing of it. It writes in short transactions,
// so that a test that is recording meanwhile is not held up.
func (db *DB) Import(run Run, layout Layout, streams []Samples, events []Event) (int64, error) {
	run.Status = importing
	r, err := db.begin(run, layout, nil)
	if err != nil {
		return 0, err
	}
	return r.fill(streams, events)
}

// ImportOnce is Import, unless a run has the same Source. It then gives that run, and
// reports that it was there. If another process is still importing that run, it waits.
func (db *DB) ImportOnce(run Run, layout Layout, streams []Samples, events []Event) (id int64, wasThere bool, err error) {
	run.Status = importing
	for {
		var twin int64
		r, err := db.begin(run, layout, nil, func(w *writer) { twin = w.refuseTwin(run.Source) })
		if err == nil {
			id, err = r.fill(streams, events)
			return id, false, err
		}
		if twin == 0 {
			return 0, false, err
		}
		if err := db.awaitImport(twin); err != nil {
			return 0, false, err
		}
		if _, err := db.Run(twin); !errors.Is(err, ErrNotFound) {
			return twin, true, err
		}
	}
}

// refuseTwin fails the transaction if a run has the same source, and gives that run.
func (w *writer) refuseTwin(s Source) int64 {
	var twin sql.NullInt64
	w.err = w.tx.QueryRow("SELECT max(id) FROM runs WHERE source_digest = ? AND source_part = ?", s.Digest, s.Part).Scan(&twin)
	if twin.Valid {
		w.err = fmt.Errorf("run %d has the same source", twin.Int64)
	}
	return twin.Int64
}

// awaitImport waits until a run is no longer being imported. If its process died, the run is removed.
func (db *DB) awaitImport(run int64) error {
	lock := db.lockOf(run)
	if err := lock.Lock(); err != nil {
		return err
	}
	defer unlock(lock)
	return db.removeUnfinishedImport(run)
}

// fill writes the samples and events of an import that has begun, and ends it.
func (r *Recorder) fill(streams []Samples, events []Event) (id int64, err error) {
	const blockColumnsPerWrite = 64 // a block of one channel is a few kilobytes
	defer r.release()
	r.events = events
	for i := range streams {
		scans := len(streams[i].Time)
		step := maxScans * max(1, blockColumnsPerWrite/max(1, len(streams[i].Raw)))
		for from := 0; from < scans && err == nil; from += step {
			r.pack(i, &streams[i], from, min(scans, from+step))
			err = r.Flush()
		}
	}
	if err == nil {
		err = r.db.write(func(w *writer) { w.seal(r.run.ID, Imported, "", r.seqs, r.hashes) })
	}
	if err != nil {
		return 0, errors.Join(err, r.db.removeUnfinishedImport(r.run.ID))
	}
	return r.run.ID, nil
}

func (db *DB) removeUnfinishedImport(run int64) error {
	return db.write(func(w *writer) { w.exec("DELETE FROM runs WHERE id = ? AND status = ?", run, importing) })
}

// FromSource gives the run that was imported from a file's contents.
func (db *DB) FromSource(s Source) (Run, error) {
	return db.latest("source_digest = ? AND source_part = ?", s.Digest, s.Part)
}

// ImportedFile is a file from which a run was imported.
type ImportedFile struct {
	Run    int64
	Digest string
	Path   string // where it was then; empty if that is not known
}

// ImportedFiles lists the files from which runs were imported.
func (db *DB) ImportedFiles() ([]ImportedFile, error) {
	return query(db, func(rows *sql.Rows, f *ImportedFile) error { return rows.Scan(&f.Run, &f.Digest, &f.Path) },
		"SELECT id, source_digest, coalesce(path, '') FROM runs LEFT JOIN sources ON run_id = id WHERE source_digest <> '' ORDER BY id")
}
