package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/dejavu/dejavusansbold"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/text/unicode/norm"

	"github.com/sliprig/sliprig/internal/view"
)

// The page is as wide as A4 and as tall as US Letter, so it prints on either. In points.
const (
	typeface              = "dejavu"
	pageWidth, pageHeight = 595.0, 792.0
	margin                = 42.0
	textWidth             = pageWidth - 2*margin
	pageBottom            = pageHeight - 50
	cellPadding           = 4.0
)

func newPDF(width, height float64) *fpdf.Fpdf {
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width, Ht: height}})
	pdf.AddUTF8FontFromBytes(typeface, "", slices.Clone(dejavusans.TTF)) // the library writes into what it is given
	pdf.SetAutoPageBreak(false, 0)
	pdf.SetCreator("sliprig", true)
	return pdf
}

// printable keeps to what the PDF library can set: one line, in the basic plane.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case r >= 0xFFFE:
			return unicode.ReplacementChar
		}
		return r
	}, norm.NFC.String(text))
}

// page lays blocks out down the pages.
type page struct {
	*fpdf.Fpdf
	y    float64
	size float64
}

func (d *Document) writePDF(out io.Writer) error {
	p := &page{Fpdf: newPDF(pageWidth, pageHeight)}
	p.AddUTF8FontFromBytes(typeface, "B", slices.Clone(dejavusansbold.TTF))
	p.SetTitle(printable(d.Title), true)
	p.SetKeywords(d.stamp.String(), false)
	p.room(pageHeight)
	p.letterhead(d.Lab)
	p.paragraph(d.Title, "B", 17, 0)
	p.paragraph(d.Subtitle, "", 9, 90)
	p.y += 4
	for _, notice := range d.Notices {
		p.box(notice, "B", amber)
	}
	if d.Checked != "" {
		p.box(d.Checked, "", green)
	}
	for i, b := range d.Blocks {
		switch {
		case b.NewPage:
			if p.PageNo() == 1 {
				p.room(pageHeight)
			}
		case b.Heading != "":
			p.room(34 + d.Blocks[i+1].least())
			p.y += 8
			p.paragraph(b.Heading, "B", 12, 0)
			p.rule(0.8, 60)
			p.y += 4
		case b.Table != nil:
			p.room(b.least())
			p.table(b.Table)
		case b.Figures != nil:
			p.room(b.least())
			p.figures(b.Figures)
		case b.Warnings != nil:
			for _, text := range b.Warnings {
				p.box("Warning: "+text, "", amber)
			}
		case b.Pictures != nil:
			p.room(b.least())
			p.pictures(b.Pictures)
		default:
			p.paragraph(b.Text, "", 8.5, 50)
			p.y += 4
		}
	}
	p.footers(d)
	return p.Output(out)
}

func (p *page) footers(d *Document) {
	pages := p.PageCount()
	for n := 1; n <= pages; n++ {
		p.SetPage(n)
		count := fmt.Sprintf("page %d of %d", n, pages)
		if d.Simulated {
			count = "SIMULATED · " + count
		}
		p.SetFontSize(1) // the library sets a font only where it differs from the last, on whatever page
		p.font("", 7.5, 90)
		p.SetFillColor(90, 90, 90)
		p.Text(margin, pageHeight-33, p.wrap(d.Title, textWidth)[0])
		p.Text(margin, pageHeight-23, printable(d.Identity))
		p.Text(pageWidth-margin-p.GetStringWidth(count), pageHeight-23, count)
	}
}

// least is the height that a block needs before it may start on a page.
func (b Block) least() float64 {
	switch {
	case b.Figures != nil:
		_, height := b.Figures[0].size()
		return float64(height) + 30
	case b.Pictures != nil:
		return pictureHeight(b.Pictures) + 30
	case b.Table != nil:
		return 34 + 14*float64(min(len(b.Table.Rows), 6))
	}
	return 30
}

// room starts a page unless this one has the height left, and says if it did.
func (p *page) room(height float64) bool {
	if p.PageNo() > 0 && (p.y+height <= pageBottom || p.y == margin) {
		return false
	}
	p.AddPage()
	p.y = margin
	return true
}

func (p *page) font(style string, size float64, grey int) {
	p.SetFont(typeface, style, size)
	p.SetTextColor(grey, grey, grey)
	p.size = size
}

func (p *page) rule(width float64, grey int) {
	p.SetDrawColor(grey, grey, grey)
	p.SetLineWidth(width)
	p.Line(margin, p.y, margin+textWidth, p.y)
}

// wrap breaks text into lines: between words, or within one that is too long.
func (p *page) wrap(text string, width float64) []string {
	lines := []string{""}
	for _, word := range strings.Fields(printable(text)) {
		last := &lines[len(lines)-1]
		if joined := strings.TrimSpace(*last + " " + word); p.GetStringWidth(joined) <= width {
			*last = joined
			continue
		}
		if *last != "" {
			lines = append(lines, "")
		}
		for _, r := range word {
			last = &lines[len(lines)-1]
			if *last != "" && p.GetStringWidth(*last+string(r)) > width {
				lines = append(lines, string(r))
			} else {
				*last += string(r)
			}
		}
	}
	return lines
}

// line sets one line with its top at y, and symbols with their subscripts.
func (p *page) line(x, y float64, text string) {
	y += p.size
	for {
		at := symbol.FindStringIndex(text)
		if at == nil {
			p.Text(x, y, text)
			return
		}
		before, sub := text[:at[0]+1], text[at[1]-1:at[1]]
		p.Text(x, y, before)
		x += p.GetStringWidth(before)
		p.SetFontSize(0.75 * p.size)
		p.Text(x, y+0.2*p.size, sub)
		x, text = x+p.GetStringWidth(sub), text[at[1]:]
		p.SetFontSize(p.size)
	}
}

func (p *page) paragraph(text, style string, size float64, grey int) {
	p.font(style, size, grey)
	for _, line := range p.wrap(text, textWidth) {
		p.room(1.35 * size)
		p.line(margin, p.y, line)
		p.y += 1.35 * size
	}
}

// tint is a box's background and its bar.
type tint [2][3]int

var amber, green = tint{{253, 240, 220}, {213, 94, 0}}, tint{{230, 244, 236}, {0, 158, 115}}

func (p *page) box(text, style string, colours tint) {
	p.font(style, 8.5, 0)
	for _, line := range p.wrap(text, textWidth-16) {
		p.room(13)
		for i, width := range []float64{textWidth, 3} {
			p.SetFillColor(colours[i][0], colours[i][1], colours[i][2])
			p.Rect(margin, p.y, width, 13.2, "F")
		}
		p.line(margin+9, p.y+1, line)
		p.y += 13
	}
	p.y += 4
}

func (p *page) figures(row []*Figure) {
	bottom := p.y
	for i, f := range row {
		width, height := f.size()
		left := margin + float64(i)*(textWidth-float64(width))
		f.draw(newPDFCanvas(p.Fpdf, left, p.y+2, width, height))
		bottom = max(bottom, p.caption(f.Caption, left, p.y+float64(height)+3, float64(width)))
	}
	p.y = bottom + 6
}

// widths gives each column what it needs. Where the page is too narrow for that,
// the widest ones share what is left, and wrap.
func (p *page) widths(t *view.Table, size float64) (widths []float64, wraps bool) {
	widths = make([]float64, len(t.Rows[0]))
	measure := func(style string, rows ...[]string) {
		p.font(style, size, 0)
		for _, row := range rows {
			for c, cell := range row {
				widths[c] = max(widths[c], p.GetStringWidth(printable(cell))+2*cellPadding+0.5)
			}
		}
	}
	measure("B", t.Head)
	measure("", t.Rows...)
	left, widest := textWidth, textWidth
	for i, w := range slices.Sorted(slices.Values(widths)) {
		if share := left / float64(len(widths)-i); w > share {
			widest, wraps = share, true
			left = 0
			break
		}
		left -= w
	}
	for c := range widths {
		widths[c] = min(widths[c], widest)
		if t.Head != nil {
			widths[c] += left / float64(len(widths))
		}
	}
	if t.Head == nil && len(widths) == 2 {
		widths[0] += min(left, max(0, 150-widths[0]))
		widths[1] = textWidth - widths[0]
	}
	return widths, wraps
}

func (p *page) table(t *view.Table) {
	if t.Title != "" {
		p.y += 3
		p.paragraph(t.Title, "B", 9.5, 0)
		p.y++
	}
	size := 8.5
	widths, wraps := p.widths(t, size)
	if wraps && len(widths) > 4 {
		size = 7
		widths, _ = p.widths(t, size)
	}
	var row func(cells []string, style string)
	row = func(cells []string, style string) {
		p.font(style, size, 0)
		wrapped, lines := make([][]string, len(cells)), 1
		for c, cell := range cells {
			wrapped[c] = p.wrap(cell, widths[c]-2*cellPadding)
			lines = max(lines, len(wrapped[c]))
		}
		for n := range lines {
			if p.room(1.3*size*float64(min(lines-n, 6))+3) && t.Head != nil && style == "" {
				row(t.Head, "B")
				p.font(style, size, 0)
			}
			x := margin
			for c, cell := range wrapped {
				if n < len(cell) && t.IsNumeric(c) {
					p.line(x+widths[c]-cellPadding-p.GetStringWidth(cell[n]), p.y+1.5, cell[n])
				} else if n < len(cell) {
					p.line(x+cellPadding, p.y+1.5, cell[n])
				}
				x += widths[c]
			}
			p.y += 1.3 * size
		}
		p.y += 3
		p.rule(0.4, map[string]int{"": 215, "B": 90}[style])
	}
	if t.Head != nil {
		row(t.Head, "B")
	}
	for _, cells := range t.Rows {
		row(cells, "")
	}
	p.y += 6
}
