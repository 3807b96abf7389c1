package daq

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"go.bug.st/serial"
	"go.bug.st/serial/enumerator"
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

func portName(bus Bus, list func() ([]SerialPort, error)) (string, error) {
	if bus.USBSerial == "" {
		return bus.Port, nil
	}
	ports, err := list()
	if err != nil {
		return "", err
	}
	if p, ok := find(ports, func(p SerialPort) bool { return p.USBSerial == bus.USBSerial }); ok {
		return p.Name, nil
	}
	return "", fmt.Errorf("no adapter with USB serial number %q is plugged in; \"sliprig probe\" lists those that are", bus.USBSerial)
}

func openSerial(bus Bus) (Port, error) {
	name, err := portName(bus, SerialPorts)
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
	return s.port.Read(p)
}

// Write gives up on a port that takes no more bytes. The library's Write has no
// timeout and Close does not end it, so it runs on a goroutine of its own.
func (s *serialPort) Write(p []byte) error {
	port, data := s.port, slices.Clone(p)
	if port == nil {
		return os.ErrClosed
	}
	done := make(chan error, 1)
	go func() {
		n, err := port.Write(data)
		if err == nil && n < len(data) {
			err = errors.New("the port took only part of a request")
		}
		done <- err
	}()
	select {
	case err := <-done:
		return err
	case <-time.After(500 * time.Millisecond):
		_ = port.ResetOutputBuffer() // a request that is stuck must not go out later
		return errors.New("the port accepts no data")
	}
}

func (s *serialPort) Close() error {
	port := s.port
	if port == nil {
		return nil
	}
	s.port = nil
	defer s.release()
	return port.Close()
}
