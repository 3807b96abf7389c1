package testrun

import (
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

// Lab is where tests are stored and reported.
type Lab struct {
	Archive *archive.Archive
	Reports *report.Folder // nil writes none
	Units   view.Units     // of messages

	FreeSpace func() (uint64, error) // nil asks the archive's disk
}

// CatchUp brings every outdated result and report up to date.
func (l Lab) CatchUp() error {
	return failsafe.Catch(func() error {
		err := l.Archive.Mend()
		if l.Reports != nil {
			l.Reports.Refresh()
		}
		return err
	})
}

// AllRuns gives the numbers of the runs that are not discarded.
func (l Lab) AllRuns() (ids []int64, err error) {
	runs, err := l.Archive.DB().Runs()
	for _, run := range runs {
		if run.Discarded == "" {
			ids = append(ids, run.ID)
		}
	}
	return ids, err
}
