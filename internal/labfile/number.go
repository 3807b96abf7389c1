package labfile

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// kind is what a cell holds, and for a number, what it shows of the decimal mark.
type kind uint8

const (
	empty kind = iota
	text
	missing // NaN, #N/A and the like
	clock   // a time of day, in seconds; with its date, since 2000
	whole
	point      // a number whose decimal mark is surely a point
	comma      // surely a comma
	maybePoint // 1.234: read with a decimal point, but it could be 1234
	maybeComma // 1,234
)

func (k kind) numeric() bool { return k >= clock }

var powers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parseCell reads a trimmed cell. Up to 15 digits with one mark are exact by one
// division, which is most cells; the rest go the long way.
func parseCell(cell []byte) (float64, kind) {
	if len(cell) == 0 {
		return math.NaN(), empty
	}
	start := 0
	if cell[0] == '-' || cell[0] == '+' {
		start = 1
	}
	mantissa, mark := uint64(0), -1
	for i := start; i < len(cell); i++ {
		switch c := cell[i]; {
		case c-'0' <= 9:
			mantissa = mantissa*10 + uint64(c-'0')
		case (c == '.' || c == ',') && mark < 0:
			mark = i
		default:
			return parseOdd(cell)
		}
	}
	digits, decimals, k := len(cell)-start, 0, whole
	if mark >= 0 {
		digits, decimals, k = digits-1, len(cell)-mark-1, point
		if cell[mark] == ',' {
			k = comma
		}
		if before := mark - start; decimals == 3 && before >= 1 && before <= 3 && cell[start] != '0' {
			k += maybePoint - point
		}
	}
	if digits == 0 || digits > 15 {
		return parseOdd(cell)
	}
	v := float64(mantissa) / powers[decimals]
	if cell[0] == '-' {
		v = -v
	}
	return v, k
}

var (
	groupedPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	groupedComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	groupedSpace = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?$`)
	bracketed    = regexp.MustCompile(`^\(\d[\d.,]*\)$|^\d[\d.,]*-$`)
	timeOfDay    = regexp.MustCompile(`^(?:(\d{4})[-/](\d\d)[-/](\d\d)[T ]|\d\d?[./-]\d\d?[./-]\d{2,4} )?(\d{1,3}):(\d\d):(\d\d(?:[.,]\d+)?) ?([AP]M)?(?:Z|[+-]\d\d:?\d\d)?$`)
	typography   = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "\xa0", " ", "\x96", "-", "\x92", "'")
	noReading    = map[string]bool{"nan": true, "-nan": true, "na": true, "n/a": true, "n.a.": true, "null": true, "none": true, "-": true, "--": true, "---": true,
		"inf": true, "+inf": true, "-inf": true, "infinity": true, "-infinity": true, "#n/a": true, "#nv": true, "#value!": true, "#div/0!": true,
		"#num!": true, "#ref!": true, "overflow": true, "over": true, "ovf": true, "?": true, "—": true}
)

func parseOdd(cell []byte) (float64, kind) {
	first := cell[0]
	if len(cell) > 64 {
		return math.NaN(), text
	}
	if first-'0' <= 9 || first == '-' || first == '+' || first == '.' {
		// An exponent, or many digits.
		if v, err := strconv.ParseFloat(string(cell), 64); err == nil && v-v == 0 && !bytes.ContainsAny(cell, "xX_") { // false of NaN and infinity
			if bytes.IndexByte(cell, '.') < 0 {
				return v, whole
			}
			return v, point
		}
		if i := bytes.IndexByte(cell, ','); i >= 0 && bytes.IndexByte(cell, '.') < 0 {
			var buffer [64]byte
			pointed := append(buffer[:0], cell...)
			if pointed[i] = '.'; bytes.IndexByte(pointed, ',') < 0 {
				if v, k := parseOdd(pointed); k == point {
					return v, comma
				}
			}
		}
	}
	if len(cell) <= 9 && noReading[strings.ToLower(string(cell))] {
		return math.NaN(), missing
	}
	if first|0x20 >= 'a' && first|0x20 <= 'z' {
		return math.NaN(), text
	}
	return parseTyped(string(cell))
}

// parseTyped reads the ways in which people and spreadsheets dress a number up.
func parseTyped(cell string) (float64, kind) {
	tidy := strings.TrimSpace(typography.Replace(cell))
	if utf8.ValidString(tidy) {
		tidy = width.Fold.String(tidy)
	}
	settled := func(plain string, k kind) (float64, kind) {
		v, err := strconv.ParseFloat(plain, 64)
		if err != nil {
			return math.NaN(), text
		}
		return v, k
	}
	switch {
	case tidy != cell:
		return parseCell([]byte(tidy))
	case groupedPoint.MatchString(cell):
		return settled(strings.ReplaceAll(cell, ",", ""), point)
	case groupedComma.MatchString(cell):
		return settled(strings.NewReplacer(".", "", ",", ".").Replace(cell), comma)
	case groupedSpace.MatchString(cell):
		return parseCell([]byte(strings.NewReplacer(" ", "", "'", "").Replace(cell)))
	case bracketed.MatchString(cell):
		return parseCell([]byte("-" + strings.Trim(cell, "()-")))
	case strings.HasPrefix(cell, "'"), strings.HasPrefix(cell, `="`):
		return parseCell([]byte(strings.Trim(cell, `'="`)))
	}
	if m := timeOfDay.FindStringSubmatch(cell); m != nil {
		var n [7]float64
		for i := 1; i < 7; i++ {
			n[i], _ = strconv.ParseFloat(strings.Replace(m[i], ",", ".", 1), 64) // a part that is absent is zero
		}
		if m[7] != "" {
			if n[4] = math.Mod(n[4], 12); m[7] == "PM" {
				n[4] += 12
			}
		}
		seconds := 3600*n[4] + 60*n[5] + n[6]
		if m[1] != "" {
			seconds += time.Date(int(n[1]), time.Month(n[2]), int(n[3]), 0, 0, 0, 0, time.UTC).Sub(time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)).Seconds()
		}
		return seconds, clock
	}
	return math.NaN(), text
}
