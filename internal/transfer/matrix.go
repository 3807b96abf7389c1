package transfer

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/internal/labfile"
)

// Planned is a row of a test matrix.
type Planned struct {
	*configs.Specimen
	File string // its data file, if the matrix has a column "file"
}

// ReadMatrix reads a test matrix: headings are specimen keys, such as bolts.count
// or "bolts.pretension (kip)". Every mistake in it is reported.
func ReadMatrix(path string) ([]Planned, error) {
	m, err := labfile.ReadMatrix(path)
	if err != nil {
		return nil, err
	}
	var all []Planned
	var failures []error
	lines := map[string]int{}
	seen := map[configs.Error]bool{} // a mistake in a heading would repeat in every row
	for _, row := range m.Rows {
		var planned Planned
		var fields []configs.Field
		for i, heading := range m.Headings {
			key, unit := heading, ""
			if strings.ContainsAny(heading, "([（") {
				key, unit = labfile.SplitUnit(heading)
			}
			if slices.Contains([]string{"note", "remark", "remarks", "comment", "comments"}, strings.ToLower(key)) {
				key = "notes"
			}
			if strings.EqualFold(key, "file") {
				planned.File = row.Cells[i]
			} else if row.Cells[i] != "" && !strings.HasPrefix(key, "#") {
				fields = append(fields, configs.Field{Key: key, Value: row.Cells[i], Unit: unit})
			}
		}
		planned.Specimen, err = configs.EditSpecimen(configs.Document{Name: path}, fields)
		if err == nil && lines[planned.ID] > 0 {
			err = &configs.Error{File: path, Key: "id", Problem: planned.ID + " has an earlier row too; keep one"}
		}
		if err == nil {
			all, lines[planned.ID] = append(all, planned), row.Line
			continue
		}
		for _, mistake := range configs.Mistakes(err) {
			if !isSpecimenKey(mistake.Key) {
				mistake.Problem += "; to have a column ignored, start its heading with #"
			}
			anywhere := configs.Error{Key: mistake.Key, Problem: mistake.Problem}
			repeated := seen[anywhere]
			seen[anywhere] = true
			mistake.Line = row.Line
			if !repeated && len(failures) < 20 {
				failures = append(failures, mistake)
			}
		}
	}
	return all, errors.Join(failures...)
}

// isSpecimenKey reports whether a key can be taken out of a specimen, which tries no value for it.
func isSpecimenKey(key string) bool {
	_, err := configs.EditSpecimen(configs.Document{}, []configs.Field{{Key: key}, {Key: "id", Value: "any"}})
	return err == nil || key == ""
}

// MatchMatrix gives each file its specimen: the row that names the file, or whose
// id is the file's name. With no files, it takes those that the matrix names.
// Files with no row are left out, and the error names them.
func MatchMatrix(path string, rows []Planned, files []File, options labfile.Options) (matched []File, err error) {
	if len(files) == 0 {
		for _, row := range rows {
			if name := filepath.FromSlash(row.File); filepath.IsAbs(name) {
				matched = append(matched, File{Path: name, Options: options, Specimen: row.Specimen})
			} else if name != "" {
				matched = append(matched, File{Path: filepath.Join(filepath.Dir(path), name), Options: options, Specimen: row.Specimen})
			}
		}
		if len(matched) == 0 {
			err = configs.Errorf("%s names no files; give it a column \"file\", or list the files", path)
		}
		return matched, err
	}
	for _, f := range files {
		found := slices.DeleteFunc(slices.Clone(rows), func(row Planned) bool {
			if row.File != "" {
				return !strings.EqualFold(filepath.Base(filepath.FromSlash(row.File)), filepath.Base(f.Path))
			}
			return !strings.EqualFold(row.ID, stem(f.Path))
		})
		if len(found) != 1 {
			err = errors.Join(err, configs.Errorf("%s: %d rows of %s fit it; give one the id %q, or name the file in a column \"file\"", f.Path, len(found), path, stem(f.Path)))
			continue
		}
		f.Specimen = found[0].Specimen
		matched = append(matched, f)
	}
	return matched, err
}
