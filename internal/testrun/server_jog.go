package testrun

import (
	"context"
	"errors"
	"time"

	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/view"
)

// pressPatience is how long a held jog goes on with no word from whoever holds it. It is real
// time, and lets two of a page's three messages in that time be late.
const pressPatience = 500 * time.Millisecond

// press is a finger on a jog button.
type press struct {
	name  string
	end   context.CancelCauseFunc
	lapse *time.Timer
}

// Why a held jog ends.
var (
	errLetGo  = errors.New("the button was let go")
	errLapsed = errors.New("the page that held the button went silent")
)

// ErrNotPressed means that a press has ended, or has not yet arrived.
var ErrNotPressed = errors.New("that jog is not under way")

// JogWhilePressed starts a jog that lasts only while KeepPressed is called with its name, which must be new.
func (s *RigServer) JogWhilePressed(u view.Units, plan Plan, seen *Seen, name string) (bench.Findings, error) {
	ctx, err := s.beginPress(name)
	if err != nil {
		return nil, err
	}
	return s.start(ctx, u, plan, seen)
}

func (s *RigServer) beginPress(name string) (context.Context, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.busy:
		return nil, ErrBusy
	case s.letGo == name: // its end overtook it on the way
		return nil, errLetGo
	}
	ctx, end := context.WithCancelCause(context.Background())
	lapse := time.AfterFunc(pressPatience, func() {
		defer failsafe.Guard()
		end(errLapsed)
	})
	s.press = press{name, end, lapse}
	return ctx, nil
}

// KeepPressed lets a held jog go on for another half second.
func (s *RigServer) KeepPressed(name string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.press.lapse == nil || s.press.name != name {
		return ErrNotPressed
	}
	s.press.lapse.Reset(pressPatience) // once it has lapsed, nothing revives the jog
	return nil
}

// LetGo ends a held jog, or calls it off if it has yet to start.
func (s *RigServer) LetGo(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.letGo = name
	if s.press.lapse != nil && s.press.name == name {
		s.press.end(errLetGo)
	}
}
