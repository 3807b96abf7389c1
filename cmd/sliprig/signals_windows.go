package main

import (
	"os"
	"syscall"
)

// Closing the console window arrives as SIGTERM.
var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

func ignoreTerminalSignals() {}
