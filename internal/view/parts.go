package view

import (
	"fmt"
	"time"

	"github.com/sliprig/sliprig/storage"
)

// Part is one run of a test that was continued. From and To are on the whole test's clock.
type Part struct {
	Run      int64     `json:"run"`
	Started  time.Time `json:"started"`
	From     Number    `json:"from"`
	To       Number    `json:"to"`
	Status   string    `json:"status"`
	Reason   string    `json:"reason,omitempty"`
	Operator string    `json:"operator"`
	Digest   string    `json:"digest,omitempty"`
}

// AddParts makes the run stand for its whole test, if that had a break.
func (v *Run) AddParts(parts []storage.Part) {
	if len(parts) < 2 {
		return
	}
	for _, p := range parts {
		v.Parts = append(v.Parts, Part{p.ID, p.Started, Seconds(p.Offset.Seconds()), Seconds(p.End().Seconds()), string(p.Status), p.Reason, p.Operator, p.Digest})
	}
	v.Started, v.Duration = parts[0].Started, &v.Parts[len(parts)-1].To
}

// PartTable lists the parts.
func (v *Run) PartTable() Table {
	t := Table{Title: "Parts of the test", Align: "lllrrl", Head: []string{"Run", "Started", "By", "From", "To", "Ended"}}
	for _, p := range v.Parts {
		t.Add(fmt.Sprint(p.Run), When(p.Started), p.Operator, p.From.String(), p.To.String(), Outcome(p.Status, p.Reason))
	}
	return t
}

// Outcome words how a run ended.
func Outcome(status, reason string) string {
	if reason == "" {
		return status
	}
	return status + ": " + reason
}
