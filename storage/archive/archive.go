// Package archive gives stored runs as sliprig's commands do: calibrated channels,
// current results and the campaign, all in SI. It also amends and reprocesses them.
//
// A result depends on more than its own run. Its k_s rests on the pretension tests
// of the whole bolt lot, and its predictions on the other runs' means. So every
// change made through this package brings all the results that it affects up to
// date. Each result names its inputs, so one that an interruption left behind has
// the warning "outdated" until the next change. Results of an older analysis.Version
// have that warning too, and stay as they were stored until Reprocess, Mend or Sign.
package archive

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"runtime/debug"
	"strconv"
	"sync"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/storage"
)

// Archive is a lab's database. It is safe for concurrent use, once its fields are set.
type Archive struct {
	Operator string // named in what is stored; at first, the user's login
	Software string // likewise; at first, this module's version

	// OnChange, if not nil, is told of the runs whose results or amendments have changed.
	OnChange func(runs []int64)

	db       *storage.DB
	readOnly bool
	updating *sync.Mutex
}

// ErrReadOnly refuses a change to an archive from OpenReadOnly.
var ErrReadOnly = errors.New("the archive is open for reading only")

// Open opens a database that exists. If it does not, the error wraps os.ErrNotExist.
func Open(path string) (*Archive, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Size() == 0 {
		return nil, fmt.Errorf("%s is empty (%w)", path, storage.ErrRefused)
	}
	return Create(path)
}

// Create opens a database, and makes it if it is not there.
func Create(path string) (*Archive, error) {
	db, err := storage.Open(path)
	if err != nil {
		return nil, err
	}
	return newArchive(db), nil
}

// OpenReadOnly opens a database without changing it. Results that are behind their
// lot are brought up to date in memory only. Other outdated results are marked.
func OpenReadOnly(path string) (*Archive, error) {
	db, err := storage.OpenReadOnly(path)
	if err != nil {
		return nil, err
	}
	a := newArchive(db)
	a.readOnly = true
	return a, nil
}

func newArchive(db *storage.DB) *Archive {
	a := &Archive{db: db, updating: &sync.Mutex{}, Software: moduleVersion()}
	if u, err := user.Current(); err == nil {
		a.Operator = u.Username
	}
	return a
}

func moduleVersion() string {
	const module = "github.com/sliprig/sliprig"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "development"
}

// As gives the same open archive, with another operator to be named in what is stored.
func (a *Archive) As(operator string) *Archive {
	other := *a
	other.Operator = operator
	return &other
}

// reader gives the same open archive as a program that only reads it would see it.
func (a *Archive) reader() *Archive {
	other := *a
	other.readOnly = true
	return &other
}

// ReadOnly reports whether the archive refuses changes.
func (a *Archive) ReadOnly() bool { return a.readOnly }

// Close closes the database.
func (a *Archive) Close() error { return a.db.Close() }

// DB is the database itself, for raw samples, events and history.
func (a *Archive) DB() *storage.DB { return a.db }

// Find gives a run by its number, or else a specimen's latest test; "specimen:ID"
// always names a specimen. It warns of a number that is also another run's specimen.
// A run that was continued gives the last run of its test.
func (a *Archive) Find(name string) (storage.Run, []analysis.Warning, error) {
	run, err := a.db.Find(name)
	if err != nil || strconv.FormatInt(run.ID, 10) != name {
		return run, nil, err
	}
	var warnings []analysis.Warning
	if run.ContinuedBy != 0 {
		run, err = a.whole(run.ID)
		if err != nil {
			return run, nil, err
		}
		warnings = append(warnings, analysis.Warning{Code: "whole_test", Text: fmt.Sprintf("run %s was continued, so this is the whole test, which ends with run %d", name, run.ID)})
	}
	other, err := a.db.Latest(name)
	if err != nil || other.ID == run.ID {
		return run, warnings, nil
	}
	text := fmt.Sprintf("%s is taken as run %[1]s; for the specimen with that id, in run %d, write specimen:%[1]s", name, other.ID)
	return run, append(warnings, analysis.Warning{Code: "ambiguous_name", Text: text}), nil
}
