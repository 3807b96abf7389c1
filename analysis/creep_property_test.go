package analysis_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	. "github.com/sliprig/sliprig/analysis"
)

// creepCases is how many records each property draws, from seeds 0 and on.
const creepCases = 100

// creepRig is one way of reading a specimen that creeps as logCreep does. Its lengths are in inches.
type creepRig struct {
	random *rand.Rand
	hours  []float64
	gauges []byHour // the truth at each, turned and wiggled
	load   byHour

	noise, wiggle, division float64
}

func drawCreepRig(seed uint64, gained float64) *creepRig {
	random := rand.New(rand.NewPCG(seed, 19))
	oneOf := func(x ...float64) float64 { return x[random.IntN(len(x))] }
	rig := &creepRig{random: random, noise: oneOf(0, 1e-5, 5e-5), wiggle: oneOf(0, 1e-4, 3e-4), division: oneOf(0, 0, 1e-4, 5e-4)}
	rig.hours = everyHours(oneOf(0.05, 0.25, 0.5), 1005)
	if random.IntN(3) == 0 { // by hand, at some time in each working day
		rig.hours = []float64{0, 0.1, 0.25, 0.5, 1, 2, 4, 8}
		for day := 1.0; day <= 44; day++ {
			rig.hours = append(rig.hours, 24*day+between(random, -4, 4))
		}
	}
	if random.IntN(3) == 0 { // a restart
		at, lasted := between(random, 10, 900), between(random, 1, 48)
		rig.hours = slices.DeleteFunc(rig.hours, func(h float64) bool { return h > at && h < at+lasted })
	}
	if random.IntN(4) > 0 {
		rig.load = func(float64) float64 { return 33 + 0.03*random.NormFloat64() }
	}
	shares := []float64{1}
	if random.IntN(2) == 0 {
		turn := between(random, -0.25, 0.25)
		shares = []float64{1 + turn, 1 - turn}
	}
	phase := between(random, 0, 2*math.Pi)
	for _, share := range shares {
		creep := logCreep(share * gained / creepGained(1, 1000))
		wiggle := rig.wiggle * between(random, 0.5, 1)
		rig.gauges = append(rig.gauges, func(h float64) float64 { return creep(h) + wiggle*math.Sin(phase+2*math.Pi*h/24) })
	}
	return rig
}

// blur is the most that the way of reading changes a gain by.
func (rig *creepRig) blur() float64 { return 2*rig.wiggle + rig.division + 6*rig.noise }

func (rig *creepRig) record() Record {
	var read []byHour
	for _, gauge := range rig.gauges {
		sign, offset := float64(1-2*rig.random.IntN(2)), between(rig.random, -0.2, 0.2)
		read = append(read, func(h float64) float64 {
			v := offset + sign*gauge(h) + rig.noise*rig.random.NormFloat64()
			if rig.division > 0 {
				return rig.division * math.Round(v/rig.division)
			}
			return v
		})
	}
	return creepRecord(rig.hours, rig.load, read...)
}

// someHour is the time of a reading from 30 min to some hours, as likely in one decade as in another.
func (rig *creepRig) someHour(latest float64) float64 {
	i, _ := slices.BinarySearch(rig.hours, 0.4*math.Pow(latest/0.4, rig.random.Float64()))
	return max(0.5, rig.hours[i])
}

// creepFaults spoil the first gauge, or the load.
var creepFaults = map[string]func(rig *creepRig){
	"a spike": func(rig *creepRig) {
		last, _ := slices.BinarySearch(rig.hours, 1000)
		at := []float64{0.5, rig.hours[last], rig.someHour(1000)}[rig.random.IntN(3)]
		rig.gauges[0] = rig.gauges[0].except(at, at, rig.gauges[0](at)+between(rig.random, -0.02, 0.02))
	},
	"a first row of zeros": func(rig *creepRig) {
		rig.gauges[0] = rig.gauges[0].except(0, 0, between(rig.random, -0.3, 0.3))
	},
	"a new zero": func(rig *creepRig) {
		g, at := rig.gauges[0], rig.someHour(900)
		rig.gauges[0] = g.until(at, g.plus(-g(at)))
	},
	"a gauge that falls off": func(rig *creepRig) {
		g, at := rig.gauges[0], rig.someHour(1000)
		fall := math.Copysign(between(rig.random, 0.02, 0.3), rig.random.NormFloat64())
		rig.gauges[0] = g.until(at, always(g(at)+fall))
	},
	"a gauge that sticks": func(rig *creepRig) {
		g, at := rig.gauges[0], rig.someHour(900)
		rig.gauges = []byHour{g.until(at, always(g(at))), g}
	},
	"a load that falls": func(rig *creepRig) {
		at := between(rig.random, 30, 900)
		rig.load = always(33).until(at, always(between(rig.random, 0, 25)))
		for i, g := range rig.gauges {
			rig.gauges[i] = g.until(at, always(g(at)))
		}
	},
}

func TestSoundCreepRecordsKeepTheirVerdicts(t *testing.T) {
	for seed := range uint64(creepCases) {
		blur := drawCreepRig(seed, 0).blur() + 1e-4 // and what creeps between two daily readings
		share := rand.New(rand.NewPCG(seed, 20)).Float64()
		for verdict, gained := range map[string]float64{CreepPassed: share * (0.005 - blur), CreepFailed: 0.005 + blur + share*0.005} {
			rig := drawCreepRig(seed, gained)
			got := creepOf(usualCreep, rig.record())
			slip := got.Values[CreepSlip].Value / Inch
			if got.CreepVerdict != verdict || math.Abs(slip-gained) > blur {
				t.Errorf("seed %d: %q at %.5f in, for %.5f in, with noise %g, wiggle %g, division %g and %d readings\n%s",
					seed, got.CreepVerdict, slip, gained, rig.noise, rig.wiggle, rig.division, len(rig.hours), creepWarnings(got))
			}
		}
	}
}

func TestFaultyCreepRecordsNeverPassWrongly(t *testing.T) {
	for name, spoil := range creepFaults {
		for seed := range uint64(creepCases) {
			sound := drawCreepRig(seed, 0)
			blur := sound.blur() + 3e-4 + sound.division // and the least fault that stands out from noise and flicker
			rig := drawCreepRig(seed, 0.005+blur+0.002*rand.New(rand.NewPCG(seed, 20)).Float64())
			if name == "a gauge that sticks" {
				rig = drawCreepRig(seed, (0.005+blur)/0.75) // each side of a joint that turns is over
			}
			spoil(rig)
			got := creepOf(usualCreep, rig.record())
			explained := slices.ContainsFunc([]string{"no_verdict", "creep_too_short", "load_lost"}, got.Warned)
			if got.CreepVerdict == CreepPassed || got.CreepVerdict == "" && !explained {
				t.Errorf("%s, seed %d: %q at %.5f in, with noise %g, wiggle %g, division %g, %d gauges and %d readings\n%s",
					name, seed, got.CreepVerdict, got.Values[CreepSlip].Value/Inch, rig.noise, rig.wiggle, rig.division, len(rig.gauges), len(rig.hours), creepWarnings(got))
			}
		}
	}
}

func TestFaultyCreepIsTheSameHoweverItIsCut(t *testing.T) {
	names := slices.Sorted(maps.Keys(creepFaults))
	for seed := range uint64(creepCases / 5) {
		rig := drawCreepRig(seed, 0.005)
		creepFaults[names[int(seed)%len(names)]](rig)
		whole := rig.record()
		whole.Slip[0].Values[0] = math.NaN()
		var pieces []Record
		for from := 0; from < len(rig.hours); {
			to := min(len(rig.hours), from+1+rig.random.IntN(1+from))
			part := func(all []Series) (parts []Series) {
				for _, s := range all {
					parts = append(parts, Series{Name: s.Name, Time: s.Time[from:to], Values: s.Values[from:to]})
				}
				return parts
			}
			pieces = append(pieces, Record{Load: part(whole.Load), Slip: part(whole.Slip)})
			from = to
		}
		got, want := creepOf(usualCreep, pieces...), creepOf(usualCreep, whole)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("seed %d: got %v, want %v", seed, got.Values, want.Values)
		}
	}
}

// creepAtOneHertz gives 1,001 hours of two noisy gauges and a load, an hour at a time.
func creepAtOneHertz(yield func(Record) bool) {
	random := rand.New(rand.NewPCG(1, 1))
	times, load := make([]float64, 3600), make([]float64, 3600)
	left, right := make([]float64, 3600), make([]float64, 3600)
	for h := range 1001 {
		for i := range times {
			times[i] = float64(3600*h + i)
			slip := logCreep(0.001)(times[i] / 3600)
			load[i] = (33 + 0.03*random.NormFloat64()) * Kip
			left[i] = (slip + 2e-5*random.NormFloat64()) * Inch
			right[i] = (slip + 2e-5*random.NormFloat64()) * Inch
		}
		if !yield(Record{Load: []Series{{Time: times, Values: load}}, Slip: []Series{{Time: times, Values: left}, {Time: times, Values: right}}}) {
			return
		}
	}
}

func TestALongCreepRecordNeedsLittleMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("3.6 million scans")
	}
	const most = 30e6 // bytes allocated in all; the readings are 115 MB
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := AnalyzeCreep(creepAtOneHertz, creepAtOneHertz, usualCreep)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > most || got.CreepVerdict != CreepPassed || len(got.Warnings) > 0 {
		t.Errorf("%d bytes, %q, %v", used, got.CreepVerdict, got.Warnings)
	}
}

func BenchmarkCreepAtOneHertz(b *testing.B) {
	for b.Loop() {
		AnalyzeCreep(creepAtOneHertz, creepAtOneHertz, usualCreep)
	}
}
