package archive

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/storage"
)

// SettingsOverride changes some of an analysis's settings. Those that are zero stay,
// and a slip load is set only by an amendment.
type SettingsOverride analysis.Settings

// Over gives the settings with the changes made.
func (o SettingsOverride) Over(s analysis.Settings) analysis.Settings {
	return analysis.Settings{
		SlipLimit:   cmp.Or(o.SlipLimit, s.SlipLimit),
		JumpShare:   cmp.Or(o.JumpShare, s.JumpShare),
		JumpRatio:   cmp.Or(o.JumpRatio, s.JumpRatio),
		KneeRatio:   cmp.Or(o.KneeRatio, s.KneeRatio),
		ModulusFrom: cmp.Or(o.ModulusFrom, s.ModulusFrom),
		ModulusTo:   cmp.Or(o.ModulusTo, s.ModulusTo),
	}
}

// Analyze works a run's results out afresh, with their Curve, and stores nothing.
// specimen, if not nil, stands in for the run's own.
func (a *Archive) Analyze(run int64, specimen *configs.Specimen, override SettingsOverride) (Entry, error) {
	s, err := a.snapshot()
	if err != nil {
		return Entry{}, err
	}
	m := s.member(run)
	for m != nil && m.run.ContinuedBy > m.run.ID {
		m = s.member(m.run.ContinuedBy)
	}
	if m == nil {
		return Entry{}, fmt.Errorf("run %d: %w", run, storage.ErrNotFound)
	}
	lots := s.lots[m.run.Simulated]
	if specimen != nil {
		m = &member{run: m.run, specimen: specimen, analysis: m.analysis}
		m.run.Specimen = Stored(specimen)
		lots = s.pool(m.run.Simulated, lotOnly(&specimen.Specimen))
		s.lots[m.run.Simulated] = lots
	}
	fresh, _, err := a.analyse(s, m, override)
	if fresh.Result != nil {
		if storage.Fingerprint(fresh.Result) != m.fingerprint() {
			m.unsign()
		}
		fresh.Predictions = a.cohortFor(s, &m.specimen.Specimen, m.run.Simulated, lots).Predict(&m.specimen.Specimen)
	}
	return Entry{Run: m.run, Specimen: m.specimen, Analysis: fresh}, err
}

// storedSettings gives those that a run is to be analysed with. A run from before
// format version 3 has them only in its analysis.
func (a *Archive) storedSettings(m *member) (analysis.Settings, error) {
	stored, err := a.db.Settings(m.run.ID)
	return SettingsOverride(cmp.Or(stored, m.analysis.Settings)).Over(analysis.DefaultSettings()), err
}

// settings are a run's own, overridden, with any slip load that a person has set.
func (a *Archive) settings(m *member, override SettingsOverride) (analysis.Settings, error) {
	stored, err := a.storedSettings(m)
	if err != nil {
		return stored, err
	}
	settings := override.Over(stored)
	amendments, err := a.db.Amendments(m.run.ID)
	if m.run.Continues != 0 {
		amendments, err = a.Amendments(m.run.ID)
	}
	for _, amendment := range amendments {
		if amendment.Kind == "slip_load" {
			settings.SlipLoad = amendment.SlipLoad
		}
	}
	return settings, err
}

// analyse works a run's results out from its samples. It has no predictions yet, and its Curve lies in the channels.
func (a *Archive) analyse(s *snapshot, m *member, override SettingsOverride) (storage.Analysis, *Channels, error) {
	run := m.run
	if !m.analysable() {
		return storage.Analysis{}, nil, nil
	}
	if m.mistake != nil {
		return storage.Analysis{}, nil, m.mistake
	}
	settings, err := a.settings(m, override)
	if err != nil {
		return storage.Analysis{}, nil, err
	}
	work := a.analyseWhole
	if m.specimen.Creeps() {
		work = a.analyseCreep
	}
	result, data, err := work(m, s.lots[run.Simulated], settings)
	if err != nil {
		return storage.Analysis{}, nil, fmt.Errorf("run %d: %w", run.ID, err)
	}
	ofFile, err := a.fileWarnings(run)
	if err != nil {
		return storage.Analysis{}, nil, fmt.Errorf("run %d: %w", run.ID, err)
	}
	result.Warnings = slices.Concat(result.Warnings, ofFile, data.warnings(), breakWarning(data.from.parts))
	cellsFailed, err := a.stoppedForItsCells(data.from.parts)
	if err != nil {
		return storage.Analysis{}, nil, fmt.Errorf("run %d: %w", run.ID, err)
	}
	if cellsFailed {
		doubtLoad(m, result, settings, s.lots[run.Simulated])
	}
	return storage.Analysis{Run: run.ID, Created: time.Now(), Version: analysis.Version, Software: a.Software,
		Settings: settings, Inputs: storage.Inputs{RunInputs: m.inputs}, Result: result}, data, nil
}

func (a *Archive) analyseWhole(m *member, lots map[string]analysis.Pretension, settings analysis.Settings) (*analysis.Result, *Channels, error) {
	curve := m.run.Roles
	curve.Bolts, curve.Bending = nil, nil
	parts, err := a.db.PartsOf(m.run)
	if err != nil {
		return nil, nil, err
	}
	stored, err := a.sourceOf(parts)
	if err != nil {
		return nil, nil, err
	}
	data, err := stored.readPieces(curve.Analysed(), storage.Selection{}, nil)
	if err != nil {
		return nil, nil, err
	}
	result := analysis.AnalyzeInPlace(data.Record(curve), &m.specimen.Specimen, lots, settings)
	return result, data, stored.monitor(m, result, data.Series[curve.Load[0]].Time)
}

// analyseCreep holds only a piece of the record at a time.
func (a *Archive) analyseCreep(m *member, _ map[string]analysis.Pretension, _ analysis.Settings) (result *analysis.Result, data *Channels, err error) {
	pieces := func(roles daq.Roles) iter.Seq[analysis.Record] {
		return func(yield func(analysis.Record) bool) {
			wanted := true
			read, failure := a.Stream(m.run.ID, roles.Analysed(), func(piece *Channels) { wanted = wanted && yield(piece.Record(roles)) })
			data, err = cmp.Or(read, data), cmp.Or(err, failure)
		}
	}
	all := daq.Roles{Load: m.run.Roles.Load, Slip: m.run.Roles.Slip, SlipCoarse: m.run.Roles.SlipCoarse}
	loads := pieces(daq.Roles{Load: all.Load})
	if len(all.Load) == 0 {
		loads = func(func(analysis.Record) bool) {}
	}
	result = analysis.AnalyzeCreep(loads, pieces(all), m.specimen.Creep)
	return result, data, err
}

// fileWarnings are what reading an imported run's file showed, such as that its slip is a machine's travel.
func (a *Archive) fileWarnings(run storage.Run) (all []analysis.Warning, err error) {
	if run.Kind != "import" {
		return nil, nil
	}
	texts, err := a.db.FileWarnings(run.ID)
	for _, text := range texts {
		all = append(all, analysis.Warning{Code: "file", Text: text})
	}
	return all, err
}

// stoppedForItsCells reports whether a guard on the load cells ended any part of a test.
func (a *Archive) stoppedForItsCells(parts []storage.Part) (bool, error) {
	byCells := func(e storage.Event) bool {
		return e.Data.State == string(controller.Stopped) && (e.Data.Limit == "load_cells" || e.Data.Limit == "load_lost")
	}
	for _, p := range parts {
		if p.Status != storage.Stopped {
			continue
		}
		events, err := a.db.Events(p.ID)
		if err != nil || slices.ContainsFunc(events, byCells) {
			return err == nil, err
		}
	}
	return false, nil
}

// doubtLoad warns of a test that was stopped for a load cell's fault. A cell that dies
// looks like a joint that lets go, so unless the gauges saw it slip there is no slip load.
func doubtLoad(m *member, result *analysis.Result, settings analysis.Settings, lots map[string]analysis.Pretension) {
	text := "the test was stopped for a fault in a load cell, so its loads may be wrong"
	slipped := slices.ContainsFunc(result.Curve.Slip, func(slip float64) bool { return slip >= float64(settings.SlipLimit) })
	if _, found := result.Values[analysis.SlipLoad]; found && !slipped && settings.SlipLoad == 0 {
		text += "; the slip never reached its limit, so the fall in load gives no slip load"
		result.Drop(analysis.SlipLoad, analysis.SlipAtSlipLoad, analysis.CapacityAtLimit, analysis.SlipRate)
		result.SlipCase, result.SlipEvents = "", nil
		result.Derive(&m.specimen.Specimen, lots)
	}
	result.Warnings = append(result.Warnings, analysis.Warning{Code: "load_in_doubt", Text: text})
}

// monitor adds what the bolt cells and strain gauges showed, for which three
// excerpts are enough. Only recorded runs have them, and those have times.
func (s *source) monitor(m *member, result *analysis.Result, times []float64) error {
	const window = analysis.MonitorWindow * time.Second
	monitors := daq.Roles{Bolts: m.run.Roles.Bolts, Bending: m.run.Roles.Bending}
	seconds, ok := result.Moment()
	if !ok || len(monitors.Analysed()) == 0 {
		return nil
	}
	at, end := time.Duration(seconds*1e9), time.Duration(times[len(times)-1]*1e9)
	during := []storage.Span{{To: window}, {From: at - window, To: at}, {From: end - window, To: end + window}}
	excerpts, err := s.readPieces(monitors.Analysed(), storage.Selection{During: during}, nil)
	if err != nil {
		return err
	}
	result.Monitor(excerpts.Record(monitors), &m.specimen.Specimen)
	excerpts.release()
	return nil
}

// warnings tells of samples that count as gaps, though they were read.
func (c *Channels) warnings() (all []analysis.Warning) {
	if c.Damaged {
		all = append(all, analysis.Warning{Code: "damaged", Text: "some stored samples are damaged, and count as gaps; \"sliprig verify\" says which"})
	}
	for _, channel := range c.Layout.Channels {
		if len(channel.Frozen) > 0 {
			text := fmt.Sprintf("%s was frozen from %.1f s; those samples count as gaps, and the true load there is not known",
				channel.Name, channel.Frozen[0].From.Seconds())
			all = append(all, analysis.Warning{Code: "frozen", Text: text})
		}
	}
	return all
}
