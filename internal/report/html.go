package report

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"
)

//go:embed report.html
var pageSource string

var pageTemplate = template.Must(template.New("report").Funcs(template.FuncMap{
	// set escapes text, and then gives the symbols in it their subscripts.
	"set": func(text string) template.HTML {
		return template.HTML(symbol.ReplaceAllStringFunc(template.HTMLEscapeString(text), func(s string) string {
			return `<var title="` + s + `">` + s[:1] + "<sub>" + s[2:] + "</sub></var>"
		}))
	},
	// svg is safe because the SVG canvas escapes the text that it draws.
	"svg": func(f *Figure) template.HTML {
		_, drawing, _ := strings.Cut(f.svg(f.size()), "<svg")
		head, body, _ := strings.Cut(drawing, "xmlns=")
		return template.HTML(`<svg role="img"` + head + body[strings.Index(body, ">"):])
	},
	"source": func(p *Picture) template.URL {
		return template.URL("data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(p.JPEG))
	},
	// brief tells a row's label that is kept on one line: any as short as a date with its time.
	"brief": func(text string) bool { return len(text) <= len("2006-01-02 15:04:05 AEDT") },
	"stamp": func(d *Document) string { return d.stamp.String() },
	"half":  func(f *Figure) bool { return f.share > 1 },
}).Parse(pageSource))

func (d *Document) writeHTML(out io.Writer) error { return pageTemplate.Execute(out, d) }
