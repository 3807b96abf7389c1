package report

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/storage"
)

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// SafeName makes a user's text a part of a file's name. Nothing in it can make a path.
func SafeName(text string) string {
	return fmt.Sprintf("%.60s", strings.Trim(unsafeInName.ReplaceAllString(text, "_"), "_"))
}

// FileName names a run's files.
func FileName(run int64, specimen string) string {
	return strings.TrimSuffix(fmt.Sprintf("run-%04d-%s", run, SafeName(specimen)), "-")
}

const (
	campaignName = "campaign"
	theCampaign  = 0 // in place of a run's number
)

var (
	endings    = []string{".html", ".pdf"}
	reportName = regexp.MustCompile(`^(campaign|run-(\d+)(?:-[\w-]+)?)\.(?:html|pdf)$`)
)

// reportFile is a report on the disk.
type reportFile struct {
	path  string
	name  string // without its folder and its ending
	run   int64  // by its name, or theCampaign
	stamp stamp
}

func (r reportFile) stamped() bool { return r.stamp != stamp{} }

// units is empty if they cannot be told.
func (r reportFile) units() units.System {
	if r.stamped() {
		return r.stamp.units
	}
	system, _ := readLegacy(r.path)
	return system
}

// listing is a folder, and the reports in it.
type listing struct {
	dir   string
	files []reportFile
}

func list(dir string) listing {
	l := listing{dir: dir}
	entries, _ := os.ReadDir(dir) // with no folder there are no reports
	for _, entry := range entries {
		match := reportName.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		run, _ := strconv.ParseInt(match[2], 10, 64) // the campaign has none
		l.files = append(l.files, reportFile{path: path, name: match[1], run: run, stamp: readStamp(path)})
	}
	return l
}

// unitsOf gives those of a run's or the campaign's report, or nothing.
func (l listing) unitsOf(run int64) (system units.System) {
	for _, file := range l.files {
		if file.run == run && system == "" {
			system = file.units()
		}
	}
	return system
}

// usualUnits gives the campaign report's units, or else the first report's, or nothing.
func (l listing) usualUnits() units.System {
	if len(l.files) == 0 {
		return ""
	}
	return cmp.Or(l.unitsOf(theCampaign), l.files[0].units())
}

// findFolder gives a database's folder of reports. That is "reports" beside it, unless
// another database has that. Then it is "reports-NAME", after the database.
func findFolder(db *storage.DB) listing {
	var free *listing
	for n := 0; ; n++ {
		l := list(candidateFolder(db.Path(), n))
		if l.belongsTo(db) {
			return l
		}
		if len(l.files) == 0 && free == nil {
			free = &l
		}
		if _, err := os.Stat(l.dir); n > 0 && err != nil {
			return *free // the loop ends only at a folder that is not there, and so is free
		}
	}
}

func candidateFolder(database string, n int) string {
	name := "reports"
	if n > 0 {
		name += "-" + cmp.Or(SafeName(strings.TrimSuffix(filepath.Base(database), filepath.Ext(database))), "other")
	}
	if n > 1 {
		name += fmt.Sprint("-", n)
	}
	return filepath.Join(filepath.Dir(database), name)
}

// belongsTo reports whether the folder has a report of the database's own. A database that
// has been renamed keeps its folder. A copy does not take the folder of its original.
func (l listing) belongsTo(db *storage.DB) bool {
	if len(l.files) == 0 {
		return false
	}
	if !slices.ContainsFunc(l.files, reportFile.stamped) {
		return ownsLegacyReports(db.Path())
	}
	tried := map[string]bool{} // the names of databases
	for _, file := range l.files {
		if tried[file.stamp.database] || !file.stamp.isOf(db) {
			continue
		}
		tried[file.stamp.database] = true
		named := filepath.Join(filepath.Dir(db.Path()), filepath.Base(file.stamp.database))
		if transfer.SameFile(named, db.Path()) || !originalExists(named, file.stamp) {
			return true
		}
	}
	return false
}

// originalExists reports whether the database that made a report is still at a path. A file that cannot be opened counts as that.
func originalExists(path string, s stamp) bool {
	other, err := storage.OpenReadOnly(path)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer other.Close()
	return s.isOf(other)
}
