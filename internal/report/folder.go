package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/safefile"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

// Folder is the reports beside a database, which are written with nobody asking and
// kept up with the results. A failure there becomes a warning, since the run itself is
// safe. It is safe for concurrent use, once its fields are set.
//
// A report that is written again keeps its units. A new one takes those of the others in the folder.
type Folder struct {
	// Chosen, if not empty, is the units that the user has asked for. New reports then take those.
	Chosen units.System

	archive *archive.Archive // with no OnChange, since reading a report's results may bring them up to date
	units   view.Units       // of the first report in a folder

	writing sync.Mutex // one round of writing at a time

	mu       sync.Mutex
	paths    map[int64][]string // as last written
	failures map[int64]error    // by run, or theCampaign
	problems []string           // of documents that were written all the same
}

// NewFolder takes over the archive's OnChange.
func NewFolder(a *archive.Archive, u view.Units) *Folder {
	f := &Folder{archive: a.As(a.Operator), units: u, paths: map[int64][]string{}, failures: map[int64]error{}}
	f.archive.OnChange = nil
	a.OnChange = func([]int64) { f.Refresh() }
	return f
}

// Dir is the folder's path.
func (f *Folder) Dir() string { return findFolder(f.archive.DB()).dir }

// Refresh writes again each report in the folder that is outdated.
func (f *Folder) Refresh() { f.Publish() }

// Publish is Refresh, and also writes some runs' reports and the campaign's.
func (f *Folder) Publish(runs ...int64) {
	const mostRounds = 5
	f.writing.Lock()
	defer f.writing.Unlock()
	var wanted []int64
	if len(runs) > 0 {
		wanted = append(slices.Clone(runs), theCampaign)
	}
	failed := map[int64]bool{}
	// Another process may change a result while its report is being written. So look again after each round.
	for range mostRounds {
		p, err := makePlan(f.archive, wanted)
		if err != nil {
			f.note(theCampaign, nil, err)
			return
		}
		maps.DeleteFunc(p.due, func(run int64, _ []reportFile) bool { return failed[run] })
		if len(p.due) == 0 {
			break
		}
		maps.Copy(failed, f.carryOut(p))
		wanted = nil
	}
}

// carryOut writes a plan's reports, and gives those that failed.
func (f *Folder) carryOut(p plan) (failed map[int64]bool) {
	safefile.Sweep(p.dir)
	usual := cmp.Or(f.Chosen, p.usualUnits(), f.units.System)
	failed = map[int64]bool{}
	var mu sync.Mutex
	var workers errgroup.Group
	workers.SetLimit(f.archive.DB().Workers())
	for _, run := range slices.Sorted(maps.Keys(p.due)) {
		workers.Go(func() error {
			defer failsafe.Guard()
			var paths []string
			err := failsafe.Catch(func() (err error) {
				paths, err = f.write(p, run, usual)
				return err
			})
			f.note(run, paths, err)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				failed[run] = true
			}
			return nil
		})
	}
	_ = workers.Wait() // none returns an error
	return failed
}

// write writes a run's or the campaign's report in both formats, and lists the files.
// It then removes those that it replaces under another name.
func (f *Folder) write(p plan, run int64, usual units.System) (paths []string, err error) {
	var kept units.System
	for _, old := range p.due[run] {
		kept = cmp.Or(kept, old.units())
	}
	u := view.Units{System: cmp.Or(kept, usual)}
	var d *Document
	if run == theCampaign {
		d, err = ofCampaign(f.archive, u, view.CampaignOptions{}, p.editions)
	} else {
		d, err = ofRun(f.archive, u, run, p.editions)
	}
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(p.dir, 0o777); err != nil {
		return nil, err
	}
	for _, ending := range endings {
		path := filepath.Join(p.dir, p.nameOf(run)+ending)
		failure := transfer.WriteWhole(path, func(w io.Writer) error { return d.Write(w, ending, "") })
		if failure == nil {
			paths = append(paths, path)
			_ = os.Remove(transfer.Beside(path)) // there is one only if a viewer once held this
		}
		err = errors.Join(err, failure)
	}
	for _, old := range p.due[run] {
		if err == nil && !slices.ContainsFunc(paths, func(path string) bool { return transfer.SameFile(path, old.path) }) {
			if failure := os.Remove(old.path); !errors.Is(failure, os.ErrNotExist) {
				err = failure
			}
		}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.problems = append(f.problems, d.Problems...)
	return paths, err
}

func (f *Folder) note(run int64, paths []string, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.paths[run] = paths
	f.failures[run] = err
}

// The codes of the warnings that Annotate gives.
const (
	reportHeld = "report_held"
	noReport   = "no_report"
	letterhead = "letterhead"
)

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
			v.Warn(reportHeld, err.Error())
		case run == theCampaign:
			v.Warn(noReport, fmt.Sprintf("the campaign report could not be written: %v", err))
		default:
			v.Warn(noReport, fmt.Sprintf("the report of run %d could not be written (%v); the run is stored, and can be reported again", run, err))
		}
	}
	for _, problem := range slices.Compact(slices.Sorted(slices.Values(f.problems))) {
		runs[0].Warn(letterhead, problem)
	}
	f.problems = nil
	clear(f.paths)
	clear(f.failures)
}

// Troubles picks out the messages that Annotate has added to some warnings.
func Troubles(warnings []view.Warning) (messages []string) {
	for _, w := range warnings {
		if w.Code == reportHeld || w.Code == noReport || w.Code == letterhead {
			messages = append(messages, w.Message)
		}
	}
	return messages
}
