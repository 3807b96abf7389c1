//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/sliprig/sliprig/internal/testenv"
)

// nullModem makes two ptys that are wired to each other.
func nullModem(t *testing.T) (ours, theirs string) {
	dir := t.TempDir()
	ours, theirs = filepath.Join(dir, "a"), filepath.Join(dir, "b")
	begin(t, exec.Command(Program(t, "socat"), "pty,raw,echo=0,link="+ours, "pty,raw,echo=0,link="+theirs))
	await(t, "socat", func() bool { _, err := os.Stat(theirs); return err == nil })
	return ours, theirs
}

func TestRecordReadsOtherModbusServers(t *testing.T) {
	for name, peer := range map[string]func(testing.TB) []string{"libmodbus": Libmodbus, "pymodbus": Pymodbus} {
		for _, wire := range []string{"tcp", "rtu"} {
			t.Run(name+" "+wire, func(t *testing.T) {
				command, dir, place := peer(t), t.TempDir(), FreePort()
				bus := tcp("127.0.0.1:" + place)
				if wire == "rtu" {
					var ours string
					ours, place = nullModem(t)
					bus = "protocol: modbus-rtu, baud: 115200, port: " + ours
				}
				Start(t, WithArgs(command, "serve-"+wire, place))
				PutFile(t, dir, "rig.yaml", plainRig(bus, "20 Hz", 1)+`  short: {device: d, address: 2, type: int16, scale: 0.5, unit: mm}
  real: {device: d, table: input, address: 0, type: float32, order: CDAB}
  switch: {device: d, table: discrete, address: 3}`)
				await(t, "the peer", func() bool { return sliprig(dir, "check", "--duration", "100ms").Run() == nil })
				output(t, sliprig(dir, "record", "--duration", "1s"))
				for channel, want := range map[string]float64{"c0": -123456, "short": -100, "real": 1.5, "switch": 1} {
					if got := exported(t, dir, "1", channel); len(got) < 2 || slices.Min(got) != want || slices.Max(got) != want {
						t.Errorf("%s is %v, want %g", channel, got, want)
					}
				}
			})
		}
	}
}

func TestMbpollReadsTheVirtualRig(t *testing.T) {
	mbpoll, dir := Program(t, "mbpoll"), t.TempDir()
	where := regexp.MustCompile(`127.0.0.1:(\d+), RTU on (\S+)\.`).FindStringSubmatch(Start(t, sliprig(dir, "sim")))
	for _, wire := range []string{"-m tcp -p " + where[1] + " 127.0.0.1", "-m rtu -b 115200 -P none " + where[2]} {
		read := func(args string) (values []float64) {
			out := output(t, exec.Command(mbpoll, strings.Fields("-1 -0 "+args+" "+wire)...))
			for _, m := range regexp.MustCompile(`\[\d+\]:\s+(\S+)`).FindAllSubmatch(out, -1) {
				values = append(values, Must(strconv.ParseFloat(string(m[1]), 64)))
			}
			return values
		}
		// Four washer cells read 82 to 102 % of 42.7 kip, in pounds; two have no bolt.
		if bolts := read("-a 2 -r 0 -c 6 -t 4:int -B"); len(bolts) != 6 || slices.Min(bolts[:4]) < 34_900 || slices.Max(bolts[:4]) > 43_700 || slices.Max(bolts[4:]) > 100 {
			t.Errorf("%s: the bolts read %v", wire, bolts)
		}
		output(t, exec.Command(mbpoll, strings.Fields("-0 -a 10 -r 0 -t 4:float -B "+wire+" 0.25")...))
		if velocity := read("-a 10 -r 0 -c 1 -t 3:float -B"); !slices.Equal(velocity, []float64{0.25}) {
			t.Errorf("%s: the velocity reads %v", wire, velocity)
		}
	}
}

func TestPandasReadsAnExportAsWeDo(t *testing.T) {
	python := Python(t, "pandas")
	_, dir := frame(t)
	output(t, sliprig(dir, "record", "--duration", "1s"))
	output(t, sliprig(dir, "export", "1", "--out", "wide.csv"))
	want := exported(t, dir, "1", "ac1")
	output(t, sliprig(dir, "import", "wide.csv", "--load", "none"))
	read := exec.Command(python, "-c", `import pandas
print(pandas.read_csv("wide.csv", float_precision="round_trip")["ac1 (in)"].dropna().to_list())`)
	read.Dir = dir
	if theirs, ours := decode[[]float64](output(t, read)), exported(t, dir, "2", "ac1"); len(want) < 5 || !slices.Equal(theirs, want) || !slices.Equal(ours, want) {
		t.Errorf("stored %v\npandas %v\nimport %v", want, theirs, ours)
	}
	if notice := fmt.Sprint(string(output(t, sliprig(dir, "show", "2")))); !strings.Contains(notice, "SIMULATED") {
		t.Error("simulated data came back as real")
	}
}
