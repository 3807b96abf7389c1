package console

import (
	"database/sql"
	"fmt"
	"math"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/storage"
)

func atFrame(t *testing.T, speed float64) (browser, *site) {
	s := newSite(t, lab(t), Options{Demo: true, Speed: speed})
	b := openBrowser(t)
	b.open(s.URL)
	b.sees("#step-position", "Move the actuators")
	return b, s
}

func (s *site) moving() bool { return s.virtual.Frame.State().Velocity != [2]unit.Velocity{} }

func await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for end := time.Now().Add(30 * time.Second); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// adjust sets the value of a procedure that has the key.
func (b browser) adjust(key, value string) {
	b.Helper()
	b.click("#to-procedure")
	b.enter(fmt.Sprintf("#procedure-fields [name=%q]", key), value)
}

func TestATechniciansDay(t *testing.T) {
	b, s := atFrame(t, 60)
	b.enter("#operator", "A technician")
	b.click("#jog-enable")
	b.sees("#jog-findings", "clear of the frame")
	b.picture("position")
	b.mouse(pressed, "#jog-on", 0.5, 0.5)
	b.sees("#jog-state", "Arrived")
	b.mouse(released, "#jog-on", 0.5, 0.5)
	Near(t, "the jog", float64(s.virtual.Frame.State().Stroke[0]), 0.5*units.Inch, 0.02)

	const id = "<b>7A</b>"
	b.click("#after-position")
	b.sees("#forecast", "75.94 kip")
	b.choose("#matrix", "")
	for key, text := range map[string]string{"id": id, "bolts.count": "4", "bolts.diameter": "3/4", "bolts.grade": "A325", "bolts.pretension": "42.7 kip"} {
		b.enter(fmt.Sprintf("#fields [name=%q]", key), text)
	}
	b.choose(`#fields [name="surface.class"]`, "B")
	b.sees(`#fields [name="bolts.diameter"] + em`, "has no unit")
	b.enter(`#fields [name="bolts.diameter"]`, "3/4 in")
	b.sees("#forecast", "126.6 kip")
	b.picture("specimen")
	b.adjust("steps.2.ramp.until.slip", "0.2 in")
	b.picture("procedure")
	b.click("#after-procedure")
	b.sees("#findings", "The checks passed")
	b.click("#zero")
	b.sees("#findings", "Zeroed 18 channels")
	b.sees("#briefing", "slip 0.2 in")
	b.picture("start")
	b.confirm()

	b.sees("#slipped", "SLIPPED at about 182")
	b.click("#hold")
	b.sees("#state", "holding")
	b.enter("#note-text", "a loud bang\n")
	b.do(chromedp.Reload())
	b.sees("#events", "a loud bang")
	b.sees("#heading", id)
	b.until("$('#curve').dataset.points > 200")
	b.choose("#plotted", "bolt2")
	b.until("$('#curve canvas').ariaLabel.startsWith('bolt2 (kip) against Time') && $('#curve').dataset.points > 3")
	b.choose("#plotted", "")
	b.click("#resume")
	b.sees("#state", "running")
	b.picture("live")
	b.sees("#results", "0.535")

	b.click("#test-story .modes button")
	b.sees("#test-story", "Failure mode: slip")
	b.enter("#test-story form input", "burnished <i>\n")
	b.sees("#test-story", "burnished <i>")
	b.upload("#test-story [capture]", PutFile(t, t.TempDir(), "face.jpg", string(JPEG(400, 300, 6))))
	b.until("$('#test-story img')?.naturalWidth === 300")
	b.run("scrollTo(0, 0)")
	b.picture("outcome")
	_, report := fetch(t, b.text("document.querySelector('#links a').href"))
	for _, want := range []string{"182.7", "A technician", "tension-splice, adjusted", "burnished", "data:image/jpeg"} {
		if !strings.Contains(report, want) || strings.Contains(report, id) {
			t.Errorf("the report lacks %q, or has markup", want)
		}
	}

	b.click("#next")
	b.click("#jog-enable")
	b.sees("#jog-state", "Ready")
	b.mouse(pressed, "#jog-home", 0.5, 0.5)
	b.sees("#jog-state", "Arrived")
	b.mouse(released, "#jog-home", 0.5, 0.5)
	if away := float64(s.virtual.Frame.State().Stroke[0]); math.Abs(away) > 0.005*units.Inch {
		t.Errorf("home is %g m away", away)
	}
	b.click("#to-specimen")
	b.hasValue(`#fields [name="id"]`, "SIM-2A")
	b.click("#to-procedure")
	b.hasValue(`[name="steps.2.ramp.until.slip"]`, "0.25 in")
}

func TestAJogStopsOnLettingGoOnLosingFocusAndOnLosingTheConnection(t *testing.T) {
	b, s := atFrame(t, 1)
	b.click("#jog-enable")
	for _, c := range []struct {
		end    func()
		reason string
	}{
		{func() { b.mouse(released, "#jog-on", 0.5, 0.5) }, "let go"},
		{func() { b.mouse(moved, "#jog-state", 0.5, 0.5) }, "let go"},
		{func() { b.run("dispatchEvent(new Event('blur'))") }, "let go"},
		{func() { s.hanging.Store("/api/test/press") }, "went silent"},
	} {
		b.until("!$('#jog-on').disabled")
		b.mouse(pressed, "#jog-on", 0.5, 0.5)
		await(t, "motion", s.moving)
		b.sees("#jog-state", "MOVING")
		time.Sleep(time.Second) // twice what an unheld jog lasts
		if !s.moving() {
			t.Fatal("it stopped while it was held")
		}
		c.end()
		b.sees("#jog-state", c.reason)
		if s.moving() {
			t.Fatal("it still moves")
		}
		b.mouse(released, "#jog-on", 0.5, 0.5)
	}
}

func TestAPressWhoseEndOvertookItMovesNothing(t *testing.T) {
	s := newSite(t, lab(t), Options{Demo: true, Speed: 20})
	ask(s.handler(), "POST /api/test/press", `{"press": "a", "held": false}`)
	if got := ask(s.handler(), "POST /api/test/start", `{"jog": {"by": "1 in", "press": "a"}}`); got.Code != 409 || s.virtual.Frame.State().Enabled[0] {
		t.Errorf("%d %s", got.Code, got.Body)
	}
}

func TestALoadedFrameOffersUnloadAndContinue(t *testing.T) {
	b, s := atFrame(t, 40)
	b.adjust("limits.load", "60 kip")
	b.start()
	b.sees("#tripped", "TRIPPED: load limit")
	b.until("tones === 1")
	b.sees("#relief", "UNDER LOAD: 60")
	b.until("$('#unload.main').checkVisibility() && $('#continue.main').checkVisibility() && !$('#next.go')")
	b.sees("#results", "Peak load")
	b.picture("tripped")

	b.click("#continue")
	b.sees("#about", "Continue the test of SIM-2A")
	b.adjust("limits.load", "300 kip")
	b.start()
	b.until("$('#load output').textContent > 70")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.sees("#detail", "by the operator")
	b.click("#unload")
	b.confirm()
	b.sees("#results", "Peak load")
	b.hidden("#unload")
	if Must(s.lab.Archive.DB().Run(2)).Continues != 1 || s.virtual.Frame.State().Load > 1.5*units.Kip {
		t.Errorf("the frame is at %v", s.virtual.Frame.State().Load)
	}
	b.click("#next")
	b.click("#to-procedure")
	b.hasValue("#procedure", "tension-splice")
	b.hasValue(`[name="limits.load"]`, "550 kip")
}

func TestAFractureIsSeenAndHeard(t *testing.T) {
	b, _ := atFrame(t, 30)
	b.click("#to-specimen")
	b.run("$('#matrix').selectedIndex = 3; $('#matrix').dispatchEvent(new Event('change'))") // the welded one
	b.adjust("steps.2.ramp.rate", "0.1 in/min")
	b.start()
	b.sees("#detail", "it fractured")
	b.until("tones === 1")
}

func TestAfterACrashItOpensOnTheInterruptedRun(t *testing.T) {
	s := newSite(t, lab(t), Options{Demo: true, Speed: 40})
	b := openBrowser(t)
	ask(s.handler(), "POST /api/test/start", `{"id": "SIM-2A"}`)
	await(t, "a load", func() bool { return s.virtual.Frame.State().Load > 20*units.Kip })
	s.rig.Stop("x")
	await(t, "its end", func() bool { return s.rig.Latest().Concluded })
	db := Must(sql.Open("sqlite3", s.lab.Archive.DB().Path()))
	defer db.Close()
	Must(db.Exec("UPDATE runs SET status = ?, reason = 'the recorder died'", storage.Interrupted)) // as recovery leaves it
	b.open(newSite(t, s.lab, Options{Demo: true, Speed: 40}).URL)
	b.sees("#state", "interrupted")
	b.sees("#heading", "SIM-2A, run 1")
	b.sees("#continue", "Continue")
	b.until("$('#curve').dataset.points > 10")
	b.picture("interrupted")
}

func TestOnATabletTheFindingsComeBeforeStartAndWarningsAfterTheResults(t *testing.T) {
	b, _ := atFrame(t, 40)
	b.do(chromedp.EmulateViewport(820, 1180))
	b.click("#to-specimen")
	b.enter(`#fields [name="bolts.grade"]`, " ")
	b.adjust("limits.load", "20 kip")
	b.click("#to-start")
	b.sees("#findings .warning", "minimum pretension is not known")
	b.until("!$('#start').disabled && $('#findings').getBoundingClientRect().bottom <= $('#start').getBoundingClientRect().top")
	b.inView("#findings")
	b.confirm()
	b.sees("#remarks .warning", "")
	b.run("$('#remarks').append(...Array.from({length: 30}, () => $('#remarks .warning').cloneNode(true)))")
	b.inView("#results")
	b.do(chromedp.EmulateViewport(1366, 768))
	b.inView("#results")
}

func TestAReloadKeepsWhatWasTypedAndANoteStaysWithItsTest(t *testing.T) {
	b, _ := atFrame(t, 10)
	b.adjust("limits.load", "400 kip")
	b.click("#to-specimen")
	b.enter(`#fields [name="id"]`, "typed")
	b.do(chromedp.Reload())
	b.hasValue(`#fields [name="id"]`, "typed")
	b.click("#to-procedure")
	b.hasValue(`[name="limits.load"]`, "400 kip")
	for range 2 {
		b.start()
		b.hasValue("#note-text", "")
		b.enter("#note-text", "half a")
		b.click("#stop")
		b.sees("#links", "Report")
		b.hasValue("#test-story form input", "")
		b.enter("#test-story form input", "half another")
		b.click("#next")
	}
}

func TestADeadSensorOrStationShowsNoNumber(t *testing.T) {
	b := openBrowser(t)
	address, end := serve(t, Options{Demo: true, Speed: 5})
	b.open(address + "#rig")
	b.choose("#unplug", "bridge")
	b.sees("#channels tr.stale", "stale")
	b.click(`nav [href="#test"]`)
	b.sees("#load.stale", "STALE")
	b.sees("#stale", "load_east")
	b.click(`nav [href="#rig"]`)
	b.choose("#unplug", "")
	b.click(`nav [href="#test"]`)
	b.choose("#units", "si")
	b.sees("#load:not(.stale)", "kN")
	end()
	b.sees("#offline", "NO CONNECTION")
	b.sees("#load.stale", "OFFLINE")
}

func TestAChannelIsCalibratedFromTheRigPage(t *testing.T) {
	s := newSite(t, lab(t), Options{Demo: true, Speed: 20})
	path := PutFile(t, t.TempDir(), "rig.yaml", strings.Replace(s.virtual.Rig.Document.Text, "scale: 0.001", "scale: 0.0011", 1))
	s.rig.Close()
	s.rig = Must(s.lab.ServeFile(path, s.virtual.Wiring))
	t.Cleanup(func() { s.rig.Close() })
	b := openBrowser(t)
	b.open(s.URL + "#rig")
	b.hasValue("#channel", "load_east")
	b.click("#calibration summary")
	for i, kips := range []unit.Force{0, 100, 200} {
		s.virtual.Frame.Press(kips*units.Kip, 0)
		b.enter("#reference", fmt.Sprintf("%g kip\n", float64(kips)))
		b.until(fmt.Sprintf("document.querySelectorAll('#points tbody tr').length === %d", i+1))
	}
	b.click("#fit button")
	b.sees("#fitted", "Within ±1 %")
	b.run("scrollTo(0, 0)")
	b.picture("rig")
	b.click("#save-fit")
	b.sees("#fitted", "Saved in")
	b.until("Math.abs(parseFloat($('#channels td + td').textContent) - 200) < 0.3")
	Near(t, "the saved scale", Must(bench.FindChannel(Must(configs.LoadRig(path)), "load_east")).Scale, 0.001, 0.005)
}

func TestStopWorksAfterTheOnlookersLinkAndIsLoudWhenItHangs(t *testing.T) {
	s := newSite(t, lab(t), Options{Demo: true, Speed: 5, Token: "drive", ViewToken: "look"})
	b := openBrowser(t)
	b.open(s.URL + "?token=drive")
	b.do(chromedp.Navigate(s.URL + "?token=look"))
	b.click("#to-start")
	b.sees("#briefing", "0.02 in/min")
	b.confirm()
	b.until("$('#load output').textContent > 5")

	s.hanging.Store("/api/test/stop")
	b.click("#stop")
	b.sees("#stop-failed", "STOP HAS NOT ARRIVED")
	b.picture("stop-hung")
	await(t, "more tries", func() bool { return s.held.Load() >= 4 })
	if dropped := s.dropped.Load(); dropped > 0 {
		t.Errorf("the page gave up %d stops that were under way", dropped)
	}
	s.hanging.Store("")
	b.sees("#detail", "by the operator")
	b.until("$('#stop-failed').hidden")
	b.click(`nav [href="#runs"]`)
	b.sees("#loaded", "UNDER LOAD")
}

func TestEveryRouteIsGuardedAndInTheManual(t *testing.T) {
	server := Must(New(lab(t), Options{Token: "drive", ViewToken: "look"}, &net.TCPAddr{IP: net.IPv4zero}))
	manual := string(Must(os.ReadFile("../../docs/console.md")))
	for pattern := range server.routes() {
		request := strings.NewReplacer("{", "", "}", "").Replace(pattern)
		codes := [3]int{ask(server.handler(), request, "").Code, ask(server.handler(), request, "", "Authorization: Bearer drive", "Origin: https://other.example").Code,
			ask(server.handler(), request, "", "Authorization: Bearer look").Code}
		if codes[0] != 401 || codes[1] != 403 || (codes[2] == 403) != strings.HasPrefix(pattern, "POST") {
			t.Errorf("%s gave %v", pattern, codes)
		}
		named, _, _ := strings.Cut(strings.Replace(pattern, "{run}", "RUN", 1), "{")
		if !strings.Contains(manual, named) {
			t.Errorf("the manual lacks %s", named)
		}
	}
}
