package labfile

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/sliprig/sliprig/daq/numeral"
)

// A date with no time, or a time with no seconds, is half a stamp. It counts as text while a sheet is
// sorted into blocks: titles hold dates too, and "09:30" may be minutes and seconds. Its value is kept aside.

var (
	dateAlone   = regexp.MustCompile(`^(?:\pL+\.?,? )?(?:\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}\.?|(?:\d{1,4}\.?[-/ ]?)?\pL{3,}\.?[-/ ]?\d{1,4}(?:,? \d{4}|[-/]\d{2,4})?)$`)
	minuteAlone = regexp.MustCompile(`(?i)^(\d\d?:\d\d)( ?[AP]\.?M\.?)?$`)
)

func parseHalfStamp(cell []byte) (s stamp, ok bool) {
	const longest = 32 // "Wednesday, September 30, 2026" fits
	if len(cell) > longest || !bytes.ContainsAny(cell, "0123456789") {
		return s, false
	}
	plain := strings.TrimSpace(numeral.Plain(string(cell)))
	if m := minuteAlone.FindStringSubmatch(plain); m != nil {
		return parseStamp(m[1] + ":00" + m[2])
	}
	ok = dateAlone.MatchString(plain) && s.readDate(plain)
	return s, ok
}

// halves is the half stamps among a column's text.
type halves struct {
	values []float64 // by row, as a clock's; nil if there are none, and it may end early
	count  int

	// Loggers repeat a cell for thousands of rows, so the last reading of one is kept.
	lastCell  []byte
	lastStamp stamp
	lastOK    bool
}

// noteText keeps a text cell that is half a stamp, and counts the values that this adds.
func (c *cells) noteText(cell []byte, row int) (added int) {
	h := &c.halves
	if !bytes.Equal(cell, h.lastCell) {
		h.lastCell = append(h.lastCell[:0], cell...)
		h.lastStamp, h.lastOK = parseHalfStamp(cell)
	}
	if !h.lastOK {
		return 0
	}
	skipped := row - len(h.values)
	h.values = append(gaps(h.values, skipped), h.lastStamp.seconds(dayFirst))
	h.count++
	c.dates.add(h.lastStamp, row)
	return skipped + 1
}

// join adds the half stamps of a later block, which starts at a row.
func (h *halves) join(later halves, row int) {
	if later.values != nil {
		h.values = append(gaps(h.values, row-len(h.values)), later.values...)
		h.count += later.count
	}
}

// stamped reports whether most of a column's cells are stamps, whole or half.
func (c *cells) stamped() bool {
	filled := 0
	for k := text; k <= maybeComma; k++ {
		if k != missing {
			filled += c.seen[k]
		}
	}
	return 2*(c.seen[clock]+c.halves.count) > filled
}
