//go:build linux

package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	. "github.com/sliprig/sliprig/internal/testenv"
)

// walk is the section of the manual that takes a new rig to a test.
var walk = regexp.MustCompile(`(?s)### From a new rig to a test.*?\n\nTo rehearse`)

// person reads a command's messages as they come, and acts on each cue once for each time that it is said.
type person struct {
	said  bytes.Buffer
	cues  [][2]string // what is said, and the name of what is done
	acted map[string]int
	do    func(what string)
}

func (p *person) String() string { return p.said.String() }

func (p *person) Write(text []byte) (int, error) {
	p.said.Write(text)
	for _, cue := range p.cues {
		for ; p.acted[cue[0]] < strings.Count(p.said.String(), cue[0]); p.acted[cue[0]]++ {
			p.do(cue[1])
		}
	}
	return len(text), nil
}

func TestTheManualsWalkFromANewRigToATest(t *testing.T) {
	Need(t, os.Getenv("SLIPRIG_FULL") != "", "SLIPRIG_FULL, since it takes a minute")
	t.Parallel() // it mostly waits for the rig
	dir := t.TempDir()
	output(t, sliprig(dir, "init", "."))
	rig := sliprig(dir, strings.Fields("sim --drive oriental-blv-r --speed 10")...)
	hands := Must(rig.StdinPipe())
	Start(t, rig)
	atFrame := func(action string) {
		Must(io.WriteString(hands, action+"\n"))
		time.Sleep(300 * time.Millisecond)
	}
	// What is done at the frame before a command, what is done during it, and its exit status.
	steps := map[string]struct {
		before string
		cues   [][2]string
		status int
	}{
		"commission":               {"remove", [][2]string{{"and keep it so", "press"}, {"Let go of it", "release"}}, 0},
		"--specimen specimen.yaml": {"mount", [][2]string{{"(ramp) began", "stop"}}, 3},
		"--continue 2A":            {"", [][2]string{{"(ramp) began", "stop"}}, 3},
		"--home":                   {before: "remove"},
	}
	section := walk.FindString(string(Must(os.ReadFile("../../docs/rig.md"))))
	for _, shown := range regexp.MustCompile("`(sliprig [^`]+)`").FindAllStringSubmatch(section, -1) {
		cmd := exec.Command("sh", "-c", "exec "+shown[1]+" --rig sim-rig.yaml")
		keyboard, status := Must(cmd.StdinPipe()), 0
		p := &person{acted: map[string]int{}, do: func(what string) {
			switch what {
			case "yes":
				_, _ = io.WriteString(keyboard, "y\n")
			case "stop":
				time.AfterFunc(3*time.Second, func() { _, _ = io.WriteString(keyboard, "s\n") })
			default:
				atFrame(what)
			}
		}}
		for ending, step := range steps {
			if strings.HasSuffix(shown[1], ending) {
				atFrame(step.before)
				p.cues, status = step.cues, step.status
			}
		}
		p.cues = append(p.cues, [2]string{"[y/N]", "yes"})
		cmd.Dir, cmd.Stderr = dir, p
		if _ = cmd.Run(); cmd.ProcessState.ExitCode() != status {
			t.Fatalf("%s: %v\n%v", shown[1], cmd.ProcessState, p)
		}
	}
	runs := string(output(t, sliprig(dir, "runs")))
	if !strings.Contains(runs, "continues run") || !bytes.Contains(Must(os.ReadFile(dir+"/sim-rig.calibration.yaml")), []byte("polarity")) {
		t.Errorf("the runs are\n%s", runs)
	}
}
