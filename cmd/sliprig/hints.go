package main

import (
	"errors"

	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/console"
	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// The use cases' messages name no flag, since the console shows them too. These
// add the flag that mends the matter.

var errorHints = []struct {
	err  error
	hint string
}{
	{archive.ErrNoReason, `add --reason "…"`},
	{archive.ErrNoChange, "give --set, --specimen, --rig, --slip-load, other columns or units, --exclude, --include, --discard or --restore"},
	{archive.ErrNoNote, "give --text, --failure, --photo or --withdraw"},
	{testrun.ErrNoSpecimen, "add --specimen FILE"},
	{testrun.ErrDeclined, "answer yes, or add --yes"},
	{bench.ErrNoUnit, "give one with --unit"},
	{console.ErrSameTokens, "see --token and --view-token"},
	{storage.ErrRefused, "see --db"},
}

func hintFor(err error) string {
	if _, loaded := errors.AsType[bench.LoadedError](err); loaded {
		return ", or add --force"
	}
	if _, protected := errors.AsType[*transfer.ProtectedError](err); protected {
		return ", or add --force"
	}
	if _, unwritable := errors.AsType[report.FormatError](err); unwritable {
		return " (see --out and --figure)"
	}
	for _, h := range errorHints {
		if errors.Is(err, h.err) {
			return "; " + h.hint
		}
	}
	return ""
}

var warningHints = map[string]string{
	"simulated_left_out": "; --simulated shows those instead",
	"mixed_limits":       `: "sliprig reprocess --all --slip-limit …"`,
	"outdated":           `: "sliprig reprocess --all"`,
	"no_report":          `: "sliprig report RUN --out FILE"`,
	"other_columns":      `: "sliprig amend RUN --load COL --slip COL --reason …", with the flags that you gave here`,
	"no_modulus":         " (--modulus-range)",
	"discarded":          `: "sliprig amend RUN --restore --reason …"`,
	"bad_specimen":       `: "sliprig amend RUN --specimen FILE"`,
}
