//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/sliprig/sliprig/configs"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/transfer"
)

type program func(dir string, args ...string) *exec.Cmd

// released gives the program of a released commit, which .ci/promises builds.
func released(t *testing.T, commit string) program {
	folder := os.Getenv("SLIPRIG_RELEASED")
	Need(t, folder != "", "SLIPRIG_RELEASED, the folder of the released programs")
	return func(dir string, args ...string) *exec.Cmd {
		cmd := sliprig(dir, args...)
		cmd.Path = filepath.Join(folder, commit, "sliprig")
		return cmd
	}
}

// The released commits, by the format that they write.
const format1, format2 = "f6f3387", "217baff"

func forEachRelease(t *testing.T, test func(*testing.T, program)) {
	for _, commit := range []string{format1, format2} {
		t.Run(commit, func(t *testing.T) { test(t, released(t, commit)) })
	}
}

func TestEveryReleasedCommandAndFlagIsStillThere(t *testing.T) { forEachRelease(t, checkFlags) }

func checkFlags(t *testing.T, old program) {
	root := (&app{}).root()
	commands := regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`).FindAllStringSubmatch(string(output(t, old("", "--help"))), -1)
	flag := regexp.MustCompile(`(?m)^ +(?:-\w, )?--([a-z-]+)( \S+)?  `)
	seen := 0
	for _, command := range commands {
		if command[1] == "help" {
			continue
		}
		c, _, err := root.Find(command[1:])
		if err != nil {
			t.Fatal(err)
		}
		c.InitDefaultHelpFlag()
		for _, m := range flag.FindAllStringSubmatch(string(output(t, old("", command[1], "--help"))), -1) {
			seen++
			if f := c.Flag(m[1]); f == nil || (f.NoOptDefVal == "") != (m[2] != "") {
				t.Errorf("%s --%s is gone, or takes a value where it took none", command[1], m[1])
			}
		}
	}
	if len(commands) < 20 || seen < 200 {
		t.Errorf("only %d commands and %d flags were found in the help", len(commands), seen)
	}
}

// shape lists the paths in some JSON, each with its type.
func shape(path string, v any, into map[string]bool) {
	into[fmt.Sprintf("%s %T", path, v)] = true
	switch v := v.(type) {
	case map[string]any:
		for key, item := range v {
			shape(path+"."+key, item, into)
		}
	case []any:
		for _, item := range v {
			shape(path+"[]", item, into)
		}
	}
}

func keepsItsShape(t *testing.T, what string, old, now []byte) {
	t.Helper()
	was, is := map[string]bool{}, map[string]bool{}
	shape("", decode[any](old), was)
	shape("", decode[any](now), is)
	for path := range was {
		if !is[path] && !strings.Contains(path, "warnings[]") { // a warning may have been mended
			t.Errorf("%s no longer gives %s", what, path)
		}
	}
}

// releasedLab makes two like folders, with the released starter files and demo database.
func releasedLab(t *testing.T, old program) (forOld, forNew string) {
	forOld, forNew = t.TempDir(), t.TempDir()
	PutFile(t, forOld, "2A.csv", "Time (s),Load (kip),Slip (in)\n0,0,0\n1,51,0.001\n2,102,0.002\n3,153,0.003\n4,120,0.1\n5,160,0.2\n")
	output(t, old(forOld, "init", "."))
	output(t, old(forOld, "demo", "--dir", "."))
	Must(0, os.CopyFS(forNew, os.DirFS(forOld)))
	return forOld, forNew
}

func TestTheReleasedFilesDatabaseAndJSONStillServe(t *testing.T) { forEachRelease(t, checkFiles) }

func checkFiles(t *testing.T, old program) {
	forOld, forNew := releasedLab(t, old)
	for _, path := range append(Must(filepath.Glob(forNew+"/procedures/*")), forNew+"/procedure.yaml") {
		Must(configs.LoadProcedure(path))
	}
	Must(configs.LoadRig(forNew + "/rig.yaml"))
	Must(transfer.ReadMatrix(forNew + "/matrix.csv"))

	// What was stored comes back, value for value and sample for sample.
	type stored struct {
		Digest, Specimen, Status, Results, Predictions any
		Events                                         []struct{ Time, Kind, Message any }
	}
	for _, args := range []string{"show 1", "show 2", "show 3", "show SIM-13A"} {
		args := strings.Fields(args + " --json")
		if was, is := decode[stored](output(t, old(forOld, args...))), decode[stored](output(t, sliprig(forNew, args...))); !reflect.DeepEqual(was, is) {
			t.Errorf("%v gave %v, and now %v", args, was.Results, is.Results)
		}
	}
	output(t, old(forOld, "export", "2", "--long", "--out", "long.csv"))
	output(t, sliprig(forNew, "export", "2", "--long", "--out", "long.csv"))
	if !bytes.Equal(Must(os.ReadFile(forOld+"/long.csv")), Must(os.ReadFile(forNew+"/long.csv"))) {
		t.Error("the samples differ")
	}

	commands := []string{"version", "init more", "runs", "show 4", "campaign --curves", "verify", "predict specimen.yaml", "analyze 2A.csv --specimen specimen.yaml",
		"import 2A.csv --matrix matrix.csv", "amend 2A --set bolts.count=6 --reason x", "reprocess 5 --slip-limit 0.002in", "report 1 --out r.html", "backup b.db",
		"calibrate load_east --point 0=0kip --point 100000=100kip --point 200010=200kip --uncertainty 0.1%"}
	if old(forOld, "sign", "--help").Run() == nil { // the first release had none of these
		commands = append(commands, "note 1 --failure slip --text x", "sign 1", "show 1", "runs", "amend 2A --set group=G --reason x", "qualify G", "export --campaign --out c.csv")
	}
	for _, args := range commands {
		args := strings.Fields(args + " --json")
		keepsItsShape(t, fmt.Sprint(args), output(t, old(forOld, args...)), output(t, sliprig(forNew, args...)))
	}
}

func TestTheReleasedRoutesStillAnswer(t *testing.T) {
	t.Parallel() // it mostly waits for the rig
	forEachRelease(t, checkRoutes)
}

func checkRoutes(t *testing.T, release program) {
	t.Parallel()
	serve := func(cmd *exec.Cmd) string {
		out := Must(cmd.StdoutPipe())
		begin(t, cmd)
		var links struct{ URL string }
		Must(0, json.NewDecoder(out).Decode(&links))
		return links.URL + "api/"
	}
	args := strings.Fields("serve --demo --speed 100 --json --listen 127.0.0.1:0")
	old, now := serve(release(t.TempDir(), args...)), serve(sliprig(t.TempDir(), args...))
	ask := func(base, request string) (int, []byte) {
		parts := append(strings.SplitN(request, " ", 3), "")
		response, err := http.DefaultClient.Do(Must(http.NewRequest(parts[0], base+parts[1], strings.NewReader(parts[2]))))
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		return response.StatusCode, Must(io.ReadAll(response.Body))
	}
	const specimen = ` {"id": "SIM-2A"}`
	requests := []string{"GET setup", "POST predict?tables" + specimen, `POST predict {"specimen": {"id": "x", "bolts.diameter": "3"}}`, "POST rig/zero",
		`POST rig/shunt {"channel": "ac1"}`, `POST rig/shunt {"channel": "ac1", "in": true}`, "POST rig/unplug", "POST test/check" + specimen, "POST test/start" + specimen,
		`POST test/note {"text": "x"}`, "wait", "POST test/stop", "GET live", "GET runs?tables", "GET runs/1?tables", "GET runs/1/curve", "GET runs/9",
		"POST import?name=a.csv Load (kN),Slip (mm)\n0,0\n400,0.2\n600,0.6\n650,3\n", `POST runs/2/amend {"reason": "x", "exclude": true}`, "POST runs/2/reprocess", "GET campaign?tables", "POST test/hold"}
	if status, _ := ask(old, "GET procedure"); status == http.StatusOK { // the first release had none of these
		requests = append(requests, `POST runs/1/note?tables {"text": "x"}`, "POST runs/1/sign?tables", "GET runs/1/plot", "GET campaign/charts", "GET qualify?tables&simulated&group=2x2+Class+A",
			`POST test/check {"jog": {"by": "0.1 in"}}`, "POST import/preview?tables&name=b.csv Load (kN),Slip (mm)\n0,0\n400,0.2\n600,0.6\n650,3\n", "GET setup")
	}
	for _, request := range requests {
		if request == "wait" {
			for _, base := range []string{old, now} {
				await(t, "the results", func() bool { _, live := ask(base, "GET live"); return bytes.Contains(live, []byte(`"concluded":true`)) })
			}
			continue
		}
		status, was := ask(old, request)
		got, is := ask(now, request)
		if got != status {
			t.Errorf("%s gave %d, and now %d %s", request, status, got, is)
		}
		keepsItsShape(t, request, was, is)
	}
}
