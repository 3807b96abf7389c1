//go:build unix

package daq

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/creack/pty"

	. "github.com/sliprig/sliprig/internal/testenv"
)

// plugIn makes a pty appear under a stable name, as an adapter does in /dev/serial/by-id.
func plugIn(t *testing.T, name string) (device *os.File, unplug func()) {
	t.Helper()
	near, far, err := pty.Open()
	Need(t, err == nil, "a pty")
	_ = os.Remove(name)
	if err := os.Symlink(far.Name(), name); err != nil {
		t.Fatal(err)
	}
	unplug = func() { _, _ = near.Close(), far.Close() }
	t.Cleanup(unplug)
	return near, unplug
}

func serialBus(t *testing.T) Bus {
	return Bus{Port: filepath.Join(t.TempDir(), "adapter"), Baud: 115200, DataBits: 8}
}

func TestSerialPortTraps(t *testing.T) {
	bus := serialBus(t)
	plugIn(t, bus.Port)
	port := Must(Dial(bus))
	if n, err := port.Read(make([]byte, 8), 10*time.Millisecond); n != 0 || err != nil {
		t.Errorf("a silent line gave %d, %v", n, err)
	}
	if _, err := Dial(bus); !errors.Is(err, ErrClaimed) {
		t.Errorf("a second open gave %v", err)
	}
	var err error
	for i := 0; i < 10_000 && err == nil; i++ { // nobody reads, so the line fills up
		err = port.Write(make([]byte, 200))
	}
	if err == nil {
		t.Error("a blocked line took every write")
	}
	_ = port.Close()
	reused := Must(os.CreateTemp(t.TempDir(), "")) // it may get the port's descriptor
	defer reused.Close()
	if err := port.Write([]byte("x")); err == nil || Must(reused.Stat()).Size() != 0 {
		t.Errorf("a write after Close gave %v", err)
	}
	_ = Must(Dial(bus)).Close()
}

func TestLinkLetsGoOfAnUnpluggedAdapterAndFindsItAgain(t *testing.T) {
	bus := serialBus(t)
	_, unplug := plugIn(t, bus.Port)
	link, data := NewLink(bus, Dial), make([]byte, 8)
	Must(link.Open())
	unplug()
	_, err := link.Read(data, time.Second)
	if failure, ok := errors.AsType[*ReadError](err); !ok || failure.Quality != Offline || link.port != nil {
		t.Fatalf("got %v, and the port is %v", err, link.port)
	}
	device, _ := plugIn(t, bus.Port)
	Must(link.Open())
	Must(device.WriteString("ok"))
	if n, err := link.Read(data, 5*time.Second); string(data[:n]) != "ok" {
		t.Errorf("after plugging in: %q, %v", data[:n], err)
	}
	// Our own Close looks like a vanished device to the library, but is final.
	if _ = link.Close(); link.Write(data) == nil {
		t.Error("a closed link opened again")
	}
}

func TestAdapterIsFoundByItsSerialNumber(t *testing.T) {
	list := func() ([]SerialPort, error) {
		return []SerialPort{{Name: "COM3", USBSerial: "A1"}, {Name: "COM7", USBSerial: "B2"}}, nil
	}
	if name := Must(portName(Bus{USBSerial: "B2"}, list)); name != "COM7" {
		t.Errorf("got %s", name)
	}
	if _, err := portName(Bus{USBSerial: "C3", Port: "COM3"}, list); err == nil {
		t.Error("another adapter was taken in its place")
	}
	if name := Must(portName(Bus{Port: "COM1"}, nil)); name != "COM1" { // listing would panic: it opens every port
		t.Errorf("got %s", name)
	}
}
