package labfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// textFile is delimited text, read a row at a time.
type textFile struct {
	lines     *bufio.Scanner
	head      []byte // its start, for telling its kind
	separator byte
	decode    func([]byte) string
	line      int
	cells     [][]byte
	bulk      func(data []byte) (taken, rows int) // if not nil, it is first offered the lines
}

const headSize = 128 << 10

func openText(in *bufio.Reader, o Options) (*textFile, error) {
	var r io.Reader = in
	mark, _ := in.Peek(4)
	switch {
	case bytes.HasPrefix(mark, []byte("\xFF\xFE\x00\x00")), bytes.HasPrefix(mark, []byte("\x00\x00\xFE\xFF")):
		r = transform.NewReader(in, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder())
	case bytes.HasPrefix(mark, []byte("\xFE\xFF")), len(mark) == 4 && mark[0] == 0 && mark[1] != 0:
		r = transform.NewReader(in, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder())
	case bytes.HasPrefix(mark, []byte("\xFF\xFE")), len(mark) == 4 && mark[0] != 0 && mark[1] == 0:
		r = transform.NewReader(in, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder())
	}
	head, err := io.ReadAll(io.LimitReader(r, headSize))
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(bytes.TrimRight(head, "\x00"), 0) >= 0 {
		return nil, problem(0, "is not text, .xlsx or .tdms; save it as one of those")
	}
	page, err := codePage(head, o.Encoding)
	if err != nil {
		return nil, err
	}
	r = io.MultiReader(bytes.NewReader(head), r)
	if _, oneByte := page.(*charmap.Charmap); !oneByte && !utf8.Valid(head[:bytes.LastIndexByte(head, '\n')+1]) { // a character's second byte may be a separator
		r = transform.NewReader(r, page.NewDecoder())
	}
	f := &textFile{head: head, separator: findSeparator(head), lines: bufio.NewScanner(r)}
	f.lines.Buffer(make([]byte, 1<<16), maxLine)
	f.lines.Split(f.split)
	f.decode = func(cell []byte) string {
		if !utf8.Valid(cell) {
			cell, _ = page.NewDecoder().Bytes(cell) // it replaces what it cannot read
		}
		return string(cell)
	}
	return f, nil
}

// codePage picks the Windows code page under which the file has most words that
// name a quantity. Numbers read the same under all of them.
func codePage(head []byte, name string) (encoding.Encoding, error) {
	if name != "" {
		page, err := htmlindex.Get(name)
		if err != nil {
			return nil, problem(0, "%s %q is not known; use a name such as windows-1250", flag("encoding"), name)
		}
		return page, nil
	}
	best, most := encoding.Encoding(charmap.Windows1252), -1
	head = head[:min(len(head), 16<<10)]
	if !utf8.Valid(head) {
		for _, page := range []encoding.Encoding{charmap.Windows1252, charmap.Windows1250, charmap.Windows1251, japanese.ShiftJIS, simplifiedchinese.GBK, korean.EUCKR} {
			decoded, _ := page.NewDecoder().Bytes(head)
			if n := knownWords(string(decoded)); n > most {
				best, most = page, n
			}
		}
	}
	return best, nil
}

func (f *textFile) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	var taken, rows int
	if f.bulk != nil {
		taken, rows = f.bulk(data)
		f.line += rows
	}
	advance, line = splitLines(data[taken:], atEOF)
	return taken + advance, line, nil
}

// splitLines ends a line at LF, CR LF or a lone CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte) {
	if end := bytes.IndexByte(data[:min(len(data), 4096)], '\n'); end > 0 && bytes.IndexByte(data[:end-1], '\r') < 0 { // nearly always
		return end + 1, bytes.TrimSuffix(data[:end], []byte{'\r'})
	}
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\n':
			return i + 1, data[:i]
		case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i]
		case c == '\r' && (i+1 < len(data) || atEOF):
			return i + 1, data[:i]
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data
	}
	return 0, nil
}

// next gives the next row's cells, which the call after reuses; nil at the end.
func (f *textFile) next() ([][]byte, error) {
	if !f.lines.Scan() {
		if errors.Is(f.lines.Err(), bufio.ErrTooLong) {
			return nil, problem(f.line+1, "the line is over the limit of %d MB; check that this is a table", maxLine>>20)
		}
		return nil, f.lines.Err()
	}
	f.line++
	line := f.lines.Bytes()
	// A quoted heading may hold a line break, as spreadsheets save "Load⏎(kN)".
	for joined := 0; f.line < 200 && joined < 3 && openQuote(line, f.separator); joined++ {
		line = append(bytes.Clone(line), ' ')
		if f.lines.Scan() {
			f.line++
			line = append(line, f.lines.Bytes()...)
		}
	}
	f.cells = split(f.cells[:0], line, f.separator)
	if len(f.cells) > maxColumns {
		return nil, problem(f.line, "the row is over the limit of %d columns; give each reading a row, not a column", maxColumns)
	}
	return f.cells, nil
}

func openQuote(line []byte, separator byte) bool {
	last := bytes.LastIndexByte(line, '"')
	return last >= 0 && bytes.Count(line, []byte{'"'})%2 == 1 && last+1 < len(line) && (last == 0 || line[last-1] == separator) &&
		bytes.IndexByte(line[last:], separator) < 0
}

func trim(cell []byte) []byte {
	for len(cell) > 0 && cell[0] <= ' ' {
		cell = cell[1:]
	}
	for len(cell) > 0 && cell[len(cell)-1] <= ' ' {
		cell = cell[:len(cell)-1]
	}
	return cell
}

// split cuts a line into trimmed cells. A space as separator means any run of blanks.
func split(cells [][]byte, line []byte, separator byte) [][]byte {
	if len(line) > 2 && line[0] == 0xEF {
		line = bytes.TrimPrefix(line, []byte("\ufeff"))
	}
	if separator == ' ' {
		line = trim(line)
	}
	for len(cells) <= maxColumns {
		end := 0
		for end < len(line) && line[end] <= ' ' && (line[end] != separator || separator == ' ') {
			end++
		}
		start, quoted := end, []byte(nil)
		if end < len(line) && line[end] == '"' {
			quoted, end = unquote(line, end)
		}
		for end < len(line) && line[end] != separator && (separator != ' ' || line[end] != '\t') {
			end++
		}
		if quoted == nil {
			quoted = line[start:end]
		}
		cells = append(cells, trim(quoted))
		if end == len(line) {
			break
		}
		line = line[end+1:]
	}
	return cells
}

// unquote reads the quoted text that starts at line[at], and says where it ends.
// A quote that is never closed is ordinary text.
func unquote(line []byte, at int) (content []byte, end int) {
	for end = at + 1; end < len(line); end++ {
		if line[end] != '"' {
			continue
		}
		if end+1 < len(line) && line[end+1] == '"' {
			end++
			continue
		}
		content = line[at+1 : end]
		if bytes.IndexByte(content, '"') >= 0 {
			content = bytes.ReplaceAll(content, []byte(`""`), []byte(`"`))
		}
		return content, end + 1
	}
	return nil, at
}

func readText(in *bufio.Reader, size int64, o Options) ([]*Table, error) {
	f, err := openText(in, o)
	if err != nil {
		return nil, err
	}
	switch start := bytes.TrimPrefix(f.head, []byte("\ufeff")); {
	case bytes.HasPrefix(start, []byte(longHeader)):
		return readLong(f)
	case bytes.HasPrefix(start, []byte("LabVIEW Measurement")):
		return readLVM(f, o)
	}
	g := &grid{decode: f.decode, separator: f.separator}
	if lines := bytes.Count(f.head, []byte{'\n'}); lines > 0 && len(f.head) == headSize {
		g.expected = int(size / int64(headSize/lines) / 20 * 21)
	}
	f.bulk = g.addBulk
	if err := g.fill(f, nil); err != nil {
		return nil, err
	}
	tables, err := g.tables(o)
	return significant(tables), err
}

// fill reads the rest of a file into the grid. see, if not nil, may take a row for itself.
func (g *grid) fill(f *textFile, see func([][]byte) (taken bool)) error {
	for {
		cells, err := f.next()
		if cells == nil {
			return err
		}
		if see == nil || !see(cells) {
			if err := g.add(f.line, cells); err != nil {
				return err
			}
		}
	}
}
