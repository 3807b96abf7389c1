package view

import (
	"fmt"
	"slices"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/storage"
)

// Run is a run or an analysed file. Its JSON keys are a promise to scripts.
type Run struct {
	Run       int64     `json:"run,omitempty"`
	Specimen  string    `json:"specimen"`
	Series    string    `json:"series,omitempty"`
	Group     string    `json:"group,omitempty"`
	Status    string    `json:"status,omitempty"`
	Reason    string    `json:"reason,omitempty"`
	Simulated bool      `json:"simulated"`
	Excluded  string    `json:"excluded,omitempty"`
	Discarded string    `json:"discarded,omitempty"`
	Started   time.Time `json:"started,omitzero"`
	Duration  *Number   `json:"duration,omitempty"`
	Operator  string    `json:"operator,omitempty"`
	File      string    `json:"file,omitempty"`
	Duplicate bool      `json:"duplicate,omitempty"` // the file had been imported before
	Columns   []Column  `json:"columns,omitempty"`
	Digest    string    `json:"digest,omitempty"`
	Jog       bool      `json:"jog,omitempty"`
	Relief    bool      `json:"relief,omitempty"` // it only unloaded or jogged

	CountedRun int64 `json:"counted_run,omitempty"` // the test of its specimen that counts in its place

	FailureMode string      `json:"failure_mode,omitempty"`
	Signed      *Signed     `json:"signed,omitempty"`      // while a signature stands
	Fingerprint string      `json:"fingerprint,omitempty"` // of the results
	Notes       []Note      `json:"notes,omitempty"`
	Signatures  []Signature `json:"signatures,omitempty"`

	Continues   int64  `json:"continues,omitempty"`
	ContinuedBy int64  `json:"continued_by,omitempty"`
	Parts       []Part `json:"parts,omitempty"` // of a test that was continued

	Results          Results            `json:"results"`
	Warnings         []Warning          `json:"warnings"`
	Candidates       []Candidate        `json:"candidates,omitempty"`
	Working          Object[[]Sample]   `json:"working,omitempty"`
	SlipLimit        *Number            `json:"slip_limit,omitempty"`
	PretensionSource string             `json:"pretension_source,omitempty"`
	SlipEvents       []SlipEvent        `json:"slip_events,omitempty"`
	Bolts            []Bolt             `json:"bolts,omitempty"`
	Bending          []Bending          `json:"bending,omitempty"`
	Predictions      Object[Prediction] `json:"predictions,omitempty"`

	Events     []Event              `json:"events,omitempty"`
	Amendments []Amendment          `json:"amendments,omitempty"`
	History    []Analysis           `json:"history,omitempty"`
	Changes    []Change             `json:"changes,omitzero"`
	Devices    []Device             `json:"devices,omitempty"`
	Reports    []string             `json:"reports,omitempty"`
	Stop       controller.StopState `json:"stop,omitempty"`
	UnderLoad  *UnderLoad           `json:"under_load,omitempty"` // as a test ends

	// These too are given as a test ends.
	GuardTripped bool `json:"guard_tripped,omitempty"`
	LookAtFrame  bool `json:"look_at_frame,omitempty"` // no sensor could measure the stop, and that matters

	plainReview string // the warning of a review, without the commands that decide it
}

// Column is a column of a file, and what it was taken for.
type Column struct {
	Role string `json:"role"`
	Name string `json:"name"`
	Unit string `json:"unit"`
}

// SlipEvent is one sudden slip.
type SlipEvent struct {
	Time      *Number `json:"time,omitempty"`
	Load      Number  `json:"load"`
	LoadAfter Number  `json:"load_after"`
	Slip      Number  `json:"slip"`
	Jump      Number  `json:"jump"`
}

// Bolt is what one bolt cell showed.
type Bolt struct {
	Channel string `json:"channel"`
	Initial Number `json:"initial"`
	AtSlip  Number `json:"at_slip"`
	Final   Number `json:"final"`
}

// Bending is the percent bending at one set of gauges.
type Bending struct {
	Channels []string `json:"channels"`
	Percent  Number   `json:"percent"`
}

// Amendment is a person's correction.
type Amendment struct {
	Created  time.Time `json:"created"`
	Operator string    `json:"operator"`
	Kind     string    `json:"kind"`
	Change   string    `json:"change"`
	Reason   string    `json:"reason"`
}

// Analysis is one of a run's analyses.
type Analysis struct {
	Created  time.Time      `json:"created"`
	Version  int            `json:"version"`
	Software string         `json:"software"`
	Settings Object[Number] `json:"settings"`
	Results  Results        `json:"results"`
}

// Summary gives a run as lists show it. result may be nil.
func (u Units) Summary(run storage.Run, result *analysis.Result) *Run {
	v := &Run{Run: run.ID, Specimen: run.Specimen.ID, Series: run.Specimen.Series, Group: run.Specimen.Group,
		Status: string(run.Status), Reason: run.Reason, Simulated: run.Simulated, Excluded: run.Excluded, Started: run.Started,
		Operator: run.Operator, File: run.Source.Name, Digest: run.Digest, Results: u.Results(result), Warnings: []Warning{},
		Jog: run.Kind == "jog", Continues: run.Continues, ContinuedBy: run.ContinuedBy, Discarded: run.Discarded, CountedRun: run.CountedRun}
	v.FailureMode, v.Relief = run.FailureMode, run.Relief()
	if run.SignedBy != "" {
		v.Signed = &Signed{run.SignedBy, run.SignedAt}
	}
	if run.Duration > 0 {
		v.Duration = new(Seconds(run.Duration.Seconds()))
	}
	if result != nil {
		v.Warnings = u.Warnings(result.Warnings)
		u.addCandidates(v, result.Candidates)
	}
	if run.CountedRun != 0 {
		v.Warn("retested", fmt.Sprintf("the specimen was tested more than once, and run %d counts in place of this one", run.CountedRun))
	}
	return v
}

// Run gives a run with all of one analysis, whose Result may be nil.
func (u Units) Run(run storage.Run, a storage.Analysis) *Run {
	v, r := u.Summary(run, a.Result), a.Result
	if r == nil {
		return v
	}
	v.SlipLimit, v.PretensionSource = new(u.Length(float64(a.Settings.SlipLimit))), r.PretensionSource
	v.Working = u.working(r)
	for _, e := range r.SlipEvents {
		event := SlipEvent{nil, u.Force(float64(e.Load)), u.Force(float64(e.LoadAfter)), u.Length(float64(e.Slip)), u.Length(float64(e.Jump))}
		if e.Time != nil {
			event.Time = new(Seconds(*e.Time))
		}
		v.SlipEvents = append(v.SlipEvents, event)
	}
	for _, b := range r.Bolts {
		v.Bolts = append(v.Bolts, Bolt{b.Channel, u.Force(float64(b.Initial)), u.Force(float64(b.AtSlip)), u.Force(float64(b.Final))})
	}
	for _, b := range r.Bending {
		v.Bending = append(v.Bending, Bending{b.Channels, Number{Value: b.Percent, Unit: "%"}})
	}
	v.Predictions = u.Models(a.Predictions, r)
	return v
}

// AddHistory adds a run's amendments and analyses.
func (u Units) AddHistory(v *Run, amendments []storage.Amendment, analyses []storage.Analysis) {
	for _, a := range amendments {
		v.Amendments = append(v.Amendments, Amendment{a.Created, a.Operator, a.Kind, a.Change, a.Reason})
	}
	for _, a := range analyses {
		s, ratio := a.Settings, func(v float64) Number { return Number{Value: v} }
		settings := Object[Number]{{"slip_limit", u.Length(float64(s.SlipLimit))}, {"jump_share", ratio(s.JumpShare)}, {"jump_ratio", ratio(s.JumpRatio)},
			{"knee_ratio", ratio(s.KneeRatio)}, {"modulus_from", ratio(s.ModulusFrom)}, {"modulus_to", ratio(s.ModulusTo)}}
		v.History = append(v.History, Analysis{a.Created, a.Version, a.Software, settings, u.Results(a.Result)})
	}
}

// Warn adds a warning.
func (v *Run) Warn(code, message string) { v.Warnings = append(v.Warnings, Warning{code, message}) }

// Warned reports whether the run has a warning with the code.
func (v *Run) Warned(code string) bool {
	return slices.ContainsFunc(v.Warnings, func(w Warning) bool { return w.Code == code })
}

// Standing lists what a table must say of the run's results, in a word or two each.
func (v *Run) Standing() (marks []string) {
	switch {
	case v.Jog:
		marks = append(marks, "jog")
	case v.ContinuedBy != 0:
		marks = append(marks, fmt.Sprint("continued in run ", v.ContinuedBy))
	case v.Continues != 0:
		marks = append(marks, fmt.Sprint("continues run ", v.Continues))
	}
	if v.CountedRun != 0 {
		marks = append(marks, "retested")
	}
	if v.Discarded != "" {
		marks = append(marks, "discarded")
	}
	for _, mark := range [][2]string{{analysis.NeedsReview, "NEEDS REVIEW"}, {analysis.Implausible, "implausible"}, {"outdated", "outdated"}, {"bad_specimen", "unreadable specimen"}} {
		if v.Warned(mark[0]) {
			marks = append(marks, mark[1])
		}
	}
	return marks
}

// WhyNotCounted is empty for a run that counts in the campaign. The SQL views word it the same.
func (v *Run) WhyNotCounted() string {
	if v.Excluded == "" && v.CountedRun != 0 {
		return fmt.Sprintf("retested: run %d counts", v.CountedRun)
	}
	return v.Excluded
}

// Title names the run and its specimen.
func (v *Run) Title() string {
	switch {
	case v.Run == 0:
		return v.Specimen
	case v.Jog:
		return fmt.Sprint("Jog, logged as run ", v.Run)
	case v.Specimen == "":
		return fmt.Sprint("Run ", v.Run)
	}
	return fmt.Sprintf("Specimen %s, run %d", v.Specimen, v.Run)
}

// When prints a time, with its zone.
func When(t time.Time) string { return t.Local().Format("2006-01-02 15:04:05 MST") }
