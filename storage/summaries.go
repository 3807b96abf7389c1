package storage

import (
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/sliprig/sliprig/analysis"
)

// Summaries gives each run's current values, ranges, case, class and warnings. It is
// several times quicker than CurrentAnalyses.
func (db *DB) Summaries() (map[int64]*analysis.Result, error) {
	results, _, err := db.SummariesBetween(0, math.MaxInt64)
	return results, err
}

// SummariesBetween is Summaries for the runs from one number to another, with the analysis.Version of each.
// If only some values are named, it is quicker still: it gives no others, and no ranges.
func (db *DB) SummariesBetween(first, last int64, only ...analysis.Key) (map[int64]*analysis.Result, map[int64]int, error) {
	type row struct {
		run     int64
		version int
		json    string
	}
	ranges := ", '$.result.ranges'"
	if len(only) > 0 {
		ranges = ""
	}
	rows, err := query(db, func(rows *sql.Rows, r *row) error { return rows.Scan(&r.run, &r.version, &r.json) },
		`SELECT run_id, version, json_extract(detail, '$.result.slip_case', '$.result.ductility', '$.result.creep_verdict',
			'$.result.values', '$.result.warnings', '$.result.candidates'`+ranges+`)
		FROM analyses WHERE id IN (SELECT max(id) FROM analyses WHERE run_id BETWEEN ? AND ? GROUP BY run_id)`, first, last)
	current, versions := make(map[int64]*analysis.Result, len(rows)), make(map[int64]int, len(rows))
	for _, r := range rows {
		var failure error
		current[r.run], failure = summaryOf(r.json, only)
		versions[r.run], err = r.version, errors.Join(err, failure)
	}
	return current, versions, err
}

// summaryOf reads the list that Summaries selects. encoding/json would take most of the time that listing runs does.
func summaryOf(list string, only []analysis.Key) (_ *analysis.Result, err error) {
	var parts [7]gjson.Result
	gjson.Parse(list).ForEach(func(place, part gjson.Result) bool {
		parts[place.Int()] = part
		return true
	})
	values, warnings, candidates, ranges := parts[3], parts[4], parts[5], parts[6]
	r := &analysis.Result{SlipCase: parts[0].Str, Ductility: parts[1].Str, CreepVerdict: parts[2].Str, Values: map[analysis.Key]analysis.Quantity{}}
	values.ForEach(func(name, quantity gjson.Result) bool {
		key := analysis.Key(name.Str)
		if quantity.IsObject() && (len(only) == 0 || slices.Contains(only, key)) {
			r.Values[key] = quantityOf(quantity)
		}
		return true
	})
	if ranges.IsObject() {
		r.Ranges = map[analysis.Key][2]float64{}
		ranges.ForEach(func(key, ends gjson.Result) bool {
			r.Ranges[analysis.Key(key.Str)] = [2]float64{ends.Get("0").Num, ends.Get("1").Num}
			return true
		})
	}
	if warnings.IsArray() {
		warnings.ForEach(func(_, warning gjson.Result) bool {
			r.Warnings = append(r.Warnings, warningOf(warning))
			return true
		})
	}
	if candidates.IsArray() {
		err = json.Unmarshal([]byte(candidates.Raw), &r.Candidates)
	}
	return r, err
}

func warningOf(object gjson.Result) (w analysis.Warning) {
	object.ForEach(func(key, v gjson.Result) bool {
		switch key.Str {
		case "code":
			w.Code = v.Str
		case "text":
			w.Text = v.Str
		case "values":
			v.ForEach(func(_, quantity gjson.Result) bool {
				w.Values = append(w.Values, quantityOf(quantity))
				return true
			})
		}
		return true
	})
	return w
}

func quantityOf(object gjson.Result) (q analysis.Quantity) {
	object.ForEach(func(key, v gjson.Result) bool {
		switch key.Str {
		case "value":
			q.Value = v.Num
		case "unit":
			q.Unit = v.Str
		case "uncertainty":
			q.Uncertainty = v.Num
		}
		return true
	})
	return q
}
