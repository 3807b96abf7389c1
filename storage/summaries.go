package storage

import (
	"database/sql"
	"encoding/json"
	"maps"
	"math"
	"slices"

	"github.com/sliprig/sliprig/analysis"
)

// Summaries gives each run's current values, ranges, case, class and warnings. It is
// faster than CurrentAnalyses.
func (db *DB) Summaries() (map[int64]*analysis.Result, error) {
	results, _, err := db.SummariesBetween(0, math.MaxInt64)
	return results, err
}

// SummariesBetween is Summaries for the runs from one number to another, with the analysis.Version of each.
// If only some values are named, it gives no others, and no ranges.
func (db *DB) SummariesBetween(first, last int64, only ...analysis.Key) (map[int64]*analysis.Result, map[int64]int, error) {
	type summary struct {
		run     int64
		version int
		result  analysis.Result
	}
	rows, err := query(db, func(rows *sql.Rows, s *summary) error {
		var encoded []byte
		if err := rows.Scan(&s.run, &s.version, &encoded); err != nil {
			return err
		}
		return json.Unmarshal(encoded, &s.result)
	}, `SELECT run_id, version, json_remove(detail -> 'result', '$.profile', '$.working', '$.slip_events', '$.bolts', '$.bending', '$.creep_curve')
		FROM analyses WHERE id IN (SELECT max(id) FROM analyses WHERE run_id BETWEEN ? AND ? GROUP BY run_id)`, first, last)
	results := make(map[int64]*analysis.Result, len(rows))
	versions := make(map[int64]int, len(rows))
	for _, s := range rows {
		if len(only) > 0 {
			maps.DeleteFunc(s.result.Values, func(key analysis.Key, _ analysis.Quantity) bool { return !slices.Contains(only, key) })
			s.result.Ranges = nil
		}
		results[s.run] = &s.result
		versions[s.run] = s.version
	}
	return results, versions, err
}
