package testenv

import (
	"embed"
	"encoding/csv"
	"strconv"
)

//go:embed published/*.csv
var published embed.FS

// Row is a row of a published table, by its headings.
type Row map[string]string

// Number gives a cell as a number; an empty one is zero.
func (r Row) Number(heading string) float64 {
	if cell, ok := r[heading]; ok && cell == "" {
		return 0
	}
	return Must(strconv.ParseFloat(r[heading], 64))
}

// Published gives the figures of a paper's table. published/README.md credits each.
func Published(name string) (rows []Row) {
	records := Must(csv.NewReader(Must(published.Open("published/" + name + ".csv"))).ReadAll())
	for _, record := range records[1:] {
		row := Row{}
		for i, cell := range record {
			row[records[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}
