package archive

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/storage"
)

const channelPrefix = "channels."

// amendSpecimen can also mend one that no longer parses.
func amendSpecimen(run storage.Run, c Correction) (storage.Amendment, error) {
	changes := slices.DeleteFunc(slices.Clone(c.Set), func(f configs.Field) bool { return strings.HasPrefix(f.Key, channelPrefix) })
	next := c.Specimen
	if next == nil && len(changes) == 0 {
		return storage.Amendment{}, nil
	}
	if len(changes) > 0 {
		text := run.Specimen.Document
		if next != nil {
			text = next.Document.Text
		}
		var err error
		next, err = configs.EditSpecimen(configs.Document{Text: text}, changes)
		if err != nil {
			return storage.Amendment{}, err
		}
	}
	amendment := storage.Amendment{Kind: "specimen", Change: "a specimen that could not be read is replaced", Specimen: new(Stored(next)), VoidsSignatures: true}
	if old, err := specimenOf(run); err == nil {
		amendment.Change = describeChange(valuesOf(old), valuesOf(next), slices.Concat(keysOf(old), keysOf(next)), "; ")
		amendment.VoidsSignatures = !sameSpecimen(old.Specimen, next.Specimen)
	}
	return amendment, nil
}

// sameSpecimen compares what two specimens are. Their series, notes and design questions are no part of that.
func sameSpecimen(a, b analysis.Specimen) bool {
	a.Series = b.Series
	a.Notes = b.Notes
	a.Design = b.Design
	return reflect.DeepEqual(a, b)
}

func keysOf(s *configs.Specimen) (keys []string) {
	for _, f := range s.Fields() {
		keys = append(keys, f.Key)
	}
	return keys
}

func valuesOf(s *configs.Specimen) map[string]string {
	values := map[string]string{}
	for _, f := range s.Fields() {
		values[f.Key] = f.Value
	}
	return values
}

// describeChange words the keys that differ, each once.
func describeChange(before, after map[string]string, keys []string, separator string) string {
	var described []string
	for i, key := range keys {
		if before[key] != after[key] && !slices.Contains(keys[:i], key) {
			described = append(described, fmt.Sprintf("%s: %s → %s", key, cmp.Or(before[key], "none"), cmp.Or(after[key], "none")))
		}
	}
	return strings.Join(described, separator)
}

// amendRetests takes a run's corrected pretension tests and lot to the other runs of
// its specimen that share them, since a specimen's tests count only once.
func (a *Archive) amendRetests(was storage.Run, next storage.Specimen) (map[int64]storage.Amendment, error) {
	const testsKey, lotKey = "bolts.pretension_tests", "bolts.lot"
	old, mistake := specimenOf(was)
	if mistake != nil || next.ID != old.ID {
		return nil, nil
	}
	is, err := specimenOf(storage.Run{ID: was.ID, Specimen: next})
	if err != nil {
		return nil, err
	}
	values := valuesOf(is)
	var changes []configs.Field
	if !slices.Equal(old.Bolts.PretensionTests, is.Bolts.PretensionTests) {
		changes = append(changes, configs.Field{Key: testsKey, Value: values[testsKey]})
	}
	if old.Bolts.Lot != is.Bolts.Lot {
		changes = append(changes, configs.Field{Key: lotKey, Value: values[lotKey]})
	}
	if len(changes) == 0 {
		return nil, nil
	}
	runs, err := a.db.Runs()
	if err != nil {
		return nil, err
	}
	amendments := map[int64]storage.Amendment{}
	for _, run := range runs {
		if run.ID == was.ID || run.ContinuedBy != 0 || run.Simulated != was.Simulated || run.Specimen.ID != old.ID {
			continue
		}
		other, mistake := specimenOf(run)
		if mistake != nil || !sameBolts(&old.Specimen, &other.Specimen) || !shareTests(old.Bolts, other.Bolts) {
			continue
		}
		amendment, err := amendSpecimen(run, Correction{Set: changes})
		if err != nil {
			return nil, err
		}
		if amendment.Change != "" {
			amendments[run.ID] = amendment
		}
	}
	return amendments, nil
}

func shareTests(a, b analysis.Bolts) bool {
	if a.Lot != b.Lot {
		return false
	}
	return a.Lot != "" || len(a.PretensionTests) > 0 && slices.Equal(a.PretensionTests, b.PretensionTests)
}
