package testrun

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// Continuation makes a plan go on with a run's test. What the plan leaves out comes
// from that run: the specimen, the settings, and if it is to be driven, the procedure.
func (l Lab) Continuation(run int64, plan Plan, driven bool) (Plan, error) {
	e, err := l.Archive.Entry(run)
	if err != nil {
		return plan, err
	}
	if err := continuable(e.Run, driven); err != nil {
		return plan, err
	}
	switch id := e.Run.Specimen.ID; {
	case plan.Specimen == nil && id != "":
		plan.Specimen = e.Specimen
	case id != "" && plan.Specimen.ID != id:
		return plan, configs.Errorf("run %d tested specimen %s, not %s; leave the specimen out, and the run's own is taken", e.Run.ID, id, plan.Specimen.ID)
	}
	plan.Continue = e.Run.ID
	plan.Settings = archive.SettingsOverride(plan.Settings.Over(e.Analysis.Settings))
	if !driven || plan.Procedure != nil {
		return plan, nil
	}
	plan.Procedure, err = l.storedProcedure(e.Run.ID)
	if err == nil && plan.Procedure == nil {
		plan.Procedure, err = UsualProcedure(plan.Specimen)
	}
	return plan, err
}

// Continuable reports whether a run's test was cut short, and can be taken up as it was made.
func Continuable(run storage.Run) bool {
	return run.Status != storage.Completed && continuable(run, run.Kind == "run") == nil
}

func continuable(run storage.Run, driven bool) error {
	switch {
	case run.Kind == "import" || run.Relief():
		return configs.Errorf("run %d is no test that was made on a rig, so it cannot be continued; \"sliprig runs\" lists the others", run.ID)
	case run.Status == storage.Recording:
		return configs.Errorf("run %d is still recording; stop it first", run.ID)
	case run.Discarded != "":
		return configs.Errorf("run %d is discarded; restore it first", run.ID)
	case run.Excluded != "":
		return configs.Errorf("run %d is excluded; include it again first", run.ID)
	case driven && run.Kind == "run" && run.Status == storage.Completed:
		return configs.Errorf("run %d came to the end of its procedure, so there is nothing to continue; start a new test", run.ID)
	}
	return nil
}

// storedProcedure is the latest that a test was driven by, or nil.
func (l Lab) storedProcedure(run int64) (*configs.Procedure, error) {
	parts, err := l.Archive.DB().Parts(run)
	if err != nil {
		return nil, err
	}
	for _, part := range slices.Backward(parts) {
		documents, err := l.Archive.DB().Documents(part.ID)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(documents, func(d storage.Document) bool { return d.Kind == "procedure" }); i >= 0 {
			return configs.StoredProcedure(configs.Document{Name: documents[i].Name, Text: documents[i].Text})
		}
	}
	return nil, nil
}

// earlier is what a run takes over from the parts of its test before it.
type earlier struct {
	controller.Earlier
	run    storage.Run
	stored map[string]*float64 // each channel's zero, as the analysis takes it
	ends   ends
	peak   float64
}

// takeUp reads where the test stood at its break.
func (r *Run) takeUp() error {
	a, rig := r.lab.Archive, &r.bench.Rig.Rig
	entry, err := a.Entry(r.plan.Continue)
	if err != nil {
		return err
	}
	if err := continuable(entry.Run, r.plan.Procedure != nil); err != nil {
		return err
	}
	if p := r.plan.Procedure; p != nil && !p.Tests() {
		return configs.Errorf("%s only unloads, so it continues no test; run it by itself", p.Document.Name)
	}
	e := &earlier{run: entry.Run, stored: map[string]*float64{}}
	layout, err := a.DB().Layout(e.run.ID)
	if err != nil {
		return err
	}
	if err := r.checkSameRig(e.run, layout); err != nil {
		return err
	}
	e.ends, err = r.lab.readEnds(e.run.ID)
	if err != nil {
		return err
	}
	if err := e.keepZeros(a, rig, layout); err != nil {
		return err
	}
	events, err := a.Events(e.run.ID)
	if err != nil {
		return err
	}
	e.noteResults(entry.Analysis.Result, events)
	r.earlier = e
	if r.plan.Procedure == nil {
		return nil
	}
	return r.findStep(events)
}

// checkSameRig sees that the parts can be read as one record.
func (r *Run) checkSameRig(run storage.Run, was storage.Layout) error {
	rig, is := r.bench.Rig, r.layout()
	sameChannel := func(a, b storage.Channel) bool { return a.Name == b.Name && a.Stream == b.Stream }
	if run.Simulated != rig.Simulated || !slices.EqualFunc(was.Channels, is.Channels, sameChannel) || !slices.Equal(run.Roles.Analysed(), rig.Roles.Analysed()) {
		return configs.Errorf("%s has other channels or roles than run %d had, so the two cannot be one record; use the same rig file", rig.Document.Name, run.ID)
	}
	conversion := func(c daq.Calibration) daq.Calibration {
		c.Zero, c.Range, c.Sensor, c.Shunt = nil, nil, daq.Sensor{}, nil
		return c
	}
	for i, c := range is.Channels {
		if !reflect.DeepEqual(conversion(c.Calibration), conversion(was.Channels[i].Calibration)) {
			return configs.Errorf("%s has another calibration than in run %d; put it back, or if the old one was wrong, first amend that run with this rig's", c.Name, run.ID)
		}
	}
	return nil
}

// keepZeros takes the zero step's. A gauge that none took counts from its first reading.
func (e *earlier) keepZeros(a *archive.Archive, rig *daq.Rig, layout storage.Layout) error {
	parts, err := a.DB().Parts(e.run.ID)
	if err != nil {
		return err
	}
	var zeroed []string
	for _, p := range parts {
		names, err := a.DB().Zeroed(p.ID)
		if err != nil {
			return err
		}
		zeroed = append(zeroed, names...)
	}
	gauges := slices.Concat(rig.Roles.Slip, rig.Roles.SlipCoarse, rig.Roles.Stroke)
	e.Zeros, e.Pretension = map[string]float64{}, map[string]unit.Force{}
	for _, c := range layout.Channels {
		e.stored[c.Name] = c.Zero
		first, read := e.ends.first[c.Name]
		switch {
		case slices.Contains(zeroed, c.Name) && c.Zero != nil:
			e.Zeros[c.Name] = *c.Zero
		case slices.Contains(gauges, c.Name) && read:
			e.Zeros[c.Name] = first.Raw
		case slices.Contains(rig.Roles.Bolts, c.Name) && read:
			e.Pretension[c.Name] = unit.Force(first.SI)
		}
	}
	return nil
}

func (e *earlier) noteResults(result *analysis.Result, events []storage.Event) {
	travel, _ := commandedTravel(events)
	e.Travel = unit.Length(travel)
	if result == nil {
		return
	}
	e.peak = result.Values[analysis.PeakLoad].Value
	if slices.ContainsFunc(events, func(event storage.Event) bool { return event.Kind == controller.EventSlip }) {
		e.SlipLoad = unit.Force(cmp.Or(result.Values[analysis.SlipLoad].Value, e.peak))
	}
}

// show starts a display from the earlier parts.
func (e *earlier) show(d *display, rig *daq.Rig) {
	d.peak, d.slipLoad = e.peak, float64(e.SlipLoad)
	for i, c := range rig.Channels {
		if raw, kept := e.Zeros[c.Name]; kept {
			d.zeros = append(d.zeros, zero{i, raw})
		}
	}
}

// findStep goes on with the step that was under way. A procedure with other steps
// than before starts from its first, less its zero if the test has been loaded.
func (r *Run) findStep(events []storage.Event) error {
	e, steps := r.earlier, r.plan.Procedure.Steps
	before, err := r.lab.storedProcedure(e.run.ID)
	if err != nil {
		return err
	}
	e.Step, e.Elapsed = progress(events, e.ends.time)
	sameKind := func(a, b controller.Step) bool { return kindOf(a) == kindOf(b) }
	if before != nil && slices.EqualFunc(before.Steps, steps, sameKind) {
		e.Step = min(e.Step, len(steps))
		return nil
	}
	if before == nil || slices.ContainsFunc(before.Steps[:min(e.Step+1, len(before.Steps))], controller.Step.Loads) {
		e.Step = slices.IndexFunc(steps, controller.Step.Loads)
	} else {
		e.Step = 0
	}
	e.Elapsed = 0
	return nil
}

func kindOf(s controller.Step) string {
	kind, _, _ := s.Describe()
	return kind
}

// progress reads from a test's events the place of the step that was under way, and
// how long that had run, less holds and breaks. end is the time of the last sample.
func progress(events []storage.Event, end time.Duration) (step int, elapsed time.Duration) {
	running, last := false, time.Duration(0)
	for _, e := range events {
		if running && e.Kind != storage.EventBreak {
			elapsed += e.Time - last
		}
		last = e.Time
		switch e.Kind {
		case storage.EventBreak:
			running = false
		case controller.EventState:
			running = e.Data.State == string(controller.Running)
		case controller.EventStep:
			next := e.Data.Step - 1
			if e.Data.Ended {
				next++
			}
			if next != step {
				step = max(0, next)
				elapsed = 0
			}
		}
	}
	if running {
		elapsed += max(0, end-last)
	}
	return step, elapsed
}

// checkBreak finds what has changed while nothing was recorded.
func (r *Run) checkBreak(s *bench.Survey, f *bench.Findings) {
	const (
		loadShare = 0.1 // more than a held specimen relaxes
		slipShare = 0.1 // of the slip limit
	)
	e, rig := r.earlier, r.bench.Rig
	subject := fmt.Sprint("run ", e.run.ID)
	if test, _, err := r.lab.Archive.DB().LastTest(rig.Simulated); err == nil && test.ID > e.run.ID && test.ID != r.ID() {
		f.Warn(subject, "another test has been made since, in run %d; see that this specimen and its gauges are as they were", test.ID)
	}
	then, now := 0.0, 0.0
	for _, name := range rig.Roles.Load {
		then += e.ends.last[name].SI
		now += e.now(s, rig.Channels[rig.Index(name)])
	}
	if math.Abs(now-then) > loadShare*e.peak {
		f.Warn(subject, "the load was %s at its end, and is %s now", r.format(math.Abs(then), units.Force), r.format(math.Abs(now), units.Force))
	}
	for _, name := range rig.Roles.Slip {
		last, read := e.ends.last[name]
		if moved := math.Abs(e.now(s, rig.Channels[rig.Index(name)]) - last.SI); read && moved > slipShare*float64(r.settings().SlipLimit) {
			f.Warn(name, "it has moved %s since the end of run %d; if it was touched, that will count as slip", r.format(moved, units.Length), e.run.ID)
		}
	}
}

// now is a channel's reading in SI with the test's zero, or NaN.
func (e *earlier) now(s *bench.Survey, c daq.Channel) float64 {
	c.Zero = e.stored[c.Name]
	return s.As(c)
}
