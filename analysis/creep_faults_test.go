package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/internal/testenv"
)

// byHour is a reading, in inches or kips, after some hours.
type byHour func(h float64) float64

// logCreep gains k inches for each tenfold of (1 + minutes).
func logCreep(k float64) byHour {
	return func(h float64) float64 { return 0.002 + k*math.Log10(1+60*h) }
}

// creepGained is what logCreep gains from 30 min to some hours, in inches.
func creepGained(k, h float64) float64 { return k * math.Log10((1+60*h)/31) }

func always(v float64) byHour { return func(float64) float64 { return v } }

// until reads as f up to a time, and as another after it.
func (f byHour) until(end float64, then byHour) byHour {
	return func(h float64) float64 {
		if h > end {
			return then(h)
		}
		return f(h)
	}
}

// except has one value from one time to another.
func (f byHour) except(from, to, v float64) byHour {
	return func(h float64) float64 {
		if h >= from && h <= to {
			return v
		}
		return f(h)
	}
}

func (f byHour) plus(v float64) byHour { return func(h float64) float64 { return f(h) + v } }

func everyHours(step, end float64) (hours []float64) {
	for i := 0.0; i*step <= end; i++ {
		hours = append(hours, i*step)
	}
	return hours
}

// creepRecord has gauges named LVDT1 and so on. load may be nil.
func creepRecord(hours []float64, load byHour, gauges ...byHour) (r Record) {
	series := func(name string, f byHour, unit float64) Series {
		s := Series{Name: name}
		for _, h := range hours {
			s.Time = append(s.Time, 3600*h)
			s.Values = append(s.Values, unit*f(h))
		}
		return s
	}
	if load != nil {
		r.Load = []Series{series("load", load, Kip)}
	}
	for i, g := range gauges {
		r.Slip = append(r.Slip, series(fmt.Sprint("LVDT", i+1), g, Inch))
	}
	return r
}

// creepWarnings gives each warning with its code, in inches, kips and hours.
func creepWarnings(r *Result) (text string) {
	units := map[string]float64{"m": Inch, "N": Kip, "h": 1, "%": 1}
	for _, w := range r.Warnings {
		text += w.Code + ": " + w.Message(func(q Quantity) string { return fmt.Sprintf("%.4g", q.Value/units[q.Unit]) }) + "\n"
	}
	return text
}

func TestCreepOfFaultyRecords(t *testing.T) {
	var (
		hours      = everyHours(0.25, 1005)
		kips       = always(33)
		fast, slow = logCreep(0.002), logCreep(0.001)
		over       = creepGained(0.002, 1000) // 0.00657 in
		under      = creepGained(0.001, 1000)
		none       = math.NaN()
		mirrored   = byHour(func(h float64) float64 { return 0.25 - fast(h) })
		anyValue   = math.Inf(1)
		byHand     = []float64{0, 0.25, 0.5, 1, 2, 4, 8, 24, 100, 300, 1000}
		wiggling   = byHour(func(h float64) float64 { return fast(h) + 0.0003*math.Cos(2*math.Pi*h/24) })
		slidBack   = byHour(func(h float64) float64 { return fast(h) - 0.004*min(1, max(0, h-100)/100) })
	)
	record := func(load byHour, gauges ...byHour) Record { return creepRecord(hours, load, gauges...) }
	for name, c := range map[string]struct {
		record  Record
		verdict string
		slip    float64 // in
		says    string
	}{
		"seats backwards":             {record(kips, fast.plus(-0.012).except(0, 0, 0)), CreepFailed, over, ""},
		"a first row of zeros":        {record(kips, mirrored.except(0, 0, 0)), CreepFailed, over, ""},
		"taken off afterwards":        {record(nil, fast.until(1002, always(-0.2))), CreepFailed, over, "load_not_measured"},
		"taken off at once":           {record(nil, slow.until(1000.3, always(0.2))), CreepPassed, under, "load_not_measured"},
		"a spike at the first time":   {record(kips, fast.except(0.5, 0.5, 0.012)), CreepFailed, over, "LVDT1 has spikes that were left out: 1 (at 0.5)"},
		"a zero at the second time":   {record(kips, fast.except(1000, 1000, 0)), CreepFailed, over, "1 (at 1000)"},
		"a spike in a good specimen":  {record(kips, slow.except(1000, 1000, 0.1)), CreepPassed, under, "1 (at 1000)"},
		"zeros for an hour":           {record(kips, slow.except(500, 501, 0)), CreepPassed, under, "1 (at 500)"},
		"a real step":                 {record(kips, slow.until(500, slow.plus(0.003))), CreepFailed, under + 0.003, ""},
		"set to zero":                 {record(kips, fast.until(400, fast.plus(-fast(400)))), "", none, "no pass or fail, because LVDT1 went backwards by 0.01076 at 400.2"},
		"knocked back":                {record(kips, slow.until(400, slow.plus(-0.001))), "", under - 0.001, "no pass or fail, because LVDT1 went backwards"},
		"knocked back, and over":      {record(kips, fast.until(400, fast.plus(-0.001))), CreepFailed, over - 0.001, "gauge_went_back: LVDT1"},
		"nudged back":                 {record(kips, slow.until(400, slow.plus(-0.0002))), CreepPassed, under - 0.0002, ""},
		"knocked back in a wiggle":    {creepRecord(slices.Concat(hours[:8], everyHours(12, 1008)[1:]), kips, wiggling.until(400, wiggling.plus(-0.003))), "", anyValue, "no pass or fail, because LVDT1 went backwards"},
		"a small spike, read by hand": {creepRecord(byHand, kips, fast.except(0.5, 0.5, fast(0.5)+0.0013)), CreepFailed, over - 0.0013, "gauge_went_back"},
		"slides back":                 {record(kips, slidBack), "", over - 0.004, "no pass or fail, because LVDT1 went backwards"},
		"one sticks":                  {record(kips, fast, fast.until(1, always(fast(1)))), "", (over + creepGained(0.002, 1)) / 2, "no pass or fail, because LVDT2 moved much less than LVDT1"},
		"one sticks, under":           {record(kips, slow, slow.until(1, always(slow(1)))), CreepPassed, (under + creepGained(0.001, 1)) / 2, "gauges_disagree"},
		"one is dead":                 {record(kips, fast, always(0)), CreepFailed, over, "gauge_left_out: LVDT2"},
		"one falls off":               {record(kips, fast, fast.until(300, always(-0.2))), CreepFailed, over, "gauge_went_back: LVDT2 went backwards by 0.2105 at 300.2"},
		"one falls off, under":        {record(kips, slow, slow.until(300, always(-0.2))), "", under, "no pass or fail, because LVDT2 went backwards"},
		"one stops":                   {record(kips, fast, fast.until(300, always(none))), CreepFailed, over, "LVDT2 stopped reading at 300"},
		"a joint that turns":          {record(kips, logCreep(0.0018), logCreep(0.001)), CreepPassed, 1.4 * under, ""},
		"slips and sheds its load":    {record(kips.until(600, always(5)), slow.until(600, slow.plus(0.1))), CreepFailed, none, "lost after 600 of 1000, and the gauges then showed a slip of 0.1031"},
		"slips in the last hour":      {record(kips.until(999.5, always(5)), slow.until(999.5, slow.plus(0.1))), CreepFailed, none, "load_lost"},
		"slips or is taken apart":     {record(kips.until(600, always(0)), slow.until(600, slow.plus(0.1))), "", none, "There is no creep slip, and no pass or fail. Find out"},
		"is unloaded too soon":        {record(kips.until(900, always(0)), fast), "", none, "The load was lost or taken off after 900 of 1000"},
		"is still running":            {creepRecord(everyHours(0.25, 600), kips, logCreep(0.005)), "", none, "no pass or fail yet"},
		"the load falls early":        {record(kips.until(100, always(20)), slow), "", under, "the load was 33 at 0.5, but 21.29 on average"},
		"is unloaded for a restart":   {record(kips.except(300, 306, 0), slow.except(300, 306, slow(300)-0.002)), CreepPassed, under, "load_unsteady"},
		"a leap in the last reading":  {creepRecord(everyHours(4, 1000), nil, always(0).except(1000, 1000, 0.1)), "", 0.1, "no pass or fail, because LVDT1 jumps in its last reading"},
		"the clock is set back":       {creepRecord(slices.Concat(everyHours(0.25, 600), hours), kips, slow), "", none, "clock goes back after 600"},
	} {
		t.Run(name, func(t *testing.T) {
			got := creepOf(usualCreep, c.record)
			said := creepWarnings(got)
			if got.CreepVerdict != c.verdict || !strings.Contains(said, c.says) || c.says == "" && said != "" {
				t.Errorf("got %q, want %q; it said:\n%s", got.CreepVerdict, c.verdict, said)
			}
			slip, given := got.Values[CreepSlip]
			if given == math.IsNaN(c.slip) {
				t.Fatalf("got %v, want %g in", got.Values, c.slip)
			}
			if given && c.slip != anyValue {
				testenv.Near(t, "the slip", slip.Value/Inch, c.slip, 0.003)
			}
		})
	}
}

func TestCreepRangeHoldsTheTruth(t *testing.T) {
	fast, truth := logCreep(0.002), creepGained(0.002, 1000)*Inch
	for name, gauges := range map[string][]byHour{
		"a spike":      {fast.except(0.5, 0.5, 0.012)},
		"knocked back": {fast.until(2, fast.plus(-0.003))},
		"one sticks":   {fast, fast.until(100, always(fast(100)))},
	} {
		got := creepOf(usualCreep, creepRecord(everyHours(0.25, 1005), always(33), gauges...)).Ranges[CreepSlip]
		if got[0] > truth || got[1] < 0.999*truth {
			t.Errorf("%s: %v lacks %v", name, got, truth)
		}
	}
}

func TestCreepSaysWhyThereIsNone(t *testing.T) {
	record := func(load byHour) Record { return creepRecord(everyHours(1, 10), load, logCreep(0.001)) }
	untimed := record(always(33))
	untimed.Load[0].Time, untimed.Slip[0].Time = nil, nil
	stated := usualCreep
	stated.Load = 45 * Kip
	for says, record := range map[string]Record{
		"the record has no times.":                     untimed,
		"no times. It needs a column":                  {Slip: untimed.Slip},
		"the load never reached 45. It was held at 33": record(always(33)),
		"the load is zero throughout":                  record(always(0)),
		"no usable load readings":                      record(always(math.NaN())),
		"no usable slip readings":                      {Load: record(always(45)).Load},
	} {
		got := creepWarnings(creepOf(stated, record))
		if !strings.Contains(got, says) {
			t.Errorf("got %q, want %q", got, says)
		}
	}
}

func TestACreepLoadThatIsFirstReadLateIsMentioned(t *testing.T) {
	for first, want := range map[float64]bool{0: false, 33: false, math.NaN(): true} {
		whole := slices.Values([]Record{creepRecord(everyHours(0.25, 100), always(33).except(0, 0, first), logCreep(0.001))})
		if r := AnalyzeCreep(whole, whole, Creep{From: time.Hour}); r.Warned("load_start_unseen") != want {
			t.Errorf("from %g kip: %v", first, r.Warnings)
		}
	}
}
