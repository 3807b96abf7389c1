// Package testenv finds the things that only some tests need. Where one is
// missing the test is skipped, unless SLIPRIG_FULL is set, as .ci/run sets it.
package testenv

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Need skips or fails the test unless it has what it needs.
func Need(t testing.TB, has bool, what string) {
	t.Helper()
	if has {
		return
	}
	if os.Getenv("SLIPRIG_FULL") != "" {
		t.Fatalf("needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// Program finds a program on the PATH.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	Need(t, err == nil, name)
	return path
}

// Python gives the system's Python, once it has shown that it has the modules.
func Python(t testing.TB, modules string) string {
	t.Helper()
	const python = "/usr/bin/python3"
	Need(t, exec.Command(python, "-c", "import "+modules).Run() == nil, "Python with "+modules)
	return python
}

// LabFile gives the path of a real lab file, which the project does not hold.
func LabFile(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("SLIPRIG_LABFILES")
	Need(t, dir != "", "SLIPRIG_LABFILES, the folder of real lab files")
	return filepath.Join(dir, name)
}

// Must gives a value, and panics on its error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Near checks a number against another, within a share of it.
func Near(t testing.TB, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %.8g, want %.8g within %.3g %%", what, got, want, 100*share)
	}
}

// PutFile makes a file in a folder, and gives its path.
func PutFile(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
