//go:build unix

package main

import (
	"os"
	"os/signal"
	"syscall"
)

// Ctrl-Z is among these: a suspended station would leave its drives running.
var stopSignals = []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGTSTP}

// ignoreTerminalSignals keeps a closed pipe from killing a test, and a read or a
// write from the background from suspending it.
func ignoreTerminalSignals() { signal.Ignore(syscall.SIGPIPE, syscall.SIGTTIN, syscall.SIGTTOU) }
