//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	. "github.com/sliprig/sliprig/internal/testenv"
)

func TestNoExportOverwritesALoggersFileOrADatabase(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	original := l.read("1.csv")
	PutFile(t, l.dir, "moved.csv", original)
	PutFile(t, l.dir, "moved.html", original)
	Must(0, os.Symlink("1.csv", l.path("link.csv")))
	for _, command := range []string{"export A --out 1.csv", "export --campaign --out moved.csv", "export A --out link.csv", "report A --out moved.html", "qualify G --out moved.html"} {
		l.expect(command, 2, "the file that run 1 was imported from", "--force")
	}
	grown := original + "9999,150,0.04\n"
	PutFile(t, l.dir, "1.csv", grown)
	if l.expect("export A --out 1.csv", 2, "imported from"); l.read("1.csv") != grown {
		t.Error("the logger's file was overwritten")
	}
	l.do("backup copy.xlsx")
	l.expect("export A --out copy.xlsx", 2, "is a database")
	l.expect("export A --out sliprig.db --force", 2, "the database itself")

	for _, name := range []string{"1.csv", "copy.xlsx"} {
		l.do("export A --force --out " + name)
		l.do("export A --out " + name) // it is now an earlier export
	}
}

func TestOneFileImportedFromSeveralProcessesAtOnceIsOneRun(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	var curve strings.Builder
	curve.WriteString("Load (kip),Slip (in)\n")
	for i := range 200_000 { // so that the imports overlap
		fmt.Fprintf(&curve, "%d,%de-6\n", i/1000, i)
	}
	PutFile(t, l.dir, "long.csv", curve.String())
	var importing sync.WaitGroup
	for range 3 {
		importing.Go(func() { l.expect("import long.csv --json", 0, `"run": 1`) })
	}
	importing.Wait()
	if runs := l.sql("SELECT count(*) FROM runs"); runs != "1" {
		t.Errorf("there are %s runs", runs)
	}
}

func TestTheNextExportOrBackupClearsWhatAKilledOneLeft(t *testing.T) {
	t.Parallel()
	l := newLabFolder(t)
	l.add("A", 120)
	for _, command := range []string{"export A --out a.csv", "backup b.db"} {
		l.kill(1, command)
		left := Must(filepath.Glob(l.path(".sliprig-*")))
		l.do(command)
		if stays := Must(filepath.Glob(l.path(".sliprig-*"))); len(left) == 0 || len(stays) > 0 {
			t.Errorf("%s left %v, and %v stays", command, left, stays)
		}
	}
}

func TestASyncedFolderIsWarnedOf(t *testing.T) {
	for path, want := range map[string]string{"/home/a/OneDrive - Acme/lab/s.db": "OneDrive", "/u/Dropbox (Lab)/s.db": "Dropbox", "/u/Acme Dropbox/s.db": "Dropbox",
		"/u/CloudStorage/GoogleDrive-a/s.db": "GoogleDrive", "/u/dropbox_notes/s.db": "", "/u/lab/Dropbox": ""} {
		if got := syncService(path); got != want {
			t.Errorf("%s: got %q", path, got)
		}
	}
	l := newLabFolder(t)
	Must(0, os.Mkdir(l.path("OneDrive"), 0o777))
	l.expect(l.importLine(120, "{id: A}")+" --db OneDrive/lab.db", 0, "that OneDrive keeps in sync")
}

// recording is a lab with one earlier run, and a recording of a counter under way as run 2.
type recording struct {
	*labFolder
	device *tally
	cmd    *exec.Cmd
}

func startRecording(t *testing.T) recording {
	r := recording{labFolder: newLabFolder(t), device: &tally{}}
	r.add("A", 120)
	r.do("backup older.db")
	PutFile(t, r.dir, "rig.yaml", plainRig(tcp(listen(t, sim.NewServer(daq.SystemClock(), r.device), daq.ModbusTCP)), "200 Hz", 1))
	r.cmd = r.command("record")
	r.cmd.Env = append(os.Environ(), "HOME="+r.dir)
	begin(t, r.cmd)
	r.awaitReadings(200)
	return r
}

func (r recording) awaitReadings(more int) {
	want := len(r.device.answers()) + more
	await(r, "more readings", func() bool { return len(r.device.answers()) >= want })
}

func (r recording) end() (status int, said string) {
	Must(0, r.cmd.Process.Signal(syscall.SIGINT))
	_ = r.cmd.Wait()
	return r.cmd.ProcessState.ExitCode(), fmt.Sprint(r.cmd.Stderr)
}

func (r recording) wantEverySample() {
	r.Helper()
	values := exported(r, r.dir, "2", "c0")
	if sent := len(r.device.answers()); len(values) != sent || values[sent-1] != float64(sent-1) {
		r.Errorf("%d samples of %d were stored", len(values), sent)
	}
	r.do("verify")
	Near(r, "the earlier run's k_s", r.show("A").Results.Ks.Value, 0.3, 1e-6)
}

func TestARecordingSurvivesItsDatabaseBeingMoved(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		move  func(r recording) error
		sound string // the other database that is then there
	}{
		"renamed":  {func(r recording) error { return os.Rename(r.path("sliprig.db"), r.path("renamed.db")) }, "renamed.db"},
		"deleted":  {func(r recording) error { return os.Remove(r.path("sliprig.db")) }, "older.db"},
		"replaced": {func(r recording) error { return os.Rename(r.path("older.db"), r.path("sliprig.db")) }, "sliprig.db"},
		"its log":  {func(r recording) error { return os.Remove(r.path("sliprig.db-wal")) }, "sliprig.db"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := startRecording(t)
			Must(0, c.move(r))
			r.awaitReadings(200)
			if status, said := r.end(); status != 1 || !strings.Contains(said, "are now in "+r.path("sliprig-rescued.db")) {
				t.Fatalf("status %d: %s", status, said)
			}
			r.expect("verify --db "+c.sound, 0)
			r.expect("show A --db "+c.sound, 0, "0.300")
			r.expect("runs", 0, "sliprig-rescued.db has a run that was rescued")
			Must(0, os.Rename(r.path("sliprig-rescued.db"), r.path("sliprig.db")))
			r.wantEverySample()
		})
	}
}

func TestARecordingGoesOnWhileAnotherProgramHoldsTheLock(t *testing.T) {
	t.Parallel()
	r := startRecording(t)
	other := r.openSQL("sliprig.db?_txlock=immediate")
	holding := Must(other.Begin())
	time.Sleep(6 * time.Second)
	Must(0, errors.Join(holding.Rollback(), other.Close()))
	r.awaitReadings(100)
	status, said := r.end()
	if status != 0 || !strings.Contains(said, "holds the database's write lock") || strings.Contains(said, "disk space") {
		t.Errorf("status %d: %s", status, said)
	}
	r.wantEverySample()
}
