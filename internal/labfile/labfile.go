// Package labfile reads the files that other systems save, and writes exports.
// Where a file leaves doubt it asks rather than guesses.
package labfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
)

// Limits on a file, far above real use.
const (
	MaxFileSize  = 2 << 30
	maxColumns   = 2000
	maxLine      = 1 << 20
	maxValues    = 200_000_000
	maxBlocks    = 100_000
	maxUnzipped  = 1 << 30
	maxExpansion = 200 // of a workbook, once past its first 32 MB
)

// Error is a file that cannot be read as it is, or a doubt that a flag settles.
type Error struct {
	File    string
	Line    int
	Problem string

	Questions []Question // that Problem asks, if flags would settle it

	forForm string // Problem, as a form words it; empty if that is the same
	listing string // of the columns, to answer the questions from
}

// Question is a doubt, and a flag that settles it.
type Question struct {
	text    message
	Flag    string   // without its dashes
	Answers []string // the likeliest; several are for a flag that is repeated
}

func (e *Error) Error() string {
	if e.Line > 0 {
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Problem) + e.listing
	}
	return e.File + ": " + e.Problem + e.listing
}

// Is makes every Error an fs.ErrInvalid: a user can mend it.
func (e *Error) Is(target error) bool { return target == fs.ErrInvalid }

// ForForm gives the error for a form, whose fields stand in for the flags: "load unit" for --load-unit.
func (e *Error) ForForm() *Error {
	worded := *e
	worded.Problem = cmp.Or(e.forForm, e.Problem)
	return &worded
}

// Asked gives the error's text without its listing of the columns.
func (e *Error) Asked() string {
	short := *e
	short.listing = ""
	return short.Error()
}

func problem(line int, format string, args ...any) error {
	return newError(line, compose(format, args...))
}

func newError(line int, m message, questions ...Question) *Error {
	return &Error{Line: line, Problem: m.forTerminal, forForm: m.forForm, Questions: questions}
}

// Options settle what a file does not say. Columns go by name, or by number from 1.
type Options struct {
	Load, Slip, Strain             []string // "none" takes no column
	Time                           string
	LoadUnit, SlipUnit, StrainUnit string
	TimeUnit                       string
	Clamp                          []string
	ClampUnit                      string
	FindClamp                      bool    // nothing else gives the clamping force, so a column that is plainly one is taken
	Creep                          bool    // the slip and the time are needed, and a load only if there is one
	Part                           int     // from 1
	Decimal                        string  // point or comma
	Encoding                       string  // of text that is not Unicode, such as windows-1250
	Coupon                         bool    // a strain is wanted, and a slip only failing that
	Area                           float64 // a coupon's, in m², by which a stress gives a load

	name string // the file's
}

// Column is one numeric channel of a file.
type Column struct {
	Name, Unit string
	Header     string    // as written
	Number     int       // its place in the file, from 1
	Values     []float64 // NaN where a cell is empty
	Time       []float64 // s, where the format gives the channel times of its own

	daily       bool    // it is dates alone
	unreadDates string  // the column of dates that these times of day have to do without
	multiple    string  // its unit as written, where that had a power of ten
	factor      float64 // by which its values have yet to be scaled to Unit; zero if they are in it
}

// Table is one part of a file: a sheet, or one specimen of several.
type Table struct {
	Label     string
	Columns   []*Column
	Warnings  []string
	Simulated bool

	// What reading left open, which Choose asks with its own questions.
	doubt *Error
	which *Question // of several parts; this is the first
}

func (t *Table) rows() (n int) {
	for _, c := range t.Columns {
		n = max(n, len(c.Values))
	}
	return n
}

func count(values []float64) (n int) {
	for _, v := range values {
		if !math.IsNaN(v) {
			n++
		}
	}
	return n
}

// Read reads the part of a file that the options name, and counts its parts.
// name is the file's name for messages. Every error is an *Error.
func Read(path, name string, o Options) (table *Table, parts int, err error) {
	o.name = name
	tables, err := readFile(path, o)
	if err == nil {
		table, err = pickPart(tables, o.Part)
	}
	return table, len(tables), named(err, name)
}

func named(err error, name string) error {
	if err == nil {
		return nil
	}
	known, ok := errors.AsType[*Error](err)
	if !ok {
		known = &Error{Problem: err.Error()}
	}
	known.File = name
	return known
}

func readFile(path string, o Options) ([]*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, problem(0, "cannot be read (%v); check the path", errors.Unwrap(err))
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, problem(0, "is a folder; name the files in it")
	case info.Size() > MaxFileSize:
		return nil, problem(0, "is over the limit of %d GB; split it", MaxFileSize>>30)
	}
	return parse(file, info.Size(), o)
}

type source interface {
	io.Reader
	io.ReaderAt
}

// parse tells the format from the first bytes, not from the name.
func parse(file source, size int64, o Options) ([]*Table, error) {
	in := bufio.NewReaderSize(io.LimitReader(file, MaxFileSize), 1<<16)
	head, _ := in.Peek(512)
	switch {
	case len(head) == 0:
		return nil, problem(0, "is empty; check that it was saved")
	case bytes.HasPrefix(head, []byte("TDSm")):
		return readTDMS(file, size)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return readWorkbook(file, size, o)
	}
	if err := refuseForeign(head, o.name); err != nil {
		return nil, err
	}
	return readText(in, size, o)
}

func pickPart(tables []*Table, part int) (*Table, error) {
	switch {
	case len(tables) == 0:
		return nil, problem(0, "holds no table of numbers; check that it is the data file, with a row for each reading")
	case part == 0 && len(tables) == 1:
		return tables[0], nil
	case part >= 1 && part <= len(tables):
		return tables[part-1], nil
	}
	var b strings.Builder
	for i, t := range tables[:min(len(tables), 50)] {
		var names []string
		for _, c := range t.Columns[:min(len(t.Columns), 8)] {
			names = append(names, c.Name)
		}
		fmt.Fprintf(&b, "\n  %d  %s: %d rows of %s", i+1, t.Label, t.rows(), strings.Join(names, ", "))
	}
	if part != 0 {
		return nil, problem(0, "has no part %d; give %s one of these:%s", part, flag("part"), b.String())
	}
	asked := compose("holds %d sets of data; pick one with %s:%s", len(tables), option{"part", "N"}, b.String())
	tables[0].which = &Question{text: asked, Flag: "part", Answers: []string{"1"}}
	return tables[0], nil
}

// significant drops what is plainly not the data: results, parameters and
// extremes beside a table that is far longer or that alone has a load.
func significant(tables []*Table) []*Table {
	hasLoad := func(t *Table) bool {
		return slices.ContainsFunc(t.Columns, func(c *Column) bool { return loadRank(c) > 0 })
	}
	longest, longestLoaded := 0, 0
	for _, t := range tables {
		longest = max(longest, t.rows())
		if hasLoad(t) {
			longestLoaded = max(longestLoaded, t.rows())
		}
	}
	return slices.DeleteFunc(tables, func(t *Table) bool {
		n := t.rows()
		return n < longest && (n < 3 || n < 30 && (10*n < longest || n < longestLoaded && !hasLoad(t)))
	})
}
