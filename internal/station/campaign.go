package station

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/analysis/campaign"
	"github.com/sliprig/sliprig/analysis/capacity"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// archive is every run at one moment, without samples. Simulated and real runs
// are two cohorts, which never share a lot or a mean.
type archive struct {
	runs      []storage.Run
	specimens map[int64]*configs.Specimen // never nil for a run
	current   map[int64]storage.Analysis
	lots      map[bool]map[string]analysis.Pretension
	cohorts   map[bool]*campaign.Campaign
	touched   int64 // a run whose report is out of date, whatever its results
}

func stored(s *configs.Specimen) storage.Specimen {
	if s == nil {
		return storage.Specimen{}
	}
	return storage.Specimen{ID: s.ID, Series: s.Series, Group: s.Group, Document: s.Document.Text}
}

func specimenOf(run storage.Run) (*configs.Specimen, error) {
	if run.Specimen.Document == "" {
		return &configs.Specimen{}, nil
	}
	return configs.ParseSpecimen(configs.Document{Name: fmt.Sprintf("the specimen of run %d", run.ID), Text: run.Specimen.Document})
}

// archive reads the runs. extra is a specimen, not yet stored, whose pretension
// tests join its lot.
func (s *Station) archive(extra ...*configs.Specimen) (*archive, error) {
	a := &archive{specimens: map[int64]*configs.Specimen{}, lots: map[bool]map[string]analysis.Pretension{}}
	err := together(func() (err error) {
		a.runs, err = s.DB.Runs()
		for i := 0; i < len(a.runs) && err == nil; i++ {
			a.specimens[a.runs[i].ID], err = specimenOf(a.runs[i])
		}
		return err
	}, func() (err error) {
		a.current, err = s.DB.CurrentAnalyses()
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, simulated := range []bool{false, true} {
		latest := map[string]*analysis.Specimen{} // a specimen's tests count once, however many runs it has
		for _, run := range a.runs {
			if run.Simulated == simulated {
				latest[run.Specimen.ID] = &a.specimens[run.ID].Specimen
			}
		}
		for _, specimen := range extra {
			latest[specimen.ID] = &specimen.Specimen
		}
		a.lots[simulated] = campaign.Lots(slices.SortedFunc(maps.Values(latest), func(x, y *analysis.Specimen) int { return cmp.Compare(x.ID, y.ID) }))
	}
	return a, nil
}

func (s *Station) caughtUp() (*archive, error) {
	a, err := s.archive()
	if err == nil {
		s.catchUp(a)
	}
	return a, err
}

func (a *archive) cohort(simulated bool) *campaign.Campaign {
	if a.cohorts == nil {
		a.cohorts = map[bool]*campaign.Campaign{}
	}
	if a.cohorts[simulated] == nil {
		var entries []campaign.Entry
		for _, run := range a.runs {
			if result := a.current[run.ID].Result; result != nil && run.Simulated == simulated && run.Excluded == "" {
				specimen := a.specimens[run.ID].Specimen
				specimen.ID = cmp.Or(specimen.ID, fmt.Sprint("run ", run.ID))
				entries = append(entries, campaign.Entry{Run: run.ID, Specimen: &specimen, Result: result})
			}
		}
		a.cohorts[simulated] = campaign.New(entries, a.lots[simulated])
	}
	return a.cohorts[simulated]
}

// upToDate reports whether a stored analysis agrees with today's lots and means.
func (a *archive) upToDate(run storage.Run, current storage.Analysis) bool {
	specimen, again := &a.specimens[run.ID].Specimen, *current.Result
	again.Values = maps.Clone(again.Values)
	again.Derive(specimen, a.lots[run.Simulated])
	return run.Status == storage.Recording || again.Values[analysis.SlipCoefficient] == current.Result.Values[analysis.SlipCoefficient] &&
		slices.EqualFunc(a.cohort(run.Simulated).Predict(specimen), current.Predictions, func(x, y capacity.Prediction) bool { return x.Capacity == y.Capacity })
}

// CampaignOptions are the choices of a campaign's statistics.
type CampaignOptions struct {
	Reference campaign.Reference
	Simulated bool // the simulated runs, though there are real ones
	Curves    bool
}

// Campaign gives the statistics of the real runs, or where there are none, of the
// simulated ones.
func (s *Station) Campaign(o CampaignOptions) (*view.Campaign, error) {
	a, err := s.caughtUp()
	if err != nil {
		return nil, err
	}
	_, v := s.campaign(a, o)
	return v, nil
}

func (s *Station) campaign(a *archive, o CampaignOptions) (*campaign.Campaign, *view.Campaign) {
	simulated := o.Simulated || !slices.ContainsFunc(a.runs, func(r storage.Run) bool { return !r.Simulated && len(r.Roles.Load) > 0 })
	runs := slices.DeleteFunc(slices.Clone(a.runs), func(r storage.Run) bool { return r.Simulated != simulated })
	c := a.cohort(simulated)
	v := s.Units.Campaign(c, runs, o.Reference, o.Curves)
	warn := func(code, format string, args ...any) {
		v.Warnings = append(v.Warnings, view.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
	}
	if others := len(a.runs) - len(runs); others > 0 && !simulated {
		warn("simulated_left_out", "simulated runs are left out: %d; --simulated shows those instead", others)
	}
	first, limits := map[string]int64{}, map[float64]bool{}
	for _, e := range c.Entries {
		limits[float64(a.current[e.Run].Settings.SlipLimit)] = true
		if _, tested := e.Result.Values[campaign.KindOf(e.Specimen).Strength()]; !tested {
			continue
		}
		if earlier, again := first[e.Specimen.ID]; again {
			warn("repeated_specimen", "specimen %s counts twice, in runs %d and %d; exclude one with \"sliprig amend\"", e.Specimen.ID, earlier, e.Run)
		}
		first[e.Specimen.ID] = e.Run
	}
	if len(limits) > 1 {
		warn("mixed_limits", "the runs were analysed with different slip limits; \"sliprig reprocess --all --slip-limit …\" makes them agree")
	}
	return c, v
}

// Forecast predicts a specimen from its own file alone.
func Forecast(u view.Units, specimen *configs.Specimen) (*view.Forecast, error) {
	return forecast(u, specimen, capacity.Measured{})
}

func forecast(u view.Units, specimen *configs.Specimen, measured capacity.Measured) (*view.Forecast, error) {
	all, err := capacity.Predict(&specimen.Specimen, measured)
	if err != nil {
		return nil, err
	}
	return u.Forecast(specimen.ID, all, capacity.Answers(&specimen.Specimen, measured)), nil
}

// Forecast predicts a specimen, with the campaign's values where its file has none.
func (s *Station) Forecast(specimen *configs.Specimen, simulated bool) (*view.Forecast, error) {
	a, err := s.archive(specimen)
	if err != nil {
		return nil, err
	}
	return forecast(s.Units, specimen, a.cohort(simulated).Measured(&specimen.Specimen))
}
