package console

import (
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// These are the routes' own answers. Their JSON keys are a promise to scripts.

type failure struct {
	Error    string            `json:"error"`
	Fields   map[string]string `json:"fields,omitempty"` // mistakes in a specimen, by key
	Findings bench.Findings    `json:"findings,omitzero"`
}

var done = struct {
	OK bool `json:"ok"`
}{true}

// tabled is an answer with the tables that the page shows of it.
type tabled struct {
	Data   any          `json:"data"`
	Tables []view.Table `json:"tables"`
}

type shownRun struct {
	tabled
	Title   string          `json:"title"`
	Notices []string        `json:"notices"`
	Fields  []configs.Field `json:"fields"` // of its specimen

	Marks    []view.Notice `json:"marks"` // the notices again, with their codes
	Headline []view.Line   `json:"headline"`
	Changes  []string      `json:"changes"`
	Specimen string        `json:"specimen_digest"`
}

type listedRuns struct {
	tabled
	Editions map[int64]string `json:"editions"` // by run; a curve that a page has kept serves while its run's is the same
}

type shownPreview struct {
	tabled
	Headline []view.Line `json:"headline"`
}

type setupAnswer struct {
	Version      string       `json:"version"`
	Units        units.System `json:"units"`
	HasRig       bool         `json:"has_rig"`
	Demo         bool         `json:"demo"`
	ViewOnly     bool         `json:"view_only"`
	Procedures   []string     `json:"procedures"`
	Matrix       []matrixRow  `json:"matrix"`
	MatrixError  string       `json:"matrix_error"`
	Bolts        []string     `json:"bolts"`
	Strokes      []string     `json:"strokes,omitempty"`
	ReadOnly     bool         `json:"read_only"`
	FailureModes []string     `json:"failure_modes"`
	LastTest     *lastTest    `json:"last_test,omitempty"`

	// LaneKey lets the page send STOP and read the live values without its cookie; see guard.laneKey.
	LaneKey string `json:"lane_key,omitempty"`
}

// lastTest is the latest on this rig, though it may be from before the console started.
type lastTest struct {
	Run         int64          `json:"run"`
	Specimen    string         `json:"specimen"`
	Status      storage.Status `json:"status"`
	Reason      string         `json:"reason"`
	Continuable bool           `json:"continuable"`
}

type calibrationPoint struct {
	bench.Measured
	Reference string `json:"reference"`
}

// chart is a report's figure.
type chart struct {
	Name      string      `json:"name"`
	Caption   string      `json:"caption"`
	X         string      `json:"x"`
	Y         string      `json:"y"`
	LogX      bool        `json:"log_x"`
	Simulated bool        `json:"simulated"`
	Lines     []chartLine `json:"lines"`
}

type chartLine struct {
	Label  string      `json:"label"`
	Kind   string      `json:"kind"`
	Points [][]float64 `json:"points"`
}

type matrixRow struct {
	ID     string          `json:"id"`
	Tested bool            `json:"tested"`
	Fields []configs.Field `json:"fields"`
}

type liveAnswer struct {
	Rig *view.Live `json:"rig,omitempty"`
	*LiveTest
}

// LiveTest is the latest test, where there has been one.
type LiveTest struct {
	Test      view.Progress  `json:"test"`
	Concluded bool           `json:"concluded"`
	Failure   string         `json:"failure"`
	Problems  []string       `json:"problems,omitempty"` // in storing it or writing its reports
	Predicted *view.Expected `json:"predicted,omitempty"`
}

type checkAnswer struct {
	Passed    bool           `json:"passed"`
	Findings  bench.Findings `json:"findings"`
	Procedure []view.Table   `json:"procedure"`
	JogRate   string         `json:"jog_rate,omitempty"`
}

type startAnswer struct {
	Run      int64          `json:"run"`
	Findings bench.Findings `json:"findings"`
}

type curveAnswer struct {
	Run       int64        `json:"run"`
	Specimen  string       `json:"specimen"`
	Simulated bool         `json:"simulated"`
	X         string       `json:"x"`
	Y         string       `json:"y"`
	Points    [][2]float64 `json:"points"`
}
