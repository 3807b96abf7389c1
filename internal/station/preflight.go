package station

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis/capacity"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/modbus"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// fitProcedure refuses a procedure that the rig lacks the channels for. A built-in
// one serves any rig, so it sheds the limits that cannot apply, and lowers the others
// to the rig's capacities.
func (t *Test) fitProcedure() error {
	rig, p := t.bench.Rig, *t.plan.Procedure
	t.plan.Procedure = &p
	lacks := func(what string) error {
		return BadInput("%s has no %s, which %s needs; add it", rig.Document.Name, what, p.Document.Name)
	}
	_, slips := controller.Needs(&rig.Rig, &p.Procedure, 0)
	usesSlip := slices.ContainsFunc(p.Steps, func(s controller.Step) bool {
		_, until, move := s.Describe()
		return until.Slip > 0 || move != nil && move.MaxSlipRate > 0
	})
	switch {
	case len(rig.Actuators) == 0:
		return BadInput("%s has no actuators; add them, or use \"sliprig record\" beside your own controller", rig.Document.Name)
	case len(rig.Roles.Load) == 0:
		return lacks("roles.load")
	case usesSlip && len(slips) == 0:
		return lacks("roles.slip")
	case t.plan.Specimen == nil && p.Loads():
		return BadInput("a test needs its specimen; add --specimen FILE")
	}
	if p.Limits.Imbalance.Max > 0 && len(rig.Actuators) > 1 && len(rig.Roles.Stroke) < 2 {
		if p.Limits.Imbalance.Max = 0; !p.BuiltIn {
			return lacks("stroke channel for each actuator (for limits.imbalance)")
		}
	}
	if p.BuiltIn {
		p.Limits.Load.Max = min(p.Limits.Load.Max, unit.Force(t.bench.capacity()))
		p.Limits.Stroke.Max = min(p.Limits.Stroke.Max, unit.Length(t.bench.least(rig.Roles.Stroke)))
	}
	if p.Limits.LoadImbalance.Max > 0 && len(rig.Roles.Load) < 2 {
		return lacks("second load channel (for limits.load_imbalance)")
	}
	return nil
}

func (t *Test) bolts() int {
	if t.plan.Specimen == nil {
		return 0
	}
	return t.plan.Specimen.PretensionedBolts()
}

// openDrives claims each drive for this process. One on Modbus TCP gets a
// connection of its own, so that no read can hold up its stop.
func (t *Test) openDrives() error {
	b := t.bench
	claimed := map[string]bool{}
	for _, a := range b.Rig.Actuators {
		device, _ := b.Rig.Device(a.Device)
		bus, _ := b.Rig.Bus(device.Bus)
		if !b.Private && !claimed[a.Device] {
			release, err := daq.Claim(bus, fmt.Sprintf("the drive with id %d at", device.ID))
			if err != nil {
				return err
			}
			t.releases, claimed[a.Device] = append(t.releases, release), true
		}
		line := b.lines[bus.Name]
		if !sharesLine(bus) {
			line = modbus.NewLine(bus, b.Dial, b.Clock)
			t.releases = append(t.releases, func() { _ = line.Close() })
		}
		t.drives = append(t.drives, line.Drive(device, a))
	}
	return nil
}

// Check makes the checks before motion. It arms the drives' watchdogs, and moves
// nothing. Call it on the bench's clock.
func (t *Test) Check() view.Findings {
	return t.judge(t.bench.survey(300*time.Millisecond, nil))
}

func (t *Test) judge(s *survey) view.Findings {
	b, f := t.bench, view.Findings{}
	var needed []string
	if p := t.plan.Procedure; p != nil {
		all, anyOf := controller.Needs(&b.Rig.Rig, &p.Procedure, t.bolts())
		needed = slices.Concat(all, anyOf, b.Rig.Roles.Bolts[:min(t.bolts(), len(b.Rig.Roles.Bolts))])
		t.judgeLimits(s, needed, &f)
		b.judgeDrives(&f)
		t.armDrives(&f)
	}
	b.judgeChannels(s, func(name string) bool { return slices.Contains(needed, name) }, &f)
	t.judgeDisk(&f)
	if t.plan.Specimen != nil {
		t.judgeBolts(s, &f)
		t.judgeSpecimen(&f)
	}
	return f
}

func (t *Test) format(v float64, kind units.Kind) string { return t.station.Units.Format(v, kind) }

// mean gives a channel's mean in SI, if it was read.
func (t *Test) mean(s *survey, name string) (float64, bool) {
	i := t.bench.Rig.Index(name)
	return s.channels[i].mean * units.Scale(t.bench.Rig.Channels[i].Unit), s.channels[i].good > 0
}

// capacity is the most that the frame and the load cells are stated to take, or
// infinity. The cells share the load equally, so the weakest decides.
func (b *Bench) capacity() float64 {
	return min(cmp.Or(float64(b.Rig.Capacity), math.Inf(1)), b.least(b.Rig.Roles.Load)*float64(max(1, len(b.Rig.Roles.Load))))
}

// least is the smallest capacity that any of the channels states, or infinity.
func (b *Bench) least(channels []string) float64 {
	least := math.Inf(1)
	for _, i := range b.Rig.Indexes(channels) {
		least = min(least, cmp.Or(b.Rig.Channels[i].Capacity(), least))
	}
	return least
}

func (t *Test) judgeLimits(s *survey, needed []string, f *view.Findings) {
	rig, p := t.bench.Rig, t.plan.Procedure
	limits, most, load := &p.Limits, t.bench.capacity(), 0.0
	for _, name := range rig.Roles.Load {
		v, _ := t.mean(s, name)
		load += v
	}
	load = math.Abs(load)
	switch {
	case p.BuiltIn && !p.Loads() && load > 0.98*most && load < 1.1*most: // a trip at the capacity leaves it a little over
		limits.Load.Max = unit.Force(1.02 * load)
	case p.BuiltIn && p.Loads() && float64(limits.Load.Max) == most:
		f.Warn("load limit", "it is lowered to the rig's capacity of %s", t.format(most, units.Force))
	case !p.BuiltIn && float64(limits.Load.Max) > most*(1+1e-9):
		f.Fail("load limit", "%s is over the %s that the frame and load cells can take; lower it in the procedure",
			t.format(float64(limits.Load.Max), units.Force), t.format(most, units.Force))
	}
	if most := t.bench.least(rig.Roles.Stroke); float64(limits.Stroke.Max) > most {
		f.Fail("stroke limit", "it is over the stroke sensors' capacity of %s; lower it in the procedure", t.format(most, units.Length))
	}
	switch {
	case load > float64(limits.Load.Max) && limits.Load.Action != controller.Warn:
		f.Fail("load", "it is already %s, over the limit; check the load cells, or relieve the frame with \"--procedure unload\"", t.format(load, units.Force))
	case load > 0.02*float64(limits.Load.Max) && p.Loads():
		f.Warn("load", "it is already %s; \"--procedure unload\" relieves the frame", t.format(load, units.Force))
	}
	for _, name := range slices.Concat(rig.Roles.EmergencyStop, rig.Roles.DriveFault) {
		if v, _ := t.mean(s, name); v != 0 {
			f.Fail(name, "it is raised; clear the fault or release the emergency stop")
		}
	}
	for _, device := range rig.Devices {
		feeds := slices.ContainsFunc(rig.ChannelsOf(device.Name), func(c daq.Channel) bool { return slices.Contains(needed, c.Name) })
		if feeds && period(device) >= limits.Stale.Max {
			f.Fail("device "+device.Name, "it is read every %v, which the stale limit of %v would trip on; raise its rate, or the limit", period(device), limits.Stale.Max)
		}
	}
	if limits.PretensionLoss.Max > 0 && t.bolts() > 0 && len(rig.Roles.Bolts) == 0 && !t.plan.Procedure.BuiltIn {
		f.Warn("pretension_loss limit", "the rig has no roles.bolts, so it cannot be checked")
	}
}

func (t *Test) armDrives(f *view.Findings) {
	for i, drive := range t.drives {
		subject := "actuator " + t.bench.Rig.Actuators[i].Name
		if left := drive.Commanded(); left != 0 { // as a killed station leaves a drive that has no watchdog
			if err := drive.Stop(false); err != nil {
				f.Fail(subject, "its drive is still told to move at %s, and will not stop (%v); use the emergency stop", t.format(float64(left), units.Speed), err)
			} else {
				f.Warn(subject, "its drive was still told to move at %s, and has now been stopped; look at the frame", t.format(float64(left), units.Speed))
			}
		}
		err := drive.Arm()
		for tries := 0; err != nil && tries < 2; tries++ { // one lost frame is no verdict
			err = drive.Arm()
		}
		if err != nil {
			f.Fail(subject, "%v", err)
		}
		for _, step := range t.plan.Procedure.Steps {
			_, _, move := step.Describe()
			if move == nil {
				continue
			}
			v := move.Rate
			if step.Unload != nil {
				v = -v
			}
			if err := drive.Accepts(v); err != nil {
				f.Fail(subject, "it cannot be told %s: %v", t.format(float64(v), units.Speed), err)
			}
		}
	}
}

// judgeDisk asks for room for two hours, at three bytes a value.
func (t *Test) judgeDisk(f *view.Findings) {
	need := 20e6
	for _, device := range t.bench.Rig.Devices {
		need += min(float64(device.Rate), 5000) * float64(len(t.bench.Rig.ChannelsOf(device.Name))) * 3 * 7200
	}
	if free, err := t.station.DB.FreeSpace(); err == nil && float64(free) < need {
		f.Fail("disk", "%.0f MB are free, and two hours of this rig need %.0f MB; free some space", float64(free)/1e6, need/1e6)
	}
}

func (t *Test) judgeBolts(s *survey, f *view.Findings) {
	cells, bolts := t.bench.Rig.Roles.Bolts, t.plan.Specimen.Bolts
	if cells = cells[:min(len(cells), t.bolts())]; len(cells) == 0 || t.plan.Procedure != nil && !t.plan.Procedure.Loads() {
		return
	}
	least, known := capacity.MinimumPretension(bolts.Grade, bolts.Diameter)
	if !known {
		f.Warn("bolts", "their minimum pretension is not known, so it is not checked; give bolts.grade and bolts.diameter")
		return
	}
	for _, name := range cells {
		if v, read := t.mean(s, name); read && unit.Force(math.Abs(v)) < least {
			f.Fail(name, "the bolt has %s, under its minimum pretension of %s; tighten it, or check the cell's zero",
				t.format(math.Abs(v), units.Force), t.format(float64(least), units.Force))
		}
	}
}

func (t *Test) judgeSpecimen(f *view.Findings) {
	specimen := t.plan.Specimen
	if run, err := t.station.DB.Latest(specimen.ID); !errors.Is(err, storage.ErrNotFound) && err == nil && run.ID != t.ID() {
		f.Warn("specimen "+specimen.ID, "it was already tested, in run %d on %s; check its id", run.ID, view.When(run.Started))
	}
	forecast, err := t.station.Forecast(specimen, t.bench.Rig.Simulated)
	if err != nil {
		f.Warn("specimen "+specimen.ID, "its capacity cannot be predicted: %v", err)
		return
	}
	highest, model := 0.0, ""
	for _, m := range forecast.Models {
		if load := m.Value.(view.Prediction).Capacity; load.Value*units.Scale(load.Unit) > highest {
			highest, model = load.Value*units.Scale(load.Unit), m.Key
		}
	}
	predicted := fmt.Sprintf("%s (%s)", t.format(highest, units.Force), model)
	if most := t.bench.capacity(); highest > most {
		f.Warn("predicted load", "%s is over the rig's capacity of %s, so the specimen may not fail", predicted, t.format(most, units.Force))
	} else if p := t.plan.Procedure; p != nil && highest > float64(p.Limits.Load.Max) {
		f.Warn("predicted load", "%s is over the load limit of %s, so the test may stop early", predicted, t.format(float64(p.Limits.Load.Max), units.Force))
	}
}
