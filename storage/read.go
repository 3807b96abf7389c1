package storage

import (
	"database/sql"
	"errors"
	"iter"
	"math"
	"time"
)

// blocks yields a stream's blocks, with only their place and data filled in. It
// fetches half a megabyte or so at a time and holds no transaction between fetches,
// so a slow reader cannot make the write-ahead log grow.
func (db *DB) blocks(run int64, stream int, during ...Span) iter.Seq2[block, error] {
	return func(yield func(block, error) bool) {
		// A recorder may yet merge the blocks from this one on, so they are fetched in one go.
		unsettled := math.MaxInt
		_ = db.row(`SELECT max(0, (SELECT max(seq) FROM blocks WHERE run_id = ?1 AND stream = ?2) - ?3)
			FROM runs WHERE id = ?1 AND status = 'recording'`, run, stream, longestTail).Scan(&unsettled) // of any other run there are none
		first, next, page := 0, 0, 8
		for span := range max(1, len(during)) {
			last := math.MaxInt
			if len(during) > 0 {
				first, last = db.seek(run, stream, first, during[span])
				next = max(next, first)
			}
			for more := true; more; {
				upTo, most := min(last, unsettled-1), page
				if next >= unsettled {
					upTo, most = last, math.MaxInt
				}
				found, err := db.fetch(run, stream, next, upTo, most)
				if err != nil {
					yield(block{}, err)
					return
				}
				size := 1
				for _, b := range found {
					next = b.Seq + 1
					size += len(b.Data)
					if !yield(b, nil) {
						return
					}
				}
				more = len(found) == most
				page = max(minPageBlocks, min(maxPageBlocks, len(found)*pageBytes/size))
				if !more && upTo < last && unsettled < math.MaxInt {
					next, more = upTo+1, true
				}
			}
		}
	}
}

// Blocks are fetched in pages of about pageBytes, going by the size of those so far.
const (
	pageBytes     = 512 << 10
	minPageBlocks = 2
	maxPageBlocks = 4096
)

func (db *DB) fetch(run int64, stream, first, last, most int) ([]block, error) {
	var seq int64
	var data blob
	return query(db, func(rows *sql.Rows, b *block) error {
		err := rows.Scan(&seq, &data)
		b.Stream, b.Seq, b.Data = stream, int(seq), data.bytes
		return err
	}, "SELECT seq, data FROM blocks WHERE run_id = ? AND stream = ? AND seq BETWEEN ? AND ? ORDER BY seq LIMIT ?", run, stream, first, last, most)
}

// seek gives the first block that reaches a span's start and the first that passes its end, or
// else the stream's last. It looks at the blocks from one on, but not at their data.
func (db *DB) seek(run int64, stream, from int, span Span) (first, last int) {
	// A failure leaves zeros, and shows in the read that follows.
	_ = db.row(`WITH own AS NOT MATERIALIZED (SELECT seq, last_ns FROM blocks WHERE run_id = ?1 AND stream = ?2 AND seq >= ?3)
		SELECT coalesce((SELECT min(seq) FROM own WHERE last_ns >= ?4), max(seq)), coalesce((SELECT min(seq) FROM own WHERE last_ns > ?5), max(seq))
		FROM own`, run, stream, from, int64(span.From), int64(span.To)).Scan(&first, &last)
	return first, last
}

// blob takes a column's bytes from the driver, which has copied them already.
type blob struct{ bytes []byte }

func (b *blob) Scan(value any) error {
	b.bytes, _ = value.([]byte) // anything else is damage, which the checksum will show
	return nil
}

// Span is a stretch of a run's time.
type Span struct{ From, To time.Duration }

// Selection is what to read of a stream. The zero Selection is all of it, at once.
type Selection struct {
	Columns []bool // which are wanted
	During  []Span // only the blocks about these, which are in order; for a recorded run
	Chunk   int    // about how many scans to yield at a time
}

// mostReserved bounds the scans that room is made for ahead, since their count is a guess from one block.
const mostReserved = 1 << 20

// Read yields a stream's samples. What it yields is reused.
//
// A damaged or missing block comes as readings of quality Damaged, and the rest
// of the stream is unaffected. Readings in a channel's Frozen spans come as Frozen.
func (db *DB) Read(run int64, layout Layout, stream int, pick Selection) iter.Seq2[*Samples, error] {
	wanted, chunk, whole := pick.Columns, pick.Chunk, pick.During == nil
	return func(yield func(*Samples, error) bool) {
		var blocks, perBlock int
		if err := db.row(`SELECT blocks, coalesce((SELECT scans FROM blocks WHERE run_id = ?1 AND stream = ?2 AND seq = s.blocks / 2), 0)
			FROM streams s WHERE run_id = ?1 AND stream = ?2`, run, stream).Scan(&blocks, &perBlock); err != nil {
			yield(nil, err)
			return
		}
		atOnce := blocks
		switch {
		case chunk > 0:
			atOnce = 0 // the first chunk makes its own room
		case !whole: // most spans lie within two blocks
			atOnce = min(blocks, 2*len(pick.During))
		}
		expected := max(0, atOnce*perBlock)
		expected += expected / 20 // blocks differ a little in size
		s := spareSamples(len(layout.Columns(stream)), min(mostReserved, expected), wanted)
		next, last := 0, int64(0)
		for b, err := range db.blocks(run, stream, pick.During...) {
			if err == nil && b.Seq != next && whole {
				s.damage(block{Scans: 1, First: last, Last: last}, wanted)
			}
			if err == nil && decode(b, s, wanted) != nil {
				b, err = db.describe(run, b)
				s.damage(b, wanted)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			next, last = b.Seq+1, s.Time[len(s.Time)-1]
			if chunk > 0 && len(s.Time) >= chunk {
				if !yield(s.markFrozen(layout, stream), nil) {
					return
				}
				s.truncate(0)
			}
		}
		if next < blocks && whole {
			s.damage(block{Scans: 1, First: last, Last: last}, wanted)
		}
		if len(s.Time) > 0 || chunk == 0 {
			yield(s.markFrozen(layout, stream), nil)
		}
	}
}

// describe fills in a block's size and times from its row, which outlive its data.
func (db *DB) describe(run int64, b block) (block, error) {
	err := db.row(`SELECT CAST(scans AS INTEGER), CAST(first_ns AS INTEGER), CAST(last_ns AS INTEGER)
		FROM blocks WHERE run_id = ? AND stream = ? AND seq = ?`, run, b.Stream, b.Seq).Scan(&b.Scans, &b.First, &b.Last)
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	b.Scans = max(1, min(maxScans, b.Scans))
	return b, err
}
