package labfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/sliprig/sliprig/internal/safefile"
)

// Heading is a column of an export.
type Heading struct {
	Name string
	Text bool
}

// Cell is a value of an export: its Text in a text column, otherwise its Number.
// NaN is an empty cell.
type Cell struct {
	Number float64
	Text   string
}

// Writer streams rows out.
type Writer interface {
	Row(cells []Cell) error
	Close() error
}

// NewWriter starts a table in the format of a file ending: .csv, .xlsx or .parquet.
// note describes it, where the format has room for that.
func NewWriter(out io.Writer, ending string, headings []Heading, note string) (Writer, error) {
	switch strings.ToLower(ending) {
	case ".csv":
		w := &csvWriter{out: bufio.NewWriterSize(out, 1<<16), headings: headings}
		for i, h := range headings {
			w.line = appendText(separate(w.line, i), h.Name)
		}
		return w, w.endRow()
	case ".xlsx":
		return newXLSXWriter(out, headings, note)
	case ".parquet":
		return newParquetWriter(out, headings, note), nil
	}
	return nil, &Error{File: "the file's name", Problem: fmt.Sprintf("%q is not a format for data; end the name with .csv, .xlsx or .parquet", ending)}
}

type csvWriter struct {
	out      *bufio.Writer
	headings []Heading
	line     []byte
}

func separate(line []byte, column int) []byte {
	if column > 0 {
		return append(line, ',')
	}
	return line
}

const formulaStarts = "=+-@\t\r"

// appendText quotes text as needed. An apostrophe goes before text that a
// spreadsheet would otherwise run as a formula.
func appendText(line []byte, text string) []byte {
	if text != "" && strings.IndexByte(formulaStarts, text[0]) >= 0 {
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;\"\r\n\t") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}

// undefuse takes that apostrophe off again.
func undefuse(text string) string {
	if len(text) > 1 && text[0] == '\'' && strings.IndexByte(formulaStarts, text[1]) >= 0 {
		return text[1:]
	}
	return text
}

func (w *csvWriter) Row(cells []Cell) error {
	for i, c := range cells {
		switch w.line = separate(w.line, i); {
		case w.headings[i].Text:
			w.line = appendText(w.line, c.Text)
		case math.IsNaN(c.Number):
		case math.Abs(c.Number) < 1e15 && (c.Number == 0 || math.Abs(c.Number) >= 1e-6):
			w.line = strconv.AppendFloat(w.line, c.Number, 'f', -1, 64)
		default:
			w.line = strconv.AppendFloat(w.line, c.Number, 'g', -1, 64)
		}
	}
	return w.endRow()
}

func (w *csvWriter) endRow() error {
	_, err := w.out.Write(append(w.line, '\n'))
	w.line = w.line[:0]
	return err
}

func (w *csvWriter) Close() error { return w.out.Flush() }

// xlsxWriter goes on to another sheet when one is full.
type xlsxWriter struct {
	out      io.Writer
	headings []Heading
	book     *excelize.File
	sheet    *excelize.StreamWriter
	sheets   int
	rows     int
	spill    *safefile.Temp // the folder where the library keeps a long sheet until it is written
}

const workbookCreator = "sliprig"

func newXLSXWriter(out io.Writer, headings []Heading, note string) (Writer, error) {
	safefile.Sweep(os.TempDir())
	spill, err := safefile.NewTemp(os.TempDir())
	if err != nil {
		return nil, err
	}
	w := &xlsxWriter{out: out, headings: headings, spill: spill, book: excelize.NewFile(excelize.Options{TmpDir: spill.Path})}
	err = errors.Join(os.Mkdir(spill.Path, 0o700), w.book.SetDocProps(&excelize.DocProperties{Creator: workbookCreator, Description: note}), w.nextSheet())
	if err != nil {
		spill.Remove()
	}
	return w, err
}

func (w *xlsxWriter) nextSheet() (err error) {
	w.sheets++
	if w.sheet != nil {
		err = w.sheet.Flush()
	}
	name := fmt.Sprint("Sheet", w.sheets)
	if _, failed := w.book.NewSheet(name); err != nil || failed != nil {
		return errors.Join(err, failed)
	}
	w.sheet, err = w.book.NewStreamWriter(name)
	if err != nil {
		return err
	}
	row := make([]any, len(w.headings))
	for i, h := range w.headings {
		row[i] = h.Name
	}
	w.rows = 1
	return errors.Join(w.sheet.SetColWidth(1, len(row), 16), w.sheet.SetRow("A1", row))
}

func (w *xlsxWriter) Row(cells []Cell) error {
	if w.rows == excelize.TotalRows {
		if err := w.nextSheet(); err != nil {
			return err
		}
	}
	row := make([]any, len(cells))
	for i, c := range cells {
		if w.headings[i].Text {
			row[i] = c.Text
		} else if c.Number-c.Number == 0 { // false of NaN and infinity
			row[i] = c.Number
		}
	}
	w.rows++
	return w.sheet.SetRow("A"+strconv.Itoa(w.rows), row)
}

func (w *xlsxWriter) Close() error {
	defer w.spill.Remove()
	return errors.Join(w.sheet.Flush(), w.book.Write(w.out), w.book.Close())
}

type parquetWriter struct {
	out      *parquet.GenericWriter[any]
	headings []Heading
	row      parquet.Row
}

// orderedGroup keeps columns in the order given; a parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func newParquetWriter(out io.Writer, headings []Heading, note string) *parquetWriter {
	group := orderedGroup{Group: parquet.Group{}}
	for _, h := range headings {
		node := parquet.Optional(parquet.Leaf(parquet.DoubleType))
		if h.Text {
			node = parquet.Optional(parquet.Encoded(parquet.String(), &parquet.RLEDictionary))
		}
		group.Group[h.Name] = node
		group.fields = append(group.fields, parquet.Group{h.Name: node}.Fields()...)
	}
	return &parquetWriter{headings: headings, out: parquet.NewGenericWriter[any](out, parquet.NewSchema("sliprig", group),
		parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1<<17), parquet.KeyValueMetadata("description", note))}
}

func (w *parquetWriter) Row(cells []Cell) error {
	w.row = w.row[:0]
	for i, c := range cells {
		switch {
		case w.headings[i].Text:
			w.row = append(w.row, parquet.ByteArrayValue([]byte(c.Text)).Level(0, 1, i))
		case math.IsNaN(c.Number):
			w.row = append(w.row, parquet.NullValue().Level(0, 0, i))
		default:
			w.row = append(w.row, parquet.DoubleValue(c.Number).Level(0, 1, i))
		}
	}
	_, err := w.out.WriteRows([]parquet.Row{w.row})
	return err
}

func (w *parquetWriter) Close() error { return w.out.Close() }
