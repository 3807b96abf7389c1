package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sliprig/sliprig/storage"
)

// warnOfPlace says, once, if the database is somewhere that can damage it.
func (a *app) warnOfPlace(db *storage.DB) {
	if a.placeChecked {
		return
	}
	a.placeChecked = true
	if db.OnNetwork() {
		a.say("warning: %s is on a network share, where a dropped connection or a second computer can damage it. "+
			`Move the database to a local disk. Put only backups on the share, made with "sliprig backup"`, a.db)
	}
	if service := syncService(db.Path()); service != "" {
		a.say("warning: %s is in a folder that %s keeps in sync, which may replace or damage it during a test. "+
			`Move the database out of this folder. Put only backups here, made with "sliprig backup"`, a.db, service)
	}
	a.warnOfRescuedCopies()
}

// syncedFolder matches the names that sync clients give their folders, such as "OneDrive - Acme" or "Dropbox (Lab)".
var syncedFolder = regexp.MustCompile(`(?i)^(OneDrive|Dropbox|Google ?Drive|My Drive|iCloud ?Drive|Nextcloud)(?:$| ?-| \()|^.+ (Dropbox)$`)

// syncService names the client that syncs a path, going by its folders' names. It is empty for none.
func syncService(path string) string {
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(path)), "/") {
		if match := syncedFolder.FindStringSubmatch(folder); match != nil {
			return match[1] + match[2]
		}
	}
	return ""
}

// warnOfRescuedCopies points to the copy in which a recording went on, after its database was moved.
func (a *app) warnOfRescuedCopies() {
	stem := strings.TrimSuffix(filepath.Base(a.db), filepath.Ext(a.db))
	entries, _ := os.ReadDir(filepath.Dir(a.db)) // with no folder there is none
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, stem+"-rescued") && filepath.Ext(name) == ".db" {
			a.say(`warning: %s has a run that was rescued when %s was moved. "sliprig runs --db %[1]s" lists its runs. `+
				"If all your runs are there, rename it to %[2]s. If not, keep it in another folder",
				filepath.Join(filepath.Dir(a.db), name), filepath.Base(a.db))
		}
	}
}
