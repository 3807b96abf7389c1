package console

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/safefile"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
)

const maxUpload = 256 << 20

// withUpload takes a file as the request's body. The query has the flags of import, and specimen.KEY for each key of its specimen.
func (s *Server) withUpload(next func(call, transfer.File) (any, error)) route {
	return func(c call) (any, error) {
		if c.ContentLength > maxUpload {
			return nil, fmt.Errorf("the file is over %d MB; use \"sliprig import\": %w", maxUpload>>20, &http.MaxBytesError{Limit: maxUpload})
		}
		safefile.Sweep(os.TempDir())
		temp, err := safefile.NewTemp(os.TempDir())
		if err != nil {
			return nil, err
		}
		defer temp.Remove()
		upload, err := os.OpenFile(temp.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return nil, err
		}
		_, err = io.Copy(upload, http.MaxBytesReader(c.w, c.Body, maxUpload))
		if err := errors.Join(err, upload.Close()); err != nil {
			return nil, err
		}
		q := c.URL.Query()
		f := transfer.File{Path: upload.Name(), Name: path.Base(cmp.Or(q.Get("name"), "upload")), Options: fileOptions(q)}
		f.Specimen, err = s.specimenOf(f.Name, q)
		if err != nil {
			return nil, err
		}
		return next(c, f)
	}
}

func fileOptions(q url.Values) labfile.Options {
	o := labfile.Options{Load: q["load"], Slip: q["slip"], Strain: q["strain"], Clamp: q["clamp"], Time: q.Get("time"),
		LoadUnit: q.Get("load-unit"), SlipUnit: q.Get("slip-unit"), StrainUnit: q.Get("strain-unit"), ClampUnit: q.Get("clamp-unit"), TimeUnit: q.Get("time-unit"),
		Decimal: q.Get("decimal"), Encoding: q.Get("encoding")}
	o.Part, _ = strconv.Atoi(q.Get("part"))
	return o
}

// specimenOf takes the query's keys, or else the file's row of the matrix. With neither it gives nil.
func (s *Server) specimenOf(file string, q url.Values) (*configs.Specimen, error) {
	keys := map[string]string{}
	for name := range q {
		if key, ok := strings.CutPrefix(name, "specimen."); ok {
			keys[key] = q.Get(name)
		}
	}
	if len(keys) > 0 {
		return s.specimen(request{Specimen: keys})
	}
	rows, _ := s.matrix() // without one, the specimen is named after the file
	if matched, _ := transfer.MatchMatrix("", rows, []transfer.File{{Path: file}}, labfile.Options{}); len(matched) == 1 {
		return matched[0].Specimen, nil
	}
	return nil, nil
}

func (s *Server) importFile(c call, f transfer.File) (any, error) {
	views, err := transfer.Import(c.Archive, c.Units, []transfer.File{f}, s.options.Settings, func(int, transfer.File, error) {})
	if err != nil {
		return nil, err
	}
	c.Reports.Annotate(views...)
	return c.run(views[0], nil)
}

func (s *Server) preview(c call, f transfer.File) (any, error) {
	p, err := transfer.PreviewFile(c.Units, f, s.options.Settings)
	if err != nil {
		return nil, err
	}
	if !c.URL.Query().Has("tables") {
		return p, nil
	}
	shown := shownPreview{tabled: tabled{p, []view.Table{}}, Headline: []view.Line{}}
	if p.Run != nil {
		p.Run.DropCommands()
		headline, _ := p.Run.ResultTables()
		shown.Tables = view.Filled(headline)
		shown.Headline = p.Run.Headline()
	}
	return shown, nil
}
