//go:build linux

package main

import (
	"bufio"
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	. "github.com/sliprig/sliprig/internal/testenv"
)

var (
	shown   = regexp.MustCompile("(?s)```sh\n(.*?)```|```.*?```|`((?:sliprig|go) [^`]+)`")
	comment = regexp.MustCompile(`\s+#.*`)
)

// shownCommands lists the commands on a page, in blocks and in its text.
func shownCommands(page string) (commands []string) {
	for _, m := range shown.FindAllStringSubmatch(walk.ReplaceAllString(string(Must(os.ReadFile(page))), ""), -1) { // the walk has its own test
		for line := range strings.Lines(m[1]) {
			commands = append(commands, comment.ReplaceAllString(strings.TrimSpace(line), ""))
		}
		if strings.Contains(m[2], " -") {
			commands = append(commands, m[2])
		} else if m[2] != "" { // it only names a command
			commands = append(commands, strings.Join(strings.Fields(m[2])[:2], " ")+" --help")
		}
	}
	return commands
}

// reader is someone who types a page's commands into a shell.
type reader struct {
	*testing.T
	dir     string
	swaps   *strings.Replacer // of the manual's ports and hosts for this test's own
	console *exec.Cmd
	cell    *cell
}

// cell is an instrument whose every 32-bit value is the load that is on it.
type cell struct {
	tally
	load atomic.Uint32
}

func (c *cell) Read(_ byte, _, count int) ([]uint16, sim.Exception) {
	words := make([]uint16, count)
	for i := 1; i < count; i += 2 {
		words[i] = uint16(c.load.Load()) + uint16(rand.IntN(3))
	}
	return words, 0
}

// calibrator answers the prompts of calibrate, and loads the cell before each answer.
type calibrator struct {
	bytes.Buffer
	cell     *cell
	keyboard io.Writer
	answered int
}

func (c *calibrator) ReadFrom(r io.Reader) (int64, error) { return io.Copy(struct{ io.Writer }{c}, r) }

func (c *calibrator) Write(text []byte) (int, error) {
	c.Buffer.Write(text)
	if strings.Count(c.String(), "Apply reference") > c.answered {
		c.cell.load.Store(uint32(1000 * c.answered))
		time.Sleep(300 * time.Millisecond) // as a person takes to reach the keyboard
		_, _ = io.WriteString(c.keyboard, []string{"0 kN\n", "100 kN\n", "\n"}[c.answered])
		c.answered++
	}
	return len(text), nil
}

func TestEveryCommandThatTheManualShowsWorks(t *testing.T) {
	Need(t, os.Getenv("SLIPRIG_FULL") != "", "SLIPRIG_FULL, since it takes minutes")
	t.Parallel() // it mostly waits for the rig
	root := Must(filepath.Abs("../.."))
	for _, page := range append(Must(filepath.Glob(root+"/docs/*.md")), root+"/README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			r := newReader(t)
			for _, command := range shownCommands(page) {
				r.enter(root, command)
			}
		})
	}
}

func newReader(t *testing.T) *reader {
	near, far, err := pty.Open()
	Need(t, err == nil, "a pty")
	t.Cleanup(func() { _, _ = near.Close(), far.Close() })
	Must(term.MakeRaw(int(far.Fd())))
	load := &cell{}
	instrument := sim.NewServer(daq.SystemClock(), load)
	go func() { _ = instrument.Serve(near, daq.Bus{Baud: 115200}) }()
	console := "127.0.0.1:" + FreePort()
	r := &reader{T: t, dir: t.TempDir(), cell: load, swaps: strings.NewReplacer(
		"/dev/ttyUSB0", far.Name(), "192.168.1.20:502", listen(t, instrument, daq.ModbusTCP), "127.0.0.1:8080", console,
		"go run ./cmd/sliprig serve", "sliprig serve --listen "+console, "sliprig serve", "sliprig serve --listen "+console,
		"go run ./cmd/sliprig", "sliprig", "curl ", "curl --silent --fail-with-body ")}
	r.furnish()
	return r
}

// furnish gives the folder the files that the manual supposes its reader to have.
func (r *reader) furnish() {
	const curve = "Load (kip),Slip (in)\n0,0\n51,0.001\n102,0.002\n153,0.003\n120,0.1\n160,0.2\n"
	Must(0, os.MkdirAll(filepath.Join(r.dir, "data"), 0o777))
	for name, text := range map[string]string{
		"2A.csv": curve, "data/2A.csv": curve, "matrix.csv": "id,bolts.count,bolts.pretension (kip)\n2A,4,42.7\n",
		"2A.yaml":  "{id: 2A, bolts: {count: 4, diameter: 3/4 in, grade: A325, pretension: 42.7 kip}, surface: {class: A}}",
		"rig.yaml": r.swaps.Replace(listing("rig.md", "yaml", 0)),
	} {
		PutFile(r, r.dir, name, text)
	}
}

func (r *reader) enter(root, shown string) {
	command := r.swaps.Replace(shown)
	shell := exec.Command("sh", "-c", "exec "+command)
	shell.Dir, shell.Stderr, shell.Stdin = r.dir, &bytes.Buffer{}, strings.NewReader("y\n")
	fields := strings.Fields(command)
	switch {
	case fields[0] == "cd":
		r.dir = filepath.Join(r.dir, fields[1])
		r.furnish()
		return
	case fields[0] == "go":
		r.enterGo(root, command)
		return
	case strings.HasSuffix(command, "--help"):
	case fields[1] == "sim" || fields[1] == "serve":
		r.leaveRunning(shell, fields[1] == "serve")
		return
	case fields[1] == "calibrate":
		shell.Stdin = nil
		shell.Stderr = &calibrator{cell: r.cell, keyboard: Must(shell.StdinPipe())}
	case strings.Contains(command, "--continue 2A"): // the page supposes a test that has stopped
		stopped := sliprig(r.dir, strings.Fields("run --rig sim-rig.yaml --specimen specimen.yaml")...)
		stopped.Stdin = strings.NewReader("y\ns\n")
		if _ = stopped.Run(); stopped.ProcessState.ExitCode() != 3 {
			r.Fatalf("the test was not stopped: %v", stopped.Stderr)
		}
	case fields[1] == "record" && !strings.Contains(command, "--duration"):
		shell.Stdin = strings.NewReader("s\n")
	case strings.Contains(command, "--bolts"): // the virtual rig's are tight already
		shell.Args[2] = strings.Replace(shell.Args[2], "rig.yaml", "sim-rig.yaml --force", 1)
		defer func() { output(r, sliprig(r.dir, strings.Fields("zero --rig sim-rig.yaml --clear")...)) }()
	}
	if fields[1] == "record" && strings.Contains(command, "specimen.yaml") {
		shell.Args[2] = strings.Replace(shell.Args[2], "rig.yaml", "sim-rig.yaml", 1)
	}
	output(r, shell)
}

// leaveRunning starts a command as in a second terminal, and waits until it says that it is ready.
func (r *reader) leaveRunning(shell *exec.Cmd, console bool) {
	end := func(cmd *exec.Cmd) {
		if cmd != nil && cmd.ProcessState == nil {
			_ = cmd.Process.Signal(os.Interrupt)
			if err := cmd.Wait(); err != nil {
				r.Errorf("%v: %v\n%v", cmd.Args, err, cmd.Stderr)
			}
		}
	}
	if console {
		end(r.console)
		r.console = shell
	}
	out := Must(shell.StdoutPipe())
	Must(0, shell.Start())
	r.Cleanup(func() { end(shell) })
	if _, err := bufio.NewReader(out).ReadString('\n'); err != nil {
		r.Fatalf("%v: %v\n%v", shell.Args, err, shell.Stderr)
	}
}

// enterGo runs go install. Of go test it only checks the packages named, since .ci/run
// runs those tests itself, and benchmarks and fuzzing take too long for it.
func (r *reader) enterGo(root, command string) {
	if strings.HasPrefix(command, "go test") && !strings.HasSuffix(command, "--help") {
		command = "go list " + strings.Join(regexp.MustCompile(`\./\S+`).FindAllString(command, -1), " ")
	} else if !strings.HasPrefix(command, "go install ./") {
		return
	}
	shell := exec.Command("sh", "-c", command)
	shell.Dir, shell.Stderr, shell.Env = root, &bytes.Buffer{}, append(os.Environ(), "GOBIN="+r.dir)
	output(r, shell)
}
