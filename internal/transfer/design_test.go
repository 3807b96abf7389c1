package transfer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/analysis/campaign"
	. "github.com/sliprig/sliprig/internal/testenv"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

func TestSheerahsTestsGiveHisResistanceFactors(t *testing.T) {
	s, dir := lab(t), t.TempDir()
	var files []File
	for i, row := range Published("sheerah-cold-formed") {
		if !slices.Contains([]string{"4.2", "4.3", "4.4", "4.5"}, row["table"]) {
			continue
		}
		f := drawn(t, dir, fmt.Sprint("T", i), weldCurve(row.Number("peak_per_bolt_lbf")*row.Number("bolts")/1000*(1+1e-8*float64(i))))
		f.Specimen = specimenFile("id: T%d\ngroup: %s\ntest: bearing\nshear_planes: %d\nbolts: {count: %s, diameter: %s in, hole: %s}\nsheet: {thickness: %s in, fu: %s ksi, end_distance: %s in, washers: %s}",
			i, row["shear"], map[string]int{"single": 1, "double": 2}[row["shear"]], row["bolts"], row["diameter_in"], row["hole"], row["thickness_in"], row["fu_ksi"], cmp.Or(row["end_distance_in"], "2"), row["washers"])
		files = append(files, f)
	}
	importAll(t, s, files...)
	c := us.Campaign(Must(s.Campaign(false)), view.CampaignOptions{Phi: true})
	const rounding = 0.001 // the examples start from his printed ratios, which have two decimals, and this from his loads
	within(t, "single shear", at(named(c.Groups, "single").Models, "bearing-sheerah").Phi.Value, 0.6645, rounding)
	within(t, "double shear", at(named(c.Groups, "double").Models, "bearing-sheerah").Phi.Value, 0.662, rounding)
}

func TestWaitesPrintedCoefficientsGiveTheirCharacteristicValues(t *testing.T) {
	s, dir := lab(t), t.TempDir()
	for i, row := range Published("waite-slip-coefficient") {
		f := drawn(t, dir, row["specimen"], gradual(row.Number("k_s")*2*float64(40+i)))
		f.Specimen = specimenFile("{id: %s, group: %s, bolts: {count: 1, pretension: %d kip}}", row["specimen"], row["group"], 40+i)
		importAll(t, s, f)
	}
	for name, want := range map[string]float64{"2x2 Class A": 0.413, "2x2 Class B": 0.370} {
		within(t, name, at(named(campaignOf(s, false).Groups, name).Stats, "k_s").Characteristic.Value, want, 0.0005)
	}
}

func TestASurfaceIsClassedOnceItHasItsSpecimens(t *testing.T) {
	s, dir := lab(t), t.TempDir()
	qualify := func(c campaign.Criteria) *view.Qualification { return Must(us.Qualify(s, "zinc", c, false)) }
	for i, k := range []float64{0.5316, 0.5592, 0.5163, 0.5704, 0.5439} {
		f := drawn(t, dir, fmt.Sprint("S", i), gradual(k*2*49))
		f.Specimen = specimenFile("{id: S%d, group: Zinc, bolts: {count: 1, pretension: 49 kip}}", i)
		importAll(t, s, f)
		characteristic := at(campaignOf(s, false).Groups[0].Stats, "k_s").Characteristic
		if q := qualify(campaign.Criteria{}); q.N != i+1 || q.Needed != 4-i || (q.Class == "") != (i < 4) || (characteristic == nil) != (i < 2) {
			t.Errorf("with %d specimens: %+v, and the characteristic value %v", i+1, q, characteristic)
		}
	}
	within(t, "the mean", qualify(campaign.Criteria{}).SlipCoefficient.Value, 0.544, 0.0005)
	for class, criteria := range map[string]campaign.Criteria{"B": {}, "A": {ClassB: 0.55}, "none": {ClassA: 0.55, ClassB: 0.6}, "": {Specimens: 6}} {
		if q := qualify(criteria); q.Class != class || q.Creep != "missing" {
			t.Errorf("%+v gave class %q and creep %s", criteria, q.Class, q.Creep)
		}
	}
	amend(s, "S3", archive.Correction{Exclude: true, Reason: "oil"})
	for _, c := range []struct{ id, lastRow, want string }{{"C1", "1000,33,0.004", "passed"}, {"C2", "700,33,0.003", "undecided"}, {"C3", "1000,33,0.009", "failed"}} {
		text := "Time (h),Load (kip),Slip (in)\n0,33,0\n0.5,33,0.001\n24,33,0.002\n" + c.lastRow + "\n"
		importAll(t, s, File{Path: PutFile(t, dir, c.id+".csv", text),
			Specimen: specimenFile("{id: %s, group: Zinc, test: creep, creep: {from: 30 min, to: 1000 h, allowed: 0.005 in}}", c.id)})
		if q := qualify(campaign.Criteria{}); q.Creep != c.want || q.Needed != 1 || len(q.Excluded) != 1 {
			t.Errorf("with %s: creep %s, %d needed, %v excluded", c.id, q.Creep, q.Needed, q.Excluded)
		}
	}
	within(t, "the creep", value(qualify(campaign.Criteria{}).CreepRuns[0], "creep_slip"), 0.003, 1e-9)

	for millimetres, want := range map[float64]string{0.508: "slip limit 0.02000 in", 0.15: "slip limit 0.005906 in"} {
		Must(s.Reprocess([]int64{1, 2, 3, 4, 5}, archive.SettingsOverride{SlipLimit: unit.Length(millimetres / 1000)}))
		q := qualify(campaign.Criteria{})
		warned := slices.ContainsFunc(q.Warnings, func(w view.Warning) bool { return w.Code == "unusual_limit" })
		if !strings.Contains(fmt.Sprint(q.Summary()), want) || warned != (millimetres == 0.15) {
			t.Errorf("at %g mm: %v, %v", millimetres, q.Summary(), q.Warnings)
		}
	}
}
