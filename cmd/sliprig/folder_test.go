//go:build unix

package main

import (
	"bytes"
	"database/sql"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/sliprig/sliprig/internal/testenv"
)

// labFolder is a lab's folder, with the ways in which tests work in it.
type labFolder struct {
	*testing.T
	dir     string
	program program
	files   int
}

func newLabFolder(t *testing.T) *labFolder {
	return &labFolder{T: t, dir: t.TempDir(), program: sliprig}
}

func (l *labFolder) path(name string) string { return filepath.Join(l.dir, name) }

func (l *labFolder) read(name string) string { return string(Must(os.ReadFile(l.path(name)))) }

func (l *labFolder) command(line string) *exec.Cmd { return l.program(l.dir, strings.Fields(line)...) }

// do runs a command that must succeed.
func (l *labFolder) do(line string) string {
	l.Helper()
	return string(output(l, l.command(line)))
}

// try runs a command, and gives its exit status and all that it said.
func (l *labFolder) try(line string) (status int, said string) {
	cmd := l.command(line)
	out, _ := cmd.Output()
	return cmd.ProcessState.ExitCode(), fmt.Sprint(string(out), cmd.Stderr)
}

// expect runs a command, and checks its exit status and some of what it says.
func (l *labFolder) expect(line string, status int, texts ...string) {
	l.Helper()
	got, said := l.try(line)
	missing := slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(said, text) })
	if got != status || missing {
		l.Errorf("%s: want status %d and %q; got %d:\n%s", line, status, texts, got, said)
	}
}

// kill runs a command that must die just before its nth write.
func (l *labFolder) kill(n int, line string) {
	l.Helper()
	cmd := dyingAt(n, l.command(line))
	if _ = cmd.Run(); cmd.ProcessState.ExitCode() != killed {
		l.Fatalf("%s did not reach write %d: %v", line, n, cmd.Stderr)
	}
}

// slipLoadOf is the load, in kips, at which a curve of importLine reaches a slip in inches.
func slipLoadOf(kips, slip float64) float64 { return kips * math.Sqrt(slip/0.02) }

// importLine writes a specimen, and a curve that bends gradually through so many kips at 0.02 in.
// It gives the command that imports them.
func (l *labFolder) importLine(kips float64, specimen string) string {
	l.files++
	curve := "Time (s),Load (kip),Slip (in)\n"
	for i := range 61 {
		slip := 0.0005 * float64(i)
		curve += fmt.Sprintf("%d,%.9f,%.4f\n", 1000*l.files+20*i, slipLoadOf(kips, slip), slip)
	}
	PutFile(l, l.dir, fmt.Sprint(l.files, ".csv"), curve)
	PutFile(l, l.dir, fmt.Sprint(l.files, ".yaml"), specimen)
	return fmt.Sprintf("import %d.csv --specimen %[1]d.yaml", l.files)
}

// add imports a specimen of four bolts with 50 kip in each, whose k_s is kips / 400. It also puts its report in the folder.
func (l *labFolder) add(id string, kips float64) {
	l.Helper()
	l.do(l.importLine(kips, fmt.Sprintf("{id: %s, group: G, bolts: {count: 4, pretension: 50 kip}}", id)))
	Must(0, os.MkdirAll(l.path("reports"), 0o777))
	l.do(fmt.Sprintf("report %d --out reports/run-%04[1]d-%s.html", l.files, id))
}

// openSQL opens a database as an outside program does.
func (l *labFolder) openSQL(name string) *sql.DB { return Must(sql.Open("sqlite3", l.path(name))) }

// sql gives the first value of a query on the lab's database.
func (l *labFolder) sql(query string) (value string) {
	l.Helper()
	db := l.openSQL("sliprig.db")
	defer db.Close()
	if err := db.QueryRow(query).Scan(&value); err != nil {
		l.Fatalf("%s: %v", query, err)
	}
	return value
}

// story is a run as show and runs give it.
type story struct {
	Run         int
	Specimen    string
	Fingerprint string
	FailureMode string `json:"failure_mode"`
	SlipLimit   number `json:"slip_limit"`
	Signed      *struct{ By string }
	Warnings    []struct{ Code string }
	Results     struct {
		Ks number `json:"k_s"`
	}
}

func (s story) warned(code string) bool {
	return slices.ContainsFunc(s.Warnings, func(w struct{ Code string }) bool { return w.Code == code })
}

func (l *labFolder) show(run any) story {
	l.Helper()
	return decode[story]([]byte(l.do(fmt.Sprint("show ", run, " --json"))))
}

func (l *labFolder) reportHas(name, text string) {
	l.Helper()
	if !strings.Contains(l.read(name), text) {
		l.Errorf("%s lacks %q", name, text)
	}
}

// here runs a command in this process, which is quicker. It gives the exit status and the output.
func here(args ...string) (int, []byte) {
	var out, errOut bytes.Buffer
	status := execute(args, strings.NewReader(""), &out, &errOut)
	return status, out.Bytes()
}
