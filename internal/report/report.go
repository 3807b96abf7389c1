// Package report writes specimen and campaign reports. One Document describes
// the content, and is rendered as self-contained HTML or as PDF.
package report

import (
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"strings"

	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/view"
)

// Document is a report's content.
type Document struct {
	Title, Subtitle string
	Notices         []string // shown above all else
	Simulated       bool     // marked on every page and figure
	Blocks          []Block

	Lab      *Letterhead // nil for none
	Checked  string      // who has signed it
	Identity string      // on every page: what ties it to its data and results
	Problems []string    // for whoever asked for it, and not for its readers

	stamp stamp // zero unless it is of a run or the campaign
}

// Block is one piece of a report. It has one of these.
type Block struct {
	Heading  string
	Text     string
	Warnings []string
	Table    *view.Table
	Figures  []*Figure  // side by side
	Pictures []*Picture // likewise, two at most
	NewPage  bool
}

func (d *Document) text(format string, args ...any) {
	d.Blocks = append(d.Blocks, Block{Text: fmt.Sprintf(format, args...)})
}

func (d *Document) warnings(all []view.Warning) {
	var texts, notes []string
	for _, w := range all {
		if w.IsNote() {
			notes = append(notes, w.Message)
		} else {
			texts = append(texts, w.Message)
		}
	}
	if texts != nil {
		d.Blocks = append(d.Blocks, Block{Warnings: texts})
	}
	for _, note := range notes {
		d.text("Note: %s.", note)
	}
}

func (d *Document) tables(tables ...view.Table) {
	for _, t := range view.Filled(tables...) {
		d.Blocks = append(d.Blocks, Block{Table: &t})
	}
}

// figures adds those that have something to show, so many to a row.
func (d *Document) figures(perRow int, figures ...*Figure) {
	var row *Block
	for _, f := range figures {
		if f == nil || f.empty() {
			continue
		}
		f.simulated, f.share = d.Simulated, perRow
		if row == nil || len(row.Figures) == perRow {
			d.Blocks = append(d.Blocks, Block{})
			row = &d.Blocks[len(d.Blocks)-1]
		}
		row.Figures = append(row.Figures, f)
	}
}

// section adds a heading and what fill adds, or nothing if that is nothing.
func (d *Document) section(heading string, fill func()) {
	d.Blocks = append(d.Blocks, Block{Heading: heading})
	n := len(d.Blocks)
	fill()
	if len(d.Blocks) == n {
		d.Blocks = d.Blocks[:n-1]
	}
}

// Figures lists the document's figures.
func (d *Document) Figures() (all []*Figure) {
	for _, b := range d.Blocks {
		all = append(all, b.Figures...)
	}
	return all
}

// FormatError is a file ending or a figure's name that cannot be written.
type FormatError string

func (e FormatError) Error() string { return string(e) }

// Is makes every FormatError an fs.ErrInvalid: a user can mend it.
func (FormatError) Is(target error) bool { return target == fs.ErrInvalid }

// Write renders the document for a file ending, .html or .pdf. With the name of
// a figure it renders that alone, as .svg, .pdf or .png.
func (d *Document) Write(out io.Writer, ending, figure string) error {
	return failsafe.Catch(func() error { return d.write(out, ending, figure) })
}

func (d *Document) write(out io.Writer, ending, figure string) error {
	ending = strings.ToLower(ending)
	switch {
	case figure == "" && (ending == ".html" || ending == ".htm"):
		return d.writeHTML(out)
	case figure == "" && ending == ".pdf":
		return d.writePDF(out)
	case ending != ".svg" && ending != ".png" && ending != ".pdf":
		return FormatError("end the file's name with .html or .pdf, or for one figure with .svg, .pdf or .png")
	}
	var names []string
	for _, f := range d.Figures() {
		names = append(names, f.Name)
		if f.Name == figure || figure == "" {
			return f.writeAlone(out, ending)
		}
	}
	return FormatError(fmt.Sprintf("this report has no figure %q; name one of: %s", figure, strings.Join(names, ", ")))
}

// symbol matches the symbols that are set with a subscript.
var symbol = regexp.MustCompile(`\b(?:k_s|C_w|F_u|F_y)\b`)
