package report

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

// Folder is the reports beside a database, which are written with nobody asking and
// kept up with the results. A failure there becomes a warning, since the run itself is
// safe. It is safe for concurrent use.
type Folder struct {
	archive *archive.Archive
	units   view.Units

	mu            sync.Mutex
	paths         map[int64][]string // as last written
	failures      map[int64]error    // under run 0, the campaign's
	problems      []string           // of documents that were written all the same
	campaignFresh bool               // it was written after the latest change
}

// NewFolder takes over the archive's OnChange.
func NewFolder(a *archive.Archive, u view.Units) *Folder {
	f := &Folder{archive: a, units: u, paths: map[int64][]string{}, failures: map[int64]error{}}
	a.OnChange = f.refresh
	return f
}

// Dir is the folder's path.
func (f *Folder) Dir() string { return filepath.Join(filepath.Dir(f.archive.DB().Path()), "reports") }

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// SafeName makes a user's text a part of a file's name. Nothing in it can make a path.
func SafeName(text string) string {
	return fmt.Sprintf("%.60s", strings.Trim(unsafeInName.ReplaceAllString(text, "_"), "_"))
}

// FileName names a run's files.
func FileName(run int64, specimen string) string {
	return strings.TrimSuffix(fmt.Sprintf("run-%04d-%s", run, SafeName(specimen)), "-")
}

var endings = []string{".html", ".pdf"}

const campaignName = "campaign"

// Publish writes some runs' reports, and the campaign's.
func (f *Folder) Publish(runs ...int64) {
	f.writeRuns(runs)
	f.mu.Lock()
	fresh := f.campaignFresh
	f.campaignFresh = false
	f.mu.Unlock()
	if !fresh && len(runs) > 0 {
		f.writeCampaign()
	}
}

// refresh writes again the reports on disk that a change has outdated.
func (f *Folder) refresh(changed []int64) {
	entries, _ := os.ReadDir(f.Dir()) // with no folder there is nothing to refresh
	published, campaign := map[int64]bool{}, false
	for _, e := range entries {
		var run int64
		if _, err := fmt.Sscanf(e.Name(), "run-%d", &run); err == nil {
			published[run] = true
		}
		campaign = campaign || strings.TrimSuffix(e.Name(), filepath.Ext(e.Name())) == campaignName
	}
	f.writeRuns(slices.DeleteFunc(slices.Clone(changed), func(run int64) bool { return !published[run] }))
	if campaign {
		f.writeCampaign()
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.campaignFresh = campaign
}

func (f *Folder) writeRuns(runs []int64) {
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for _, run := range runs {
		workers.Go(func() error {
			defer failsafe.Guard()
			f.attempt(run, func() ([]string, error) { return f.writeRun(run) })
			return nil
		})
	}
	_ = workers.Wait() // attempt keeps the errors
}

// writeRun also retires the reports from before the specimen's id was amended, and
// those of the runs that this one continues.
func (f *Folder) writeRun(run int64) ([]string, error) {
	parts, err := f.archive.DB().Parts(run)
	if err != nil {
		return nil, err
	}
	name := FileName(run, parts[len(parts)-1].Specimen.ID)
	for _, p := range parts {
		ids, err := f.archive.DB().SpecimenIDs(p.ID)
		if err != nil {
			return nil, err
		}
		for _, id := range append(ids, "") {
			if old := FileName(p.ID, id); old != name {
				f.remove(old)
			}
		}
	}
	d, err := OfRun(f.archive, f.units, run)
	if err != nil {
		return nil, err
	}
	return f.write(name, d)
}

func (f *Folder) remove(name string) {
	for _, ending := range endings {
		_ = os.Remove(filepath.Join(f.Dir(), name+ending)) // it may never have been written
	}
}

func (f *Folder) writeCampaign() {
	f.attempt(0, func() ([]string, error) {
		d, err := OfCampaign(f.archive, f.units, view.CampaignOptions{})
		if err != nil {
			return nil, err
		}
		return f.write(campaignName, d)
	})
}

func (f *Folder) attempt(run int64, write func() ([]string, error)) {
	var paths []string
	err := failsafe.Catch(func() (err error) {
		paths, err = write()
		return err
	})
	f.mu.Lock()
	defer f.mu.Unlock()
	f.paths[run], f.failures[run] = paths, err
}

// write writes a document in both formats, and lists the files.
func (f *Folder) write(name string, d *Document) (paths []string, err error) {
	if err := os.MkdirAll(f.Dir(), 0o777); err != nil {
		return nil, err
	}
	for _, ending := range endings {
		path := filepath.Join(f.Dir(), name+ending)
		failure := transfer.Save(f.archive, path, func(w io.Writer) error { return d.Write(w, ending, "") })
		if failure == nil {
			paths = append(paths, path)
			_ = os.Remove(transfer.Beside(path)) // there is one only if a viewer once held this
		}
		err = errors.Join(err, failure)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.problems = append(f.problems, d.Problems...)
	return paths, err
}

// Annotate gives runs the reports that have been written for them since it was last
// called. Every failure becomes a warning, on its own run or else on the first.
func (f *Folder) Annotate(runs ...*view.Run) {
	if len(runs) == 0 {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, v := range runs {
		v.Reports = f.paths[v.Run]
	}
	for _, run := range slices.Sorted(maps.Keys(f.failures)) {
		v := runs[max(0, slices.IndexFunc(runs, func(v *view.Run) bool { return v.Run == run }))]
		switch err := f.failures[run]; {
		case err == nil:
		case errors.Is(err, transfer.ErrHeld):
			v.Warn("report_held", err.Error())
		case run == 0:
			v.Warn("no_report", fmt.Sprintf("the campaign report could not be written: %v", err))
		default:
			v.Warn("no_report", fmt.Sprintf("the report of run %d could not be written (%v); the run is stored, and can be reported again", run, err))
		}
	}
	for _, problem := range slices.Compact(slices.Sorted(slices.Values(f.problems))) {
		runs[0].Warn("letterhead", problem)
	}
	f.problems = nil
	clear(f.paths)
	clear(f.failures)
}
