package testrun_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/demo"
	. "github.com/sliprig/sliprig/internal/testenv"
	. "github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
)

// answering is an operator who only answers the prompt.
type answering func(bench.Findings, []view.Table) bool

func (a answering) Confirm(f bench.Findings, briefing []view.Table) bool { return a(f, briefing) }
func (answering) Attend(*Run)                                            {}

func TestThePromptShowsWhatWillApplyAndWhatHasChangedSince(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		meanwhile func(*virtual)
		second    string
		failed    bool
	}{
		"a new warning": {func(w *virtual) { w.Frame.Suffer(sim.Compression) }, "it is already", false},
		"a new error":   {func(w *virtual) { w.Frame.Suffer(sim.SilentAmplifier) }, "device bridge", true},
	} {
		w := scene{}.virtual()
		var shown []string
		_, err := lab(t).Perform(t.Context(), w.Rig, w.Wiring, Plan{Specimen: specimenFile("id: x"), Procedure: Must(BuiltInFor(nil))},
			answering(func(f bench.Findings, briefing []view.Table) bool {
				shown = append(shown, fmt.Sprint(f, briefing))
				c.meanwhile(w)
				w.Wiring.Clock.Sleep(5 * time.Second)
				return len(shown) == 1
			}))
		if len(shown) != 2 || !strings.Contains(shown[1], c.second) || errors.Is(err, ErrChecks) != c.failed || w.Frame.State().Enabled[0] {
			t.Fatalf("%s: %v, after %q", name, err, shown)
		}
		for _, want := range []string{"[load 200 kip stop]", "[2 ramp 0.02 in/min slip 0.25 in, or a load drop of 60 %]", "[the capacity of load_east 100 kip stop]"} {
			if !strings.Contains(shown[0], want) {
				t.Errorf("the prompt lacks %s: %s", want, shown[0])
			}
		}
	}
}

func TestChecksThatWaitOrFail(t *testing.T) {
	t.Parallel()
	trial := demo.Specimens(false)[0]
	for i := range 12 { // at every phase of the bolt cells' second
		w := newVirtual(trial.Truth, 1, 20).rewire("id: 2, rate: 5 Hz", "id: 2, rate: 1 Hz")
		w.Frame.Break("bolt3", sim.Dead)
		b := Must(bench.New(w.Rig, w.Wiring))
		_ = b.Do(func() error {
			defer b.Close()
			b.Poll()
			b.Clock.Sleep(time.Second + time.Duration(i)*time.Second/12)
			test := Must(lab(t).New(b, Plan{Specimen: trial.File, Procedure: procedure(edit(brisk, "pretension_loss: 50 %, ", ""))}))
			defer test.Release()
			if f := test.Check(); !strings.Contains(fmt.Sprint(f), "bolt3: the bolt has") {
				t.Errorf("phase %d: %v", i, f)
			}
			return nil
		})
	}
	for want, c := range map[string]struct {
		edits []string
		steps string
		fault func(sim.Request) bool
	}{
		"disk: ":                         {[]string{"id: 3, rate: 50 Hz", "id: 3, rate: max", "channels:\n", "channels:\n" + manyChannels(20)}, towards90, nil},
		"which it would be told as 0 in": {[]string{"type: float32, order: ABCD, unit: in/min", "type: int32, scale: 0.01, unit: in/min"}, edit(towards90, "until: {load: 90", "max_slip_rate: 0.003 in/min, until: {load: 90"), nil},
		"whether its drive is at rest":   {nil, towards90, func(r sim.Request) bool { return r.Unit == sim.UnitEast }},
		"cannot be trusted":              {[]string{"load_east: {", "load_east: {offset: 310, "}, "unload", nil},
	} {
		s, w := lab(t), scene{Edits: c.edits}.virtual()
		s.FreeSpace = func() (uint64, error) { return 1e9, nil }
		w.Server.Inject(func(r sim.Request) sim.Fault {
			return map[bool]sim.Fault{true: {Kind: sim.Silent}}[c.fault != nil && c.fault(r)]
		})
		if o := w.play(t, s, c.steps, nil); !errors.Is(o.err, ErrChecks) || !strings.Contains(fmt.Sprint(o.findings), "error: ") || !strings.Contains(fmt.Sprint(o.findings), want) {
			t.Errorf("want %q; got %.600v", want, o)
		}
	}
}

func manyChannels(n int) (text string) {
	for i := range n {
		text += fmt.Sprintf("  extra%d: {device: adc, address: 0}\n", i)
	}
	return text
}

func TestCheckSaysWhatIsUnguarded(t *testing.T) {
	t.Parallel()
	said := func(c scene) (text string) {
		w := c.virtual()
		b := Must(bench.New(w.Rig, w.Wiring))
		_ = b.Do(func() error { text = fmt.Sprint(b.Check(time.Second).Findings); b.Close(); return nil })
		return text
	}
	if text := said(scene{}); text != "[]" {
		t.Errorf("a whole rig drew %s", text)
	}
	text := said(scene{NoPolarity: true, OneCell: true, NoStroke: true})
	for _, want := range []string{"polarity: the load's sign is not stated", "the only load cell", "roles.stroke: there is none"} {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in %s", want, text)
		}
	}
}

// serve gives a console's rig, from a file, on the virtual frame.
func serve(t *testing.T, l Lab, w *virtual) (d *RigServer, rigPath string) {
	rigPath = PutFile(t, t.TempDir(), "rig.yaml", w.Rig.Document.Text)
	d = Must(l.ServeFile(rigPath, w.Wiring))
	t.Cleanup(d.Close)
	return d, rigPath
}

func TestARigServerTakesInACalibrationAndAFailedShuntCheck(t *testing.T) {
	t.Parallel()
	w := scene{Edits: []string{"load_east: {", "load_east: {shunt: {reference: 50 kip}, "}}.virtual()
	s := lab(t)
	d, rigPath := serve(t, s, w)
	u, plan := view.Units{System: units.US}, Plan{Specimen: specimenFile("id: x"), Procedure: procedure(towards90)}
	Must(d.Shunt("load_east", false))
	if Must(d.Shunt("load_east", true)).Passed() {
		t.Fatal("a shunt that was never switched in passed")
	}
	Must(0, configs.SaveCalibration(rigPath, map[string][]configs.Field{"load_west": {{Key: "scale", Value: "0.0011"}, {Key: "unit", Value: "kip"}}}))
	if findings := Must(d.Start(u, plan, nil)); !strings.Contains(fmt.Sprint(findings), "load_east: its shunt check failed on") {
		t.Errorf("the checks gave %v", findings)
	}
	d.Wait()
	layout, saved := Must(s.Archive.DB().Layout(1)), string(Must(os.ReadFile(filepath.Join(filepath.Dir(rigPath), "rig.calibration.yaml"))))
	if layout.Channels[1].Scale != 0.0011 || Must(s.Archive.DB().Documents(1))[1].Text != saved {
		t.Errorf("the run used %+v", layout.Channels[1])
	}
}

func TestARigServerStartsOnlyWhatWasSeenAndNotAfterAStop(t *testing.T) {
	t.Parallel()
	w := scene{}.virtual()
	d, _ := serve(t, lab(t), w)
	u, plan := view.Units{System: units.US}, Plan{Specimen: specimenFile("id: x"), Procedure: procedure(towards90)}
	findings, briefing, _ := d.Check(u, plan)
	w.Frame.Suffer(sim.Compression)
	if _, err := d.Start(u, plan, &Seen{Subjects: findings.Subjects(), Procedure: briefing}); err == nil || !strings.Contains(err.Error(), "has changed since the checks") {
		t.Errorf("a start after a new warning gave %v", err)
	}
	w.Server.Inject(func(r sim.Request) sim.Fault {
		if r.Unit == sim.UnitEast { // only the checks ask it anything
			d.Stop("by the operator")
		}
		return sim.Fault{}
	})
	if _, err := d.Start(u, plan, nil); err == nil || !strings.Contains(err.Error(), "stop was pressed") || w.Frame.State().Enabled[0] {
		t.Errorf("a stop during the start gave %v", err)
	}
}

func TestRunAndServeTakeTheLabsProcedure(t *testing.T) {
	t.Chdir(t.TempDir())
	coupon := specimenFile("{id: x, test: coupon}")
	_, _, err := transfer.InitLab(".")
	Must(0, err)
	if p := Must(UsualProcedure(coupon)); p.Name != "Tensile coupon" {
		t.Errorf("with the file as init wrote it, a coupon gets %q", p.Name)
	}
	PutFile(t, ".", LabProcedure, edit(towards90, "100 kip", "30 kip"))
	if p := Must(UsualProcedure(nil)); p.Limits.Load.Max != 30*units.Kip {
		t.Errorf("got %+v", p.Limits)
	}
}
