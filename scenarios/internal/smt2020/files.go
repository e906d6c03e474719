package smt2020

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

const optionsFile = "options.def"

// listedFile is a file that options.def names.
type listedFile struct {
	at   document.Position
	name string
	off  bool // commented out
}

// input is one kind of table: its key in options.def, and its files in a model without one.
type input struct {
	key      string
	usual    []string
	required bool
}

var (
	partFiles       = input{"PRODUCT_FILES", []string{"part.txt"}, true}
	toolFiles       = input{"STATION_FILES", []string{"tool.txt"}, true}
	orderFiles      = input{"ORDER_FILES", []string{"order.txt", "WIP.txt"}, true}
	routeFiles      = input{key: "ROUTE_FILES"}
	setupFiles      = input{key: "SETUP_FILES", usual: []string{"setup.txt"}}
	setupGroupFiles = input{key: "SETUPGROUP_FILES", usual: []string{"setupgrp.txt"}}
	attachFiles     = input{key: "ATTACH_FILES", usual: []string{"attach.txt"}}
	failureFiles    = input{key: "DOWNCAL_FILES", usual: []string{"downcal.txt"}}
	serviceFiles    = input{key: "PMCAL_FILES", usual: []string{"pmcal.txt"}}
	transportFiles  = input{key: "FROMTO_FILES", usual: []string{"fromto.txt"}}

	inputs = []input{
		partFiles, toolFiles, orderFiles, routeFiles, setupFiles, setupGroupFiles,
		attachFiles, failureFiles, serviceFiles, transportFiles,
	}
)

// fixedOptions are the switches that bear on the physics, each with the only value that is modelled.
var fixedOptions = map[string]string{
	"USE_CALENDARS(Y/N)": "Y", "USE_PREV_MAIN_FILE(Y/N)": "Y", "SEQ_ADDS_SETUP_DELAYS": "N",
	"COMMENT_CHARACTER": "~", "FIELD_SUB_DELIMIT_CHARACTER": "|",
}

func (r *reader) readOptions() {
	name, found := r.find(optionsFile)
	if !found {
		return
	}
	r.options = map[string][]listedFile{}
	var key string
	var ignored []string
	for i, line := range r.lines(name) {
		at := document.Position{File: r.path(name), Line: i + 1}
		cells := append(split(line), "", "")
		if cells[0] != "" {
			key = strings.ToUpper(cells[0])
		}
		want, fixed := fixedOptions[key]
		switch {
		case cells[1] == "" || strings.HasPrefix(key, "~"):
		case key == "SIM_START":
			r.start = r.date(at, cells[1])
		case slices.ContainsFunc(inputs, func(in input) bool { return in.key == key }):
			files := r.options[key]
			if file, off := strings.CutPrefix(cells[2], "~"); file != "" {
				files = append(files, listedFile{at, file, off || strings.HasPrefix(cells[1], "~")})
			}
			r.options[key] = files
		case fixed && !strings.EqualFold(cells[1], want):
			r.warn(at, "%s %s is ignored; the model runs as with %s", key, document.Quote(cells[1]), want)
		case fixed, cells[1] == "none", strings.Contains(key, "REP_FILES"), strings.Contains(key, "_TRACE_"):
		case !slices.Contains(ignored, key):
			ignored = append(ignored, key)
		}
	}
	if len(ignored) > 0 {
		r.warn(document.Position{File: r.path(name)}, "report and trace settings are ignored, and so are %s",
			strings.Join(ignored, ", "))
	}
}

// find matches a name as Windows does, where these models come from. Only
// files in the model's own folder can be found.
func (r *reader) find(name string) (string, bool) {
	if slices.Contains(r.names, name) {
		return name, true
	}
	// PySCFabSim keeps its one-row-a-family tool file under the second name.
	for _, wanted := range []string{name, name + ".1l"} {
		if i := slices.IndexFunc(r.names, func(have string) bool { return strings.EqualFold(have, wanted) }); i >= 0 {
			return r.names[i], true
		}
	}
	return "", false
}

func (r *reader) path(name string) string { return filepath.Join(r.dir, name) }

// files lists the files of one kind that are in force.
func (r *reader) files(in input) []string {
	var names []string
	listed, isListed := r.options[in.key]
	if !isListed {
		for _, usual := range in.usual {
			if name, found := r.find(usual); found {
				names = append(names, name)
			}
		}
	}
	for _, file := range listed {
		if file.off {
			continue
		}
		name, found := r.find(file.name)
		if !found && in.key == orderFiles.key {
			name, found = r.standIn(file, listed)
		}
		if !found {
			r.fail(file.at, "%s is not in the model's folder; put it there, or switch it off with ~",
				document.Quote(file.name))
		} else if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) == 0 && in.required && len(r.problems) == 0 {
		r.fail(document.Position{File: r.dir}, "an SMT2020 model needs %s, or other files under %s in %s", in.usual[0],
			in.key, optionsFile)
	}
	return names
}

// standIn finds the periodic orders that go with a per-lot order list. The
// lists are large, and many copies of the testbed leave them out.
func (r *reader) standIn(missing listedFile, listed []listedFile) (string, bool) {
	stem, _, _ := strings.Cut(strings.ToLower(missing.name), "order")
	periodic := stem + "order.txt"
	name, found := r.find(periodic)
	switchedOff := func(f listedFile) bool { return f.off && strings.EqualFold(f.name, periodic) }
	if !found || !slices.ContainsFunc(listed, switchedOff) {
		return "", false
	}
	r.warn(missing.at,
		"%s is not in the folder, so lots are released by %s; its due dates differ, and so will on-time rates",
		document.Quote(missing.name), name)
	return name, true
}

func (r *reader) lines(name string) []string {
	r.opened[name] = true
	data, err := r.load(name)
	var text string
	if err == nil {
		text, err = r.text.Decode(r.path(name), data)
	}
	if problems, ok := errors.AsType[document.Problems](err); ok {
		r.problems = append(r.problems, problems...)
	} else if err != nil {
		r.fail(document.Position{File: r.path(name)}, "%v", err)
	}
	return strings.Split(text, "\n")
}

// rows reads all files of one kind, each of which must have the given columns.
func (r *reader) rows(in input, columns ...string) []row {
	var rows []row
	for _, name := range r.files(in) {
		rows = append(rows, r.table(name, columns...)...)
	}
	return rows
}
