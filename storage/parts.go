package storage

import (
	"database/sql"
	"fmt"
	"slices"
	"strconv"
	"time"
)

// A run that continues another names it in a document of the kind "continues".

// addLinks fills in which of some runs, in order of number, continue which.
func (db *DB) addLinks(runs []Run) error {
	if len(runs) == 0 {
		return nil
	}
	links, err := query(db, func(rows *sql.Rows, l *[2]int64) error { return rows.Scan(&l[0], &l[1]) },
		"SELECT CAST(name AS INTEGER), run_id FROM documents WHERE kind = 'continues' AND +run_id >= ?", runs[0].ID)
	earlier, later := map[int64]int64{}, map[int64]int64{}
	for _, l := range links {
		later[l[0]], earlier[l[1]] = l[1], l[0]
	}
	for i := range runs {
		runs[i].Continues, runs[i].ContinuedBy = earlier[runs[i].ID], later[runs[i].ID]
	}
	return err
}

// link refuses a second continuation, which another process may have started.
func (w *writer) link(run, earlier int64) {
	name, others := strconv.FormatInt(earlier, 10), 0
	if w.err == nil {
		w.err = w.tx.QueryRow("SELECT count(*) FROM documents WHERE run_id > ? AND kind = 'continues' AND name = ?", earlier, name).Scan(&others)
	}
	if others > 0 {
		w.err = fmt.Errorf("run %d has been continued meanwhile", earlier)
	}
	w.exec("INSERT INTO documents VALUES (?, 'continues', ?, '')", run, name)
	w.voidAllSignatures(earlier, time.Now())
}

// Part is one run of a test, and when it began on the whole test's clock.
type Part struct {
	Run
	Offset time.Duration
}

// End is when the part ended on the whole test's clock.
func (p Part) End() time.Duration { return p.Offset + p.Duration }

// shortestBreak keeps the parts in order, should the wall clock have been set back between them.
const shortestBreak = time.Second

// Parts gives the runs of a test up to one of them, in order. Most tests have one.
func (db *DB) Parts(last int64) ([]Part, error) {
	run, err := db.Run(last)
	if err != nil {
		return nil, fmt.Errorf("run %d: %w", last, err)
	}
	return db.PartsOf(run)
}

// PartsOf is Parts for a run that has been read already.
func (db *DB) PartsOf(last Run) ([]Part, error) {
	parts := []Part{{Run: last}}
	for {
		later := parts[len(parts)-1]
		id := min(later.Continues, later.ID-1) // a damaged link must not make a circle
		if id == 0 {
			break
		}
		run, err := db.Run(id)
		if err != nil {
			return nil, fmt.Errorf("run %d: %w", id, err)
		}
		parts = append(parts, Part{Run: run})
	}
	slices.Reverse(parts)
	for i := 1; i < len(parts); i++ {
		parts[i].Offset = max(parts[i].Started.Sub(parts[0].Started), parts[i-1].End()+shortestBreak)
	}
	return parts, nil
}

// Zeroed lists the channels that a zero step of a run took.
func (db *DB) Zeroed(run int64) ([]string, error) {
	return query(db, column[string], "SELECT DISTINCT channel FROM calibrations WHERE run_id = ? AND origin = 'zero'", run)
}
