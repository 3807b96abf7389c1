package view

import (
	"fmt"
	"strings"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/storage"
)

// Notice is something that a reader must know before any number.
type Notice struct {
	Code  string `json:"code"`
	Label string `json:"label"` // a word or two, for a tag
	Text  string `json:"text"`  // all of it, which begins with the label
}

// OutdatedCampaign is the notice of statistics that rest on outdated results.
const OutdatedCampaign = "OUTDATED: some of the results behind these figures are outdated."

// Notices gives the texts of the run's NoticeList.
func (v *Run) Notices() (texts []string) {
	for _, n := range v.NoticeList() {
		texts = append(texts, n.Text)
	}
	return texts
}

// NoticeList gives what a reader must know before any number.
func (v *Run) NoticeList() []Notice {
	notices := []Notice{}
	add := func(code, label, format string, args ...any) {
		notices = append(notices, Notice{Code: code, Label: label, Text: label + fmt.Sprintf(format, args...)})
	}
	if v.Simulated {
		notices = append(notices, Notice{Code: "simulated", Label: "SIMULATED", Text: Simulated})
	}
	switch storage.Status(v.Status) {
	case storage.Interrupted, storage.Stopped:
		add("status", strings.ToUpper(v.Status), ": %s", v.Reason)
	case storage.Recording:
		add("recording", "STILL RECORDING", ": these results are of the data so far.")
	default:
	}
	if len(v.Parts) > 1 {
		add("continued", "CONTINUED", ": this test was made in %d parts, from run %d on.", len(v.Parts), v.Parts[0].Run)
	}
	if v.Warned(analysis.NeedsReview) {
		add(analysis.NeedsReview, "NEEDS REVIEW", ": the record can be read in more than one way, and a person must decide.")
	}
	if void := v.lastVoid(); void != nil {
		add("signature_void", "SIGNATURE VOID", ": %s signed on %s, but the results or the specimen have changed since. These are unchecked.", void.By, When(void.At))
	}
	for _, w := range v.Warnings {
		if w.Code == "outdated" {
			add("outdated", "OUTDATED", ": %s.", w.Message)
		}
	}
	if n := len(v.Amendments); n > 0 {
		add("amended", "AMENDED", " after the test (%d in all); the latest: %s", n, v.Amendments[n-1].Change)
	}
	if v.Excluded != "" {
		add("excluded", "EXCLUDED", " from the campaign: %s", v.Excluded)
	}
	if v.CountedRun != 0 {
		add("retested", "RETESTED", ": run %d counts for this specimen, and this run does not.", v.CountedRun)
	}
	if v.Discarded != "" {
		add("discarded", "DISCARDED", " from every list, lot and statistic: %s", v.Discarded)
	}
	return notices
}
