package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/sliprig/sliprig/internal/testenv"
)

func names(dir string) (all []string) {
	for _, entry := range Must(os.ReadDir(dir)) {
		all = append(all, entry.Name())
	}
	return all
}

func TestSweepTakesOnlyWhatADeadProcessLeft(t *testing.T) {
	dir := t.TempDir()
	live, dead := Must(NewTemp(dir)), Must(NewTemp(dir))
	defer live.Remove()
	for _, name := range []string{filepath.Base(live.Path), "2A.csv", "notes.1.partial", ".sliprig-notes.txt"} {
		PutFile(t, dir, name, "kept")
	}
	want := slices.DeleteFunc(names(dir), func(name string) bool { return name == filepath.Base(dead.lock.Path()) })
	for _, name := range []string{filepath.Base(dead.Path), ".sliprig-2841937", "lab.db.4711.partial", "lab.db.4711.partial-journal"} {
		PutFile(t, dir, name, "left")
	}
	Must(0, dead.lock.Close()) // as the system does when a process dies
	Sweep(dir)
	if got := names(dir); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCreateNeverReplacesAFile(t *testing.T) {
	dir := t.TempDir()
	there, temp := PutFile(t, dir, "there", "old"), Must(NewTemp(dir))
	PutFile(t, dir, filepath.Base(temp.Path), "new")
	if err := temp.Create(there); !errors.Is(err, fs.ErrExist) || string(Must(os.ReadFile(there))) != "old" {
		t.Errorf("got %v", err)
	}
	Must(0, temp.Create(filepath.Join(dir, "vacant")))
	temp.Remove()
	if got := names(dir); !slices.Equal(got, []string{"there", "vacant"}) {
		t.Errorf("the folder holds %v", got)
	}
}
