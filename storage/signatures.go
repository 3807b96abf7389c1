package storage

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sliprig/sliprig/analysis"
)

// Signature records who checked which results. It is a record, not a cryptographic signature.
type Signature struct {
	Created  time.Time
	Operator string
	Results  string    // their Fingerprint
	Voided   time.Time // when they or the specimen changed; zero if neither has
}

// Fingerprint identifies a result by its values to ten digits, its case, class and verdict, and
// whether it needs review. Predictions and other warnings are no part of it.
func Fingerprint(r *analysis.Result) string {
	text := fmt.Sprintln(r.SlipCase, r.Ductility, r.CreepVerdict, len(r.Candidates) > 0)
	for _, key := range slices.Sorted(maps.Keys(r.Values)) {
		text += fmt.Sprintf("%s %.10g\n", key, r.Values[key].Value)
	}
	const length = 12
	return digestOf([]byte(text))[:length]
}

// Sign stores a signature, if its results are still the run's current ones.
func (db *DB) Sign(run int64, s Signature) error {
	return db.write(func(w *writer) { w.sign(run, s) })
}

func (w *writer) sign(run int64, s Signature) {
	if w.err != nil {
		return
	}
	var id int64
	var detail []byte
	current := Analysis{Result: &analysis.Result{}}
	w.err = w.tx.QueryRow("SELECT id, detail FROM analyses WHERE run_id = ? ORDER BY id DESC LIMIT 1", run).Scan(&id, &detail)
	if w.err == nil {
		w.err = json.Unmarshal(detail, &current)
	}
	if w.err == nil && Fingerprint(current.Result) != s.Results {
		w.err = ErrChanged
	}
	w.exec("INSERT INTO signatures (run_id, created, operator, analysis_id, results) VALUES (?, ?, ?, ?, ?)", run, stamp(s.Created), s.Operator, id, s.Results)
}

// voidAllSignatures voids a run's, for good.
func (w *writer) voidAllSignatures(run int64, at time.Time) {
	w.exec("UPDATE signatures SET voided = ? WHERE run_id = ? AND voided = ''", stamp(at), run)
}

// voidSignatures voids those whose results the analyses have changed, for good.
func (w *writer) voidSignatures(all []Analysis) {
	var signed bool
	if w.err == nil {
		w.err = w.tx.QueryRow("SELECT EXISTS (SELECT 1 FROM signatures WHERE voided = '')").Scan(&signed)
	}
	if signed {
		w.each("UPDATE signatures SET voided = ? WHERE run_id = ? AND voided = '' AND results <> ?", len(all), func(i int) []any {
			return []any{stamp(all[i].Created), all[i].Run, Fingerprint(all[i].Result)}
		})
	}
}

// Signatures gives a run's signatures, oldest first.
func (db *DB) Signatures(run int64) ([]Signature, error) {
	return query(db, func(rows *sql.Rows, s *Signature) error {
		var created, voided string
		err := rows.Scan(&created, &s.Operator, &s.Results, &voided)
		s.Created, s.Voided = unstamp(created), unstamp(voided)
		return err
	}, "SELECT created, operator, results, voided FROM signatures WHERE run_id = ? ORDER BY id", run)
}
