package scenarios

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// encoder turns a scenario back into a tree. It writes a value even where it
// is out of place, so that decoding the tree validates the scenario.
type encoder struct {
	s     *Scenario
	style timeStyle
	tools []Tool
}

func (e encoder) scenario() *document.Node {
	s := e.s
	r := e.record().whole("version", format.Version, always).text("name", s.Name, "").
		name("time_unit", string(cmp.Or(s.Unit, Minutes))).time("start", s.Start, 0)
	if s.Transport != (Dist{}) {
		r.dist("transport", s.Transport)
	}
	r.number("variability", s.Variability, 0)
	addList(r, "tools", s.Groups, e.group)
	shared := slices.DeleteFunc(slices.Clone(s.Routes), func(route Route) bool { return route.Own })
	addList(r, "routes", shared, func(route Route) *document.Node {
		return e.route(e.record().name("name", route.Name), &route)
	})
	addList(r, "lots", s.Lots, e.lot)
	if len(s.Lots)+len(s.Arrivals) == 0 {
		r.Add("lots", document.NewList(nowhere))
	}
	addList(r, "arrivals", s.Arrivals, e.arrival)
	addList(r, "outages", s.Outages, func(o Outage) *document.Node {
		return e.record().name("tool", e.tools[o.Tool].Name).
			time("at", o.At, always).time("duration", o.Duration, always).Node
	})
	addList(r, "tool_states", s.ToolStates, e.toolState)
	addList(r, "stops", s.Stops, e.stop)
	addList(r, "rules", s.Rules, e.rule)
	r.section("study", e.study())
	r.section("optimizer", e.record().text("objective", string(s.Optimizer.Objective), "").
		text("survival", string(s.Optimizer.Survival), "").time("lookahead", s.Optimizer.Lookahead, Hour))
	return r.Node
}

func (e encoder) study() record {
	study := e.s.Study
	r := e.record().time("horizon", study.Horizon, 0).time("warmup", study.Warmup, 0).
		flag("drain", study.Drain).whole("replications", study.Replications, always)
	r.Add("seed", bare(strconv.FormatUint(study.Seed, 10)))
	addList(r, "policies", study.Policies, word)
	return r
}

func (e encoder) group(g ToolGroup) *document.Node {
	r := e.record().name("name", g.Name).text("area", g.Area, "").text("kind", string(g.Kind), string(Single)).
		whole("count", g.Count, 1).whole("capacity", g.Capacity, 1).time("load", g.Load, 0).time("unload", g.Unload, 0)
	addList(r, "setups", g.Setups, func(s Setup) *document.Node {
		return e.record().text("from", s.From, "").text("to", s.To, "").time("time", s.Time, always).Node
	})
	if g.QualRun != (QualRun{}) {
		r.section("qual_run", e.record().whole("after", g.QualRun.After, always).time("time", g.QualRun.Time, always))
	}
	addList(r, "min_runs", g.MinRuns, func(m MinRun) *document.Node {
		return e.record().name("setup", m.Setup).whole("lots", m.Lots, always).Node
	})

	r.whole("robots", g.Robots, alwaysOn(g.Kind == WetBench))
	addList(r, "baths", g.Baths, word)
	addList(r, "transfers", g.Transfers, e.timeNode)

	usual := alwaysOn(g.Kind == Furnace)
	r.whole("reactors", g.Reactors, usual).whole("boats", g.Boats, usual).whole("wip_slots", g.WIPSlots, usual).
		time("door", g.Door, Time(usual)).time("purge", g.Purge, Time(usual)).
		time("wafer_move", g.WaferMove, Time(usual)).time("cooling", g.Cooling, Time(usual))
	if g.FixedOrder {
		r.name("order", "fixed")
	}

	r.section("failures", e.failures(g.Failures)).text("on_failure", string(g.OnFailure),
		string(defaultOnFailure(g.Kind)))
	addList(r, "maintenance", g.Maintenance, func(m Maintenance) *document.Node {
		return e.record().text("name", m.Name, "").time("every", m.Every, 0).time("first", m.First, m.Every).
			whole("wafers", m.Wafers, 0).whole("first_wafers", m.FirstWafers, m.Wafers).dist("time", m.Time).Node
	})
	addList(r, "rank", g.Ranks, word)
	if g.WakeLeastSetup {
		r.name("wake", "least_setup")
	}
	return r.Node
}

// alwaysOn is the usual value of a key that its own kind of tool always
// states, and that is zero on the others.
func alwaysOn(ownKind bool) int {
	if ownKind {
		return always
	}
	return 0
}

func (e encoder) failures(f Failures) record {
	r := e.record()
	if f.MTBF == 0 {
		return r
	}
	return r.meanOrDist("mtbf", f.Between()).meanOrDist("mttr", f.MTTR)
}

// route adds steps and timelinks to a route's record, or to a lot's.
func (e encoder) route(r record, route *Route) *document.Node {
	addList(r, "steps", route.Steps, func(step Step) *document.Node { return e.step(route, &step) })
	addList(r, "timelinks", route.Timelinks, func(link Timelink) *document.Node {
		return e.record().name("from", route.Steps[link.From].Name).name("to", route.Steps[link.To].Name).
			time("limit", link.Limit, always).text("on_miss", string(link.OnMiss), string(ScrapLot)).Node
	})
	return r.Node
}

func (e encoder) step(route *Route, step *Step) *document.Node {
	r := e.record().name("name", step.Name)
	if len(step.Options) == 1 {
		option := step.Options[0]
		group := &e.s.Groups[option.Group]
		r.name("tool", group.Name).text("recipe", step.Recipe, step.Name)
		if group.Kind != WetBench || option.Time != (Dist{}) {
			r.dist("time", option.Time)
		}
	} else {
		tools := e.record()
		for _, option := range step.Options {
			tools.dist(e.s.Groups[option.Group].Name, option.Time)
		}
		r.section("tools", tools).text("recipe", step.Recipe, step.Name)
	}
	if step.PerBatch {
		r.name("per", "batch")
	}
	if step.PerWafer {
		r.name("per", "wafer")
	}
	addList(r, "baths", step.Baths, e.timeNode)
	r.whole("reactor", step.Reactor, 0).whole("boat", step.Boat, 0).
		text("setup", step.Setup, "").time("setup_time", step.SetupTime, 0).flag("setup_always", step.SetupAlways).
		time("cascade", step.Cascade, 0).whole("min_wafers", step.MinWafers, 0).whole("max_wafers", step.MaxWafers, 0).
		complement("sample", step.Skip)
	if step.Rework != nil {
		r.section("rework",
			e.record().name("to", route.Steps[step.Rework.To].Name).number("chance", step.Rework.Chance, always))
	}
	if step.SameToolAs != nil {
		r.name("same_tool_as", route.Steps[*step.SameToolAs].Name)
	}
	return r.Node
}

func (e encoder) lot(lot Lot) *document.Node {
	route := &e.s.Routes[lot.Route]
	r := e.record().name("id", lot.ID)
	if !route.Own {
		r.name("route", route.Name)
	}
	r.text("type", cmp.Or(lot.Type, route.defaultType()), route.defaultType()).
		time("release", lot.Release, 0).time("due", lot.Due, Never).
		number("weight", lot.Weight, 1).whole("wafers", lot.Wafers, 25).whole("priority", lot.Priority, 0)
	if lot.AtStep > 0 || lot.Release < 0 || lot.Due < 0 {
		r.name("at_step", route.Steps[lot.AtStep].Name)
	}
	finished := e.record()
	for _, step := range slices.Sorted(maps.Keys(lot.Finished)) {
		finished.time(route.Steps[step].Name, lot.Finished[step], always)
	}
	r.section("finished", finished)
	e.lotState(r, &lot)
	if route.Own {
		e.route(r, route)
	}
	return r.Node
}

func (e encoder) arrival(a Arrival) *document.Node {
	route := e.s.Routes[a.Route].Name
	return e.record().name("route", route).text("type", cmp.Or(a.Type, route), route).dist("every", a.Every).
		time("first", a.First, Never).time("last", e.s.Start-a.SinceLast, e.s.Start).whole("arrived", a.Arrived, 0).
		whole("count", a.Count, 0).whole("lots", a.Lots, 1).time("due_after", a.DueAfter, Never).
		number("weight", a.Weight, 1).whole("wafers", a.Wafers, 25).whole("priority", a.Priority, 0).Node
}
