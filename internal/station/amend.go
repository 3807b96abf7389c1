package station

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// Correction is what a person wants changed in a run, and why.
type Correction struct {
	Reason   string          `json:"reason"`
	Set      []configs.Field `json:"set"`       // specimen keys, and channels.NAME.KEY
	SlipLoad string          `json:"slip_load"` // a force, or "rule"
	Exclude  bool            `json:"exclude"`
	Include  bool            `json:"include"`

	Specimen *configs.Specimen `json:"-"` // in place of the run's
	Rig      *configs.Rig      `json:"-"` // whose calibrations replace the run's, but for their zeros
}

// Amend stores a correction beside what it corrects, and reprocesses the run.
func (s *Station) Amend(run storage.Run, c Correction) (*view.Run, error) {
	switch {
	case strings.TrimSpace(c.Reason) == "":
		return nil, BadInput("an amendment needs a reason; add --reason \"…\"")
	case run.Status == storage.Recording:
		return nil, BadInput("run %d is still recording; amend it when it has ended", run.ID)
	case c.Exclude && c.Include:
		return nil, BadInput("--exclude and --include contradict each other; keep one")
	}
	var all []storage.Amendment
	for _, part := range []func(storage.Run, Correction) (storage.Amendment, error){amendSpecimen, s.amendCalibrations, s.amendSlipLoad, amendExclusion} {
		a, err := part(run, c)
		if err != nil {
			return nil, err
		}
		if a.Created, a.Operator, a.Reason = time.Now(), s.Operator, c.Reason; a.Change != "" {
			all = append(all, a)
		}
	}
	if len(all) == 0 {
		return nil, BadInput("that changes nothing; give --set, --specimen, --rig, --slip-load, --exclude or --include")
	}
	if err := s.DB.Amend(run.ID, all...); err != nil {
		return nil, err
	}
	run, err := s.DB.Run(run.ID)
	if err != nil {
		return nil, err
	}
	a, err := s.archive()
	if err != nil {
		return nil, err
	}
	a.touched = run.ID
	views, err := s.reprocess(a, []storage.Run{run}, Tuning{})
	if err != nil {
		return nil, err
	}
	amendments, err := s.DB.Amendments(run.ID)
	s.Units.AddHistory(views[0], amendments, nil)
	return views[0], err
}

const channelPrefix = "channels."

func amendSpecimen(run storage.Run, c Correction) (a storage.Amendment, err error) {
	changes := slices.DeleteFunc(slices.Clone(c.Set), func(f configs.Field) bool { return strings.HasPrefix(f.Key, channelPrefix) })
	old, err := specimenOf(run)
	if err != nil || c.Specimen == nil && len(changes) == 0 {
		return a, err
	}
	next := c.Specimen
	if next == nil {
		next = old
	}
	if len(changes) > 0 {
		if next, err = configs.EditSpecimen(configs.Document{Text: next.Document.Text}, changes); err != nil {
			return a, err
		}
	}
	var keys, described []string
	before, after := map[string]string{}, map[string]string{}
	for _, f := range old.Fields() {
		before[f.Key], keys = f.Value, append(keys, f.Key)
	}
	for _, f := range next.Fields() {
		if after[f.Key] = f.Value; !slices.Contains(keys, f.Key) {
			keys = append(keys, f.Key)
		}
	}
	for _, key := range keys {
		if before[key] != after[key] {
			described = append(described, fmt.Sprintf("%s: %s → %s", key, orNone(before[key]), orNone(after[key])))
		}
	}
	return storage.Amendment{Kind: "specimen", Change: strings.Join(described, "; "), Specimen: new(stored(next))}, nil
}

func orNone(text string) string {
	if text == "" {
		return "none"
	}
	return text
}

func (s *Station) amendCalibrations(run storage.Run, c Correction) (storage.Amendment, error) {
	a := storage.Amendment{Kind: "calibration"}
	layout, err := s.DB.Layout(run.ID)
	if err != nil {
		return a, err
	}
	changes := map[string][]configs.Field{}
	var names, described []string
	for _, channel := range layout.Channels {
		names = append(names, channel.Name)
	}
	for _, f := range c.Set {
		rest, isChannel := strings.CutPrefix(f.Key, channelPrefix)
		name := ""
		for _, each := range names { // the longest that fits, since a name may hold dots
			if strings.HasPrefix(rest, each+".") && len(each) > len(name) {
				name = each
			}
		}
		if isChannel && name == "" {
			return a, BadInput("%s names no channel of run %d; write channels.NAME.scale, with one of %s", f.Key, run.ID, strings.Join(names, ", "))
		} else if isChannel {
			changes[name] = append(changes[name], configs.Field{Key: rest[len(name)+1:], Value: f.Value})
		}
	}
	for i, channel := range layout.Channels {
		next := channel
		if c.Rig != nil && c.Rig.Index(channel.Name) >= 0 {
			next.Calibration = c.Rig.Channels[c.Rig.Index(channel.Name)].Calibration
			next.Zero = channel.Zero
		}
		if len(changes[channel.Name]) > 0 {
			if next.Calibration, err = configs.EditCalibration(next.Calibration, channel.Name, changes[channel.Name]); err != nil {
				return a, err
			}
		}
		if reflect.DeepEqual(next, channel) {
			continue
		}
		if err := checkAmended(channel, next, slices.Contains(analysed(run.Roles), channel.Name), names[:i]); err != nil {
			return a, err
		}
		a.Channels, described = append(a.Channels, next), append(described, channel.Name+" "+calibrationChange(channel, next))
	}
	a.Change = strings.Join(described, "; ")
	return a, nil
}

func checkAmended(was, is storage.Channel, hasRole bool, above []string) error {
	before, _ := units.Lookup(was.Unit)
	if after, known := units.Lookup(is.Unit); hasRole && (!known || after.Kind != before.Kind) {
		return BadInput("channel %q needs %s, not %q", is.Name, before.Kind.Describe(), is.Unit)
	}
	if (was.Expression == "") != (is.Expression == "") {
		return BadInput("channel %q cannot change between measured and derived", is.Name)
	}
	if is.Expression != "" {
		if _, err := daq.CompileFormula(is.Expression, above); err != nil {
			return BadInput("channel %q: %v", is.Name, err)
		}
	}
	return nil
}

// calibrationChange words the keys that differ, as they are stored.
func calibrationChange(was, is storage.Channel) string {
	var sides [2]map[string]json.RawMessage
	for i, c := range []storage.Channel{was, is} {
		text, _ := json.Marshal(c.Calibration) // it came from JSON or from a checked file
		_ = json.Unmarshal(text, &sides[i])
	}
	keys := slices.AppendSeq(slices.Collect(maps.Keys(sides[0])), maps.Keys(sides[1]))
	slices.Sort(keys)
	var described []string
	for _, key := range slices.Compact(keys) {
		if before, after := string(sides[0][key]), string(sides[1][key]); before != after {
			described = append(described, fmt.Sprintf("%s: %s → %s", key, orNone(before), orNone(after)))
		}
	}
	return strings.Join(described, ", ")
}

func (s *Station) amendSlipLoad(run storage.Run, c Correction) (storage.Amendment, error) {
	a := storage.Amendment{Kind: "slip_load"}
	if c.SlipLoad == "" {
		return a, nil
	}
	if c.SlipLoad == "rule" {
		a.Change = "slip load: back to the rule"
		return a, nil
	}
	load, err := units.Parse(c.SlipLoad, units.Force)
	if err != nil {
		return a, BadInput("--slip-load: %v", err)
	}
	v, err := s.Show(run)
	if err != nil {
		return a, err
	}
	peak, _ := v.Results.Get("peak_load").(view.Number)
	if load <= 0 || s.Units.Force(load).Value > 1.001*peak.Value {
		return a, BadInput("--slip-load must be above zero and within the run's peak load, %v; check it and its unit", peak)
	}
	a.SlipLoad, a.Change = unit.Force(load), "slip load set to "+c.SlipLoad
	return a, nil
}

func amendExclusion(run storage.Run, c Correction) (storage.Amendment, error) {
	switch {
	case c.Exclude:
		return storage.Amendment{Kind: "exclude", Change: "excluded from the campaign"}, nil
	case c.Include && run.Excluded != "":
		return storage.Amendment{Kind: "include", Change: "included in the campaign again"}, nil
	}
	return storage.Amendment{}, nil
}
