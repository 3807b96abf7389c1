package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/sliprig/sliprig/internal/view"
)

// plain keeps a user's text from steering the terminal.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, text)
}

// say writes progress, a warning or an error.
func (a *app) say(format string, args ...any) {
	fmt.Fprintln(a.err, plain(fmt.Sprintf(format, args...)))
}

// line writes a result.
func (a *app) line(format string, args ...any) {
	fmt.Fprintln(a.out, plain(fmt.Sprintf(format, args...)))
}

func (a *app) onTerminal() bool {
	file, ok := a.err.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// print writes a result as JSON, or else calls text.
func (a *app) print(result any, text func()) error {
	if !a.json {
		text()
		return nil
	}
	out := json.NewEncoder(a.out)
	out.SetIndent("", "  ")
	return out.Encode(result)
}

func (a *app) warn(subject string, warnings []view.Warning) {
	for _, w := range warnings {
		kind := "warning"
		if w.IsNote() {
			kind = "note"
		}
		a.warned[w.Message] = true
		a.say("%s: %s%s%s", kind, subject, w.Message, warningHints[w.Code])
	}
}

func (a *app) tables(tables ...view.Table) { writeTables(a.out, tables...) }

func writeTables(out io.Writer, tables ...view.Table) {
	for _, t := range view.Filled(tables...) {
		rows, indent := t.Rows, ""
		if t.Head != nil {
			rows = append([][]string{t.Head}, rows...)
		}
		var b strings.Builder
		if t.Title != "" {
			indent = "  "
			b.WriteString("\n" + t.Title + "\n")
		}
		widths := make([]int, len(rows[0]))
		for _, row := range rows {
			for c, cell := range row {
				widths[c] = max(widths[c], utf8.RuneCountInString(cell))
			}
		}
		var line []byte
		for _, row := range rows {
			line = append(line[:0], indent...)
			for c, cell := range row {
				line = append(line, strings.ReplaceAll(cell, "\n", " ")...)
				line = append(line, strings.Repeat(" ", widths[c]+2-utf8.RuneCountInString(cell))...)
			}
			b.Write(append(bytes.TrimRight(line, " "), '\n'))
		}
		fmt.Fprint(out, plain(b.String()))
	}
}

// near shortens a path that lies in the working folder.
func near(path string) string {
	if here, err := os.Getwd(); err == nil {
		if short, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(short) {
			return short
		}
	}
	return path
}

func (a *app) printRun(v *view.Run) error { return a.printTables(v, v.Tables(false)...) }

// printTables gives a run's title and notices, and some of its tables.
func (a *app) printTables(v *view.Run, tables ...view.Table) error {
	v.Warnings, a.doubts = append(v.Warnings, a.doubts...), nil
	defer a.warn("", v.Warnings)
	return a.print(v, func() {
		a.line("%s", v.Title())
		if v.Status != "" {
			a.line("%s, %s, by %s", v.Status, view.When(v.Started), v.Operator)
		}
		for _, notice := range v.Notices() {
			a.line("%s", notice)
		}
		if v.Signed != nil {
			a.line("%s", v.Checked())
		}
		a.tables(tables...)
		reports := view.Table{Title: "Reports"}
		for _, path := range v.Reports {
			reports.Add(near(path))
		}
		a.tables(reports)
	})
}

func (a *app) printRuns(runs []*view.Run) error {
	return a.print(runs, func() { a.tables(view.RunsTable(runs)) })
}

func (a *app) warnEach(runs []*view.Run) {
	for _, v := range runs {
		a.warn(fmt.Sprintf("run %d: ", v.Run), v.Warnings)
	}
}
