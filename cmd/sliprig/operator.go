package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// untilSignal gives a context that the first signal ends. Later signals are
// swallowed until release, so that nothing cuts a stop or the last commit short.
func untilSignal() (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, stopSignals...)
	ignoreTerminalSignals()
	go func() {
		defer failsafe.Guard()
		select {
		case s := <-caught:
			cancel(fmt.Errorf("by a signal (%v)", s))
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		signal.Stop(caught)
		cancel(nil)
	}
}

// lines gives what the user types. It is closed at the end of the input.
func (a *app) lines() <-chan string {
	if a.typed == nil {
		a.typed = make(chan string)
		go func() {
			defer failsafe.Guard()
			defer close(a.typed)
			for in := bufio.NewScanner(a.in); in.Scan(); {
				a.typed <- strings.TrimSpace(in.Text())
			}
		}()
	}
	return a.typed
}

// ask waits for a line. ok is false if none will come.
func (a *app) ask(ctx context.Context, question string) (answer string, ok bool) {
	fmt.Fprint(a.err, plain(question)+" ")
	select {
	case answer, ok = <-a.lines():
	case <-ctx.Done():
	}
	if !ok || !a.onTerminal() {
		a.say("")
	}
	return answer, ok
}

// terminal is the operator of a test, at the keyboard.
type terminal struct {
	*app
	question func(briefing []view.Table) bool
	test     chan *testrun.Run
}

// terminal asks before each move, unless told yes.
func (a *app) terminal(ctx context.Context, yes bool) terminal {
	return terminal{app: a, test: make(chan *testrun.Run, 1), question: func(briefing []view.Table) bool {
		writeTables(a.err, briefing...)
		a.say("\nChecks passed.")
		if yes {
			return true
		}
		agreed, _ := a.askYes(ctx, "The actuators will move. Is everyone clear of the frame?")
		return agreed
	}}
}

func (a *app) askYes(ctx context.Context, question string) (yes, answered bool) {
	answer, answered := a.ask(ctx, question+" [y/N]")
	return strings.EqualFold(answer, "y") || strings.EqualFold(answer, "yes"), answered
}

func (t terminal) Confirm(findings bench.Findings, briefing []view.Table) bool {
	for _, f := range findings {
		t.say("%v", f)
	}
	return findings.Passed() && t.question(briefing)
}

func (t terminal) Attend(test *testrun.Run) { t.test <- test }

// watch shows a test's events and progress until done closes. It only looks on,
// so a terminal that is blocked or gone holds nothing up.
func (t terminal) watch(done <-chan struct{}) {
	var test *testrun.Run
	select {
	case test = <-t.test:
	case <-done:
		if len(t.test) == 0 {
			return
		}
		test = <-t.test
	}
	lines := t.lines()
	go func() {
		defer failsafe.Guard()
		t.listen(test, lines)
	}()
	wipe, every := "", 30*time.Second
	if t.onTerminal() {
		wipe, every = "\r"+strings.Repeat(" ", 78)+"\r", 0
	}
	keys := "n TEXT adds a note, s stops"
	if test.Progress(t.units, false).Driven {
		keys = "h holds, r resumes, " + keys
	}
	t.say("Run %d has started. Type a key and Enter: %s. Ctrl-C stops too.", test.ID(), keys)
	shown, last := 0, time.Now()
	for over := false; !over; {
		select {
		case <-done:
			over = true
		case <-time.After(200 * time.Millisecond):
		}
		p := test.Progress(t.units, false)
		fmt.Fprint(t.err, wipe)
		for _, e := range p.Events[max(0, len(p.Events)-(p.Logged-shown)):] {
			if e.Kind != storage.EventPolling && e.Kind != storage.EventTravel && e.Kind != storage.EventLoad && (e.Kind != storage.EventCheck || !p.Driven) {
				t.say("%8v  %s: %s", e.Time, e.Kind, e.Message)
			}
		}
		shown = p.Logged
		if !over && time.Since(last) >= every && (p.State == controller.Running || p.State == controller.Holding) {
			fmt.Fprint(t.err, t.status(test, p))
			if wipe == "" {
				t.say("")
			}
			last = time.Now()
		}
	}
}

func (t terminal) status(test *testrun.Run, p view.Progress) string {
	live, roles := t.units.Live(test.Bench()), test.Bench().Rig.Roles
	text := fmt.Sprintf("%8v  %s", p.Elapsed, p.State)
	for _, reading := range []struct {
		name  string
		has   bool
		value *view.Number
	}{{"load", len(roles.Load) > 0, live.Load}, {"slip", len(roles.Slip) > 0, live.Slip}} {
		if reading.value != nil {
			text += fmt.Sprintf("  %s %.*f %s", reading.name, map[string]int{"load": 2, "slip": 4}[reading.name], reading.value.Value, reading.value.Unit)
		} else if reading.has {
			text += "  " + reading.name + " STALE"
		}
	}
	if live.Simulated {
		text += "  (simulated)"
	}
	return text
}

func (t terminal) listen(test *testrun.Run, lines <-chan string) {
	for line := range lines {
		var err error
		switch key, text, _ := strings.Cut(line, " "); strings.ToLower(key) {
		case "s", "stop", "q":
			test.Stop("by the operator")
		case "h", "hold":
			err = test.Hold()
		case "r", "resume":
			err = test.Resume()
		case "n", "note":
			err = test.Note(text)
		case "", "y", "yes":
		default:
			t.say("%q is no command; use h, r, n TEXT or s", key)
		}
		if err != nil {
			t.say("%v", err)
		}
	}
}
