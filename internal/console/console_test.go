package console

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/report"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func lab(t testing.TB) testrun.Lab {
	a, u := Must(archive.Create(filepath.Join(t.TempDir(), "sliprig.db"))), view.Units{System: units.US}
	t.Cleanup(func() { _ = a.Close() })
	return testrun.Lab{Archive: a, Reports: report.NewFolder(a, u), Units: u}
}

// serve runs a console on loopback, and gives its address and the way to end it.
func serve(t *testing.T, o Options) (address string, end func()) {
	listener := Must(net.Listen("tcp", "127.0.0.1:0"))
	server := Must(New(lab(t), o, listener.Addr()))
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(ctx, listener) })
	end = func() {
		cancel()
		serving.Wait()
	}
	t.Cleanup(end)
	address, _ = server.Links()
	return address, end
}

// ask passes a request straight to a console's handler; nothing goes on a network.
func ask(h http.Handler, request, body string, headers ...string) *httptest.ResponseRecorder {
	method, target, _ := strings.Cut(request, " ")
	r, w := httptest.NewRequest(method, "http://localhost:8080"+target, strings.NewReader(body)), httptest.NewRecorder()
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if r.Header.Set(name, value); name == "Host" {
			r.Host = value
		}
	}
	h.ServeHTTP(w, r)
	return w
}

func TestGuards(t *testing.T) {
	local := Must(New(lab(t), Options{}, &net.TCPAddr{IP: net.IPv6loopback})).handler()
	open := Must(New(lab(t), Options{Token: "drive", ViewToken: "look", Hosts: []string{"lab.example"}}, &net.TCPAddr{IP: net.IPv4zero})).handler()
	const stop = "POST /api/test/stop"
	for _, c := range []struct {
		console http.Handler
		request string
		headers []string
		want    int
	}{
		{local, stop, nil, 200},
		{local, stop, []string{"Origin: http://localhost:8080"}, 200},
		{local, stop, []string{"Origin: http://localhost:9999"}, 403},
		{local, stop, []string{"Origin: null"}, 403},
		{local, "POST /api/no-such-route", []string{"Origin: https://other.example"}, 403},
		{local, "GET /api/runs", []string{"Sec-Fetch-Site: cross-site"}, 403},
		{local, "GET /", []string{"Sec-Fetch-Site: cross-site"}, 200},
		{local, "GET /api/runs", []string{"Host: other.example:8080", "Origin: http://other.example:8080"}, 403},
		{local, "GET /api/test/stop", nil, 404},
		{local, "POST /api/test/start", nil, 409},
		{open, "GET /api/runs", nil, 401},
		{open, "GET /?token=wrong", nil, 401},
		{open, "GET /?token=look", nil, 303},
		{open, "GET /api/runs", []string{"Cookie: sliprig-token=look", "Host: lab.example"}, 200},
		{open, stop, []string{"Cookie: sliprig-token=look"}, 403},
		{open, stop, []string{"Cookie: sliprig-token-view-0=look; sliprig-token-9=other; sliprig-token-0=drive"}, 200},
		{open, stop, []string{"Authorization: Bearer drive"}, 200},
		{open, stop, []string{"Authorization: Bearer drive", "Origin: https://other.example"}, 403},
		{open, stop, []string{"Host: other.example"}, 403},
	} {
		if got := ask(c.console, c.request, "", c.headers...); got.Code != c.want {
			t.Errorf("%s with %v: %d %s, want %d", c.request, c.headers, got.Code, got.Body, c.want)
		}
	}
	if link, _ := Must(New(lab(t), Options{}, &net.TCPAddr{IP: net.IPv4zero})).Links(); len(link) < strings.Index(link, "?token=")+20 || !strings.Contains(link, "?token=") {
		t.Errorf("off loopback with no token given, the link is %s", link)
	}
}

func TestUploadsAndRoutesForScripts(t *testing.T) {
	h := Must(New(lab(t), Options{}, &net.TCPAddr{IP: net.IPv6loopback})).handler()
	big, w := httptest.NewRequest("POST", "http://localhost/api/import", io.MultiReader()), httptest.NewRecorder()
	big.ContentLength = maxUpload + 1
	if h.ServeHTTP(w, big); w.Code != http.StatusRequestEntityTooLarge {
		t.Errorf("an oversized upload gave %d", w.Code)
	}
	const curve = "0,0\n0.01,80\n0.02,100\n0.03,105\n"
	for _, c := range [][3]string{
		{"GET /api/runs", "", "[]"},
		{"POST /api/import?name=../a.csv", curve, "has no unit; give “load unit”"},
		{"POST /api/import?name=../a.csv&slip=1&load=2&slip-unit=in&load-unit=kip", curve, `"specimen":"a"`},
		{"POST /api/runs/a/amend", `{"exclude": true}`, "needs a reason"},
		{"POST /api/runs/a/reprocess?units=si", `{"slip_limit": "0.01 in"}`, `"after":{"value":355.857`},
		{"GET /api/runs/1/curve?from=0.021&to=0.022", "", "[[0.02,100],[0.03,105]]"},
		{"GET /api/runs/1/export.csv", "", "column 2 (kip)"},
		{"GET /api/runs/1/report.pdf", "", "%PDF"},
		{"GET /api/runs/2", "", "no such run"},
		{"GET /api/runs?q=nothing", "", "[]"},
		{"POST /api/predict", `{"specimen": {"id": "x", "bolts.diameter": "3/4"}}`, `"fields":{"bolts.diameter":"3/4 has no unit`},
	} {
		if got := ask(h, c[0], c[1]); !strings.Contains(got.Body.String(), c[2]) {
			t.Errorf("%s: %d %.300s, want %s", c[0], got.Code, got.Body, c[2])
		}
	}
}

func TestEndingTheConsoleStopsItsTest(t *testing.T) {
	s := lab(t)
	server := Must(New(s, Options{Demo: true, Speed: 20}, &net.TCPAddr{IP: net.IPv6loopback}))
	h := server.handler()
	if got := ask(h, "POST /api/test/start", `{"id": "SIM-2A", "procedure": "/etc/other.yaml"}`); got.Code != 400 {
		t.Errorf("a procedure that was not offered gave %d", got.Code)
	}
	var started struct{ Run int64 }
	if err := json.Unmarshal(ask(h, "POST /api/test/start", `{"id": "SIM-2A"}`).Body.Bytes(), &started); err != nil || started.Run != 1 {
		t.Fatal(started, err)
	}
	for _, request := range []string{"POST /api/test/start", "POST /api/rig/zero"} {
		if got := ask(h, request, map[bool]string{true: `{"id": "SIM-2A"}`}[strings.HasSuffix(request, "start")]); got.Code != 409 {
			t.Errorf("during a test, %s gave %d", request, got.Code)
		}
	}
	server.rig.Close()
	if run := Must(s.Archive.DB().Run(1)); run.Status != "stopped" || !strings.Contains(run.Reason, "shut down") {
		t.Errorf("the run is %+v", run)
	}
}
