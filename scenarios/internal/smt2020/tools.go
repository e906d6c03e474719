package smt2020

import (
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// family is a row of the tool file, with what the other files say of it.
type family struct {
	row
	ranks        []string
	byPartFamily bool // batches may mix the routes of one product family
	delay        bool

	batches     bool
	mostWafers  float64 // in a batch
	states      map[string]bool
	setups      []*document.Node
	minRuns     []*document.Node
	failures    *document.Node
	maintenance []*document.Node
}

var rankKeys = map[string]string{"rank_hp": "priority", "rank_rsetup": "setup", "rank_fifo": "fifo", "rank_cr": "cr"}

func values(cell string) []string {
	return strings.FieldsFunc(strings.ToLower(cell), func(c rune) bool { return c == ';' || c == '|' || c == ' ' })
}

func (r *reader) readFamilies() {
	var f *family
	for _, w := range r.rows(toolFiles, "STNFAM") {
		switch name := w.text("STNFAM"); {
		case name == "" && f == nil:
			w.fail("STNFAM", "the first row must name a family; only later rows can continue one")
			return
		case name == "":
			w.checkContinuation()
		case r.byName[name] != nil:
			w.fail("STNFAM", "the family %s is in row %d already; give it one row, with the number of tools in STNQTY",
				document.Quote(name), r.byName[name].line)
		default:
			f = &family{row: w, states: map[string]bool{}}
			r.families, r.byName[name] = append(r.families, f), f
		}
		f.readRules(w)
	}
}

func (w row) checkContinuation() {
	for c, cell := range w.cells[:min(len(w.cells), len(w.header))] {
		if column := strings.ToUpper(w.header[c]); cell != "" &&
			!slices.Contains([]string{"FWLRANK", "BATCHCRITF", "IGNORE"}, column) {
			w.fail(column, "a row without STNFAM continues the family above, and can only add to FWLRANK or BATCHCRITF")
		}
	}
}

// readRules reads the lists that may go on over several rows.
func (f *family) readRules(w row) {
	for _, rank := range values(w.text("FWLRANK")) {
		if key, known := rankKeys[rank]; !known {
			w.warn("FWLRANK", "the rank %s is ignored", document.Quote(rank))
		} else if !slices.Contains(f.ranks, key) {
			f.ranks = append(f.ranks, key)
		}
	}
	for _, criterion := range values(w.text("BATCHCRITF")) {
		switch criterion {
		case "crit_samepartfam":
			f.byPartFamily = true
		case "crit_sameroutestep":
		case "crit_samestepname":
			w.warn("BATCHCRITF", "the criterion crit_samestepname is ignored; a batch holds lots at one step "+
				"of one route, or with crit_samepartfam at the same step of one product family")
		default:
			w.warn("BATCHCRITF", "the criterion %s is ignored; a batch holds lots at one step of one route",
				document.Quote(criterion))
		}
	}
}

func (r *reader) toolGroup(f *family) *document.Node {
	at := f.at("STNFAM")
	g := document.NewMap(at).Set("name", f.node("STNFAM"))
	f.copy(g, "area", "STNGRP")
	f.copyNumber(g, "count", "STNQTY")
	switch {
	case f.delay:
		g.SetText("kind", "delay")
	case f.batches:
		// The steps limit a batch in wafers, and a lot may hold just one.
		g.SetText("kind", "batch").SetNumber("capacity", max(1, f.mostWafers))
	}
	for _, handling := range [][3]string{{"load", "LTIME", "LTUNITS"}, {"unload", "ULTIME", "ULTUNITS"}} {
		if f.has(handling[1]) && f.minutes(handling[1], handling[2]) > 0 {
			g.Set(handling[0], f.time(handling[1], handling[2]))
		}
	}
	// AutoSched ranks by the setup table alone, and sees no time given on a step.
	if len(f.setups) == 0 {
		f.ranks = slices.DeleteFunc(f.ranks, func(rank string) bool { return rank == "setup" })
	}
	var ranks []*document.Node
	for _, rank := range f.ranks {
		ranks = append(ranks, document.Text(f.at("FWLRANK"), rank))
	}
	setList(g, "rank", ranks)
	setList(g, "setups", f.setups)
	setList(g, "min_runs", f.minRuns)
	setList(g, "maintenance", f.maintenance)
	if f.failures != nil {
		g.Set("failures", f.failures)
	}
	if f.assume("WAKERESRANK", "wake_LeastSetupTime"); f.has("WAKERESRANK") {
		g.SetText("wake", "least_setup")
	}
	if f.has("RULE") {
		f.warn("RULE", "RULE %s is ignored; the policy chooses the lot, ranked follows FWLRANK, "+
			"and the minimum runs of SETUPGRP hold under any rule", document.Quote(f.text("RULE")))
	}
	f.assume("STNCAP", "2", "2.0", "1", "1.0")
	f.assume("PRERULERWL", "no")
	f.word("BATCHPER", "piece")
	return g
}

func setList(to *document.Node, key string, items []*document.Node) {
	if len(items) > 0 {
		to.Set(key, document.NewList(items[0].At, items...))
	}
}

// readSetups gives each family the entries for the states that its steps name.
func (r *reader) readSetups() {
	for _, w := range r.rows(setupFiles, "NEWSETUP", "STIME") {
		setup := document.NewMap(w.at("NEWSETUP")).Set("to", w.node("NEWSETUP")).Set("time", w.time("STIME", "STUNITS"))
		w.copy(setup, "from", "CURSETUP")
		if w.has("STIME2") || w.has("SDIST") && !strings.EqualFold(w.text("SDIST"), "constant") {
			w.text("SDIST")
			w.warn("STIME2", "the spread of setup times is ignored; each takes its mean")
		}
		used := false
		for _, f := range r.families {
			if f.states[w.text("NEWSETUP")] {
				f.setups, used = append(f.setups, setup.Clone()), true
			}
		}
		if !used {
			w.warn("NEWSETUP", "rows for setups that no step needs are ignored")
		}
	}
	var group string
	groups := map[string]bool{"": true}
	for _, w := range r.rows(setupGroupFiles, "SETUPGRP", "SETUP") {
		if w.has("SETUPGRP") || group == "" {
			group = w.required("SETUPGRP")
		}
		groups[group] = true
		state := w.required("SETUP")
		if !w.has("MINRUN") || w.number("MINRUN") == 0 {
			continue
		}
		for _, f := range r.families {
			if f.text("SETUPGRP") == group && f.states[state] {
				run := document.NewMap(w.at("SETUP")).Set("setup", w.node("SETUP"))
				w.copyNumber(run, "lots", "MINRUN")
				f.minRuns = append(f.minRuns, run)
			}
		}
	}
	for _, f := range r.families {
		if !groups[f.text("SETUPGRP")] {
			f.fail("SETUPGRP", "there is no setup group %s in %s", document.Quote(f.text("SETUPGRP")),
				setupGroupFiles.usual[0])
		}
	}
}

// readTransport takes the one time within the fab. Families that stand
// elsewhere, with no way leading there, are delay stations.
func (r *reader) readTransport(root *document.Node) {
	var fab string
	for _, w := range r.rows(transportFiles, "FROMLOC", "TOLOC", "DTIME") {
		if from := w.required("FROMLOC"); from != w.required("TOLOC") || fab != "" {
			w.fail("TOLOC", "only one transport time is supported; keep a single row, from a location to itself")
			return
		}
		fab = w.text("FROMLOC")
		root.Set("transport", w.dist("DDIST", "DTIME", "DUNITS"))
	}
	for _, f := range r.families {
		if location := f.text("STNFAMLOC"); fab == "" || location == fab {
			continue
		}
		handles := f.has("LTIME") && f.number("LTIME") > 0 || f.has("ULTIME") && f.number("ULTIME") > 0
		if f.delay = !handles && !f.batches && len(f.states) == 0 && f.text("STNCAP") == ""; !f.delay {
			f.warn("STNFAMLOC", "the location %s is ignored; lots travel there as within %s",
				document.Quote(f.text("STNFAMLOC")), document.Quote(fab))
		}
	}
}
