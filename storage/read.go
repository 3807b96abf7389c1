package storage

import (
	"database/sql"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq"
)

// blocks yields a stream's blocks, with only their place and data filled in. It
// fetches a megabyte or so at a time and holds no transaction between fetches,
// so a slow reader cannot make the write-ahead log grow.
func (db *DB) blocks(run int64, stream int) iter.Seq2[block, error] {
	return func(yield func(block, error) bool) {
		for next, page := 0, 8; ; {
			found, err := query(db, func(rows *sql.Rows, b *block) error {
				var data any // as []byte, it would be copied twice
				err := rows.Scan(&b.Seq, &data)
				b.Stream = stream
				b.Data, _ = data.([]byte)
				return err
			}, "SELECT seq, data FROM blocks WHERE run_id = ? AND stream = ? AND seq >= ? ORDER BY seq LIMIT ?", run, stream, next, page)
			if err != nil {
				yield(block{}, err)
				return
			}
			size := 1
			for _, b := range found {
				if next, size = b.Seq+1, size+len(b.Data); !yield(b, nil) {
					return
				}
			}
			if len(found) < page {
				return
			}
			page = max(2, min(4096, page<<20/size))
		}
	}
}

// Read yields a stream's samples, about chunk scans at a time, or all at once if
// chunk is 0. wanted picks columns; nil is all. What it yields is reused.
//
// A damaged or missing block comes as readings of quality Damaged, and the rest
// of the stream is unaffected.
func (db *DB) Read(run int64, layout Layout, stream int, wanted []bool, chunk int) iter.Seq2[*Samples, error] {
	return func(yield func(*Samples, error) bool) {
		s := newSamples(len(layout.Columns(stream)))
		var blocks, perBlock int
		if err := db.sql.QueryRow(`SELECT blocks, coalesce((SELECT scans FROM blocks WHERE run_id = ?1 AND stream = ?2 AND seq = s.blocks / 2), 0)
			FROM streams s WHERE run_id = ?1 AND stream = ?2`, run, stream).Scan(&blocks, &perBlock); err != nil {
			yield(nil, err)
			return
		}
		if chunk == 0 {
			s.reserve(min(1<<20, max(0, blocks*perBlock/20*21)), wanted)
		}
		next, last := 0, int64(0)
		for b, err := range db.blocks(run, stream) {
			if err == nil && b.Seq != next {
				s.damage(block{Scans: 1, First: last, Last: last}, wanted)
			}
			if err == nil && decode(b, &s, wanted) != nil {
				b, err = db.describe(run, b)
				s.damage(b, wanted)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if next, last = b.Seq+1, s.Time[len(s.Time)-1]; chunk > 0 && len(s.Time) >= chunk {
				if !yield(&s, nil) {
					return
				}
				s.truncate(0)
			}
		}
		if next < blocks {
			s.damage(block{Scans: 1, First: last, Last: last}, wanted)
		}
		if len(s.Time) > 0 || chunk == 0 {
			yield(&s, nil)
		}
	}
}

// describe fills in a block's size and times from its row, which outlive its data.
func (db *DB) describe(run int64, b block) (block, error) {
	err := db.sql.QueryRow(`SELECT CAST(scans AS INTEGER), CAST(first_ns AS INTEGER), CAST(last_ns AS INTEGER)
		FROM blocks WHERE run_id = ? AND stream = ? AND seq = ?`, run, b.Stream, b.Seq).Scan(&b.Scans, &b.First, &b.Last)
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	b.Scans = max(1, min(maxScans, b.Scans))
	return b, err
}

func (s *Samples) reserve(scans int, wanted []bool) {
	s.Time = slices.Grow(s.Time, scans)
	for c := range s.Raw {
		if wanted == nil || wanted[c] {
			s.Raw[c], s.Quality[c] = slices.Grow(s.Raw[c], scans), slices.Grow(s.Quality[c], scans)
		}
	}
}

func (s *Samples) damage(b block, wanted []bool) {
	for i := range int64(b.Scans) {
		s.Time = append(s.Time, b.First+(b.Last-b.First)/max(1, int64(b.Scans-1))*i)
		for c := range s.Raw {
			if wanted == nil || wanted[c] {
				s.Raw[c], s.Quality[c] = append(s.Raw[c], math.NaN()), append(s.Quality[c], daq.Damaged)
			}
		}
	}
}
