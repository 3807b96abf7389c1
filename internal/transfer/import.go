package transfer

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// File is a lab file, and what a user says about it.
type File struct {
	Path     string
	Name     string // as its user knows it; Path if empty
	Options  labfile.Options
	Specimen *configs.Specimen // nil names the specimen after the file
}

// opened is a lab file that has been read.
type opened struct {
	File
	table       *labfile.Table
	choice      labfile.Choice
	part, parts int

	run       int64 // once it is stored
	duplicate bool  // it had been stored before
}

func stem(name string) string { return strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)) }

// forSpecimen adds what a kind of test needs of its file. s may be nil.
func forSpecimen(o labfile.Options, s *configs.Specimen) labfile.Options {
	if s == nil {
		return o
	}
	if s.Test == "coupon" {
		o.Coupon, o.Area = true, float64(s.Coupon.Area)
	}
	o.Creep = s.Creeps()
	o.FindClamp = s.Test == analysis.ShortSlip || s.PretensionedBolts() > 0 && s.Pretension(nil).Mean == 0 && s.Bolts.Lot == ""
	return o
}

func (f File) open(needLoad bool) (*opened, error) {
	o, err := f.read()
	if err != nil {
		return nil, err
	}
	return o, o.choose(needLoad)
}

func (f File) read() (*opened, error) {
	f.Name = cmp.Or(f.Name, f.Path)
	f.Options = forSpecimen(f.Options, f.Specimen)
	table, parts, err := labfile.Read(f.Path, f.Name, f.Options)
	return &opened{File: f, table: table, part: max(1, f.Options.Part), parts: parts}, err
}

// choose finds the columns, and names a specimen after the file if there is none.
func (o *opened) choose(needLoad bool) (err error) {
	o.choice, err = o.table.Choose(o.Name, o.Options, needLoad)
	if err != nil || o.Specimen != nil {
		return err
	}
	id := fmt.Sprintf("%.180s", cmp.Or(strings.Join(strings.Fields(stem(o.Name)), " "), "none"))
	if o.parts > 1 {
		id += fmt.Sprint(" part ", o.part)
	}
	o.Specimen, err = configs.EditSpecimen(configs.Document{Name: o.Name}, []configs.Field{{Key: "id", Value: id}})
	return err
}

func (o *opened) eachRole(visit func(role string, c *labfile.Column)) {
	roles := []string{"load", "slip", "strain", "clamp", "time"}
	for i, columns := range [][]*labfile.Column{o.choice.Load, o.choice.Slip, o.choice.Strain, o.choice.Clamp, {o.choice.Time}} {
		for _, c := range columns {
			if c != nil {
				visit(roles[i], c)
			}
		}
	}
}

// annotate says which columns were taken, and what else reading the file showed.
func (o *opened) annotate(v *view.Run) {
	v.File, v.Simulated = o.Name, v.Simulated || o.table.Simulated
	o.eachRole(func(role string, c *labfile.Column) {
		v.Columns = append(v.Columns, view.Column{Role: role, Name: c.Name, Unit: c.Unit})
	})
	if v.Warned("file") { // a stored analysis has them already
		return
	}
	for _, w := range o.warnings() {
		v.Warn("file", w.Text)
	}
}

// warnings gives what reading the file and choosing its columns showed.
func (o *opened) warnings() (all []labfile.Warning) {
	for _, text := range o.table.Warnings {
		all = append(all, labfile.Warning{Text: text})
	}
	return append(all, o.choice.Warnings...)
}

// AnalyzeFile gives a lab file's results. It needs no database.
func AnalyzeFile(u view.Units, f File, override archive.SettingsOverride) (*view.Run, error) {
	o, err := f.open(true)
	if err != nil {
		return nil, err
	}
	v, _ := o.analyse(u, override)
	return v, nil
}

// analyse uses up the file's values.
func (o *opened) analyse(u view.Units, override archive.SettingsOverride) (*view.Run, storage.Analysis) {
	inSI := func(columns []*labfile.Column) (all []analysis.Series) {
		for _, c := range columns {
			scale := units.Scale(c.Unit)
			for i := range c.Values {
				c.Values[i] *= scale
			}
			all = append(all, analysis.Series{Name: c.Name, Time: c.Time, Values: c.Values})
		}
		return all
	}
	specimen, settings := &o.Specimen.Specimen, override.Over(analysis.DefaultSettings())
	o.table.Columns = nil // those with no role need no memory now
	record := analysis.Record{Load: inSI(o.choice.Load), Slip: inSI(o.choice.Slip), Strain: inSI(o.choice.Strain), Clamp: inSI(o.choice.Clamp)}
	a := storage.Analysis{Settings: settings, Result: analysis.AnalyzeInPlace(record, specimen, nil, settings)}
	a.Predictions = campaign.New(nil, nil).Predict(specimen)
	v := u.Run(storage.Run{Specimen: archive.Stored(o.Specimen)}, a)
	o.annotate(v)
	return v, a
}

func digestOf(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, io.LimitReader(file, labfile.MaxFileSize))
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}

// Import stores files as runs, and analyses those that have a load. A bad file
// stores nothing and stops no other; the error joins theirs. progress is told of
// each file in turn.
func Import(a *archive.Archive, u view.Units, files []File, settings archive.SettingsOverride, progress func(done int, f File, err error)) ([]*view.Run, error) {
	var failures []error
	var all []*opened
	var fresh []int64
	for i, f := range files {
		o, err := f.store(a, settings.Over(analysis.DefaultSettings()))
		progress(i+1, f, err)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		all = append(all, o)
		if !o.duplicate {
			fresh = append(fresh, o.run)
		}
	}
	_, err := a.Reprocess(fresh, archive.SettingsOverride{}) // only now, when the lots have all their tests
	failures = append(failures, err)
	views := []*view.Run{}
	for _, o := range all {
		e, err := a.Entry(o.run)
		if err != nil {
			continue // Reprocess has said why
		}
		v := u.Run(e.Run, e.Analysis)
		v.Duplicate = o.duplicate
		if o.duplicate && e.Run.Discarded != "" {
			v.Warn("discarded", fmt.Sprintf("%s is already stored as run %d, which was discarded; restore that run to use it", o.Name, o.run))
		} else if o.duplicate {
			v.Warn("duplicate", fmt.Sprintf("%s is already stored as run %d, which is left as it is; amend that to change its specimen", o.Name, o.run))
			if o.choosesOtherwise(a, e.Run) {
				v.Warn("other_columns", fmt.Sprintf("run %d has other columns or units than these; to change them, amend it", o.run))
			}
		} else {
			o.annotate(v)
		}
		views = append(views, v)
	}
	return views, errors.Join(failures...)
}

// store reads a file into the archive, and keeps none of its samples in memory.
func (f File) store(a *archive.Archive, settings analysis.Settings) (o *opened, err error) {
	err = failsafe.Catch(func() (err error) {
		o, err = f.open(false)
		if err != nil {
			return err
		}
		return o.store(a, settings)
	})
	if err != nil {
		return nil, err
	}
	for _, c := range o.table.Columns {
		c.Values, c.Time = nil, nil
	}
	return o, nil
}

func names(columns []*labfile.Column) (all []string) {
	for _, c := range columns {
		all = append(all, c.Name)
	}
	return all
}

func (o *opened) store(a *archive.Archive, settings analysis.Settings) error {
	digest, err := digestOf(o.Path)
	if err != nil {
		return err
	}
	run := storage.Run{Kind: "import", Started: time.Now(), Operator: a.Operator, Simulated: o.table.Simulated, Software: a.Software,
		Roles: rolesOf(o.choice), Specimen: archive.Stored(o.Specimen), Settings: settings,
		Source: storage.Source{Name: filepath.Base(o.Name), Digest: digest, Part: o.part}}
	if o.Name == o.Path { // an upload's path is only a temporary one
		run.SourcePath, _ = filepath.Abs(o.Path) // without it, the file is still known by its digest
	}
	events := []storage.Event{columnsEvent(o.table, o.choice)}
	for _, w := range o.warnings() {
		events = append(events, storage.Event{Kind: controller.EventWarning, Message: w.Text, Data: daq.EventData{Code: w.Code, Channel: w.Column}})
	}
	layout, streams := streamsOf(o.table)
	o.run, o.duplicate, err = a.DB().ImportOnce(run, layout, streams, events)
	if err != nil {
		return fmt.Errorf("%s could not be stored: %w", o.Name, err)
	}
	return nil
}

// streamsOf puts columns that share their times in one stream.
func streamsOf(t *labfile.Table) (layout storage.Layout, streams []storage.Samples) {
	var leaders []*labfile.Column
	for _, c := range t.Columns {
		stream := slices.IndexFunc(leaders, func(l *labfile.Column) bool { return len(l.Values) == len(c.Values) && slices.Equal(l.Time, c.Time) })
		if stream < 0 {
			stream, leaders = len(leaders), append(leaders, c)
			times := make([]int64, len(c.Values))
			for i, t := range c.Time {
				times[i] = int64(math.Round(t * 1e9))
			}
			streams = append(streams, storage.Samples{Time: times})
			layout.Streams = append(layout.Streams, storage.Stream{Name: fmt.Sprint("table ", stream+1), Timed: c.Time != nil})
		}
		quality := make([]daq.Quality, len(c.Values))
		for i, v := range c.Values {
			if math.IsNaN(v) {
				quality[i] = daq.Missing
			}
		}
		streams[stream].Raw, streams[stream].Quality = append(streams[stream].Raw, c.Values), append(streams[stream].Quality, quality)
		layout.Channels = append(layout.Channels, storage.Channel{Name: c.Name, Stream: stream, Calibration: daq.Calibration{Unit: c.Unit, Scale: 1}})
	}
	return layout, streams
}
