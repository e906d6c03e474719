// Package smt2020 reads a fab model in the AutoSched text format of the SMT2020
// testbed, as its authors ship it and in PySCFabSim's dialect. docs/smt2020.md
// says what each column becomes.
package smt2020

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
)

// maxProblems stops a file of nothing but mistakes from filling the screen.
const maxProblems = 20

// Holds reports whether a folder looks like a model, even an incomplete one.
func Holds(dir string) bool {
	entries, _ := os.ReadDir(dir) // an unreadable folder holds nothing
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		return slices.Contains([]string{optionsFile, "part.txt", "tool.txt", "tool.txt.1l"}, strings.ToLower(e.Name()))
	})
}

// Read turns the model in a folder into the tree of a scenario.
func Read(dir string, open func(path string) ([]byte, error), text *textfile.Decoder) (*document.Document, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, textfile.Unreadable(dir, err)
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return read(dir, names, text, func(name string) ([]byte, error) { return open(filepath.Join(dir, name)) })
}

// reader carries on past a mistake, so that one run reports several.
type reader struct {
	dir   string
	names []string // of the files in dir
	load  func(name string) ([]byte, error)
	text  *textfile.Decoder

	options map[string][]listedFile
	start   time.Time // time zero; the first release if options.def does not say
	opened  map[string]bool
	tables  []*table

	families []*family
	byName   map[string]*family
	routeOf  map[string]string // of each part

	problems document.Problems
	warnings []string
}

func read(
	dir string, names []string, text *textfile.Decoder, load func(string) ([]byte, error),
) (*document.Document, error) {
	r := &reader{
		dir: dir, names: names, load: load, text: text,
		opened: map[string]bool{}, byName: map[string]*family{}, routeOf: map[string]string{},
	}
	at := document.Position{File: dir}
	root := document.NewMap(at).SetInt("version", 1).SetText("time_unit", "min")
	if full, err := filepath.Abs(dir); err == nil {
		root.SetText("name", filepath.Base(full))
	}
	// Each stage rests on the names that those before it have read.
	for _, stage := range []func(){
		r.readOptions,
		r.readFamilies,
		func() { root.Set("routes", r.routes()) },
		func() {
			r.readSetups()
			r.readCalendars()
			r.readTransport(root)
			r.readOrders(root)
		},
	} {
		if stage(); len(r.problems) > 0 {
			return nil, r.problems
		}
	}
	tools := document.NewList(at)
	for _, f := range r.families {
		tools.Append(r.toolGroup(f))
	}
	if len(r.problems) > 0 {
		return nil, r.problems
	}
	root.Set("tools", tools).Set("study", study(at))
	r.warnOfUnread()
	return &document.Document{Root: root, Warnings: r.warnings}, nil
}

// study follows the testbed's own protocol: a year of warm-up, then a year measured.
func study(at document.Position) *document.Node {
	policies := document.NewList(at, document.Text(at, "ranked"), document.Text(at, "qtcr"), document.Text(at, "qts"))
	return document.NewMap(at).SetText("horizon", "730d").SetText("warmup", "365d").
		SetInt("replications", 4).Set("policies", policies)
}

func (r *reader) fail(at document.Position, format string, args ...any) {
	problem := document.Problem{At: at, Message: fmt.Sprintf(format, args...)}
	if len(r.problems) < maxProblems && !slices.Contains(r.problems, problem) {
		r.problems = append(r.problems, problem)
	}
}

// warn gives each message once, at the first place that it applies to.
func (r *reader) warn(at document.Position, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	given := slices.ContainsFunc(r.warnings, func(w string) bool { return strings.HasSuffix(w, message) })
	if len(r.warnings) < 5*maxProblems && !given {
		r.warnings = append(r.warnings, at.String()+": "+message)
	}
}

// warnOfUnread names the files and the filled columns that nothing has looked at.
func (r *reader) warnOfUnread() {
	var unread []string
	for _, t := range r.tables {
		if columns := t.unread(); len(columns) > 0 {
			unread = append(unread, fmt.Sprintf("%s (%s)", filepath.Base(t.file), strings.Join(columns, ", ")))
		}
	}
	for _, name := range r.names {
		if strings.EqualFold(filepath.Ext(name), ".txt") && !r.opened[name] {
			unread = append(unread, name)
		}
	}
	if len(unread) > 0 {
		r.warn(document.Position{File: r.dir}, "these files and columns are ignored: %s", strings.Join(unread, ", "))
	}
}
