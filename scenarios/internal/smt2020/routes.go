package smt2020

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// routes reads the route of every part.
func (r *reader) routes() *document.Node {
	parts := r.rows(partFiles, "PART", "ROUTE")
	files := r.files(routeFiles)
	for _, part := range parts {
		if !part.has("ROUTEFILE") {
			continue
		}
		if name, found := r.find(part.text("ROUTEFILE")); !found {
			part.fail("ROUTEFILE", "%s is not in the model's folder", document.Quote(part.text("ROUTEFILE")))
		} else if !slices.Contains(files, name) {
			files = append(files, name)
		}
	}
	steps := map[string][]row{}
	var names []string
	for _, file := range files {
		var name string
		for _, w := range r.table(file, "ROUTE", "STEP", "STNFAM", "PTIME") {
			if w.has("ROUTE") || name == "" {
				name = w.required("ROUTE")
			}
			if steps[name] == nil {
				names = append(names, name)
			}
			steps[name] = append(steps[name], w)
		}
	}
	list := document.NewList(document.Position{File: r.dir})
	if len(r.problems) > 0 {
		return list
	}
	products := r.readParts(parts, steps)
	for _, name := range names {
		list.Append(r.route(name, cmp.Or(products[name], name), steps[name]))
	}
	return list
}

// readParts notes each part's route, and returns each route's product family.
func (r *reader) readParts(parts []row, steps map[string][]row) map[string]string {
	products := map[string]string{}
	for _, w := range parts {
		part, route, product := w.required("PART"), w.required("ROUTE"), w.text("PARTFAM")
		if _, repeated := r.routeOf[part]; repeated {
			w.fail("PART", "the part %s has a row already; remove one", document.Quote(part))
		}
		if steps[route] == nil {
			w.fail("ROUTE", "no route file has steps for %s", document.Quote(route))
		}
		if other, shared := products[route]; shared && other != product {
			w.warn("PARTFAM", "parts that share a route may share a batch, whatever their PARTFAM")
		}
		r.routeOf[part], products[route] = route, product
	}
	return products
}

func (r *reader) route(name, product string, rows []row) *document.Node {
	var steps, links []*document.Node
	byName := map[string]*document.Node{}
	for _, w := range rows {
		step := r.step(w, name, product)
		steps, byName[w.text("STEP")] = append(steps, step), step
		if w.has("STEP_CQT") || w.has("CQT") {
			links = append(links,
				document.NewMap(w.at("STEP_CQT")).Set("from", w.node("STEP")).Set("to", w.node("STEP_CQT")).
					Set("limit", w.time("CQT", "CQTUNITS")).SetText("on_miss", "count"))
		}
	}
	for _, w := range rows {
		if w.word("SVESTN", "yes", "no") != "yes" {
			continue
		}
		if later := byName[w.required("FORSTEP")]; later != nil {
			later.Set("same_tool_as", document.Text(w.at("FORSTEP"), w.text("STEP")))
		} else {
			w.fail("FORSTEP", "the route has no step %s", document.Quote(w.text("FORSTEP")))
		}
	}
	route := document.NewMap(rows[0].at("ROUTE")).SetText("name", name)
	setList(route, "steps", steps)
	setList(route, "timelinks", links)
	return route
}

func (r *reader) step(w row, route, product string) *document.Node {
	step := document.NewMap(w.at("STEP")).Set("name", w.node("STEP")).Set("tool", w.node("STNFAM")).
		Set("time", w.dist("PDIST", "PTIME", "PTUNITS"))
	f := r.byName[w.text("STNFAM")]
	if f == nil {
		w.fail("STNFAM", "the tool file has no family %s", document.Quote(w.text("STNFAM")))
		return step
	}
	interval, units := "BATCHINTERVAL", "BATCHINTUNITS"
	switch w.word("PTPER", "per_lot", "per_piece", "per_batch") {
	case "per_piece":
		step.SetText("per", "wafer")
		interval, units = "PARTINTERVAL", "PARTINTUNITS"
	case "per_batch":
		if f.byPartFamily {
			route = product
		}
		f.batches, f.mostWafers = true, max(f.mostWafers, w.number("BATCHMX"))
		step.SetText("per", "batch").SetText("recipe", route+"/"+w.text("STEP"))
		w.copyNumber(step, "min_wafers", "BATCHMN")
		w.copyNumber(step, "max_wafers", "BATCHMX")
	}
	switch {
	case w.has(interval) && f.has("STNCAP") && f.number("STNCAP") >= 2:
		step.Set("cascade", w.time(interval, units))
	case w.has(interval):
		w.warn(interval, "intervals on families with an STNCAP below 2 are ignored")
	}
	if w.has("SETUP") {
		f.states[w.text("SETUP")] = true
		step.Set("setup", w.node("SETUP"))
		if w.has("STIME") {
			step.Set("setup_time", w.time("STIME", "STUNITS"))
		}
		if w.word("WHEN", "need", "always") == "always" {
			step.SetText("setup_always", "true")
		}
	}
	if w.has("STEPPERCENT") {
		step.Set("sample", w.percent("STEPPERCENT"))
	}
	if w.has("RWKSTEP") || w.has("REWORK") {
		w.assume("RWKTYPE", "lot")
		step.Set("rework",
			document.NewMap(w.at("RWKSTEP")).Set("to", w.node("RWKSTEP")).Set("chance", w.percent("REWORK")))
	}
	return step
}
