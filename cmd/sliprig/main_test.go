package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/safefile"
	. "github.com/sliprig/sliprig/internal/testenv"
)

// The test binary is also the program, under the name sliprig on the PATH.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"sliprig": mainWithFaults}) }

// mainWithFaults is the program, with any fault that a test asks for.
func mainWithFaults() {
	if path := os.Getenv("PANIC_WHEN_THERE_IS"); path != "" {
		go func() {
			defer failsafe.Guard()
			for _, err := os.Stat(path); err != nil; _, err = os.Stat(path) {
				time.Sleep(5 * time.Millisecond)
			}
			panic("a bug")
		}()
	}
	if last, _ := strconv.Atoi(os.Getenv("DIE_AT_WRITE")); last > 0 {
		var writes atomic.Int64
		safefile.BeforeCommit = func() {
			if writes.Add(1) >= int64(last) {
				os.Exit(killed)
			}
		}
	}
	main()
}

// killed is the exit status of a process that DIE_AT_WRITE has ended.
const killed = 137

// dyingAt makes a command die just before its nth write to a database or a file. With 0 it lives.
func dyingAt(n int, cmd *exec.Cmd) *exec.Cmd {
	cmd.Env = append(cmd.Environ(), fmt.Sprint("DIE_AT_WRITE=", n))
	return cmd
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// status N ARGS… runs sliprig and expects an exit status.
		"status": func(ts *testscript.TestScript, _ bool, args []string) {
			got := "0"
			if err := ts.Exec("sliprig", args[1:]...); err != nil {
				got = strings.TrimPrefix(err.Error(), "exit status ")
			}
			if got != args[0] {
				ts.Fatalf("exit status %s, want %s", got, args[0])
			}
		},
		"picture": func(ts *testscript.TestScript, _ bool, args []string) {
			data := JPEG(400, 300, 6)
			if strings.HasSuffix(args[0], ".png") {
				data = PNG(200, 100)
			}
			ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o666))
		},
		"await": func(ts *testscript.TestScript, _ bool, args []string) {
			await(t, args[0], func() bool { _, err := os.Stat(ts.MkAbs(args[0])); return err == nil })
		},
	}})
}

func await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for end := time.Now().Add(time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func sliprig(dir string, args ...string) *exec.Cmd {
	cmd := exec.Command("sliprig", args...)
	cmd.Dir, cmd.Stderr = dir, &bytes.Buffer{}
	return cmd
}

// output runs a command that must succeed.
func output(t testing.TB, cmd *exec.Cmd) []byte {
	t.Helper()
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%v", cmd.Args, err, out, cmd.Stderr)
	}
	return out
}

type number struct {
	Value float64
	Unit  string
}

type shownRun struct {
	Run            int
	Status, Reason string
	Started        time.Time
	Duration       number
	Results        struct {
		SlipLoad number `json:"slip_load"`
		PeakLoad number `json:"peak_load"`
	}
	Devices []struct {
		Reads    int
		Missed   int    `json:"missed_polls"`
		Achieved number `json:"rate_achieved"`
		Mean     number `json:"mean_lateness"`
		Worst    number `json:"worst_lateness"`
	}
}

func decode[T any](data []byte) (v T) {
	Must(0, json.Unmarshal(data, &v))
	return v
}

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	root := (&app{}).root()
	for _, c := range append([]*cobra.Command{root}, root.Commands()...) {
		if !strings.Contains(c.Example, c.CommandPath()) {
			t.Errorf("%s has no example", c.CommandPath())
		}
	}
}
