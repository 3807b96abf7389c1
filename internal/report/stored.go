package report

import (
	"fmt"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// OfRun describes a stored run's report. It takes its numbers from the stored
// analysis, and only its curve afresh.
func OfRun(a *archive.Archive, u view.Units, run int64) (*Document, error) {
	editions, err := a.Editions()
	if err != nil {
		return nil, err
	}
	return ofRun(a, u, run, editions)
}

func ofRun(a *archive.Archive, u view.Units, run int64, editions editions) (*Document, error) {
	e, err := a.Entry(run)
	if err != nil {
		return nil, err
	}
	if e.Specimen == nil {
		return nil, configs.Errorf("the specimen of run %d can no longer be read; amend it", e.Run.ID)
	}
	e.Run.CountedRun = 0 // a retest changes the campaign, and leaves this test's report as it was issued
	t := Test{Units: u, Run: e.Run, Specimen: e.Specimen, Analysis: e.Analysis, Software: a.Software}
	t.View, err = u.Detail(a, e)
	if err != nil {
		return nil, err
	}
	t.Documents, err = a.DB().Documents(e.Run.ID)
	if err != nil {
		return nil, err
	}
	if err := t.readChannels(a); err != nil {
		return nil, err
	}
	if err := t.readCurve(a); err != nil {
		return nil, err
	}
	t.readPhotos(a)
	d := Specimen(t).head(a)
	d.stamp = editions.stampOfRun(a, u, e.Run.ID)
	return d, nil
}

// readChannels thins each channel as it is read, so that a long record takes no more memory than a short one.
func (t *Test) readChannels(a *archive.Archive) error {
	var names []string
	if t.Analysis.Result != nil {
		names = t.Run.Roles.Analysed()
	}
	data, err := view.ThinChannels(a, t.Run.ID, names)
	if err != nil {
		return err
	}
	t.Layout, t.Record = data.Layout, data.Record(t.Run.Roles)
	if t.Analysis.Result == nil {
		for _, c := range data.Layout.Channels {
			t.Others = append(t.Others, data.Series[c.Name])
		}
	} else if data.Damaged && !t.Analysis.Result.Warned("damaged") {
		t.View.Warn("damaged", "some stored samples have been damaged since these results; \"sliprig verify\" says which")
	}
	return nil
}

func (t *Test) readCurve(a *archive.Archive) error {
	if t.Analysis.Result == nil || t.Analysis.Result.Curve.Load != nil || t.Specimen.Creeps() {
		return nil
	}
	roles := daq.Roles{Load: t.Run.Roles.Load, Slip: t.Run.Roles.Slip, SlipCoarse: t.Run.Roles.SlipCoarse, Strain: t.Run.Roles.Strain}
	data, err := a.Channels(t.Run.ID, roles.Analysed()...)
	if err != nil {
		return err
	}
	result, fresh := *t.Analysis.Result, analysis.AnalyzeInPlace(data.Record(roles), &t.Specimen.Specimen, nil, t.Analysis.Settings)
	result.Curve, result.PassedOver = fresh.Curve, fresh.PassedOver
	t.Analysis.Result = &result
	return nil
}

func (t *Test) readPhotos(a *archive.Archive) {
	for _, n := range t.View.Notes {
		if n.Kind != storage.NotePhoto || n.Withdrawn != "" {
			continue
		}
		data, err := a.DB().Photo(n.Number)
		var picture *Picture
		if err == nil {
			picture, err = NewPhoto(archive.Photo{Name: n.Text, Data: data})
		}
		if err != nil {
			t.View.Warn("damaged", fmt.Sprintf("a photo cannot be shown: %v", err))
			continue
		}
		picture.Caption = fmt.Sprintf("%s, added by %s on %s.", n.Text, n.Operator, view.When(n.Created))
		t.Photos = append(t.Photos, picture)
	}
}

// OfCampaign describes the report of the real runs, or the simulated ones.
func OfCampaign(a *archive.Archive, u view.Units, o view.CampaignOptions) (*Document, error) {
	editions, err := a.Editions()
	if err != nil {
		return nil, err
	}
	return ofCampaign(a, u, o, editions)
}

func ofCampaign(a *archive.Archive, u view.Units, o view.CampaignOptions, editions editions) (*Document, error) {
	c, err := a.Campaign(o.Simulated)
	if err != nil {
		return nil, err
	}
	d := Campaign(u, c.Campaign, u.Campaign(c, o), a.Software).head(a)
	d.stamp = editions.stampOfCampaign(a, u)
	return d, nil
}
