package storage

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestAReaderThatCannotLockReadsAgainWhenTheFileChanges(t *testing.T) {
	path := copyFixture(t, len(migrations))
	reader := newDB(&file{path: path, options: "mode=ro&immutable=1", unlocked: true, main: must(os.Stat(path))}, true)
	defer reader.Close()
	notes, reads := 0, 0
	check(t, reader.read(func() error {
		err := reader.sql.QueryRow("SELECT count(*) FROM notes").Scan(&notes)
		if reads++; reads == 1 {
			owner := must(Open(path))
			check(t, errors.Join(owner.AddNotes(1, Note{Created: time.Now(), Kind: NoteText, Text: strings.Repeat("x", 9000)}), owner.Close()))
		}
		return err
	}))
	if notes != 4 || reads != 2 {
		t.Errorf("it saw %d notes, in %d reads", notes, reads)
	}
}

func TestABackupOfDamagedSamplesSaysSo(t *testing.T) {
	db := must(Open(copyFixture(t, len(migrations))))
	defer db.Close()
	must(db.sql.Exec("UPDATE blocks SET data = zeroblob(20) WHERE run_id = 1"))
	path := filepath.Join(t.TempDir(), "backup.db")
	if err := db.Backup(path); err == nil || !strings.Contains(err.Error(), "run 1") || !exists(path) {
		t.Errorf("got %v", err)
	}
}

func TestACopyThatComesOutDamagedIsNotKept(t *testing.T) {
	whole := must(os.ReadFile(copyFixture(t, len(migrations))))
	dir := t.TempDir()
	err := saveCopy(filepath.Join(dir, "backup.db"), func(temp string) error { return os.WriteFile(temp, whole[:len(whole)/2], 0o600) })
	if left := must(os.ReadDir(dir)); err == nil || len(left) > 0 {
		t.Errorf("got %v, and left %v", err, left)
	}
}
