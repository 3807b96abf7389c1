package testenv

import (
	"flag"

	_ "pgregory.net/rapid" // declares the flag
)

// Property tests draw the same cases every time. -rapid.seed=0 draws fresh ones.
func init() { Must(0, flag.Set("rapid.seed", "1")) }
