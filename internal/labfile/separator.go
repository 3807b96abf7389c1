package labfile

import "bytes"

// kindOf counts a number with its unit as a number, and half a stamp as neither a number nor text.
func kindOf(cell []byte) kind {
	_, k := parseCell(cell)
	if k != text {
		return k
	}
	if _, half := parseHalfStamp(cell); half {
		return missing
	}
	_, k, _ = parseMeasure(cell, func(b []byte) string { return string(b) })
	return k
}

// findSeparator picks the separator under which the most cells are numbers. Ties
// go to the earlier, so that "1,5;2,5" is two numbers and not three cells.
func findSeparator(head []byte) byte {
	var lines [][]byte
	for rest := head; len(rest) > 0 && len(lines) < 1000; {
		n, line := splitLines(rest, true)
		lines, rest = append(lines, line), rest[n:]
	}
	best, highest := byte(0), 0.0
	var cells [][]byte
	for _, separator := range []byte("\t;|, ") {
		score := 0.0
		for _, line := range lines {
			cells = split(cells[:0], line, separator)
			if len(cells) < 2 {
				continue
			}
			numbers, torn := 0.0, 0.0
			for _, cell := range cells {
				if k := kindOf(cell); k.numeric() {
					numbers++
				} else if k == text && bytes.ContainsAny(cell, "\t;|, ") && bytes.ContainsAny(cell[:1], "0123456789-+\"") {
					torn++
				}
			}
			if numbers > 0 {
				score += numbers / (numbers + 2*torn)
			}
		}
		if separator == ' ' && best != 0 && (separatesNumbers(lines, best, 5) || separatesNumbers(lines, best, 20)) {
			break // blanks are then within headings, however many numbers those hold
		}
		if score > 1.1*highest {
			best, highest = separator, score
		}
	}
	if best == 0 { // a single column, or no numbers at all
		for _, separator := range []byte("\t;,") {
			if bytes.IndexByte(head, separator) >= 0 {
				return separator
			}
		}
		return '\t'
	}
	return best
}

// separatesNumbers reports whether a separator parts most of the last lines that have digits into whole cells, two of them numbers.
func separatesNumbers(lines [][]byte, separator byte, looked int) bool {
	clean, all := 0, 0
	for _, line := range lines[max(0, len(lines)-looked):] {
		numbers, torn := 0, false
		for _, cell := range split(nil, line, separator) {
			k := kindOf(cell)
			if k.numeric() {
				numbers++
			}
			torn = torn || k == text && bytes.ContainsAny(cell, "\t ") && bytes.ContainsAny(cell[:1], "0123456789-+")
		}
		if bytes.ContainsAny(line, "0123456789") {
			all++
		}
		if numbers >= 2 && !torn {
			clean++
		}
	}
	return 2*clean > all
}
