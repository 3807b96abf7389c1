package storage

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func FuzzVarint(f *testing.F) {
	for shift := range 64 {
		f.Add(append(binary.AppendVarint(nil, -0x5A5A5A5A5A5A5A5A>>shift), 1, 0x82, 3, 0x84, 5, 6, 7, 8))
	}
	f.Add(bytes.Repeat([]byte{0xFF}, 12))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, size := varint(data)
		if want, wantSize := binary.Varint(data); got != want || size != wantSize {
			t.Errorf("%d in %d bytes, want %d in %d", got, size, want, wantSize)
		}
	})
}

func TestVarintsOfEverySizeAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var data []byte
		var want []int64
		var sum int64
		for range rapid.IntRange(1, 6).Draw(t, "stretches") {
			most := rapid.SampledFrom([]int64{63, 100, 8191, 20_000, 1 << 44}).Draw(t, "most")
			for _, change := range rapid.SliceOfN(rapid.Int64Range(-most-1, most), 1, 40).Draw(t, "changes") {
				sum += change
				data, want = binary.AppendVarint(data, change), append(want, sum)
			}
		}
		after := rapid.SliceOfN(rapid.Byte(), 0, 12).Draw(t, "after")
		ticks, counts := make([]int64, len(want)), make([]float64, len(want))
		rest, ok := addUp(slices.Concat(data, after), ticks, smallTicks)
		if !ok || !bytes.Equal(rest, after) || !slices.Equal(ticks, want) {
			t.Errorf("got %v with %v left, want %v", ticks, rest, want)
		}
		rest, ok = addUp(data, counts, smallCounts)
		if !ok || len(rest) > 0 || !slices.EqualFunc(counts, want, func(c float64, w int64) bool { return c == float64(w) }) {
			t.Errorf("got %v with %v left, want %v", counts, rest, want)
		}
		if _, ok := addUp(data[:len(data)-1], counts, smallCounts); ok {
			t.Error("data that is cut short was accepted")
		}
	})
}
