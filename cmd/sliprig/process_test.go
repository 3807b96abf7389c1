//go:build unix

package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/internal/demo"
	. "github.com/sliprig/sliprig/internal/testenv"
)

func listen(t testing.TB, server *sim.Server, protocol string) string {
	listener := Must(net.Listen("tcp", "127.0.0.1:0"))
	var serving sync.WaitGroup
	serving.Go(func() { server.Listen(listener, protocol, nil) })
	t.Cleanup(func() {
		_ = listener.Close()
		serving.Wait()
	})
	return listener.Addr().String()
}

// frame serves the virtual rig from this process, and makes a lab folder for it.
func frame(t testing.TB) (rig *sim.Rig, dir string) {
	clock, trial := daq.SystemClock(), demo.Specimens(false)[0]
	rig, dir = sim.New(clock, trial.Truth, 1, 1), t.TempDir()
	server := sim.NewServer(clock, rig)
	PutFile(t, dir, "rig.yaml", sim.RigFile(sim.Wiring{Gateway: listen(t, server, daq.ModbusRTUOverTCP), Address: listen(t, server, daq.ModbusTCP), Rate: 50, Timeout: time.Second}))
	PutFile(t, dir, "specimen.yaml", trial.File.Document.Text)
	PutFile(t, dir, "procedure.yaml", "steps: [{ramp: {rate: 0.2 in/min, until: {slip: 0.25 in}}}]\nlimits: {load: 550 kip, stale: 3 s}")
	return rig, dir
}

var runArgs = []string{"run", "--specimen", "specimen.yaml", "--procedure", "procedure.yaml", "--yes"}

func begin(t testing.TB, cmd *exec.Cmd) *exec.Cmd {
	Must(0, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	return cmd
}

func loading(t *testing.T, rig *sim.Rig, cmd *exec.Cmd) *exec.Cmd {
	begin(t, cmd)
	await(t, "the load to rise", func() bool { return rig.State().Load > 15e3 })
	return cmd
}

func atRest(rig *sim.Rig) bool { return rig.State().Velocity == [2]unit.Velocity{} }

func TestEachSignalStopsTheActuatorsAndKeepsTheData(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGTSTP} {
		rig, dir := frame(t)
		cmd := loading(t, rig, sliprig(dir, runArgs...))
		_, _ = cmd.Process.Signal(signal), cmd.Process.Signal(signal) // an impatient operator
		_ = cmd.Wait()
		shown := output(t, sliprig(dir, "show", "1", "--json", "--units", "si"))
		run := decode[shownRun](shown)
		if cmd.ProcessState.ExitCode() != 3 || !atRest(rig) || run.Status != "stopped" || bytes.Count(shown, []byte("stop confirmed")) != 2 {
			t.Errorf("%v: %v, %+v\n%v", signal, cmd.ProcessState, run, cmd.Stderr)
		}
		Near(t, "the last load", run.Results.PeakLoad.Value*1e3, float64(rig.State().Load), 0.15) // the cells are not zeroed
		Must(os.Stat(filepath.Join(dir, "reports", "run-0001-SIM-2A.pdf")))
	}
}

func TestAPanicThatEndsTheProcessStopsTheActuatorsFirst(t *testing.T) {
	rig, dir := frame(t)
	cmd := sliprig(dir, runArgs...)
	cmd.Env = append(os.Environ(), "PANIC_WHEN_THERE_IS=now")
	loading(t, rig, cmd)
	PutFile(t, dir, "now", "")
	failed := cmd.Wait() != nil
	if !failed || !atRest(rig) || !strings.Contains(fmt.Sprint(cmd.Stderr), "internal error: a bug") {
		t.Errorf("%v, at %v\n%v", cmd.ProcessState, rig.State().Velocity, cmd.Stderr)
	}
	if shown := output(t, sliprig(dir, "show", "1")); bytes.Count(shown, []byte("stop confirmed")) != 2 {
		t.Errorf("the stop was not stored:\n%s", shown)
	}
}

func TestOneDriverAtATimeAndTheWatchdogAfterAKill(t *testing.T) {
	rig, dir := frame(t)
	cmd := loading(t, rig, sliprig(dir, runArgs...))
	second := sliprig(dir, append(runArgs, "--db", "other.db")...)
	if second.Run() == nil || !strings.Contains(fmt.Sprint(second.Stderr), "in use by another") || atRest(rig) {
		t.Errorf("a second process said %v", second.Stderr)
	}
	// Readers of every kind work meanwhile.
	for _, args := range []string{"report 1 --out r.pdf", "export 1 --out e.parquet", "backup b.db", "verify --db b.db"} {
		output(t, sliprig(dir, strings.Fields(args)...))
	}
	t.Run("sqlite3", func(t *testing.T) {
		if got := output(t, exec.Command(Program(t, "sqlite3"), filepath.Join(dir, "sliprig.db"), "SELECT status FROM runs")); string(got) != "recording\n" {
			t.Errorf("an outside reader saw %q", got)
		}
	})
	if atRest(rig) {
		t.Fatalf("the readers stopped the test: %v", cmd.Stderr)
	}
	_, _ = cmd.Process.Kill(), cmd.Wait()
	await(t, "the watchdog", func() bool { return atRest(rig) })
	if run := decode[shownRun](output(t, sliprig(dir, "show", "1", "--json"))); run.Status != "interrupted" || run.Results.PeakLoad.Value < 2 {
		t.Errorf("got %+v", run)
	}
	output(t, sliprig(dir, "report", "1", "--out", "r.html"))
}

func TestADiskThatFillsStopsTheTestAndLosesNothing(t *testing.T) {
	rig, dir := frame(t)
	output(t, sliprig(dir, "record", "--duration", "100ms"))
	// A limit on the size of files fails writes just as a full disk does, and needs no root.
	cmd := WithArgs([]string{"sh", "-c", `ulimit -f 330; exec sliprig "$@"`, "sh"}, runArgs...)
	cmd.Dir, cmd.Stderr, cmd.Env = dir, &bytes.Buffer{}, append(os.Environ(), "HOME="+dir)
	if _ = cmd.Run(); cmd.ProcessState.ExitCode() != 3 || !atRest(rig) || !strings.Contains(fmt.Sprint(cmd.Stderr), "storage limit") {
		t.Fatalf("%v\n%v", cmd.ProcessState, cmd.Stderr)
	}
	later := sliprig(dir, "show", "2", "--json", "--units", "si")
	later.Env = cmd.Env
	run := decode[shownRun](output(t, later))
	if output(t, sliprig(dir, "verify")); run.Status != "stopped" || run.Results.PeakLoad.Value*1e3 < float64(rig.State().Load)-2e3 {
		t.Errorf("the frame reached %v, and the run is %+v", rig.State().Load, run)
	}
}

// tally numbers its answers, and notes when it gave each.
type tally struct {
	mu    sync.Mutex
	times []time.Time
	asked atomic.Bool
}

func (*tally) Has(byte) bool                           { return true }
func (*tally) Write(byte, int, []uint16) sim.Exception { return 0 }

func (d *tally) Read(_ byte, _, count int) ([]uint16, sim.Exception) {
	d.mu.Lock()
	defer d.mu.Unlock()
	words := make([]uint16, max(2, count))
	for i := range words {
		words[i] = uint16(rand.IntN(200) * (i % 2))
	}
	words[0], words[1], d.times = uint16(len(d.times)>>16), uint16(len(d.times)), append(d.times, time.Now())
	d.asked.Store(true)
	return words[:count], 0
}

func (d *tally) answers() []time.Time {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.times
}

func plainRig(bus, rate string, channels int) string {
	text := fmt.Sprintf("buses: {b: {%s, timeout: 1 s}}\ndevices: {d: {bus: b, rate: %s}}\nchannels:\n", bus, rate)
	for i := range channels {
		text += fmt.Sprintf("  c%d: {device: d, address: %d, type: int32}\n", i, 2*i)
	}
	return text
}

func tcp(address string) string { return fmt.Sprintf("protocol: modbus-tcp, address: %q", address) }

// exported gives one channel's values from a run's long export.
func exported(t testing.TB, dir, run, channel string) (values []float64) {
	output(t, sliprig(dir, "export", run, "--long", "--out", "long.csv"))
	for _, row := range Must(csv.NewReader(bytes.NewReader(Must(os.ReadFile(filepath.Join(dir, "long.csv"))))).ReadAll()) {
		if row[1] == channel && row[5] == "good" {
			values = append(values, Must(strconv.ParseFloat(row[3], 64)))
		}
	}
	return values
}

func TestKillsAtRandomMomentsLoseAtMostHalfASecond(t *testing.T) {
	kills, dir, random := 3, t.TempDir(), rand.New(rand.NewPCG(9, 9))
	if os.Getenv("SLIPRIG_FULL") != "" {
		kills = 50
	}
	for run := 1; run <= kills; run++ {
		device := &tally{}
		PutFile(t, dir, "rig.yaml", plainRig(tcp(listen(t, sim.NewServer(daq.SystemClock(), device), daq.ModbusTCP)), "200 Hz", 1))
		cmd := begin(t, sliprig(dir, "record"))
		await(t, "the first read", device.asked.Load)
		time.Sleep(time.Duration(random.IntN(1200)) * time.Millisecond)
		killed := time.Now()
		_, _ = cmd.Process.Kill(), cmd.Wait()
		values := exported(t, dir, strconv.Itoa(run), "c0")
		for i, v := range values {
			if v != float64(i) {
				t.Fatalf("kill %d: sample %d is %g", run, i, v)
			}
		}
		if lost := device.answers()[len(values):]; len(lost) > 0 && killed.Sub(lost[0]) > 500*time.Millisecond {
			t.Errorf("kill %d lost the last %v", run, killed.Sub(lost[0]))
		}
	}
	output(t, sliprig(dir, "verify"))
	if runs := decode[[]shownRun](output(t, sliprig(dir, "runs", "--json"))); len(runs) != kills || slices.ContainsFunc(runs, func(r shownRun) bool { return r.Status != "interrupted" }) {
		t.Errorf("the runs are %+v", runs)
	}
}
