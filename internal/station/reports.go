package station

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/internal/report"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

// Report describes a run's report.
func (s *Station) Report(run storage.Run) (*report.Document, error) {
	a, err := s.caughtUp()
	if err != nil {
		return nil, err
	}
	return s.report(a, run)
}

// report takes its numbers from the stored analysis, and only its curve afresh.
func (s *Station) report(a *archive, run storage.Run) (*report.Document, error) {
	t := report.Test{Units: s.Units, Run: run, Specimen: a.specimens[run.ID], Software: Version()}
	var err error
	if t.View, t.Analysis, err = s.show(a, run); err != nil {
		return nil, err
	}
	if t.Documents, err = s.DB.Documents(run.ID); err != nil {
		return nil, err
	}
	var names []string
	if len(run.Roles.Load) > 0 {
		names = analysed(run.Roles)
	}
	data, err := s.read(run.ID, names)
	if err != nil {
		return nil, err
	}
	t.Layout, t.Record = data.layout, data.record(run.Roles)
	if t.Analysis.Result == nil {
		for _, c := range data.layout.Channels {
			t.Others = append(t.Others, data.series[c.Name])
		}
		return report.Specimen(t), nil
	}
	result := *t.Analysis.Result
	if t.Analysis.Result = &result; result.Curve.Load == nil {
		result.Curve = analysis.Analyze(t.Record, &t.Specimen.Specimen, nil, t.Analysis.Settings).Curve
	}
	if data.damaged && !result.Warned("damaged") {
		t.View.Warn("damaged", "some stored samples have been damaged since these results; \"sliprig verify\" says which")
	}
	return report.Specimen(t), nil
}

// CampaignReport describes the campaign's report.
func (s *Station) CampaignReport(o CampaignOptions) (*report.Document, error) {
	a, err := s.caughtUp()
	if err != nil {
		return nil, err
	}
	c, v := s.campaign(a, o)
	return report.Campaign(s.Units, c, v, Version()), nil
}

// ReportsDir is where reports are written with nobody asking.
func (s *Station) ReportsDir() string { return filepath.Join(filepath.Dir(s.DB.Path()), "reports") }

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// FileName names a run's files. Nothing of a specimen's id can make it a path.
func FileName(run storage.Run) string {
	id := strings.Trim(unsafeInName.ReplaceAllString(run.Specimen.ID, "_"), "_")
	return strings.TrimSuffix(fmt.Sprintf("run-%04d-%.60s", run.ID, id), "-")
}

// publish writes a document in both formats, and lists the files.
func (s *Station) publish(name string, d *report.Document) (paths []string, err error) {
	if err := os.MkdirAll(s.ReportsDir(), 0o777); err != nil {
		return nil, err
	}
	for _, ending := range []string{".html", ".pdf"} {
		path := filepath.Join(s.ReportsDir(), name+ending)
		if failed := s.Save(path, func(w io.Writer) error { return d.Write(w, ending, "") }); failed != nil {
			err = errors.Join(err, failed)
		} else {
			paths = append(paths, path)
		}
	}
	return paths, err
}

// publishAll writes some runs' reports and the campaign's. A failure becomes a
// warning on the view: the run itself is safe, and report can be run again.
func (s *Station) publishAll(a *archive, views []*view.Run, withCampaign bool) {
	a.cohort(false) // made now, so that the workers only read them
	a.cohort(true)
	_ = inParallel(len(views), func(i int) error {
		v := views[i]
		err := safely(func() error {
			run := a.runs[slices.IndexFunc(a.runs, func(r storage.Run) bool { return r.ID == v.Run })]
			d, err := s.report(a, run)
			if err == nil {
				v.Reports, err = s.publish(FileName(run), d)
			}
			return err
		})
		if err != nil {
			v.Warn("no_report", fmt.Sprintf("the report could not be written (%v); the run is stored, so try \"sliprig report %d --out FILE\"", err, v.Run))
		}
		return nil
	})
	if !withCampaign || len(views) == 0 {
		return
	}
	err := safely(func() error {
		c, v := s.campaign(a, CampaignOptions{})
		_, err := s.publish("campaign", report.Campaign(s.Units, c, v, Version()))
		return err
	})
	if err != nil {
		views[0].Warn("no_report", fmt.Sprintf("the campaign report could not be written: %v", err))
	}
}

// refreshReports writes again the reports on disk that changed results outdate.
func (s *Station) refreshReports(a *archive, changed []storage.Analysis, views []*view.Run) {
	published := func(pattern string) []string {
		var found []string
		entries, _ := os.ReadDir(s.ReportsDir()) // with no folder there is nothing to refresh
		for _, e := range entries {
			if match, _ := filepath.Match(pattern, e.Name()); match {
				found = append(found, filepath.Join(s.ReportsDir(), e.Name()))
			}
		}
		return found
	}
	stale := slices.DeleteFunc(slices.Clone(views), func(v *view.Run) bool {
		return v.Run != a.touched && !slices.ContainsFunc(changed, func(c storage.Analysis) bool { return c.Run == v.Run }) ||
			published(fmt.Sprintf("run-%04d[^0-9]*", v.Run)) == nil
	})
	s.publishAll(a, stale, published("campaign.html") != nil)
}
