package storage

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq"
)

var errDamaged = errors.New("the block is damaged")

// decode appends a block's scans, for the wanted columns (all if nil). On an
// error it appends nothing.
func decode(b block, into *Samples, wanted []bool) error {
	n := len(b.Data) - 4
	if n < 2 || binary.LittleEndian.Uint32(b.Data[n:]) != checksum(b.Stream, b.Seq, b.Data[:n]) {
		return errDamaged
	}
	before := len(into.Time)
	if !decodeBody(b.Data[:n], into, wanted) {
		into.truncate(before)
		return errDamaged
	}
	return nil
}

func decodeBody(data []byte, into *Samples, wanted []bool) bool {
	ok := true
	next := func() uint64 {
		v, n := binary.Uvarint(data)
		ok, data = ok && n > 0, data[max(0, n):]
		return v
	}
	scans, tick := next(), int64(next())
	if !ok || scans == 0 || scans > maxScans {
		return false
	}
	data, ok = decodeTimes(data, tick, extend(&into.Time, int(scans)))
	for c := range into.Raw {
		header := next()
		size, form := header>>3, byte(header&7)
		if !ok || size > uint64(len(data)) {
			return false
		}
		if wanted == nil || wanted[c] {
			ok = decodeColumn(data[:size], form, extend(&into.Raw[c], int(scans)), extend(&into.Quality[c], int(scans)))
		}
		data = data[size:]
	}
	return ok && len(data) == 0
}

// extend makes a column longer, and gives the new part, which may hold anything.
func extend[T any](column *[]T, by int) []T {
	start := len(*column)
	*column = slices.Grow(*column, by)[:start+by]
	return (*column)[start:]
}

// decodeTimes fills times from the changes in their step, and gives the data that follows.
func decodeTimes(data []byte, tick int64, times []int64) (rest []byte, ok bool) {
	rest, ok = addUp(data, times, smallTicks)
	first := times[0]
	last := first
	times[0] = first * tick
	for i := 1; i < len(times); i++ {
		last += times[i] - first
		times[i] = last * tick
	}
	return rest, ok
}

func decodeColumn(data []byte, form byte, raw []float64, quality []daq.Quality) bool {
	clear(quality)
	if form == asInteger { // a converter's counts that are all good, as most columns are
		rest, ok := addUp(data, raw, smallCounts)
		return ok && len(rest) == 0
	}
	at, mixed := 0, form&withQualities != 0
	if mixed {
		at = len(quality)
		if len(data) < at {
			return false
		}
		for i := range quality {
			quality[i] = daq.Quality(data[i])
		}
	}
	form &^= withQualities
	var n int64
	for i := range raw {
		if mixed && !quality[i].Answered() {
			raw[i] = math.NaN()
			continue
		}
		change, size := varint(data[at:])
		if size <= 0 {
			return false
		}
		n, at = n+change, at+size
		switch form {
		case asInteger:
			raw[i] = float64(n)
		case asFloat32:
			raw[i] = float64(math.Float32frombits(uint32(n)))
		default:
			raw[i] = math.Float64frombits(uint64(n))
		}
	}
	return at == len(data)
}
