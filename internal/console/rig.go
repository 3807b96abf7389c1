package console

import (
	"errors"
	"slices"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/demo"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/transfer"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

// recordOnly is offered among the procedures, and drives nothing.
const recordOnly = "record"

// relief is the built-in procedure that unloads a frame.
const relief = "unload"

// matrix is read afresh each time, so that a row added during the day shows.
func (s *Server) matrix() (rows []transfer.Planned, err error) {
	if s.options.Matrix != "" {
		return transfer.ReadMatrix(s.options.Matrix)
	}
	if s.options.Demo {
		for _, specimen := range demo.Specimens(false) {
			rows = append(rows, transfer.Planned{Specimen: specimen.File})
		}
	}
	return rows, nil
}

// procedures are the only ones that a request may name: it cannot name a file.
func (s *Server) procedures() []string {
	if s.rig == nil || len(s.rig.Bench().Rig.Actuators) == 0 {
		return []string{recordOnly}
	}
	names := s.options.Procedures
	if len(names) == 0 {
		names = append([]string{"tension-splice"}, slices.DeleteFunc(configs.Procedures(), func(name string) bool { return name == "tension-splice" })...)
	}
	names = slices.Clone(names)
	if !slices.Contains(names, relief) { // a frame can always be relieved
		names = append(names, relief)
	}
	return append(names, recordOnly)
}

func (s *Server) setup(c call) (any, error) {
	answer := setupAnswer{Version: c.Archive.Software, Units: c.Units.System, HasRig: s.rig != nil, Demo: s.options.Demo,
		ViewOnly: viewOnly(c.Request), Procedures: s.procedures(), Matrix: []matrixRow{}, Bolts: []string{}}
	rows, err := s.matrix()
	if err != nil {
		answer.MatrixError = err.Error()
	}
	for _, row := range rows {
		_, err := c.Archive.DB().Latest(row.ID)
		answer.Matrix = append(answer.Matrix, matrixRow{row.ID, err == nil, row.Fields()})
	}
	answer.LaneKey = s.guard.laneKey(c.Request)
	answer.ReadOnly, answer.FailureModes = c.Archive.ReadOnly(), archive.FailureModes
	if s.rig == nil {
		return answer, nil
	}
	rig := s.rig.Bench().Rig
	answer.Bolts, answer.Strokes = append(answer.Bolts, slices.Concat(rig.Roles.Bolts, rig.Roles.Clamp)...), append([]string{}, rig.Roles.Stroke...)
	if run, _, err := c.Archive.DB().LastTest(rig.Simulated); err == nil {
		answer.LastTest = &lastTest{run.ID, run.Specimen.ID, run.Status, run.Reason, testrun.Continuable(run)}
	}
	return answer, nil
}

func (s *Server) live(c call) (any, error) {
	var answer liveAnswer
	if s.rig == nil {
		return answer, nil
	}
	answer.Rig = new(c.Units.Live(s.rig.Bench()))
	if latest := s.rig.Latest(); latest.Run != nil {
		answer.LiveTest = &LiveTest{latest.Run.Progress(c.Units, true), latest.Concluded, latest.Failure, latest.Problems, c.Units.Expected(latest.Predictions)}
	}
	return answer, nil
}

func (s *Server) onRig(next route) route {
	return func(c call) (any, error) {
		if s.rig == nil {
			return nil, conflict{error: errors.New("this console has no rig; start it in a lab folder that has a rig file, or as a demo")}
		}
		answer, err := next(c)
		if _, wrapped := errors.AsType[conflict](err); err != nil && !wrapped {
			err = conflict{error: err}
		}
		return answer, err
	}
}

func (s *Server) onTest(command func(*testrun.Run) error) route {
	return s.onRig(func(call) (any, error) {
		t, err := s.rig.Running()
		if err == nil {
			err = command(t)
		}
		return done, err
	})
}

func (s *Server) predict(c call) (any, error) {
	var r request
	if err := c.body(&r); err != nil {
		return nil, err
	}
	specimen, err := s.specimen(r)
	if err != nil {
		return nil, err
	}
	measured, err := c.Archive.Measured(&specimen.Specimen, s.rig != nil && s.rig.Bench().Rig.Simulated)
	if err != nil {
		return nil, err
	}
	f, err := c.Units.Forecast(&specimen.Specimen, measured)
	if err != nil {
		return nil, err
	}
	return c.withTables(f, func() []view.Table { return f.Tables(false) }), nil
}

func (s *Server) check(c call) (any, error) {
	plan, err := s.plan(c, &request{})
	if err != nil {
		return nil, err
	}
	findings, briefing, err := s.rig.Check(c.Units, plan)
	records := plan.Procedure == nil && plan.Jog == nil
	answer := checkAnswer{Passed: findings.Passed() || records, Findings: findings, Procedure: briefing}
	if plan.Jog != nil {
		answer.JogRate = c.Units.Format(float64(plan.Jog.RateOn(&s.rig.Bench().Rig.Rig)), units.Speed)
	}
	return answer, err
}

func (s *Server) start(c call) (any, error) {
	var r request
	plan, err := s.plan(c, &r)
	if err != nil {
		return nil, err
	}
	var findings bench.Findings
	if r.Jog != nil && r.Jog.Press != "" {
		findings, err = s.rig.JogWhilePressed(c.Units, plan, r.Seen, r.Jog.Press)
	} else {
		findings, err = s.rig.Start(c.Units, plan, r.Seen)
	}
	if err != nil {
		return nil, conflict{err, findings}
	}
	return startAnswer{s.rig.Latest().Run.ID(), findings}, nil
}

func (s *Server) press(c call) (any, error) {
	var r struct {
		Press string
		Held  bool
	}
	if err := c.body(&r); err != nil {
		return nil, err
	}
	if r.Held {
		return done, s.rig.KeepPressed(r.Press)
	}
	s.rig.LetGo(r.Press)
	return done, nil
}

func (s *Server) stop(call) (any, error) {
	if s.rig != nil {
		s.rig.Stop("by the operator")
	}
	return done, nil
}

func (s *Server) note(c call) (any, error) {
	var r struct{ Text string }
	if err := c.body(&r); err != nil {
		return nil, err
	}
	return s.onTest(func(t *testrun.Run) error { return t.Note(r.Text) })(c)
}
