// Package console serves the operator console: an embedded page, and the JSON
// routes that it and scripts use. It holds no logic of its own; it calls what the commands do.
package console

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/demo"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

//go:embed web
var web embed.FS

// setTypes overrules Windows' registry, where some programs leave types that browsers refuse.
func setTypes() {
	for ending, kind := range map[string]string{".js": "text/javascript", ".css": "text/css", ".html": "text/html"} {
		_ = mime.AddExtensionType(ending, kind) // they are well formed
	}
}

// Options are what a console is started with.
type Options struct {
	Demo       bool
	Speed      float64 // of the demo's clock
	Rig        string  // with neither this nor Demo, there are only the stored runs
	Procedures []string
	Matrix     string
	Settings   archive.SettingsOverride

	Token, ViewToken string
	Hosts            []string
}

// Server is the console.
type Server struct {
	lab     testrun.Lab
	options Options
	guard   guard
	desk    desk
	rig     *testrun.RigServer // nil with no rig
	virtual *demo.VirtualRig   // nil but in a demo
}

// New makes a console for a listener's address, and connects its rig.
func New(lab testrun.Lab, o Options, address net.Addr) (*Server, error) {
	setTypes()
	server := &Server{lab: lab, options: o, desk: newDesk()}
	var err error
	server.guard, err = newGuard(o, address)
	if err != nil {
		return nil, err
	}
	for _, name := range o.Procedures { // a mistake is better found now than with a specimen in the frame
		if _, err := configs.LoadProcedure(name); err != nil {
			return nil, err
		}
	}
	if _, err := server.matrix(); err != nil {
		return nil, err
	}
	if o.Demo {
		const rate = 20 // Hz
		v := demo.NewVirtualRig(demo.Specimens(false)[0].Truth, 1, rate, o.Speed)
		server.virtual = v
		server.rig, err = lab.ServeVirtual(v.Rig, v.Wiring, v.Fit)
	} else if o.Rig != "" {
		server.rig, err = lab.ServeFile(o.Rig, bench.RealWiring())
	}
	return server, err
}

// Serve serves until ctx ends, and then stops any test and waits for its results.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute}
	defer context.AfterFunc(ctx, func() {
		defer failsafe.Guard()
		_ = server.Close()
	})()
	var catchingUp sync.WaitGroup
	defer catchingUp.Wait()
	if !s.lab.Archive.ReadOnly() {
		catchingUp.Go(func() {
			defer failsafe.Guard()
			_ = s.lab.CatchUp() // the next change tries again, and reports any failure
		})
	}
	err := server.Serve(listener)
	if s.rig != nil {
		s.rig.Close()
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// call is one request, with the lab in the units that it asks for.
type call struct {
	*http.Request
	w http.ResponseWriter
	testrun.Lab
	warnings []view.Warning // about the name of its run
}

// route answers with JSON, unless it has written its own answer and returns nil.
type route func(call) (any, error)

func (s *Server) routes() map[string]route {
	all := s.frameRoutes()
	for pattern, r := range s.deskRoutes() {
		all[pattern] = s.desk.inTurn(r)
	}
	return all
}

// frameRoutes serve the operator at the frame. They never wait for the desk.
func (s *Server) frameRoutes() map[string]route {
	return map[string]route{
		"GET /api/setup":     s.setup,
		"GET /api/live":      s.live,
		"GET /api/procedure": s.procedure,

		"POST /api/test/check":  s.onRig(s.check),
		"POST /api/test/start":  s.onRig(s.start),
		"POST /api/test/press":  s.onRig(s.press),
		"POST /api/test/stop":   s.stop,
		"POST /api/test/hold":   s.onTest((*testrun.Run).Hold),
		"POST /api/test/resume": s.onTest((*testrun.Run).Resume),
		"POST /api/test/note":   s.note,

		"POST /api/rig/zero":      s.onRig(s.zero),
		"POST /api/rig/shunt":     s.onRig(s.shunt),
		"POST /api/rig/measure":   s.onRig(s.measure),
		"POST /api/rig/calibrate": s.onRig(s.calibrate),
		"POST /api/rig/unplug":    s.onRig(s.unplug),
	}
}

func (s *Server) deskRoutes() map[string]route {
	return map[string]route{
		"POST /api/predict": s.predict,

		"GET /api/runs":                     runs,
		"GET /api/runs/{run}":               onRun(show),
		"GET /api/runs/{run}/curve":         onRun(curve),
		"GET /api/runs/{run}/plot":          onRun(plot),
		"GET /api/runs/{run}/photos/{note}": onRun(photo),
		"GET /api/runs/{run}/{file}":        onRun(download),
		"POST /api/runs/{run}/amend":        onRun(amend),
		"POST /api/runs/{run}/reprocess":    onRun(reprocess),
		"POST /api/runs/{run}/note":         onRun(addNote),
		"POST /api/runs/{run}/photo":        onRun(addPhoto),
		"POST /api/runs/{run}/sign":         onRun(sign),

		"POST /api/import":         s.withUpload(s.importFile),
		"POST /api/import/preview": s.withUpload(s.preview),
		"POST /api/reprocess":      reprocessAll,
		"GET /api/campaign":        showCampaign,
		"GET /api/campaign/charts": charts,
		"GET /api/campaign/{file}": downloadCampaign,
		"GET /api/qualify":         qualify,
		"GET /api/qualify/{file}":  downloadSummary,
	}
}

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	pages, _ := fs.Sub(web, "web") // it is embedded
	mux.Handle("GET /", http.FileServerFS(pages))
	for pattern, r := range s.routes() {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) {
			var answer any
			err := failsafe.Catch(func() (err error) {
				answer, err = r(call{Request: req, w: w, Lab: s.labFor(req.URL.Query())})
				return err
			})
			if errors.Is(err, errBrokenOff) {
				panic(http.ErrAbortHandler) // this is how net/http is told to cut the connection
			}
			if err != nil {
				fail(w, statusOf(err), err)
			} else if answer != nil {
				reply(w, http.StatusOK, answer)
			}
		})
	}
	return s.guard.around(mux)
}

// labFor gives the lab in the units, and for the operator, that a query names.
func (s *Server) labFor(q url.Values) testrun.Lab {
	lab := s.lab
	if system, err := units.ParseSystem(q.Get("units")); err == nil {
		lab.Units.System = system
	}
	if name := strings.Fields(strings.ToValidUTF8(q.Get("operator"), "?")); len(name) > 0 {
		lab.Archive = lab.Archive.As(fmt.Sprintf("%.100s", strings.Join(name, " ")))
	}
	return lab
}

// conflict is a command that the state of the rig does not allow.
type conflict struct {
	error
	findings bench.Findings
}

func statusOf(err error) int {
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	_, conflicting := errors.AsType[conflict](err)
	switch {
	case tooLarge:
		return http.StatusRequestEntityTooLarge
	case errors.Is(err, storage.ErrNotFound):
		return http.StatusNotFound
	case view.IsBadInput(err):
		return http.StatusBadRequest
	case conflicting || errors.Is(err, archive.ErrReadOnly) || errors.Is(err, storage.ErrReadOnly):
		return http.StatusConflict
	}
	return http.StatusInternalServerError
}

func (c conflict) Unwrap() error { return c.error }

func fail(w http.ResponseWriter, status int, err error) {
	answer := failure{Error: err.Error(), Fields: map[string]string{}}
	if doubt, ok := errors.AsType[*labfile.Error](err); ok {
		answer.Error = doubt.ForForm().Error()
	}
	for _, mistake := range slices.Backward(configs.Mistakes(err)) {
		if mistake.Key != "" {
			answer.Fields[mistake.Key] = mistake.Problem
		}
	}
	if c, ok := errors.AsType[conflict](err); ok {
		answer.Findings = c.findings
	}
	reply(w, status, answer)
}

func reply(w http.ResponseWriter, status int, answer any) {
	data, err := json.Marshal(answer)
	if err != nil {
		status, data = http.StatusInternalServerError, []byte(`{"error": "the answer could not be encoded"}`)
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(data) // a viewer that has gone needs no answer
}

// body reads a JSON request. An empty one is an empty object.
func (c call) body(into any) error {
	in := json.NewDecoder(http.MaxBytesReader(c.w, c.Body, 1<<20))
	in.DisallowUnknownFields()
	if err := in.Decode(into); err != nil && !errors.Is(err, io.EOF) {
		return errors.Join(configs.Errorf("the request is not the JSON that this route takes"), err)
	}
	return nil
}

// withTables adds the tables that the page shows, when it asks with ?tables.
func (c call) withTables(data any, tables func() []view.Table) any {
	if !c.URL.Query().Has("tables") {
		return data
	}
	return tabled{data, view.Filled(tables()...)}
}
