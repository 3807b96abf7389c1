//go:build !linux

package daq

import "time"

func sleepPrecisely(d time.Duration) { time.Sleep(d) }
