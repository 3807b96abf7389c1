package console

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/testrun"
)

type browser struct {
	testing.TB
	ctx context.Context
}

func openBrowser(t testing.TB) browser {
	if testing.Short() {
		t.Skip("it needs a browser, and real time")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(Program(t, "chromium")), chromedp.WindowSize(1366, 900),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, expire := context.WithTimeout(context.Background(), 4*time.Minute)
	ctx, kill := chromedp.NewExecAllocator(ctx, options...)
	ctx, quit := chromedp.NewContext(ctx)
	t.Cleanup(func() { quit(); kill(); expire() })
	b := browser{t, ctx}
	b.do(chromedp.Navigate("about:blank"))
	Must(0, chromedp.Listen(ctx, func(event any) {
		if thrown, ok := event.(*runtime.EventExceptionThrown); ok && thrown.ExceptionDetails.URL != "" && ctx.Err() == nil {
			t.Errorf("the page threw %v", thrown.ExceptionDetails)
		}
	}))
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func (b browser) text(expression string) string {
	return Must(chromedp.Run(b.ctx, chromedp.Evaluate[string](expression)))
}

// until waits for a JavaScript condition, in which $ finds an element.
func (b browser) until(condition string) {
	b.Helper()
	for end := time.Now().Add(40 * time.Second); ; time.Sleep(50 * time.Millisecond) {
		// It may throw while the page is loading.
		if met, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("(($) => !!("+condition+"))((s) => document.querySelector(s))")); met {
			return
		}
		if time.Now().After(end) {
			b.Fatalf("never true: %s\n%s", condition, b.text("document.body.innerText"))
		}
	}
}

func (b browser) sees(selector, text string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q)?.checkVisibility() && $(%[1]q).textContent.includes(%q)", selector, text))
}

func (b browser) click(selector string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q)?.checkVisibility() && !$(%[1]q).disabled", selector))
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b browser) enter(selector, text string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q).checkVisibility() && ($(%[1]q).value = '', true)", selector))
	b.do(chromedp.SendKeys(chromedp.CSS(selector), text))
}

func (b browser) choose(selector, value string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q).checkVisibility()", selector))
	b.until(fmt.Sprintf("(e => (e.value = %q, e.value === %[1]q && ['input', 'change'].every(type => e.dispatchEvent(new Event(type, {bubbles: true})))))($(%q))", value, selector))
}

// run runs JavaScript, in which $ finds an element.
func (b browser) run(statements string) {
	b.Helper()
	b.until("(() => { " + statements + "; return true })()")
}

// open loads a page as the operator "tester", and counts the tones that it plays.
func (b browser) open(address string) {
	b.Helper()
	const spy = `localStorage.setItem("operator", "tester"); window.tones = 0;
		const play = OscillatorNode.prototype.start; OscillatorNode.prototype.start = function () { tones++; play.call(this) }`
	b.do(chromedp.EmulateViewport(1366, 768))
	Must(chromedp.Call(b.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: spy}))
	b.do(chromedp.Navigate(address))
}

func (b browser) hidden(selector string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q) && !$(%[1]q).checkVisibility()", selector))
}

func (b browser) hasValue(selector, value string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q)?.value === %q", selector, value))
}

// inView waits until an element lies wholly on the screen, below the header.
func (b browser) inView(selector string) {
	b.Helper()
	b.until(fmt.Sprintf("(r => r.height && r.top >= $('header').offsetHeight && r.bottom <= innerHeight)($(%q).getBoundingClientRect())", selector))
}

// mouse presses, moves or releases it over an element, at shares of its width and height.
func (b browser) mouse(what input.DispatchMouseEventType, selector string, across, down float64) {
	b.Helper()
	at := Must(chromedp.Run(b.ctx, chromedp.Evaluate[[]float64](fmt.Sprintf(
		"(r => [r.left + %g * r.width, r.top + %g * r.height])(document.querySelector(%q).getBoundingClientRect())", across, down, selector))))
	b.do(chromedp.MouseEvent(what, at[0], at[1], chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

const pressed, moved, released = "mousePressed", "mouseMoved", "mouseReleased"

func (b browser) upload(selector string, paths ...string) {
	b.Helper()
	b.until(fmt.Sprintf("$(%q).closest('label').checkVisibility()", selector)) // the page listens by then
	b.do(chromedp.SetUploadFiles(chromedp.CSS(selector), paths))
}

func (b browser) start() {
	b.Helper()
	b.click("#to-start")
	b.confirm()
}

func (b browser) confirm() {
	b.Helper()
	b.sees("#findings", "The checks passed")
	b.click("#start")
	b.until("$('#page-test.running')")
}

func (b browser) scheme(scheme string) {
	Must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}))
}

// picture saves screenshots in the folder SLIPRIG_SCREENSHOTS, if that is set.
func (b browser) picture(name string) {
	dir := os.Getenv("SLIPRIG_SCREENSHOTS")
	if dir == "" {
		return
	}
	for _, size := range [][2]int64{{820, 1180}, {1366, 768}} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		for _, scheme := range []string{"dark", "light"} {
			b.scheme(scheme)
			b.do(chromedp.Sleep(300 * time.Millisecond))
			png := Must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot()))
			Must(0, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d-%s.png", name, size[0], scheme)), png, 0o600))
		}
	}
}

// site is a console whose requests can be held up, as by a network that fails.
type site struct {
	*Server
	URL     string
	hanging atomic.Value // the pattern of the paths that get no answer
	held    atomic.Int64 // how many such requests are open
	dropped atomic.Int64 // and how many the browser has given up

	mu    sync.Mutex
	asked map[string]int // by path
}

func newSite(t testing.TB, l testrun.Lab, o Options) *site {
	s := &site{Server: Must(New(l, o, &net.TCPAddr{IP: net.IPv6loopback})), asked: map[string]int{}}
	if s.rig != nil {
		t.Cleanup(s.rig.Close)
	}
	h := s.handler()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.asked[r.URL.Path]++
		s.mu.Unlock()
		pattern, _ := s.hanging.Load().(string)
		if Must(path.Match(pattern, r.URL.Path)) {
			_, _ = io.Copy(io.Discard, r.Body)
			s.held.Add(1)
			<-r.Context().Done()
			s.held.Add(-1)
			s.dropped.Add(1)
			return
		}
		h.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	s.URL = server.URL + "/"
	return s
}

func (s *site) timesAsked(path string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.asked[path]
}

// newTab opens another tab of the same browser.
func (b browser) newTab(address string) browser {
	ctx, closeTab := chromedp.NewContext(b.ctx)
	b.Cleanup(closeTab)
	tab := browser{b.TB, ctx}
	tab.open(address)
	return tab
}

func fetch(t *testing.T, address string) (name, body string) {
	response, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.Header.Get("Content-Disposition"), string(Must(io.ReadAll(response.Body)))
}
