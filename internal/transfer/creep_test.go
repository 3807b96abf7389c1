package transfer

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/sliprig/sliprig/internal/labfile"
	. "github.com/sliprig/sliprig/internal/testenv"
)

func TestADailyLogUnderADeadLoadIsStoredWithItsDatesLoadAndDivisions(t *testing.T) {
	const days = 45
	text := "Date,Time,Load (kip),Slip (0.0001 in)\n"
	for i := range days {
		read := time.Date(2026, 3, 2+i, 9, 0, 0, 0, time.UTC)
		text += fmt.Sprintf("%s,33,%d\n", read.Format("1/2/2006,15:04"), 20+i)
	}
	s := lab(t)
	file := File{Path: PutFile(t, t.TempDir(), "log.csv", text), Specimen: specimenFile("{id: x, test: creep}")}
	run := importAll(t, s, file)[0].Run
	record := Must(s.Record(run))
	Near(t, "hours", slices.Max(record.Slip[0].Time)/3600, 24*(days-1), 0)
	Near(t, "last slip", slices.Max(record.Slip[0].Values), 0.0064*0.0254, 1e-12)
	Near(t, "load", slices.Min(record.Load[0].Values), 146791.3, 1e-6)
	if columns, err := Rechoose(s, run, labfile.Options{Time: "Date"}); err != nil || columns.Units["Slip"] != "in" {
		t.Errorf("%+v, %v", columns, err)
	}
}
