package testenv

import (
	"bufio"
	"embed"
	"net"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

//go:embed peers
var peers embed.FS

func peerFile(t testing.TB, name string) string {
	return PutFile(t, t.TempDir(), name, string(Must(peers.ReadFile("peers/"+name))))
}

// Libmodbus builds the libmodbus peer, and gives its command.
func Libmodbus(t testing.TB) []string {
	t.Helper()
	binary := filepath.Join(t.TempDir(), "modbus")
	out, err := exec.Command(Program(t, "cc"), "-O2", "-o", binary, peerFile(t, "modbus.c"), "-lmodbus").CombinedOutput()
	Need(t, err == nil, "libmodbus: "+string(out))
	return []string{binary}
}

// Pymodbus gives the command of the pymodbus peer.
func Pymodbus(t testing.TB) []string {
	t.Helper()
	return []string{Python(t, "pymodbus, serial_asyncio"), peerFile(t, "pymodbus_peer.py")}
}

// WithArgs adds arguments to a command.
func WithArgs(command []string, args ...string) *exec.Cmd {
	return exec.Command(command[0], append(command[1:len(command):len(command)], args...)...)
}

// Start runs a process until the test ends, and gives the first line that it prints.
func Start(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	out := Must(cmd.StdoutPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatalf("%v printed nothing: %v", cmd.Args, err)
	}
	return line
}

// FreePort gives a loopback port that nothing is using.
func FreePort() string {
	listener := Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}
