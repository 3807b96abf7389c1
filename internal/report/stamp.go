package report

import (
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// stamp says what a report was made from. It is in the file's own metadata, so that no
// interruption and no second process can leave a file with another's stamp.
type stamp struct {
	database string // the file's name

	// A run and its start, in Unix milliseconds. They tell the database and its copies from any
	// other of that name. A campaign's report has the first run.
	run, started int64

	units   units.System
	edition string
}

func (s stamp) String() string {
	if s == (stamp{}) {
		return ""
	}
	name := strings.ReplaceAll(url.QueryEscape(s.database), "+", "%20") // so that neither HTML nor PDF escapes any of it
	return fmt.Sprintf("sliprig database=%s run=%d started=%d units=%s edition=%s;", name, s.run, s.started, s.units, s.edition)
}

var stampPattern = regexp.MustCompile(`sliprig database=(\S+) run=(\d+) started=(-?\d+) units=(us|si) edition=([0-9a-f]+);`)

// parseStamp finds a stamp in some of a file. It gives the zero stamp if there is none.
func parseStamp(data []byte) stamp {
	match := stampPattern.FindStringSubmatch(string(data))
	if match == nil {
		return stamp{}
	}
	// A part that is garbled reads as zero, and then matches no database.
	s := stamp{units: units.System(match[4]), edition: match[5]}
	s.database, _ = url.QueryUnescape(match[1])
	s.run, _ = strconv.ParseInt(match[2], 10, 64)
	s.started, _ = strconv.ParseInt(match[3], 10, 64)
	return s
}

// readStamp gives a report's stamp, or the zero stamp. HTML has it at its start, and PDF near its end.
func readStamp(path string) stamp {
	const near = 8 << 10 // bytes
	file, err := os.Open(path)
	if err != nil {
		return stamp{}
	}
	defer file.Close()
	if filepath.Ext(path) == ".pdf" {
		_, _ = file.Seek(-near, io.SeekEnd) // a shorter file is read from its start
	}
	data, _ := io.ReadAll(io.LimitReader(file, near)) // what cannot be read has no stamp
	if s := parseStamp(data); s != (stamp{}) || filepath.Ext(path) != ".pdf" {
		return s
	}
	data, _ = os.ReadFile(path) // a PDF of many pages has a longer index after its stamp
	return parseStamp(data)
}

// isOf reports whether the report was made from a database, or from a copy of it.
func (s stamp) isOf(db *storage.DB) bool {
	run, err := db.Run(s.run)
	return err == nil && run.Started.UnixMilli() == s.started
}

// editions are every run's, at one moment.
type editions map[int64]archive.Edition

func (all editions) stampOfRun(a *archive.Archive, u view.Units, run int64) stamp {
	e := all[run]
	return stamp{database: filepath.Base(a.DB().Path()), run: run, started: e.Run.Started.UnixMilli(), units: u.System, edition: e.Hash}
}

func (all editions) stampOfCampaign(a *archive.Archive, u view.Units) stamp {
	if len(all) == 0 {
		return stamp{}
	}
	runs := slices.Sorted(maps.Keys(all))
	hash := sha256.New()
	for _, run := range runs {
		if e := all[run]; !e.Run.Relief() && e.Run.Status != storage.Recording {
			fmt.Fprintln(hash, e.Hash)
		}
	}
	s := all.stampOfRun(a, u, runs[0])
	s.edition = fmt.Sprintf("%.8x", hash.Sum(nil))
	return s
}

// wholeTest gives the run that stands for a run's test.
func (all editions) wholeTest(run int64) storage.Run {
	for all[run].Run.ContinuedBy > run {
		run = all[run].Run.ContinuedBy
	}
	return all[run].Run
}
