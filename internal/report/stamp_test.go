package report

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/sliprig/sliprig/daq/units"
	. "github.com/sliprig/sliprig/internal/testenv"
)

func TestAStampComesBackFromBothFormatsWhateverTheirLengthOrText(t *testing.T) {
	want := stamp{database: `my "lab" (é) & <x>+1;.db`, run: 7, started: 1_800_000_000_000, units: units.SI, edition: "0a1b"}
	for _, pages := range []int{1, 400} {
		d := &Document{Title: stamp{database: "false", units: units.US, edition: "ff"}.String(), stamp: want}
		for range pages {
			d.Blocks = append(d.Blocks, Block{Text: d.Title}, Block{NewPage: true})
		}
		for _, ending := range endings {
			file := Must(os.Create(filepath.Join(t.TempDir(), "r"+ending)))
			Must(0, errors.Join(d.Write(file, ending, ""), file.Close()))
			if got := readStamp(file.Name()); got != want {
				t.Errorf("%d pages of %s gave %+v", pages, ending, got)
			}
		}
	}
}

func FuzzStamp(f *testing.F) {
	f.Add([]byte("sliprig database=a%20b.db run=1 started=5 units=us edition=00ff;"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s := parseStamp(data); s.database != "" && parseStamp([]byte(s.String())) != s {
			t.Errorf("%+v does not come back", s)
		}
	})
}
