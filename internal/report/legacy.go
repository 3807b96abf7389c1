package report

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/transfer"
)

// Releases before format version 3 put no stamp in a report. This file finds out
// what it can about such reports, which are all written again at the next change.

var (
	legacyFingerprint = regexp.MustCompile(`<footer>[^<]* results ([0-9a-f]+)</footer>`)
	legacyAxisSI      = regexp.MustCompile(`\((kN|MPa|mm)\)`)
	legacyAxisUS      = regexp.MustCompile(`\((kip|ksi|in)\)`)
)

// readLegacy gives a report's units, by its figures' axes, and the fingerprint of its results,
// from its footer. Either is empty if it cannot be told. A PDF goes by the HTML beside it.
func readLegacy(path string) (system units.System, fingerprint string) {
	page, _ := os.ReadFile(strings.TrimSuffix(path, filepath.Ext(path)) + ".html") // with none, nothing is known
	si := len(legacyAxisSI.FindAll(page, -1))
	us := len(legacyAxisUS.FindAll(page, -1))
	if si > us {
		system = units.SI
	} else if us > si {
		system = units.US
	}
	if match := legacyFingerprint.FindSubmatch(page); match != nil {
		fingerprint = string(match[1])
	}
	return system, fingerprint
}

// ownsLegacyReports reports whether the unstamped reports beside a database are taken to
// be its own: it has the usual name, or there is no other working database beside it.
func ownsLegacyReports(database string) bool {
	if filepath.Base(database) == "sliprig.db" {
		return true
	}
	entries, _ := os.ReadDir(filepath.Dir(database)) // with none, there is no rival
	return !slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		other := filepath.Join(filepath.Dir(database), e.Name())
		return filepath.Ext(other) == filepath.Ext(database) && !transfer.SameFile(other, database) && isWorkingDatabase(other)
	})
}

// isWorkingDatabase goes by SQLite's header. A backup is not in WAL mode until it is first changed.
func isWorkingDatabase(path string) bool {
	const modeAt, walMode, applicationAt = 18, 2, 68
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	header := make([]byte, applicationAt+len("SLIP"))
	_, err = io.ReadFull(file, header)
	return err == nil && header[modeAt] == walMode && string(header[applicationAt:]) == "SLIP"
}
