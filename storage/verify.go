package storage

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Damage is a fault that Verify found.
type Damage struct {
	Run      int64 // zero if it is in the file as a whole
	Channels []string
	From, To time.Duration
	Problem  string
}

func (d Damage) String() string {
	switch {
	case d.Run == 0:
		return "the database file: " + d.Problem
	case len(d.Channels) == 0:
		return fmt.Sprintf("run %d: %s", d.Run, d.Problem)
	}
	return fmt.Sprintf("run %d, channels %s, from %.3f s to %.3f s: %s", d.Run, strings.Join(d.Channels, ", "), d.From.Seconds(), d.To.Seconds(), d.Problem)
}

// Verify checks the file's structure, each block's checksum and each finished
// run's digest, and counts the runs.
func (db *DB) Verify() (runs int, found []Damage, err error) {
	for _, problem := range db.checkStructure() {
		found = append(found, Damage{Problem: problem})
	}
	all, err := db.Runs()
	for _, run := range all {
		damage, err := db.verifyRun(run)
		found = append(found, damage...)
		if err != nil {
			found = append(found, Damage{Run: run.ID, Problem: "cannot be read: " + err.Error()})
		}
	}
	spoilt, errPhotos := db.verifyPhotos()
	return len(all), append(found, spoilt...), errors.Join(err, errPhotos)
}

// checkStructure lists what SQLite finds wrong with the file.
func (db *DB) checkStructure() []string {
	problems, err := query(db, column[string], "PRAGMA integrity_check(20)")
	if err != nil {
		return []string{err.Error()}
	}
	return slices.DeleteFunc(problems, func(p string) bool { return p == "ok" })
}

// unsealed reports whether a run has no digest yet: it is recording, or no writer has come since it died.
func (r Run) unsealed() bool {
	return r.Status == Recording || r.Status == Interrupted && r.Digest == ""
}

func (db *DB) verifyRun(run Run) (found []Damage, err error) {
	layout, err := db.Layout(run.ID)
	if err != nil {
		return nil, err
	}
	whole := sha256.New()
	for stream := range layout.Streams {
		digest, damage, err := db.verifyStream(run, layout, stream)
		found = append(found, damage...)
		if err != nil {
			return found, err
		}
		whole.Write(digest)
	}
	if len(found) == 0 && !run.unsealed() && fmt.Sprintf("%x", whole.Sum(nil)) != run.Digest {
		found = append(found, Damage{Run: run.ID, Problem: "its raw data no longer has the digest that it ended with"})
	}
	return found, nil
}

func (db *DB) verifyStream(run Run, layout Layout, stream int) (digest []byte, found []Damage, err error) {
	var names []string
	for _, i := range layout.Columns(stream) {
		names = append(names, layout.Channels[i].Name)
	}
	report := func(from, to int64, problem string) {
		found = append(found, Damage{run.ID, names, time.Duration(from), time.Duration(to), problem})
	}
	hash, samples, next, last := sha256.New(), newSamples(len(names)), 0, int64(0)
	for b, err := range db.blocks(run.ID, stream) {
		if err != nil {
			return nil, found, err
		}
		samples.truncate(0)
		damaged := decode(b, &samples, nil) != nil
		if !damaged {
			b.First, b.Last = samples.Time[0], samples.Time[len(samples.Time)-1]
		} else if b, err = db.describe(run.ID, b); err != nil {
			return nil, found, err
		}
		if b.Seq != next {
			report(last, b.First, "samples are missing")
		}
		if damaged {
			report(b.First, b.Last, fmt.Sprintf("block %d is damaged or altered", b.Seq))
		}
		hash.Write(b.Data)
		next, last = b.Seq+1, b.Last
	}
	var blocks int
	var sealed string
	err = db.row("SELECT blocks, digest FROM streams WHERE run_id = ? AND stream = ?", run.ID, stream).Scan(&blocks, &sealed)
	switch digest = hash.Sum(nil); {
	case err != nil || run.unsealed():
	case next < blocks:
		report(last, int64(run.Duration), "samples are missing")
	case len(found) == 0 && fmt.Sprintf("%x", digest) != sealed:
		report(0, last, "the samples no longer have the digest that the run ended with")
	}
	return digest, found, err
}
