package storage

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/analysis"
)

//go:embed views.sql
var viewsTemplate string

func views() string { return strings.ReplaceAll(viewsTemplate, "?", strconv.Itoa(analysis.Version)) }

// viewObjects has the statement's start, the kind and the name of each thing that views.sql makes.
var viewObjects = regexp.MustCompile(`(?m)^CREATE (VIEW|TABLE) (\w+)`).FindAllStringSubmatch(viewsTemplate, -1)

func remakeViews() string {
	var drops strings.Builder
	for _, object := range viewObjects {
		fmt.Fprintf(&drops, "DROP %s IF EXISTS %s;\n", object[1], object[2])
	}
	return drops.String() + views()
}

func (db *DB) viewsAreCurrent() (bool, error) {
	stored, err := query(db, column[string], "SELECT sql FROM sqlite_schema WHERE type IN ('view', 'table')")
	wanted := views()
	current := slices.DeleteFunc(stored, func(statement string) bool { return !strings.Contains(wanted, statement) })
	return len(current) == len(viewObjects), err
}

// refreshViews makes the views again, if an earlier release made them. On a full disk, the earlier ones serve.
func (db *DB) refreshViews() error {
	current, err := db.viewsAreCurrent()
	if err == nil && !current {
		_ = db.write(func(w *writer) { w.exec(remakeViews()) })
	}
	return err
}
