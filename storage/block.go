package storage

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/sliprig/sliprig/daq"
)

// maxScans is the most that one block holds.
const maxScans = 4096

// block is encoded scans, as a row of the blocks table.
type block struct {
	Stream, Seq, Scans int
	First, Last        int64
	Data               []byte
	Merges             bool // it takes the place of its stream's blocks from Seq on
}

// How a column's values become integers, and whether qualities come first.
const (
	asInteger = iota
	asFloat32
	asFloat64
	withQualities = 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum ties a block to its place, so that one that is moved fails too.
func checksum(stream, seq int, body []byte) uint32 {
	return crc32.Update(uint32(stream)<<24^uint32(seq), castagnoli, body)
}

// encode packs scans from up to to.
func encode(stream, seq int, s *Samples, from, to int) block {
	times := s.Time[from:to]
	data := binary.AppendUvarint(make([]byte, 0, 32+len(times)*(2+2*len(s.Raw))), uint64(len(times)))
	tick := int64(1000)
	if slices.ContainsFunc(times, func(t int64) bool { return t%1000 != 0 }) {
		tick = 1
	}
	data = binary.AppendUvarint(data, uint64(tick))
	var last, step int64
	for i, t := range times {
		data = binary.AppendVarint(data, t/tick-last-step)
		if i > 0 {
			step = t/tick - last
		}
		last = t / tick
	}
	var body []byte
	for c := range s.Raw {
		var form byte
		body, form = encodeColumn(body[:0], s.Raw[c][from:to], s.Quality[c][from:to])
		data = append(binary.AppendUvarint(data, uint64(len(body))<<3|uint64(form)), body...)
	}
	data = binary.LittleEndian.AppendUint32(data, checksum(stream, seq, data))
	return block{Stream: stream, Seq: seq, Scans: len(times), First: times[0], Last: times[len(times)-1], Data: data}
}

func encodeColumn(body []byte, raw []float64, quality []daq.Quality) ([]byte, byte) {
	whole, short, flags := true, true, byte(0)
	for i, v := range raw {
		if quality[i] != daq.Good {
			flags = withQualities
			if !quality[i].Answered() {
				continue
			}
		}
		whole = whole && math.Abs(v) <= 1<<53 && math.Float64bits(float64(int64(v))) == math.Float64bits(v)
		short = short && (float64(float32(v)) == v || math.IsNaN(v))
	}
	if flags != 0 {
		for _, q := range quality {
			body = append(body, byte(q))
		}
	}
	form := byte(asFloat64)
	if whole {
		form = asInteger
	} else if short {
		form = asFloat32
	}
	var last int64
	for i, v := range raw {
		if flags != 0 && !quality[i].Answered() {
			continue
		}
		n := int64(v)
		switch form {
		case asFloat32:
			n = int64(math.Float32bits(float32(v)))
		case asFloat64:
			n = int64(math.Float64bits(v))
		}
		body, last = binary.AppendVarint(body, n-last), n
	}
	return body, form | flags
}
