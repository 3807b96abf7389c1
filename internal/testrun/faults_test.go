package testrun_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/demo"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

func edit(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

var (
	pastTheLimit = edit(towards90, "90 kip", "900 kip")
	notZeroed    = edit(towards90, "  - zero: {}\n", "")
	noiseless    = sim.Build{LoadNoise: -1}
)

type befalls map[sim.Mishap]float64 // at so many kips

// Each guard has a case here that no other guard or limit stops in time, or names.
func TestEachWrongRigIsStoppedAndTheCauseNamed(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		scene   scene
		mishaps befalls
		steps   string
		says    string
		most    float64 // true kips
	}{
		"a cell wired backwards":       {scene{}, befalls{sim.ReversedCell: 0}, towards90, "load_east is likely wired backwards", 20},
		"the same with no polarity":    {scene{NoPolarity: true}, befalls{sim.ReversedCell: 0}, towards90, "one of them is likely wired backwards", 20},
		"the same behind a sum":        {scene{Edits: []string{"roles:\n  load: [load_east, load_west]", "  total: {expression: load_east + load_west, unit: kip}\nroles:\n  load: [total]"}}, befalls{sim.ReversedCell: 0}, towards90, "load_east is likely wired", 20},
		"the only cell backwards":      {scene{OneCell: true}, befalls{sim.ReversedCell: 0}, towards90, "direction guard: load_east went to -", 10},
		"a cell that reads nothing":    {scene{}, befalls{sim.DeadCell: 0}, towards90, "load_cells guard: load_east has changed by", 20},
		"the same in a small test":     {scene{}, befalls{sim.DeadCell: 0}, edit(towards90, "90 kip", "3 kip"), "load_cells guard: load_east", 10},
		"kilonewtons for kips":         {scene{}, befalls{sim.MisscaledCell: 0}, towards90, "scale and unit", 20},
		"the only cell dies":           {scene{OneCell: true}, befalls{sim.DeadCell: 60}, towards90, "load_lost guard: load_east fell from", 69},
		"the same, awaiting fracture":  {scene{OneCell: true}, befalls{sim.DeadCell: 60}, edit(towards90, "90 kip}", "90 kip, load_drop: 50 %}"), "load_lost guard", 69},
		"a frozen amplifier":           {scene{}, befalls{sim.FrozenAmplifier: 40}, towards90, "frozen guard: load_east has stayed at 20", 60},
		"the same with no noise":       {scene{Build: noiseless}, befalls{sim.FrozenAmplifier: 40}, towards90, "frozen guard", 60},
		"the same near the limit":      {scene{}, befalls{sim.FrozenAmplifier: 98}, pastTheLimit, "may by now be over its limit", 104},
		"one cell takes 70 %":          {scene{}, befalls{sim.UnevenLoad: 0}, edit(towards90, "90 kip", "175 kip", "100 kip", "190 kip"), "load_east is at 100", 146},
		"a load limit that warns":      {scene{Edits: []string{"capacity: 100 kip", "capacity: 300 kip"}}, nil, edit(pastTheLimit, "load: 100 kip", "load: {max: 50 kip, action: warn}"), "over the frame's capacity of 200 kip", 202},
		"a stale limit that warns":     {scene{}, befalls{sim.SilentAmplifier: 20}, edit(towards90, "stroke: 0.4 in", "stale: {max: 500 ms, action: warn}"), "nothing moves with the load unknown", 30},
		"a cell past its range":        {scene{Edits: []string{"[-322 kip, 322 kip]", "[-25 kip, 25 kip]"}}, nil, towards90, "out of its range", 51},
		"a zero under load":            {scene{Build: sim.Build{Preload: 19 * units.Kip}, Edits: []string{"capacity: 100 kip", "capacity: 1000 kip"}}, nil, edit(towards90, "100 kip", "25 kip"), "load limit", 26},
		"a stored zero under load":     {scene{Build: sim.Build{Preload: 19 * units.Kip}, Edits: []string{"capacity: 100 kip,", "capacity: 1000 kip,", "load_east: {", "load_east: {zero: 9500, ", "load_west: {", "load_west: {zero: 9500, "}}, nil, edit(towards90, "100 kip", "25 kip"), "load limit", 26},
		"a stuck stroke sensor":        {scene{Build: sim.Build{OneRam: true}}, befalls{sim.StuckStroke: 0}, edit(towards90, "0.4 in", "0.03 in"), "stroke limit", 32},
		"the same with room":           {scene{Build: sim.Build{OneRam: true}}, befalls{sim.StuckStroke: 0}, towards90, "the sensor is stuck", 60},
		"no stroke sensor":             {scene{NoStroke: true}, nil, edit(towards90, "0.4 in", "0.05 in"), "stroke limit", 51},
		"a drive that runs backwards":  {scene{Build: sim.Build{OneRam: true}}, befalls{sim.ReversedDrive: 0}, towards90, "drive east runs backwards", 10},
		"the same into slack":          {scene{Build: sim.Build{OneRam: true, Stiffness: kipPerInch}}, befalls{sim.ReversedDrive: 0}, towards90, "wrong way for what drive east", 1},
		"the same with no stroke":      {scene{Build: sim.Build{OneRam: true}, NoStroke: true}, befalls{sim.ReversedDrive: 0}, towards90, "drive east was told to load", 10},
		"a stalled drive":              {scene{Build: sim.Build{OneRam: true}, NoPolarity: true}, befalls{sim.Jam: 30}, towards90, "drive east was told 1 in/min; the drive has stalled", 31},
		"in/s for in/min":              {scene{Build: sim.Build{OneRam: true}, NoPolarity: true}, befalls{sim.FastDrive: 0}, towards90, "drive east was told 1 in/min; it is too fast", 80},
		"creep while a limit holds":    {scene{}, befalls{sim.CreepingDrive: 20}, edit(towards90, "load: 100 kip", "load: {max: 50 kip, action: hold}"), "drive east was told to stand still", 60},
		"the same, by the load":        {scene{Build: sim.Build{OneRam: true}, NoStroke: true}, befalls{sim.CreepingDrive: 20}, edit(towards90, "load: 100 kip", "load: {max: 50 kip, action: hold}"), "creep guard", 60},
		"compression, no polarity":     {scene{NoPolarity: true}, befalls{sim.Compression: 0}, "unload", "State the rig's polarity", 32},
		"an unload into a frozen cell": {scene{Build: sim.Build{Preload: 60 * units.Kip, LoadNoise: -1}}, befalls{sim.FrozenAmplifier: 0}, "unload", "frozen guard", 61},
		"cells that cancel":            {scene{Build: sim.Build{Preload: 60 * units.Kip}}, befalls{sim.ReversedCell: 0}, "unload", "the load is not known", 61},
		"unequal cells, with a limit":  {scene{Build: sim.Build{EastShare: 0.6}}, nil, edit(towards90, "stroke: 0.4 in", "load_imbalance: 10 kip"), "load_imbalance limit", 52},
		"rams out of level":            {scene{}, befalls{sim.Jam: 10}, edit(towards90, "stroke: 0.4 in", "imbalance: 0.005 in"), "imbalance limit: difference in stroke", 20},
		"the only cell dead at first":  {scene{OneCell: true}, befalls{sim.DeadCell: 0}, edit(towards90, "stroke: 0.4 in", "no_load: 0.05 in"), "no_load limit: drive east", 53},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := c.scene.virtual()
			for mishap, kips := range c.mishaps {
				if mishap == sim.FrozenAmplifier && kips == 0 {
					w.Frame.Read(sim.UnitBridge, 0, 4) // something to repeat
				}
				w.Frame.SufferAt(mishap, units.Kip*unit.Force(kips))
			}
			o := w.play(t, lab(t), c.steps, nil)
			if !errors.Is(o.err, ErrStopped) || !strings.Contains(o.Reason, c.says) || o.peak > c.most {
				t.Errorf("want %q within %g kip; got %v", c.says, c.most, o)
			}
			if o.left > 3 && o.UnderLoad == nil {
				t.Errorf("it did not say that the frame is under load: %v", o)
			}
		})
	}
}

func TestAFrameIsRelievedFromWhereverAStopLeftIt(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		scene scene
		steps string
	}{
		"compression":             {scene{Build: sim.Build{Preload: -30 * units.Kip}}, "unload"},
		"negative tension":        {scene{Build: sim.Build{Preload: 30 * units.Kip, NegativeLoad: true}}, "unload"},
		"no polarity":             {scene{Build: sim.Build{Preload: 30 * units.Kip, NegativeLoad: true}, NoPolarity: true}, "unload"},
		"past the cells' range":   {scene{Build: sim.Build{Preload: 54 * units.Kip}, Edits: []string{"[-322 kip, 322 kip]", "[-25 kip, 25 kip]"}}, "unload"},
		"past the capacity":       {scene{Build: sim.Build{Preload: 225 * units.Kip}}, "unload"},
		"past the built-in limit": {scene{Build: sim.Build{Preload: 620 * units.Kip}, Edits: []string{"capacity: 200 kip", "capacity: 640 kip", "capacity: 100 kip", "capacity: 320 kip"}}, "unload"},
		"a drive that acts late":  {scene{Build: sim.Build{Delay: 400 * time.Millisecond}, NoPolarity: true}, towards90},
		"a drive that lags":       {scene{Build: sim.Build{Lag: 400 * time.Millisecond}, NoStroke: true}, towards90},
		"a test that began at 50": {scene{Build: sim.Build{Preload: 50 * units.Kip}}, notZeroed},
	} {
		if o := c.scene.virtual().play(t, lab(t), c.steps, nil); !o.completed() || o.left > 1.5 || o.UnderLoad != nil {
			t.Errorf("%s: %v", name, o)
		}
	}
	o := scene{}.virtual().play(t, lab(t), edit(towards90, "until: {load: 1 kip}", "until: {load: 50 kip}"), nil)
	if !o.completed() || o.UnderLoad == nil || math.Abs(o.UnderLoad.Load.Value-o.left) > 0.5 || !strings.Contains(o.events, "STILL UNDER LOAD") {
		t.Errorf("a complete test that leaves a load said %+v: %v", o.UnderLoad, o)
	}
}

func TestAStopIsConfirmedByMeasurement(t *testing.T) {
	t.Parallel()
	const disables = "    heartbeat: {address: 3, period: 100 ms}\n"
	oneRam := sim.Build{OneRam: true}
	for name, c := range map[string]struct {
		scene   scene
		mishap  sim.Mishap
		says    string
		enabled bool
	}{
		"sound":                    {scene{Build: oneRam}, sim.LoadSpike, "east: stop confirmed", true},
		"lagging":                  {scene{Build: sim.Build{OneRam: true, Lag: 800 * time.Millisecond}}, sim.LoadSpike, "east: stop confirmed", true},
		"runs on in a slide":       {scene{Build: oneRam, NoStroke: true, Joint: slidesAt(10)}, sim.RunawayDrive, "kept moving", false},
		"told to disable":          {scene{Build: oneRam, Edits: []string{disables, disables + "    disable_on_stop: true\n"}}, sim.LoadSpike, "east: stop confirmed", false},
		"runs on, by its stroke":   {scene{Build: oneRam}, sim.RunawayDrive, "kept moving", false},
		"runs on, by the load":     {scene{Build: oneRam, NoStroke: true}, sim.RunawayDrive, "kept moving", false},
		"refuses, but is disabled": {scene{Build: oneRam, Edits: []string{disables, disables + "    disable_on_stop: true\n", "value: 400", "value: 60000"}}, sim.RefusedStop, "STOP NOT CONFIRMED", false},
		"nothing to measure by":    {scene{Build: sim.Build{OneRam: true, Slack: units.Inch}, NoStroke: true}, sim.LoadSpike, "no sensor could measure it", true},
	} {
		w := c.scene.virtual()
		w.Frame.Suffer(c.mishap)
		o := w.play(t, lab(t), towards90, func(test *Run) {
			w.Wiring.Clock.Sleep(3 * time.Second)
			test.Stop("by the operator")
		})
		said := o.events + fmt.Sprint(o.err)
		confirmed := strings.Contains(c.says, "stop confirmed")
		if !strings.Contains(said, c.says) || strings.Contains(said, "stop confirmed") != confirmed || strings.Contains(said, "emergency stop") == confirmed ||
			w.Frame.State().Enabled[0] != c.enabled || o.peak > 70 {
			t.Errorf("%s: enabled is %v; %v", name, w.Frame.State().Enabled[0], o)
		}
	}
}

// tachometer adds to the east drive a register of its true speed, in 0.001 in/min.
type tachometer struct {
	*sim.Rig
	clock daq.Clock
	was   sim.State
	at    time.Duration
}

func (d *tachometer) Read(id byte, address, count int) ([]uint16, sim.Exception) {
	if address != 50 {
		return d.Rig.Read(id, address, count)
	}
	is, now := d.State(), d.clock.Now()
	speed := float64(is.Stroke[0]-d.was.Stroke[0]) / units.Inch / max(now-d.at, 1).Minutes()
	d.was, d.at = is, now
	return []uint16{uint16(int16(1000 * speed))}, 0
}

func TestADrivesOwnSpeedConfirmsItsStop(t *testing.T) {
	t.Parallel()
	for mishap, want := range map[sim.Mishap]string{sim.LoadSpike: "stop confirmed", sim.RunawayDrive: "kept moving"} {
		w := scene{Build: sim.Build{OneRam: true, Slack: units.Inch}, NoStroke: true,
			Edits: []string{"roles:\n", "  speed: {device: drive_east, address: 50, type: int16, scale: 0.001, unit: in/min}\nroles:\n"}}.virtual()
		w.serve(&tachometer{Rig: w.Frame, clock: w.Wiring.Clock})
		w.Frame.Suffer(mishap)
		if o := w.play(t, lab(t), edit(towards90, "load: 90 kip", "time: 2 s", "  - unload: {rate: 1 in/min, until: {load: 1 kip}}\n", ""), nil); !strings.Contains(o.events+fmt.Sprint(o.err), want) {
			t.Errorf("want %q; got %v", want, o)
		}
	}
}

func (w *virtual) serve(device sim.Device) {
	w.Server = sim.NewServer(w.Wiring.Clock, device)
	w.Wiring.Dial = w.Server.Dial
}

func TestASleepingComputerStopsTheTestAndLeavesAGap(t *testing.T) {
	t.Parallel()
	s, w := lab(t), scene{}.virtual()
	o := w.play(t, s, edit(towards90, "stroke: 0.4 in", "stale: {max: 500 ms, action: hold}"), func(*Run) {
		w.Wiring.Clock.Sleep(3 * time.Second)
		w.Wiring.Clock.(*sim.Clock).Suspend(time.Minute)
	})
	if !strings.Contains(o.Reason, "sleep guard: this computer slept or stalled for 1m0") || o.peak > 40 || o.Duration.Value < 63 {
		t.Error(o)
	}
	w = scene{}.virtual()
	v := Must(s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Duration: 2 * time.Minute}, attended{do: func(*Run) { w.Wiring.Clock.Sleep(time.Second); w.Wiring.Clock.(*sim.Clock).Suspend(time.Minute) }}))
	if events := fmt.Sprint(Must(s.Archive.DB().Events(v.Run))); !strings.Contains(events, "slept or stalled") {
		t.Errorf("a recording has only %s", events)
	}
}

func TestFrozenSamplesAreMarkedAndGiveNoSlipLoad(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		scene  scene
		driven bool
		rest   time.Duration // before a recording's load starts to rise
	}{
		"a test": {scene{}, true, 0}, "a recording": {scene{}, false, time.Second}, "a recording of a load that was already rising": {scene{}, false, 0},
	} {
		s, w := lab(t), c.scene.virtual()
		w.Frame.SufferAt(sim.FrozenAmplifier, 40*units.Kip)
		var v *view.Run
		if c.driven {
			v = w.play(t, s, towards90, nil).Run
		} else {
			v = Must(s.Perform(t.Context(), w.Rig, w.Wiring, Plan{Duration: 12 * time.Second, Specimen: specimenFile("id: x"), Settings: archive.SettingsOverride{SlipLimit: 0.002 * units.Inch}},
				attended{do: func(*Run) {
					w.Wiring.Clock.Sleep(c.rest)
					for _, id := range []byte{sim.UnitEast, sim.UnitWest} {
						w.Frame.Write(id, 0, []uint16{0x3F80, 0, 1}) // 1 in/min, by the lab's own controller
					}
				}}))
		}
		var long strings.Builder
		Must(0, transfer.Export(s.Archive, s.Units, Must(s.Archive.DB().Run(v.Run)), &long, ".csv", transfer.Long))
		var qualities []string
		for line := range strings.Lines(long.String()) {
			if cells := strings.Split(strings.TrimSpace(line), ","); cells[1] == "load_west" {
				qualities = append(qualities, cells[2]+" "+cells[5])
			}
		}
		last := strings.Fields(qualities[len(qualities)-1])[0]
		first := slices.Index(qualities, last+" good")
		if first < 50 || slices.ContainsFunc(qualities[first+1:], func(q string) bool { return q != last+" frozen" }) {
			t.Errorf("%s: the samples are %v", name, qualities[max(0, first):])
		}
		if v.Results.Text("slip_load") != "" || !strings.Contains(fmt.Sprint(v.Warnings), "load_west was frozen") || v.UnderLoad == nil || !v.UnderLoad.Doubtful {
			t.Errorf("%s: %v, %v, %+v", name, v.Results, v.Warnings, v.UnderLoad)
		}
	}
}

func TestSlipIsReadRightFromAwkwardGauges(t *testing.T) {
	t.Parallel()
	toSlip := edit(towards90, "load: 90 kip", "slip: 0.05 in")
	twoGauges := []string{"slip: [ac1, ac2, ac3, ac4]\n  slip_coarse: [dc1, dc2]", "slip: [ac1, ac2]"}
	for name, c := range map[string]struct {
		edits   []string
		stuckAt float64
		want    float64 // true travel: 0.04 in of the frame's stretch, and the slip
	}{
		"one of two is stuck":                       {twoGauges, 0.01, 0.09},
		"one of two sticks part way":                {twoGauges, 39.9, 0.09},
		"derived from a stroke that stands at 2 in": {[]string{"stroke_east: {", "stroke_east: {offset: 2, ", "roles:\n", "  gap: {expression: stroke_east, unit: in}\nroles:\n", twoGauges[0], "slip: [gap]"}, 1e9, 0.05},
	} {
		w := scene{Joint: slidesAt(40), Edits: c.edits}.virtual()
		w.Frame.SufferAt(sim.StuckSlipGauge, units.Kip*unit.Force(c.stuckAt))
		o := w.play(t, lab(t), toSlip, nil)
		if math.Abs(o.travel-c.want) > 0.005 || !o.completed() || strings.Contains(o.events, "ac1 does not move") != (c.stuckAt < 1e9) {
			t.Errorf("%s: %v", name, o)
		}
	}
}

func TestASpikeBeforeMotionLeavesFractureDetectionOn(t *testing.T) {
	t.Parallel()
	trial := demo.Specimens(false)[2]
	w := newVirtual(trial.Truth, 1, 20)
	o := w.play(t, lab(t), edit(brisk, "slip: 0.25 in, ", ""), func(*Run) {
		w.Wiring.Clock.Sleep(100 * time.Millisecond)
		w.Frame.Suffer(sim.LoadSpike)
	})
	if !o.completed() || !strings.Contains(o.events, "the load dropped") || o.UnderLoad != nil {
		t.Error(o)
	}
}

func TestReleasingTheEmergencyStopRestartsNothing(t *testing.T) {
	t.Parallel()
	w := scene{Edits: []string{"roles:\n", "  button: {device: drive_east, address: 6}\nroles:\n  emergency_stop: [button]\n"}}.virtual()
	o := w.play(t, lab(t), edit(towards90, "stroke: 0.4 in", "emergency_stop: warn"), func(test *Run) {
		w.Wiring.Clock.Sleep(3 * time.Second)
		w.Frame.Suffer(sim.EmergencyStop)
		w.Wiring.Clock.Sleep(10 * time.Second)
		test.Stop("by the operator")
	})
	if !strings.Contains(o.events, "holding: emergency_stop limit") || o.peak > 40 {
		t.Error(o)
	}
}

func TestASlowHeartbeatFailsAndSaysWhy(t *testing.T) {
	t.Parallel()
	w := scene{Edits: []string{"period: 100 ms", "period: 50 ms"}}.virtual()
	w.Server.Inject(func(r sim.Request) sim.Fault {
		return map[bool]sim.Fault{true: {Kind: sim.Late, Delay: 70 * time.Millisecond}}[r.Function == 16 && r.Data[1] == 3]
	})
	if o := w.play(t, lab(t), towards90, nil); !strings.Contains(o.Reason, "longer than its period of 50ms") || o.peak > 0 {
		t.Error(o)
	}
}

func TestTheRamsAreKeptLevelOnTheWayHomeToo(t *testing.T) {
	t.Parallel()
	w := scene{Build: sim.Build{Stiffness: 100 * kipPerInch}}.virtual()
	o := w.play(t, lab(t), edit(towards90, "0.4 in", "2 in", "rate: 1 in/min", "rate: 0.5 in/min"), nil)
	// They differ by 4 %, which unlevelled is 0.036 in over this travel.
	if s := w.Frame.State(); !o.completed() || math.Abs(float64(s.Stroke[0]-s.Stroke[1])) > 0.003*units.Inch {
		t.Errorf("they ended at %v: %v", s.Stroke, o)
	}
}

func TestADriveThatStartsLateIsNotDisabledForStoppingLate(t *testing.T) {
	t.Parallel()
	for _, noStroke := range []bool{false, true} {
		w := scene{Build: sim.Build{Delay: 500 * time.Millisecond}, NoStroke: noStroke}.virtual()
		if o := w.play(t, lab(t), pastTheLimit, nil); o.Stop != "confirmed" || !w.Frame.State().Enabled[0] || math.Abs(o.UnderLoad.Load.Value-o.left) > 1 {
			t.Error(o)
		}
	}
}

func TestADeadCellGivesNoSlipLoadAndNoFalseRelief(t *testing.T) {
	t.Parallel()
	s, w := lab(t), scene{OneCell: true}.virtual()
	w.Frame.SufferAt(sim.DeadCell, 40*units.Kip)
	if o := w.play(t, s, towards90, nil); o.Results.Text("slip_load") != "" || !o.Warned("load_in_doubt") {
		t.Errorf("%v, with %v", o.Results, o.Warnings)
	}
	if o := w.play(t, s, "unload", nil); o.UnderLoad == nil || !o.UnderLoad.Doubtful {
		t.Error(o)
	}
}

func TestAStuckStrokeSensorDoesNotKeepAFrameLoaded(t *testing.T) {
	t.Parallel()
	w := scene{Build: sim.Build{OneRam: true, Preload: 50 * units.Kip}}.virtual()
	w.Frame.Suffer(sim.StuckStroke)
	if o := w.play(t, lab(t), "unload", nil); !o.completed() || o.left > 1.5 {
		t.Error(o)
	}
}
