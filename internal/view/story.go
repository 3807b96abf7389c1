package view

import (
	"fmt"
	"time"

	"github.com/sliprig/sliprig/storage"
)

// Signed is who has checked a run's results.
type Signed struct {
	By string    `json:"by"`
	At time.Time `json:"at"`
}

// Signature is one in a run's history.
type Signature struct {
	Signed
	Results string    `json:"results"` // their fingerprint
	Void    bool      `json:"void"`
	Voided  time.Time `json:"voided,omitzero"`

	// Outdated says that its results are. It stands again if the new ones are the same.
	Outdated bool `json:"outdated,omitempty"`
}

// Note is something that a person added after the test.
type Note struct {
	Number    int64            `json:"number"`
	Created   time.Time        `json:"created"`
	Operator  string           `json:"operator"`
	Kind      storage.NoteKind `json:"kind"`
	Text      string           `json:"text"`
	Withdrawn string           `json:"withdrawn,omitempty"`
}

// NotCryptographic goes with every signature.
const NotCryptographic = "This is a record of who checked the results, not a cryptographic signature."

// addStory gives the run its notes and signatures.
func (v *Run) addStory(notes []storage.Note, signatures []storage.Signature) {
	for _, n := range notes {
		v.Notes = append(v.Notes, Note{n.ID, n.Created, n.Operator, n.Kind, n.Text, n.Withdrawn})
	}
	for _, s := range signatures {
		signature := Signature{Signed: Signed{s.Operator, s.Created}, Results: s.Results, Voided: s.Voided}
		signature.Outdated = s.Voided.IsZero() && v.Signed == nil && v.Warned("outdated")
		signature.Void = !s.Voided.IsZero() || (v.Signed == nil && !signature.Outdated)
		v.Signatures = append(v.Signatures, signature)
	}
}

// lastVoid is the latest signature, if that is void.
func (v *Run) lastVoid() *Signature {
	if n := len(v.Signatures); n > 0 && v.Signatures[n-1].Void {
		return &v.Signatures[n-1]
	}
	return nil
}

// Unchecked reports whether the run has results that nobody has ever signed.
func (v *Run) Unchecked() bool {
	return len(v.Results) > 0 && v.Signed == nil && len(v.Signatures) == 0
}

// Checked words the signature that stands, if one does.
func (v *Run) Checked() string {
	if v.Signed == nil {
		return ""
	}
	return fmt.Sprintf("Checked by %s on %s. %s", v.Signed.By, When(v.Signed.At), NotCryptographic)
}

// NoteTable lists the notes. Unless all is set, it leaves out photos, failure modes and what was withdrawn.
func (v *Run) NoteTable(all bool) Table {
	t := Table{Title: "Notes", Key: "notes", Head: []string{"No.", "When", "By", "Note"}}
	for _, n := range v.Notes {
		text := n.Text
		switch n.Kind {
		case storage.NoteFailure:
			text = "failure mode: " + text
		case storage.NotePhoto:
			text = "photo: " + text
		case storage.NoteText:
		}
		if n.Withdrawn != "" {
			text += " (withdrawn " + n.Withdrawn + ")"
		} else if v.Signed != nil && n.Created.After(v.Signed.At) {
			text += " (added after signing)"
		}
		if all || n.Kind == storage.NoteText && n.Withdrawn == "" {
			t.Add(fmt.Sprint(n.Number), When(n.Created), n.Operator, text)
		}
	}
	return t
}

// SignatureTable lists every signature, and whether it stands.
func (v *Run) SignatureTable() Table {
	t := Table{Title: "Signatures", Head: []string{"When", "By", "Of results", "Standing"}}
	for _, s := range v.Signatures {
		standing := "stands"
		if s.Void {
			standing = "VOID: the results or the specimen changed"
		} else if s.Outdated {
			standing = "of outdated results"
		}
		if !s.Voided.IsZero() {
			standing += " on " + When(s.Voided)
		}
		t.Add(When(s.At), s.By, s.Results, standing)
	}
	return t
}

// ResultTables gives the headline results, with the failure mode, and the rest.
func (v *Run) ResultTables() (headline, further Table) {
	headline, further = ResultTables(v.Results)
	headline.AddIf("Failure mode", v.FailureMode)
	return headline, further
}

// Headline gives the headline results, with the failure mode, in their parts.
func (v *Run) Headline() []Line {
	headline, _ := resultLines(v.Results)
	if v.FailureMode != "" {
		headline = append(headline, Line{Key: "failure_mode", Label: "Failure mode", Value: v.FailureMode})
	}
	return headline
}
