package storage

import (
	"errors"
	"testing"
	"time"
)

func TestAWriteThatWasDecidedInAnEarlierStateIsRefused(t *testing.T) {
	db := must(Open(copyFixture(t, len(migrations))))
	defer db.Close()
	exclusion := Change{Amendments: map[int64][]Amendment{1: {{Created: time.Now(), Kind: "exclude", Change: "excluded", Reason: "oil"}}}}
	before := must(db.State())
	check(t, db.Apply(before, exclusion))
	after := must(db.State())
	for name, err := range map[string]error{"Apply": db.Apply(before, exclusion), "Settle": db.Settle(before, nil, nil)} {
		if !errors.Is(err, ErrChanged) {
			t.Errorf("%s gave %v", name, err)
		}
	}
	if must(db.State()) != after || db.Settled() {
		t.Error("a refused write has changed the database")
	}
}
