package console

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"net/http"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/sim"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/demo"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

const campaignRuns = 75

// withCampaign gives a lab with 75 runs of so many scans, each of a load and four noisy slip gauges.
func withCampaign(t testing.TB, scans int) testrun.Lab {
	l, random := lab(t), rand.New(rand.NewPCG(1, 2))
	roles := daq.Roles{Load: []string{"load"}, Slip: []string{"a", "b", "c", "d"}}
	layout := storage.Layout{Streams: []storage.Stream{{Name: "d", Timed: true}}}
	for i, name := range roles.Analysed() {
		layout.Channels = append(layout.Channels, storage.Channel{Name: name, Calibration: daq.Calibration{Unit: []string{"kip", "in"}[min(i, 1)], Scale: 1e-6}})
	}
	for run := range campaignRuns {
		samples := storage.Samples{Raw: make([][]float64, len(layout.Channels)), Quality: slices.Repeat([][]daq.Quality{make([]daq.Quality, scans)}, len(layout.Channels))}
		for i := range scans {
			slip := 0.06 * float64(i) / float64(scans)
			samples.Time = append(samples.Time, int64(i)*2e7)
			samples.Raw[0] = append(samples.Raw[0], math.Round(1e6*float64(120+run)*slip/(slip+0.004)+5e3*random.NormFloat64()))
			for gauge := range 4 {
				samples.Raw[1+gauge] = append(samples.Raw[1+gauge], math.Round(1e6*slip+5*random.NormFloat64()))
			}
		}
		specimen := Must(configs.ParseSpecimen(configs.Document{Text: fmt.Sprint("id: S", run)}))
		Must(l.Archive.DB().Import(storage.Run{Kind: "import", Simulated: true, Started: time.Now(), Roles: roles, Specimen: archive.Stored(specimen)}, layout, []storage.Samples{samples}, nil))
	}
	Must(0, l.Archive.Mend())
	return l
}

// tickAll ticks the campaign's runs one by one, as fast as the page takes it.
func (b browser) tickAll() {
	b.Helper()
	b.until(`$('[aria-label="Overlay run 1"]')`)
	b.run(fmt.Sprintf("for (let run = 1; run <= %d; run++) $(`[aria-label='Overlay run ${run}']`).click()", campaignRuns))
}

func TestStopAndTheLiveReadingsPassAnyNumberOfHeldRequests(t *testing.T) {
	s := newSite(t, withCampaign(t, 100), Options{Demo: true, Speed: 5, Token: "drive"})
	first := openBrowser(t)
	first.open(s.URL + "?token=drive")
	first.start()
	first.until("$('#load output').textContent > 5")
	second := first.newTab(s.URL + "#runs")
	first.run("location.hash = '#runs'")

	s.hanging.Store("/api/runs/*/plot")
	first.tickAll()
	second.tickAll()
	await(t, "the plot requests", func() bool { return s.held.Load() >= 2 })
	time.Sleep(time.Second)
	if held := s.held.Load(); held > 2 {
		t.Errorf("two tabs have %d plot requests open", held)
	}

	// Pictures and downloads are not the page's to bound. These take every ordinary connection.
	second.run("for (let i = 0; i < 20; i++) fetch(`/api/runs/1/plot?${i}`).catch(() => {})")
	await(t, "every connection to be taken", func() bool { return s.held.Load() >= 6 })
	readings := s.timesAsked("/api/live")
	await(t, "the live readings", func() bool { return s.timesAsked("/api/live") > readings+10 })
	second.hidden("#offline")
	if !s.moving() {
		t.Fatal("the test has ended too soon")
	}
	second.do(chromedp.KeyEvent(kb.Escape))
	await(t, "the stop", func() bool { return !s.moving() })
	second.sees("#loaded", "UNDER LOAD")
	second.hidden("#stop-failed")
	if reason := Must(s.lab.Archive.DB().Last()).Reason; reason != "by the operator" {
		t.Errorf("the test ended for %q", reason)
	}
}

func TestAnOverlayFetchesEachCurveOnceUntilItsRunChanges(t *testing.T) {
	b, s := atDesk(t, "#runs")
	fetches := func() string {
		return fmt.Sprint(s.timesAsked("/api/runs/1/plot"), s.timesAsked("/api/runs/2/plot"), s.timesAsked("/api/runs/3/plot"))
	}
	for run := 1; run <= 3; run++ {
		b.click(fmt.Sprintf(`[aria-label="Overlay run %d"]`, run))
		b.sees("#overlay", fmt.Sprintf("(run %d)", run))
	}
	if got := fetches(); got != "1 1 1" {
		t.Errorf("the curves were fetched %s times", got)
	}
	ask(s.handler(), "POST /api/runs/2/amend", `{"reason": "x", "set": [{"key": "id", "value": "renamed"}]}`)
	b.click(`nav [href="#import"]`)
	b.click(`nav [href="#runs"]`)
	b.sees("#overlay", "renamed (run 2)")
	if got := fetches(); got != "1 2 1" {
		t.Errorf("after an amendment, the curves had been fetched %s times", got)
	}
}

func TestHeavyRequestsTakeTurnsAndHoldUpNothingAtTheFrame(t *testing.T) {
	s := Must(New(lab(t), Options{}, &net.TCPAddr{IP: net.IPv6loopback}))
	if cores := runtime.GOMAXPROCS(0); cores > 1 && cap(s.desk) >= cores {
		t.Errorf("the desk takes %d of %d cores", cap(s.desk), cores)
	}
	for range cap(s.desk) {
		s.desk <- struct{}{}
	}
	listed := make(chan int)
	go func() { listed <- ask(s.handler(), "GET /api/runs", "").Code }()
	for _, request := range []string{"GET /api/live", "POST /api/test/stop", "GET /api/setup"} {
		if got := ask(s.handler(), request, ""); got.Code != http.StatusOK {
			t.Errorf("%s gave %s", request, got.Body)
		}
	}
	select {
	case <-listed:
		t.Fatal("a heavy request did not wait for its turn")
	case <-time.After(100 * time.Millisecond):
	}
	<-s.desk
	if status := <-listed; status != http.StatusOK {
		t.Errorf("in its turn it gave %d", status)
	}
}

func TestTheLanesKeyServesOnlyForTheLane(t *testing.T) {
	h := Must(New(lab(t), Options{Token: "drive", ViewToken: "look"}, &net.TCPAddr{IP: net.IPv6loopback})).handler()
	for token, want := range map[string]string{"drive": "[200 200 401 401]", "look": "[200 403 401 401]"} {
		var setup setupAnswer
		Must(0, json.Unmarshal(ask(h, "GET /api/setup", "", "Authorization: Bearer "+token).Body.Bytes(), &setup))
		var got []int
		for _, request := range []string{"GET /api/live", "POST /api/test/stop", "POST /api/test/start", "GET /api/runs"} {
			got = append(got, ask(h, request, "", "Authorization: Bearer "+setup.LaneKey).Code)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("the key of %q gave %v", token, got)
		}
	}
}

func TestThePageSaysWhenAStopCouldNotBeMeasuredOrAReportWritten(t *testing.T) {
	l := lab(t)
	PutFile(t, filepath.Dir(l.Archive.DB().Path()), "reports", "a file in the folder's place")
	s := newSite(t, l, Options{Demo: true, Speed: 5})
	// With slack grips and no stroke channel, nothing shows whether the rams move.
	s.virtual = demo.NewVirtualRig(demo.Specimens(false)[0].Truth, 1, 20, 5)
	s.virtual.Frame.Rebuild(sim.Build{Slack: units.Inch})
	noStroke := regexp.MustCompile(` +stroke: stroke_\w+\n`).ReplaceAllString(s.virtual.Rig.Document.Text, "")
	s.rig = Must(l.ServeVirtual(Must(configs.ParseRig(configs.Document{Text: noStroke})), s.virtual.Wiring, s.virtual.Fit))
	t.Cleanup(s.rig.Close)
	b := openBrowser(t)
	b.open(s.URL)
	b.start()
	await(t, "motion", s.moving)
	b.hidden("#stop-unmeasured")
	b.click("#stop")
	b.sees("#stop-unmeasured", "Look at the frame")
	b.sees("#results", "the report of run 1 could not be written")
	b.picture("stop-unmeasured")
}

// watchedRig is the virtual rig, and notes when each drive is told to stop.
type watchedRig struct {
	*sim.Rig
	stops chan time.Time
}

func (w watchedRig) Write(id byte, address int, words []uint16) sim.Exception {
	const velocity = 0
	if address == velocity && !slices.ContainsFunc(words, func(word uint16) bool { return word != 0 }) {
		select {
		case w.stops <- time.Now():
		default:
		}
	}
	return w.Rig.Write(id, address, words)
}

// BenchmarkStopKey gives the time from the Esc key to the zero velocity of the second of two drives, on Modbus TCP.
// Meanwhile two tabs overlay 75 runs of 15 minutes at 50 Hz, and in every other try all those runs are being reprocessed.
func BenchmarkStopKey(b *testing.B) {
	const tries, drives = 20, 2
	clock, trial := daq.SystemClock(), demo.Specimens(false)[0]
	rig := watchedRig{sim.New(clock, trial.Truth, 1, 1), make(chan time.Time, drives)}
	device := sim.NewServer(clock, rig)
	listen := func(protocol string) string {
		listener := Must(net.Listen("tcp", "127.0.0.1:0"))
		var serving sync.WaitGroup
		serving.Go(func() { device.Listen(listener, protocol, nil) })
		b.Cleanup(func() { _ = listener.Close(); serving.Wait() })
		return listener.Addr().String()
	}
	dir := b.TempDir()
	procedure := PutFile(b, dir, "procedure.yaml", "steps: [{ramp: {rate: 0.02 in/min, until: {slip: 0.25 in}}}]\nlimits: {load: 550 kip}")
	rigFile := PutFile(b, dir, "rig.yaml", sim.RigFile(sim.Wiring{Gateway: listen(daq.ModbusRTUOverTCP), Address: listen(daq.ModbusTCP), Rate: 50, Timeout: time.Second}))
	s := newSite(b, withCampaign(b, 45_000), Options{Rig: rigFile, Procedures: []string{procedure}})
	first := openBrowser(b)
	first.open(s.URL)
	tabs := []browser{first, first.newTab(s.URL)}
	random := rand.New(rand.NewPCG(3, 4))
	for b.Loop() {
		var latencies []time.Duration
		for try := range tries {
			for _, tab := range tabs { // afresh, with no curve kept
				tab.do(chromedp.Navigate(fmt.Sprintf("%s?try=%d#runs", s.URL, try)))
			}
			if started := ask(s.handler(), "POST /api/test/start", `{"specimen": {"id": "x"}}`); started.Code != http.StatusOK {
				b.Fatal(started.Body)
			}
			await(b, "motion", func() bool { return rig.State().Velocity[1] > 0 })
			for _, tab := range tabs {
				tab.tickAll()
			}
			var reprocessing sync.WaitGroup
			time.Sleep(time.Duration(random.IntN(3000)) * time.Millisecond)
			if try%2 == 1 {
				reprocessing.Go(func() { ask(s.handler(), "POST /api/reprocess", "") })
				time.Sleep(100 * time.Millisecond)
			}
			for len(rig.stops) > 0 {
				<-rig.stops
			}
			pressed := time.Now()
			tabs[1].do(chromedp.KeyEvent(kb.Escape))
			<-rig.stops
			latencies = append(latencies, (<-rig.stops).Sub(pressed))
			reprocessing.Wait()
			await(b, "the results", func() bool { return s.rig.Latest().Concluded })
			if reason := Must(s.lab.Archive.DB().Last()).Reason; reason != "by the operator" {
				b.Fatalf("the test ended for %q", reason)
			}
		}
		slices.Sort(latencies)
		b.ReportMetric(1000*latencies[tries/2].Seconds(), "ms-median")
		b.ReportMetric(1000*latencies[tries-1].Seconds(), "ms-worst")
	}
}
