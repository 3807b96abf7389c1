//go:build unix

package main

import (
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/storage"
)

// ordinaryUser gives a folder, and a way to run the program there as someone whom write protection binds.
func ordinaryUser(t *testing.T) (dir string, run func(args string) *exec.Cmd) {
	const nobody = 65534
	top := Must(os.MkdirTemp("", "sliprig-archive"))
	dir = filepath.Join(top, "lab")
	t.Cleanup(func() { _, _ = os.Chmod(dir, 0o777), os.RemoveAll(top) })
	program := filepath.Join(top, "sliprig")
	Must(0, os.WriteFile(program, Must(os.ReadFile(Must(os.Executable()))), 0o755))
	Must(0, os.Mkdir(dir, 0o777))
	Must(0, os.Chmod(top, 0o755))
	return dir, func(args string) *exec.Cmd {
		cmd := sliprig(dir, strings.Fields(args)...)
		cmd.Path = program
		if os.Getuid() == 0 {
			for _, path := range append(Must(filepath.Glob(dir+"/*")), dir) {
				Must(0, os.Chown(path, nobody, nobody))
			}
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		}
		return cmd
	}
}

func fixture(t *testing.T, dir, version string) string {
	return PutFile(t, dir, "sliprig.db", string(Must(os.ReadFile("../../storage/testdata/"+version+".db"))))
}

func digests(dir string) map[string][32]byte {
	all := map[string][32]byte{}
	for _, entry := range Must(os.ReadDir(dir)) {
		all[entry.Name()] = sha256.Sum256(Must(os.ReadFile(filepath.Join(dir, entry.Name()))))
	}
	return all
}

func TestReadingNeverWritesOrMigrates(t *testing.T) {
	dir, run := ordinaryUser(t)
	for _, version := range []string{"v1", "v2", "v3"} {
		for _, mode := range []struct{ file, folder os.FileMode }{{0o644, 0o755}, {0o444, 0o755}, {0o644, 0o555}, {0o444, 0o555}} {
			path := fixture(t, dir, version)
			Must(0, os.Chmod(path, mode.file))
			Must(0, os.Chmod(dir, mode.folder))
			before := digests(dir)
			for _, args := range []string{"runs", "verify", "campaign", "show 2A"} {
				if out := output(t, run(args)); !maps.Equal(digests(dir), before) || args == "show 2A" && !strings.Contains(string(out), "150.0 kip") {
					t.Fatalf("%s, %o: %s left %v, and gave %s", version, mode, args, Must(os.ReadDir(dir)), out)
				}
			}
			note := run("note 2A --text x")
			if mode.file&mode.folder&0o200 == 0 && (note.Run() == nil || !strings.Contains(fmt.Sprint(note.Stderr), "write-protected") || !maps.Equal(digests(dir), before)) {
				t.Errorf("%s, %o: a note gave %v", version, mode, note.Stderr)
			}
			Must(0, os.Chmod(dir, 0o755))
			Must(0, os.Remove(path))
		}
	}
}

func TestALogOnReadOnlyMediaIsReadAndAStrayIndexBlocksNoWrite(t *testing.T) {
	dir, run := ordinaryUser(t)
	live := fixture(t, t.TempDir(), "v2")
	db := Must(sql.Open("sqlite3", live+"?_journal_mode=WAL"))
	defer db.Close()
	Must(db.Exec("UPDATE runs SET operator = 'only in the log'"))
	for _, ending := range []string{"", "-wal"} {
		Must(0, os.Chmod(PutFile(t, dir, "sliprig.db"+ending, string(Must(os.ReadFile(live+ending)))), 0o444))
	}
	Must(0, os.Chmod(dir, 0o555))
	if out := output(t, run("show 1")); !strings.Contains(string(out), "only in the log") {
		t.Errorf("got %s", out)
	}
	Must(0, os.Chmod(dir, 0o755))
	Must(0, os.Chmod(dir+"/sliprig.db", 0o644))
	Must(0, os.Chmod(PutFile(t, dir, "sliprig.db-shm", strings.Repeat("\x00", 32768)), 0o444))
	if out := output(t, run("note 1 --text x --json")); !strings.Contains(string(out), "only in the log") {
		t.Errorf("got %s", out)
	}
}

func TestAKillDuringAMigrationLosesNothing(t *testing.T) {
	type stored struct{ Digest, Specimen, Status, Results, Amendments any }
	state := func(dir, file string) stored {
		output(t, sliprig(dir, "verify", "--db", file))
		return decode[stored](output(t, sliprig(dir, "show", "1", "--json", "--db", file)))
	}
	dir := t.TempDir()
	fixture(t, dir, "v1")
	before, random := state(dir, "sliprig.db"), rand.New(rand.NewPCG(1, 2))
	output(t, sliprig(dir, "note", "1", "--text", "x")) // which also applies today's methods
	after := state(dir, "sliprig.db")
	valuesOf := func(s stored) string { return regexp.MustCompile(`range:\[.*?\] `).ReplaceAllString(fmt.Sprint(s), "") }
	if valuesOf(after) != valuesOf(before) {
		t.Errorf("the migration gave %v, from %v", after, before)
	}
	kills := 25
	if testing.Short() {
		kills = 3
	}
	for range kills {
		dir := t.TempDir()
		fixture(t, dir, "v1")
		cmd := begin(t, sliprig(dir, "note", "1", "--text", "x"))
		// The migration's first step makes the backup's file, and its second the journal.
		sign := dir + []string{"/.sliprig-*", "/*.bak", "/*.db-[jw]*"}[random.IntN(3)]
		for end := time.Now().Add(5 * time.Second); len(Must(filepath.Glob(sign))) == 0 && time.Now().Before(end); {
		}
		time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond)
		_, _ = cmd.Process.Kill(), cmd.Wait()
		afterKill := state(dir, "sliprig.db")
		output(t, sliprig(dir, "note", "1", "--text", "y"))
		if !reflect.DeepEqual(afterKill, before) && !reflect.DeepEqual(afterKill, after) {
			t.Fatalf("after the kill it has %v", afterKill)
		}
		for file, want := range map[string]stored{"sliprig.db": after, "sliprig.db.v1.bak": before} {
			if got := state(dir, file); !reflect.DeepEqual(got, want) {
				t.Fatalf("%s has %v, want %v", file, got, want)
			}
		}
	}
}

func TestABackupByAUserWhoCannotLockIsSoundOrAnError(t *testing.T) {
	Need(t, os.Getuid() == 0, "root, to be two users at once")
	dir, asOther := ordinaryUser(t)
	l := &labFolder{T: t, dir: dir, program: sliprig}
	var curve strings.Builder
	for i := range 400_000 { // so that a backup takes longer than an import
		fmt.Fprintf(&curve, "%d,%d\n", i, rand.N(1<<40))
	}
	PutFile(t, dir, "long.csv", "Time (s),Oven (degC)\n"+curve.String())
	l.do("import long.csv")
	out := Must(os.MkdirTemp("", "sliprig-backups"))
	defer os.RemoveAll(out)
	Must(0, os.Chmod(out, 0o777))
	var backups []*exec.Cmd
	for n := range 25 {
		backups = append(backups, asOther(fmt.Sprintf("backup %s/%d.db", out, n)))
	}
	Must(0, errors.Join(os.Chown(dir, 0, 0), os.Chown(dir+"/sliprig.db", 0, 0), os.Chmod(dir, 0o755)))

	var done atomic.Bool
	var importing sync.WaitGroup
	importing.Go(func() {
		for !done.Load() {
			l.expect(l.importLine(120, "{id: A}"), 0)
		}
	})
	sound := 0
	for n, backup := range backups {
		path := fmt.Sprintf("%s/%d.db", out, n)
		if backup.Run() != nil {
			if _, err := os.Stat(path); err == nil {
				t.Errorf("a backup failed and left a file: %v", backup.Stderr)
			}
			continue
		}
		sound++
		db := Must(storage.OpenReadOnly(path))
		if _, damage, err := db.Verify(); errors.Join(err, db.Close()) != nil || len(damage) > 0 {
			t.Errorf("backup %d: %v, %v", n, damage, err)
		}
	}
	done.Store(true)
	importing.Wait()
	if sound == 0 {
		t.Errorf("no backup was made: %v", backups[0].Stderr)
	}
}
