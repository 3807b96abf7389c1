package report

import (
	"image"
	"image/color"
	"math"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas draws a plot into a rectangle of a page. gonum's own PDF canvas
// garbles every character outside ASCII.
type pdfCanvas struct {
	pdf           *fpdf.Fpdf
	width, height vg.Length
	pen
	saved []pen
}

// pen is the drawing state. Points turn by angle, then move by origin, which is
// on the page, whose y runs down.
type pen struct {
	origin  [2]float64
	angle   float64
	width   vg.Length
	dashes  []float64
	r, g, b int
}

func newPDFCanvas(pdf *fpdf.Fpdf, left, top float64, width, height vg.Length) *pdfCanvas {
	return &pdfCanvas{pdf: pdf, width: width, height: height, pen: pen{origin: [2]float64{left, top + float64(height)}, width: 1}}
}

func (c *pdfCanvas) onPage(p vg.Point) (x, y float64) {
	sin, cos := math.Sincos(c.angle)
	return c.origin[0] + float64(p.X)*cos - float64(p.Y)*sin, c.origin[1] - float64(p.X)*sin - float64(p.Y)*cos
}

func (c *pdfCanvas) Size() (x, y vg.Length)   { return c.width, c.height }
func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.pen.width = w }
func (c *pdfCanvas) Rotate(radians float64)   { c.angle += radians }
func (c *pdfCanvas) Translate(p vg.Point)     { c.origin[0], c.origin[1] = c.onPage(p) }
func (c *pdfCanvas) Push()                    { c.saved = append(c.saved, c.pen) }
func (c *pdfCanvas) Pop()                     { c.pen, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

func (c *pdfCanvas) Scale(_, _ float64) { c.pdf.SetErrorf("a figure may not be scaled") }

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.pdf.SetErrorf("a figure may not hold an image")
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	c.dashes = nil
	for _, d := range pattern {
		c.dashes = append(c.dashes, float64(d))
	}
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	r, g, b, _ := colour.RGBA()
	c.r, c.g, c.b = int(r>>8), int(g>>8), int(b>>8)
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.pen.width > 0 {
		c.pdf.SetDrawColor(c.r, c.g, c.b)
		c.pdf.SetLineWidth(float64(c.pen.width))
		c.pdf.SetDashPattern(c.dashes, 0)
		c.paint(path, "D")
		c.pdf.SetDashPattern(nil, 0)
	}
}

func (c *pdfCanvas) Fill(path vg.Path) {
	c.pdf.SetFillColor(c.r, c.g, c.b)
	c.paint(path, "F")
}

func (c *pdfCanvas) paint(path vg.Path, style string) {
	if len(path) == 0 {
		return
	}
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.pdf.MoveTo(c.onPage(part.Pos))
		case vg.ArcComp: // only markers have them, and at that size 24 sides are a circle
			for k := range 25 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(k)/24)
				c.pdf.LineTo(c.onPage(part.Pos.Add(vg.Point{X: part.Radius * vg.Length(cos), Y: part.Radius * vg.Length(sin)})))
			}
		case vg.CloseComp:
			c.pdf.ClosePath()
		default:
			c.pdf.LineTo(c.onPage(part.Pos))
		}
	}
	c.pdf.DrawPath(style)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	x, y := c.onPage(at)
	c.pdf.SetFont(typeface, "", float64(face.Font.Size))
	c.pdf.SetTextColor(c.r, c.g, c.b)
	c.pdf.TransformBegin()
	c.pdf.TransformRotate(c.angle*180/math.Pi, x, y)
	c.pdf.Text(x, y, printable(text))
	c.pdf.TransformEnd()
}
