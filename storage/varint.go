package storage

import (
	"encoding/binary"
	"math/bits"
)

// Nearly all of a block is varints, so they are read a word at a time.
const (
	wordBytes = 8
	goesOn    = 0x8080808080808080 // the bit that is set in all but a varint's last byte
)

// varint is binary.Varint, without a branch on each byte: on noise, those go either way by chance.
func varint(data []byte) (value int64, size int) {
	if len(data) < wordBytes {
		return binary.Varint(data)
	}
	word := binary.LittleEndian.Uint64(data)
	ends := ^word & goesOn
	if ends == 0 {
		return binary.Varint(data)
	}
	own := ends ^ (ends - 1) // the bits up to the first end
	u := word & own
	// Its groups of seven bits close up in pairs, then in fours, then all eight.
	u = u&0x007F007F007F007F | u&0x7F007F007F007F00>>1
	u = u&0x00003FFF00003FFF | u&0x3FFF00003FFF0000>>2
	u = u&0x000000000FFFFFFF | u&0x0FFFFFFF00000000>>4
	return unzigzag(u), bits.TrailingZeros64(ends)/8 + 1
}

func unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

// smallChanges holds the value of each varint of one byte.
type smallChanges[T int64 | float64] [1 << 8]T

func newSmallChanges[T int64 | float64]() (table *smallChanges[T]) {
	table = new(smallChanges[T])
	for b := range table {
		table[b] = T(unzigzag(uint64(b)))
	}
	return table
}

var smallTicks, smallCounts = newSmallChanges[int64](), newSmallChanges[float64]()

// addUp fills sums with the running total of data's varints, and gives the data that follows them.
func addUp[T int64 | float64](data []byte, sums []T, small *smallChanges[T]) (rest []byte, ok bool) {
	var sum int64
	for len(sums) > 0 {
		size := addUpBytes(data, sums, T(sum), small)
		count := size
		if count == 0 {
			size, count = addUpPairs(data, sums, sum)
		}
		if count == 0 {
			var change int64
			change, size = varint(data)
			sums[0], count = T(sum+change), 1
		}
		if size <= 0 {
			return nil, false
		}
		sum, data, sums = int64(sums[count-1]), data[size:], sums[count:]
	}
	return data, true
}

// addUpBytes goes on from a sum for as long as whole words hold only varints of one byte.
func addUpBytes[T int64 | float64](data []byte, sums []T, sum T, small *smallChanges[T]) (count int) {
	for end := min(len(data), len(sums)) - wordBytes; count <= end; count += wordBytes {
		b, s := data[count:count+wordBytes], sums[count:count+wordBytes]
		word := binary.LittleEndian.Uint64(b)
		if word&goesOn != 0 {
			break
		}
		two := func(i int, first T) { // so that only every second addition waits for the one before
			s[i] = sum + first
			sum += first + small[b[i+1]]
			s[i+1] = sum
		}
		two(0, small[byte(word)])
		two(2, small[b[2]])
		two(4, small[b[4]])
		two(6, small[b[6]])
	}
	return count
}

// addUpPairs goes on from a sum for as long as whole words hold varints of two bytes, and none that is longer.
func addUpPairs[T int64 | float64](data []byte, sums []T, sum int64) (size, count int) {
	const fewest = wordBytes / 2 // that such a word holds
	for ; size+wordBytes <= len(data) && count+fewest <= len(sums); count += fewest {
		word := binary.LittleEndian.Uint64(data[size : size+wordBytes])
		if word&goesOn == 0 || word&(word>>8)&goesOn != 0 {
			break
		}
		next := func() T {
			second := -(word >> 7 & 1) // all ones if it has a second byte
			sum += unzigzag(word&0x7F | word>>1&0x3F80&second)
			word >>= 8 + second&8
			size += 1 + int(second&1)
			return T(sum)
		}
		s := sums[count : count+fewest]
		s[0] = next()
		s[1] = next()
		s[2] = next()
		s[3] = next()
	}
	return size, count
}
