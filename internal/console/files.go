package console

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// lateHeaders sets a download's headers at its first byte, so that an error
// before then can still be answered as one.
type lateHeaders struct {
	w    http.ResponseWriter
	name string
}

func (l *lateHeaders) Write(data []byte) (int, error) {
	if l.name != "" {
		l.w.Header().Set("Content-Type", "application/octet-stream")
		l.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": l.name}))
		l.name = ""
	}
	return l.w.Write(data)
}

// errBrokenOff is a download that failed after its first byte. It must not look complete.
var errBrokenOff = errors.New("the download was broken off")

// file answers for report.ENDING or export.ENDING.
func (c call) file(name string, document func() (*report.Document, error), export func(io.Writer, string) error) (any, error) {
	kind, ending := strings.TrimSuffix(c.PathValue("file"), path.Ext(c.PathValue("file"))), path.Ext(c.PathValue("file"))
	for _, variant := range []string{"shape", "figure"} { // so that no two downloads share a name
		if chosen := c.FormValue(variant); chosen != "" {
			name += "-" + report.SafeName(chosen)
		}
	}
	if kind == "export" {
		out := &lateHeaders{c.w, name + ending}
		err := export(out, ending)
		if err != nil && out.name == "" {
			return nil, errBrokenOff
		}
		return nil, err
	}
	if kind != "report" {
		return nil, fmt.Errorf("%w file; ask for report.html, report.pdf or export.csv", storage.ErrNotFound)
	}
	var page bytes.Buffer
	d, err := document()
	if err == nil {
		err = d.Write(&page, ending, c.FormValue("figure"))
	}
	if err != nil {
		return nil, err
	}
	c.w.Header().Set("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'")
	c.w.Header().Set("Content-Type", mime.TypeByExtension(ending))
	c.w.Header().Set("Content-Disposition", mime.FormatMediaType("inline", map[string]string{"filename": name + ending}))
	_, _ = c.w.Write(page.Bytes()) // a viewer that has gone needs no answer
	return nil, nil
}

func download(c call, run storage.Run) (any, error) {
	return c.file(report.FileName(run.ID, run.Specimen.ID),
		func() (*report.Document, error) { return report.OfRun(c.Archive, c.Units, run.ID) },
		func(w io.Writer, ending string) error {
			return transfer.Export(c.Archive, c.Units, run, w, ending, transfer.Shape(c.FormValue("shape")))
		})
}

// photo gives a stored photo as a report shows it.
func photo(c call, run storage.Run) (any, error) {
	notes, err := c.Archive.Notes(run.ID)
	i := slices.IndexFunc(notes, func(n storage.Note) bool {
		return n.Kind == storage.NotePhoto && fmt.Sprint(n.ID) == c.PathValue("note")
	})
	if i < 0 {
		return nil, cmp.Or(err, fmt.Errorf("%w photo", storage.ErrNotFound))
	}
	data, err := c.Archive.DB().Photo(notes[i].ID)
	if err != nil {
		return nil, err
	}
	picture, err := report.NewPhoto(archive.Photo{Name: notes[i].Text, Data: data})
	if err != nil {
		return nil, err
	}
	c.w.Header().Set("Content-Type", "image/jpeg")
	_, _ = c.w.Write(picture.JPEG) // a viewer that has gone needs no answer
	return nil, nil
}
