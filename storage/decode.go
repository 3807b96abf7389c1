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
	rest, ok = addUp(data, times)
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
		rest, ok := addUp(data, raw)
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
		change, size := binary.Varint(data[at:])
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

func unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

// addUp fills sums with the running total of data's varints, and gives the data that follows them.
func addUp[T int64 | float64](data []byte, sums []T) (rest []byte, ok bool) {
	const group = 8 // varints that are looked at together
	const goesOn = 0x8080808080808080
	var sum int64
	for len(sums) > 0 {
		part := sums[:min(group, len(sums))]
		sums = sums[len(part):]
		if len(data) >= group && binary.LittleEndian.Uint64(data)&goesOn == 0 { // each is one byte
			for i, b := range data[:len(part)] {
				sum += unzigzag(uint64(b))
				part[i] = T(sum)
			}
			data = data[len(part):]
			continue
		}
		at := 0
		for i := range part {
			// Most changes fit one or two bytes, and which is a toss-up: no branch decides it.
			if at+1 < len(data) && data[at]&data[at+1] < 0x80 {
				more := uint64(data[at] >> 7)
				sum += unzigzag(uint64(data[at]&0x7F) | uint64(data[at+1])<<7&-more)
				at += 1 + int(more)
			} else {
				change, size := binary.Varint(data[at:])
				if size <= 0 {
					return nil, false
				}
				sum, at = sum+change, at+size
			}
			part[i] = T(sum)
		}
		data = data[at:]
	}
	return data, true
}
