package daq

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"go.bug.st/serial"
	"go.bug.st/serial/enumerator"

	"github.com/sliprig/sliprig/internal/failsafe"
)

// SerialPort is a serial port of this computer.
type SerialPort struct {
	Name      string `json:"name"`
	USBSerial string `json:"usb_serial,omitempty"`
	Product   string `json:"product,omitempty"`
}

// SerialPorts lists the serial ports. It opens the built-in ones to see which
// are real, so call it only when a user asks for it.
func SerialPorts() ([]SerialPort, error) {
	details, err := enumerator.GetDetailedPortsList()
	ports := []SerialPort{}
	for _, d := range details {
		ports = append(ports, SerialPort{d.Name, d.SerialNumber, d.Product})
	}
	return ports, err
}

// portName finds a bus's port. list gives the USB adapters, without opening any.
func portName(bus Bus, list func() ([]SerialPort, error)) (string, error) {
	if bus.USBSerial == "" {
		return bus.Port, nil
	}
	ports, err := list()
	if err != nil {
		return "", err
	}
	var names []string
	for _, p := range ports {
		if p.USBSerial == bus.USBSerial {
			names = append(names, p.Name)
		}
	}
	switch {
	case len(names) == 0:
		return "", fmt.Errorf("no adapter with USB serial number %q is plugged in; \"sliprig probe\" lists those that are", bus.USBSerial)
	case len(names) == 1:
		return names[0], nil
	case slices.Contains(names, bus.Port):
		return bus.Port, nil
	}
	return "", fmt.Errorf("the ports %s all have the USB serial number %q; add the right one as the bus's port", strings.Join(names, ", "), bus.USBSerial)
}

func openSerial(bus Bus) (Port, error) {
	name, err := portName(bus, usbPorts)
	if err != nil {
		return nil, err
	}
	// The driver's own exclusive open does not hold against root.
	release, err := Claim(Bus{Port: name}, "port")
	if err != nil {
		return nil, err
	}
	mode := &serial.Mode{BaudRate: bus.Baud, DataBits: bus.DataBits,
		Parity: map[string]serial.Parity{"even": serial.EvenParity, "odd": serial.OddParity}[bus.Parity]}
	if bus.StopBits == 2 {
		mode.StopBits = serial.TwoStopBits
	}
	port, err := serial.Open(name, mode)
	if err == nil {
		port, err = adapt(port)
	}
	if err != nil {
		release()
		return nil, fmt.Errorf("cannot open %s: %w; check its name with \"sliprig probe\", and that you may use it (on Linux, group dialout)", name, err)
	}
	return &serialPort{port: port, release: release, timeout: -2}, nil
}

type serialPort struct {
	port    serial.Port // nil once closed: the library would write to a stale descriptor
	release func()
	timeout time.Duration
}

func (s *serialPort) Read(p []byte, timeout time.Duration) (int, error) {
	if s.port == nil {
		return 0, os.ErrClosed
	}
	if timeout != s.timeout {
		if err := s.port.SetReadTimeout(timeout); err != nil {
			return 0, err
		}
		s.timeout = timeout
	}
	port, data := s.port, make([]byte, len(p)) // a read that is given up must not write to p later
	n, err := within(timeout+driverPatience, func() (int, error) { return port.Read(data) })
	return copy(p, data[:max(0, n)]), err
}

// driverPatience is how long a port's driver may overstay, on a busy computer.
const driverPatience = 500 * time.Millisecond

var errHung = errors.New("the port's driver does not answer; check the adapter and its driver, and that no flow control holds the line")

// within gives up on a call to a port's driver. The library's calls have no timeout of
// their own that a faulty driver must keep, and Close does not end them all.
func within(patience time.Duration, call func() (int, error)) (int, error) {
	type outcome struct {
		n   int
		err error
	}
	done := make(chan outcome, 1)
	go func() {
		defer failsafe.Guard()
		n, err := call()
		done <- outcome{n, err}
	}()
	select {
	case o := <-done:
		return o.n, o.err
	case <-time.After(patience):
		return 0, errHung
	}
}

func (s *serialPort) Write(p []byte) error {
	port, data := s.port, slices.Clone(p)
	if port == nil {
		return os.ErrClosed
	}
	n, err := within(driverPatience, func() (int, error) { return port.Write(data) })
	if errors.Is(err, errHung) {
		_ = port.ResetOutputBuffer() // a request that is stuck must not go out later
	}
	if err == nil && n < len(data) {
		return errors.New("the port took only part of a request")
	}
	return err
}

func (s *serialPort) Close() error {
	port := s.port
	if port == nil {
		return nil
	}
	s.port = nil
	defer s.release()
	_, err := within(driverPatience, func() (int, error) { return 0, port.Close() })
	return err
}
