package transfer

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/analysis/capacity"
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/view"
)

// ExportCampaign writes a row for each run: its results, and test against predicted.
// A run that does not count has no results there, and says why under "excluded".
func ExportCampaign(c *view.Campaign, out io.Writer, ending string) error {
	var rows []campaignRow
	for _, v := range slices.Concat(c.Runs, c.Excluded, c.Retested) {
		rows = append(rows, newCampaignRow(v))
	}
	var keys []string
	var headings []labfile.Heading
	for _, key := range campaignKeys() {
		i := slices.IndexFunc(rows, func(row campaignRow) bool { return row.has(key) })
		if i < 0 {
			continue
		}
		n, isNumber := rows[i].numbers[key]
		keys = append(keys, key)
		headings = append(headings, labfile.Heading{Name: heading(key, n.Unit).Name, Text: !isNumber})
	}
	if len(headings) == 0 {
		return configs.Errorf("there are no analysed runs to export")
	}
	w, err := newSheet(out, ending, headings, "sliprig campaign results", c.Simulated, true)
	if err != nil {
		return err
	}
	for _, row := range rows {
		for i, key := range keys {
			w.row[i] = labfile.Cell{Number: math.NaN(), Text: row.texts[key]}
			if n, ok := row.numbers[key]; ok {
				w.row[i].Number = n.Value
			}
		}
		err = errors.Join(err, w.Row(w.row))
	}
	return errors.Join(err, w.Close())
}

func campaignKeys() []string {
	keys := []string{"run", "specimen", "series", "group", "status", "excluded"}
	for _, key := range view.ResultKeys() {
		keys = append(keys, key, key+"_uncertainty")
	}
	for _, model := range capacity.Models() {
		keys = append(keys, "predicted_"+model, "ratio_"+model)
	}
	keys = append(keys, "standing")
	for _, key := range view.ResultKeys() {
		keys = append(keys, key+"_low", key+"_high")
	}
	return append(keys, "failure_mode", "signed_by")
}

type campaignRow struct {
	numbers map[string]view.Number
	texts   map[string]string
}

func (r campaignRow) has(key string) bool {
	_, number := r.numbers[key]
	_, text := r.texts[key]
	return number || text
}

func newCampaignRow(v *view.Run) campaignRow {
	r := campaignRow{
		numbers: map[string]view.Number{"run": {Value: float64(v.Run)}},
		texts:   map[string]string{"specimen": v.Specimen, "series": v.Series, "group": v.Group, "status": v.Status, "excluded": v.WhyNotCounted()},
	}
	if v.FailureMode != "" {
		r.texts["failure_mode"] = v.FailureMode
	}
	if v.Signed != nil {
		r.texts["signed_by"] = v.Signed.By
	}
	if standing := v.Standing(); standing != nil {
		r.texts["standing"] = strings.Join(standing, ", ")
	}
	for _, m := range v.Results {
		if m.Value.Text != "" {
			r.texts[m.Key] = m.Value.Text
			continue
		}
		r.numbers[m.Key] = m.Value.Number
		if v := m.Value.Range; v != nil {
			r.numbers[m.Key+"_low"] = view.Number{Value: v[0], Unit: m.Value.Unit}
			r.numbers[m.Key+"_high"] = view.Number{Value: v[1], Unit: m.Value.Unit}
		}
		if m.Value.Uncertainty > 0 {
			r.numbers[m.Key+"_uncertainty"] = view.Number{Value: m.Value.Uncertainty, Unit: m.Value.Unit}
		}
	}
	for _, m := range v.Predictions {
		r.numbers["predicted_"+m.Key] = m.Value.Capacity
		if m.Value.Ratio != nil {
			r.numbers["ratio_"+m.Key] = m.Value.Ratio.Number
		}
	}
	return r
}
