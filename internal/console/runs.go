package console

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

func onRun(next func(call, storage.Run) (any, error)) route {
	return func(c call) (any, error) {
		run, warnings, err := c.Archive.Find(c.PathValue("run"))
		if err != nil {
			return nil, err
		}
		if !c.URL.Query().Has("tables") { // the page itself always means a run
			c.warnings = c.Units.Warnings(warnings)
		}
		return next(c, run)
	}
}

// searchTerms splits a search into words. A lone letter stays with the word before it, as in "Class B".
func searchTerms(search string) (terms []*regexp.Regexp) {
	var patterns []string
	for word := range strings.FieldsSeq(strings.ToValidUTF8(search, " ")) {
		letters := []rune(word)
		if last := len(patterns) - 1; last >= 0 && len(letters) == 1 && unicode.IsLetter(letters[0]) {
			patterns[last] += ` +` + word + `(?:$|[^\pL\pN])`
		} else {
			patterns = append(patterns, regexp.QuoteMeta(word))
		}
	}
	for _, pattern := range patterns {
		terms = append(terms, regexp.MustCompile("(?i)"+pattern))
	}
	return terms
}

// runs lists those that hold every term of q, oldest first; the last so many if asked.
func runs(c call) (any, error) {
	const longestSearch = 200
	if len(c.FormValue("q")) > longestSearch {
		return nil, configs.Errorf("a search may have %d characters; shorten it", longestSearch)
	}
	all, err := c.Units.Summaries(c.Archive, c.URL.Query().Has("all"))
	for _, term := range searchTerms(c.FormValue("q")) {
		all = slices.DeleteFunc(all, func(v *view.Run) bool {
			fields := []string{fmt.Sprint(v.Run), v.Specimen, v.Series, v.Group, v.Status, v.File, v.Operator, v.FailureMode, view.When(v.Started)}
			return !slices.ContainsFunc(fields, term.MatchString)
		})
	}
	if last, _ := strconv.Atoi(c.FormValue("last")); last > 0 {
		all = all[max(0, len(all)-last):]
	}
	if err != nil || !c.URL.Query().Has("tables") {
		return all, err
	}
	editions, err := c.Archive.Editions()
	listed := listedRuns{tabled: tabled{all, view.Filled(view.RunsTable(all))}, Editions: map[int64]string{}}
	for _, v := range all {
		if e := editions[v.Run]; e.Run.Status != storage.Recording { // that curve is still growing
			listed.Editions[v.Run] = e.Hash
		}
	}
	return listed, err
}

func (c call) run(v *view.Run, err error) (any, error) {
	if err != nil {
		return nil, err
	}
	v.Warnings = append(v.Warnings, c.warnings...)
	if !c.URL.Query().Has("tables") {
		return v, nil
	}
	v.DropCommands()
	shown := shownRun{tabled: tabled{v, v.Tables(true)}, Title: v.Title(), Notices: append([]string{}, v.Notices()...), Fields: []configs.Field{},
		Marks: v.NoticeList(), Headline: v.Headline(), Changes: []string{}}
	for _, change := range v.Changes {
		shown.Changes = append(shown.Changes, change.String())
	}
	e, err := c.Archive.Entry(v.Run)
	if e.Specimen != nil && e.Run.Specimen.Document != "" {
		shown.Fields = e.Specimen.Fields()
	}
	shown.Specimen = specimenDigest(e.Run)
	return shown, err
}

// specimenDigest lets a page sign only the specimen that it has shown.
func specimenDigest(run storage.Run) string {
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(run.Specimen.Document)))
}

func show(c call, run storage.Run) (any, error) { return c.run(c.Units.Show(c.Archive, run.ID)) }

func amend(c call, run storage.Run) (any, error) {
	var r struct {
		archive.Correction
		Columns url.Values `json:"columns"` // as the query of an import
	}
	err := c.body(&r)
	if err == nil && len(r.Columns) > 0 {
		r.Correction.Columns, err = transfer.Rechoose(c.Archive, run.ID, fileOptions(r.Columns))
	}
	if err != nil {
		return nil, err
	}
	revision, err := c.Archive.Amend(run.ID, r.Correction)
	if err != nil {
		return nil, err
	}
	v, err := c.Units.Amended(c.Archive, revision)
	c.Reports.Annotate(v)
	return c.run(v, err)
}

// override reads the settings that a request changes.
func (c call) override() (archive.SettingsOverride, error) {
	var r struct {
		SlipLimit string `json:"slip_limit"`
	}
	if err := c.body(&r); err != nil || r.SlipLimit == "" {
		return archive.SettingsOverride{}, err
	}
	limit, err := positive("slip_limit", r.SlipLimit, units.Length)
	return archive.SettingsOverride{SlipLimit: unit.Length(limit)}, err
}

func reprocess(c call, run storage.Run) (any, error) {
	override, err := c.override()
	if err != nil {
		return nil, err
	}
	revisions, err := c.Archive.Reprocess([]int64{run.ID}, override)
	if len(revisions) == 0 {
		return nil, conflict{error: cmp.Or(err, errors.New("the run is still recording"))}
	}
	v := c.Units.Revisions(revisions...)[0]
	c.Reports.Annotate(v)
	return c.run(v, err)
}

// curve gives a run's curve, thinned; with from and to, only that span of slip, in full detail.
func curve(c call, run storage.Run) (any, error) {
	whole, err := c.Units.LoadCurve(c.Archive, run.ID)
	if err != nil {
		return nil, err
	}
	x, y, names := whole.X, whole.Y, whole.Names
	from, _ := strconv.ParseFloat(c.FormValue("from"), 64)
	to, _ := strconv.ParseFloat(c.FormValue("to"), 64)
	inside := func(i int) bool {
		i = max(0, min(i, len(whole.Slip)-1))
		return to <= from || whole.Slip[i] >= from*x.SI && whole.Slip[i] <= to*x.SI
	}
	trace := view.NewTrace(400)
	for i := range whole.Slip {
		crosses := i > 0 && (whole.Slip[i-1] < from*x.SI) != (whole.Slip[i] < from*x.SI) ||
			i+1 < len(whole.Slip) && (whole.Slip[i+1] < from*x.SI) != (whole.Slip[i] < from*x.SI)
		if inside(i-1) || inside(i) || inside(i+1) || crosses {
			trace.Add(whole.Slip[i], whole.Load[i])
		}
	}
	return curveAnswer{Run: run.ID, Specimen: run.Specimen.ID, Simulated: run.Simulated, X: fmt.Sprintf("%s (%s)", names[0], x.Symbol),
		Y: fmt.Sprintf("%s (%s)", names[1], y.Symbol), Points: view.Pairs(trace.Points(), x.SI, y.SI)}, nil
}

func plot(c call, run storage.Run) (any, error) {
	var box view.Box
	if text := c.FormValue("box"); text != "" {
		if _, err := fmt.Sscanf(text, "%g,%g,%g,%g", &box[0], &box[1], &box[2], &box[3]); err != nil {
			return nil, configs.Errorf("box must be four numbers: left,right,bottom,top")
		}
	}
	return c.Units.Plot(c.Archive, run.ID, c.FormValue("x"), c.FormValue("y"), box)
}

// changed answers with a run that has just been added to.
func (c call) changed(run storage.Run, err error) (any, error) {
	if err != nil {
		return nil, err
	}
	v, err := c.Units.Show(c.Archive, run.ID)
	if err == nil {
		c.Reports.Annotate(v)
	}
	return c.run(v, err)
}

func addNote(c call, run storage.Run) (any, error) {
	var o archive.Observation
	if err := c.body(&o); err != nil {
		return nil, err
	}
	return c.changed(run, c.Archive.Note(run.ID, o))
}

func addPhoto(c call, run storage.Run) (any, error) {
	name := path.Base(cmp.Or(c.URL.Query().Get("name"), "photo"))
	data, err := io.ReadAll(http.MaxBytesReader(c.w, c.Body, archive.MaxPhotoSize))
	if err != nil {
		return nil, fmt.Errorf("%s did not arrive whole; the limit is %d MB: %w", name, archive.MaxPhotoSize>>20, err)
	}
	return c.changed(run, c.Archive.Note(run.ID, archive.Observation{Photos: []archive.Photo{{Name: name, Data: data}}}))
}

func sign(c call, run storage.Run) (any, error) {
	var r struct {
		Fingerprint string
		Specimen    string `json:"specimen_digest"`
	}
	if err := c.body(&r); err != nil {
		return nil, err
	}
	if r.Specimen != "" && r.Specimen != specimenDigest(run) {
		return nil, configs.Errorf("the specimen has been changed since it was shown; look at it again")
	}
	return c.changed(run, c.Archive.Sign(run.ID, r.Fingerprint))
}
