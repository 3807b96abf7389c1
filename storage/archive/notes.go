package archive

import (
	"bytes"
	"cmp"
	"image"
	_ "image/jpeg" // photos are these two
	_ "image/png"
	"slices"
	"strings"
	"time"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/storage"
)

// FailureModes are the usual ones. Any other is taken too.
var FailureModes = []string{"slip", "weld fracture", "bolt shear", "bearing", "tear-out", "net section"}

// Limits on what is added to a run.
const (
	MaxPhotoSize   = 25 << 20 // bytes
	maxPhotoPixels = 64e6     // which take 256 MB to draw
	maxNoteLength  = 10_000
	maxModeLength  = 100
)

// Observation is what a person adds to a run after its test.
type Observation struct {
	Text     string  `json:"text"`
	Failure  string  `json:"failure"`  // its mode
	Withdraw int64   `json:"withdraw"` // the number of a note that was a mistake
	Photos   []Photo `json:"-"`
}

// Photo is a JPEG or PNG file.
type Photo struct {
	Name string
	Data []byte
}

// ErrNoNote refuses an empty observation.
var ErrNoNote = configs.Errorf("there is nothing to add")

// Decode refuses a picture that is too large before it decodes it.
func (p Photo) Decode() (image.Image, error) {
	if len(p.Data) > MaxPhotoSize {
		return nil, configs.Errorf("%s is over the limit of %d MB; save it smaller", p.Name, MaxPhotoSize>>20)
	}
	size, format, err := image.DecodeConfig(bytes.NewReader(p.Data))
	if err != nil || format != "jpeg" && format != "png" {
		return nil, configs.Errorf("%s is not a JPEG or PNG picture; save it as one", p.Name)
	}
	if size.Width*size.Height > maxPhotoPixels || size.Width*size.Height <= 0 {
		return nil, configs.Errorf("%s claims %d by %d pixels, and the limit is %.0f million; save it smaller", p.Name, size.Width, size.Height, maxPhotoPixels/1e6)
	}
	picture, _, err := image.Decode(bytes.NewReader(p.Data))
	if err != nil {
		return nil, configs.Errorf("%s is damaged or incomplete (%v); copy it again", p.Name, err)
	}
	return picture, nil
}

// Note adds an observation to a run's test. If any part of it is refused, none is stored.
func (a *Archive) Note(id int64, o Observation) error {
	run, err := a.whole(id)
	if err != nil {
		return err
	}
	if a.readOnly {
		return ErrReadOnly
	}
	notes, err := a.notesOf(o)
	if err != nil {
		return err
	}
	if o.Withdraw != 0 {
		err = a.withdraw(run.ID, o.Withdraw)
	} else if notes == nil {
		err = ErrNoNote
	}
	if err == nil {
		err = a.db.AddNotes(run.ID, notes...)
	}
	if err == nil {
		a.changed(run.ID)
	}
	return err
}

func (a *Archive) changed(runs ...int64) {
	if len(runs) > 0 && a.OnChange != nil {
		a.OnChange(runs)
	}
}

func (a *Archive) notesOf(o Observation) (notes []storage.Note, err error) {
	add := func(kind storage.NoteKind, text string, photo []byte) {
		if text != "" {
			notes = append(notes, storage.Note{Created: time.Now(), Operator: a.Operator, Kind: kind, Text: strings.ToValidUTF8(text, "?"), Photo: photo})
		}
	}
	if len(o.Text) > maxNoteLength || len(o.Failure) > maxModeLength {
		return nil, configs.Errorf("a note may have %d characters, and a failure mode %d; shorten it", maxNoteLength, maxModeLength)
	}
	add(storage.NoteFailure, usualMode(o.Failure), nil)
	add(storage.NoteText, strings.TrimSpace(o.Text), nil)
	for _, p := range o.Photos {
		if _, err := p.Decode(); err != nil {
			return nil, err
		}
		add(storage.NotePhoto, cmp.Or(p.Name, "photo"), p.Data)
	}
	return notes, nil
}

// usualMode spells one of FailureModes in one way, so that a campaign's tables agree.
func usualMode(typed string) string {
	bare := strings.NewReplacer(" ", "", "-", "", "_", "")
	for _, mode := range FailureModes {
		if strings.EqualFold(bare.Replace(mode), bare.Replace(typed)) {
			return mode
		}
	}
	return strings.Join(strings.Fields(typed), " ")
}

func (a *Archive) withdraw(run, note int64) error {
	notes, err := a.Notes(run)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(notes, func(n storage.Note) bool { return n.ID == note && n.Withdrawn == "" }) {
		return configs.Errorf("run %d has no note %d to withdraw; \"sliprig show %[1]d\" lists them", run, note)
	}
	return a.db.Withdraw(note, a.Operator, time.Now())
}

// Notes gives the notes of a run and of any that it continues, oldest first.
func (a *Archive) Notes(run int64) ([]storage.Note, error) { return ofParts(a, run, a.db.Notes) }
