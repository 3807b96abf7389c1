package main

// ballast is memory for a command that goes through many runs to hold, and never touch. Garbage is
// collected each time that the heap doubles, and without this every few runs would double it.
func ballast() []byte { return make([]byte, 24<<20) }
