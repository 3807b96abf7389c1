package report

import (
	"maps"
	"slices"

	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
	"github.com/sliprig/sliprig/storage/archive"
)

// plan is which of a folder's reports must be written.
type plan struct {
	listing
	editions editions
	due      map[int64][]reportFile // by run, or theCampaign; each with the files that it replaces
}

// makePlan finds the reports that are outdated, and adds some that are wanted in any case.
func makePlan(a *archive.Archive, wanted []int64) (p plan, err error) {
	p = plan{listing: findFolder(a.DB()), due: map[int64][]reportFile{}}
	if len(p.files)+len(wanted) == 0 {
		return p, nil
	}
	p.editions, err = a.Editions()
	if err != nil {
		return p, err
	}
	byReport := map[int64][]reportFile{}
	for _, file := range p.files {
		if run, managed := p.reportFor(a, file); managed {
			byReport[run] = append(byReport[run], file)
		}
	}
	for run, files := range byReport {
		current := p.stampOf(a, run)
		outdated := func(file reportFile) bool {
			return file.stamp.edition != current.edition || file.stamp.database != current.database || file.name != p.nameOf(run)
		}
		if len(files) < len(endings) || slices.ContainsFunc(files, outdated) { // an interruption can leave one format missing
			p.due[run] = files
		}
	}
	for _, run := range wanted {
		if run != theCampaign || byReport[run] == nil { // a campaign report that is there and current is not written twice
			p.due[run] = byReport[run]
		}
	}
	return p, nil
}

// reportFor gives the report that takes a file's place: the campaign's, or that of the run's whole test.
// managed is false for a file that is left alone, such as a user's copy under a name of their own.
func (p plan) reportFor(a *archive.Archive, file reportFile) (run int64, managed bool) {
	if file.name == campaignName {
		return theCampaign, len(p.editions) > 0
	}
	own, known := p.editions[file.run]
	foreign := file.stamped() && file.stamp.started != own.Run.Started.UnixMilli()
	test := p.editions.wholeTest(file.run)
	if !known || foreign || test.Status == storage.Recording {
		return 0, false
	}
	if file.name == p.nameOf(file.run) {
		return test.ID, true
	}
	ids, _ := a.DB().SpecimenIDs(file.run) // without them, the file is left alone
	return test.ID, slices.ContainsFunc(append(ids, ""), func(id string) bool { return FileName(file.run, id) == file.name })
}

func (p plan) nameOf(run int64) string {
	if run == theCampaign {
		return campaignName
	}
	return FileName(run, p.editions[run].Run.Specimen.ID)
}

// stampOf gives the stamp that a report would get now, but for its units.
func (p plan) stampOf(a *archive.Archive, run int64) stamp {
	if run == theCampaign {
		return p.editions.stampOfCampaign(a, view.Units{})
	}
	return p.editions.stampOfRun(a, view.Units{}, run)
}

// Outdated lists the reports beside a database that no longer show what it holds. It changes nothing.
func Outdated(a *archive.Archive) (paths []string, err error) {
	p, err := makePlan(a, nil)
	if err != nil {
		return nil, err
	}
	for _, run := range slices.Sorted(maps.Keys(p.due)) {
		edition := p.stampOf(a, run).edition
		fingerprint, err := p.fingerprintOf(a, run)
		if err != nil {
			return nil, err
		}
		for _, file := range p.due[run] {
			differs := file.stamp.edition != edition
			if !file.stamped() {
				_, shown := readLegacy(file.path)
				differs = shown != "" && shown != fingerprint
			}
			if differs {
				paths = append(paths, file.path)
			}
		}
	}
	return paths, nil
}

// fingerprintOf gives that of the results which a report would show now.
func (p plan) fingerprintOf(a *archive.Archive, run int64) (string, error) {
	if run != theCampaign {
		return p.editions[run].Fingerprint, nil
	}
	c, err := a.Campaign(false)
	if err != nil {
		return "", err
	}
	return fingerprintOf(c.Entries), nil
}
