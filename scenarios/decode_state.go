package scenarios

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// stateSource is what the checks of the fab's state need to know of how it was written.
type stateSource struct {
	tools     []Tool
	toolNames names
	states    map[ToolID]entry
	running   map[int]entry // the lots that are running, by index
	stops     []entry       // beside s.Stops
}

// knownTools reports whether the tools' names can be listed, and lists them.
func (d *decoder) knownTools() bool {
	if len(d.s.Groups) == 0 || d.unknownCount {
		return false
	}
	if source := &d.state; source.tools == nil {
		source.tools = d.s.Tools()
		source.toolNames.index = make(map[string]int, len(source.tools))
		for id, tool := range source.tools {
			source.toolNames.list = append(source.toolNames.list, tool.Name)
			source.toolNames.index[tool.Name] = id
		}
	}
	return true
}

// oneTool reads the name of a single tool.
func (d *decoder) oneTool(v value) (ToolID, bool) {
	if !d.knownTools() {
		return 0, false
	}
	name := v.node.String()
	_, isTool := d.state.toolNames.index[name]
	if group, isGroup := d.groups.index[name]; isGroup && !isTool {
		v.fail("%s is a group; name one of its tools, %[2]s-1 to %[2]s-%d",
			document.Quote(name), name, d.s.Groups[group].Count)
		return 0, false
	}
	id, known := d.state.toolNames.find(v, "tool")
	return ToolID(id), known
}

func (d *decoder) groupOf(tool ToolID) *ToolGroup { return &d.s.Groups[d.state.tools[tool].Group] }

// dropUnsuitedTo reports the keys that a tool's kind does not have.
func (e entry) dropUnsuitedTo(tool ToolID) {
	id := e.d.state.tools[tool].Group
	if kind := e.d.s.Groups[id].Kind; !e.d.unknownKind[id] {
		e.dropUnsuited(func(key *format.Key) bool { return key.Suits(string(kind)) },
			fmt.Sprintf("remove it, since %s is a %s tool", e.d.state.tools[tool].Name, kind))
	}
}

// row names an entry in a message about another.
func (e entry) row() string {
	if at := e.at(e.spec.Labels[0]); at != nowhere {
		return fmt.Sprintf("%s (%s)", e.path, at)
	}
	return e.path
}

// past reads an instant that cannot be after the start, or gives nil.
func (e entry) past(key string) *Time {
	if !e.has(key) {
		return nil
	}
	t, s := e.time(key), e.d.s
	if t > s.Start {
		e.fail(key, "%s is after the start at %s; give an earlier time, such as -20min, or a later start",
			s.Unit.show(t), s.Unit.show(s.Start))
	}
	return new(min(t, s.Start))
}

// ahead reads the end of something that is under way, or gives 0 if that is over by the start.
func (e entry) ahead(key string) Time {
	if t := e.time(key); t > e.d.s.Start {
		return t
	}
	return 0
}

func (d *decoder) toolStates(top entry) {
	d.state.states = map[ToolID]entry{}
	for _, e := range top.list("tool_states") {
		tool, known := d.oneTool(e.value("tool"))
		if !known {
			continue
		}
		if other, twice := d.state.states[tool]; twice {
			e.fail("tool", "the tool has a state already, in %s; put both in one row", other.row())
			continue
		}
		d.state.states[tool] = e
		e.dropUnsuitedTo(tool)
		state := ToolState{
			Tool: tool, UpSince: e.past("up_since"), IdleSince: e.past("idle_since"),
			Recipe: e.text("recipe"), SetupUntil: e.ahead("setup_until"), Prepared: e.text("prepared"),
			RunLeft: e.whole("run_left"), PurgeUntil: e.ahead("purge_until"),
		}
		for _, since := range e.value("batches_since").pairs() {
			put(&state.BatchesSince, since.name.text(), since.value.whole())
		}
		state.Down = readDowntime(e, d.groupOf(tool))
		readMaintenanceState(e, d.groupOf(tool), &state)
		d.s.ToolStates = append(d.s.ToolStates, state)
	}
}

// put makes a map only once it has an entry, so that an empty one stays nil.
func put[Key comparable, Value any](m *map[Key]Value, key Key, value Value) {
	if *m == nil {
		*m = map[Key]Value{}
	}
	(*m)[key] = value
}

func readDowntime(e entry, g *ToolGroup) *Downtime {
	if !e.has("down_since") && !e.has("back") && !e.has("repair") {
		return nil
	}
	s, before := e.d.s, len(e.d.problems)
	down := &Downtime{Since: s.Start, Back: e.timeOr("back", Never)}
	if since := e.past("down_since"); since != nil {
		down.Since = *since
	}
	if e.has("repair") {
		down.Time = new(e.value("repair").meanOrDist())
	}
	switch {
	case len(e.d.problems) > before:
	case down.Back < s.Start:
		e.fail("back", "%s is before the start, so the tool is not down; give a later time, "+
			"or remove it to have the rest of the repair drawn", s.Unit.show(down.Back))
	case e.has("back") && e.has("repair"):
		e.fail("repair", "back says when the repair ends; keep one of the two")
	case e.has("up_since"):
		e.fail("up_since", "the tool is down; remove this, or its down_since and back")
	case !e.has("back") && !e.has("repair") && g.Failures.MTBF == 0:
		e.fail("down_since", "%s has no failures, so there is no mttr to draw the rest of the repair from; "+
			"say when the tool is back, or give repair or failures", document.Quote(g.Name))
	}
	return down
}

// planName is how a tool's state refers to a maintenance plan: by its name, or
// by its number from 1 if the name does not pick it out.
func (g *ToolGroup) planName(plan int) string {
	if name := g.Maintenance[plan].Name; name != "" && g.planCalled(name) == plan {
		return name
	}
	return strconv.Itoa(plan + 1)
}

// planCalled finds a maintenance plan by its number or its name, or gives -1.
func (g *ToolGroup) planCalled(name string) int {
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(g.Maintenance) {
		return number - 1
	}
	return slices.IndexFunc(g.Maintenance, func(m Maintenance) bool { return m.Name == name })
}

func readPlan(v value, g *ToolGroup) (int, bool) {
	name := v.text()
	plan := g.planCalled(name)
	switch {
	case name == "":
		return 0, false
	case len(g.Maintenance) == 0:
		v.fail("%s has no maintenance; remove this", document.Quote(g.Name))
	case plan < 0:
		var known []string
		for i := range g.Maintenance {
			known = append(known, g.planName(i))
		}
		v.fail("there is no maintenance called %s; %s", document.Quote(name), spelling.Hint(name, known))
	}
	return plan, plan >= 0
}

func readMaintenanceState(e entry, g *ToolGroup, state *ToolState) {
	before := len(e.d.problems)
	for _, item := range e.value("maintenance_due").items() {
		switch plan, known := readPlan(item, g); {
		case known && slices.Contains(state.MaintenanceDue, plan):
			item.fail("%s is given twice; remove one", document.Quote(item.text()))
		case known:
			state.MaintenanceDue = append(state.MaintenanceDue, plan)
		}
	}
	state.MaintenanceSince = e.past("maintenance_since")
	if state.MaintenanceSince != nil && len(state.MaintenanceDue) == 0 && len(e.d.problems) == before {
		e.fail("maintenance_since", "say in maintenance_due which maintenance is under way")
	}
	for _, next := range e.value("next_maintenance").pairs() {
		switch plan, known := readPlan(next.name, g); {
		case known && g.Maintenance[plan].Every == 0:
			next.name.fail("%s goes by wafers; use wafers_to_maintenance", document.Quote(g.planName(plan)))
		case known:
			put(&state.NextMaintenance, plan, next.value.time())
		}
	}
	for _, next := range e.value("wafers_to_maintenance").pairs() {
		switch plan, known := readPlan(next.name, g); {
		case known && g.Maintenance[plan].Wafers == 0:
			next.name.fail("%s goes by the calendar; use next_maintenance", document.Quote(g.planName(plan)))
		case known:
			put(&state.WafersToMaintenance, plan, next.value.whole())
		}
	}
}

func (d *decoder) stops(top entry) {
	for _, e := range top.list("stops") {
		before, unit := len(d.problems), d.s.Unit
		stop := Stop{Tool: EveryTool, At: e.time("at"), Duration: e.time("duration"), Every: e.time("every")}
		switch {
		case len(d.problems) > before || stop.Every == 0:
		case stop.Every < Second:
			e.fail("every", "%s is below the limit of 1 s", unit.show(stop.Every))
		case stop.Duration >= stop.Every:
			e.fail("duration", "a stop of %s every %s leaves no time for work; shorten it or space it out",
				unit.show(stop.Duration), unit.show(stop.Every))
		}
		if group, isGroup := d.groups.index[e.text("tool")]; isGroup {
			stop.Group = GroupID(group)
		} else if tool, known := d.oneTool(e.value("tool")); known {
			stop.Group, stop.Tool = d.state.tools[tool].Group, tool
		}
		if stop.Duration > 0 {
			d.s.Stops = append(d.s.Stops, stop)
			d.state.stops = append(d.state.stops, e)
		}
	}
}

// lotState reads where a lot is at the start. It comes just before the lot joins s.Lots.
func (d *decoder) lotState(e entry, lot *Lot) {
	route, steps := &d.s.Routes[lot.Route], &d.routeSources[lot.Route].steps
	lot.WaitingSince, lot.TravellingSince = e.past("waiting_since"), e.past("travelling_since")
	lot.Hold = e.flag("hold") && !e.has("hold_until")
	lot.HoldUntil = e.ahead("hold_until")
	if running := e.section("running"); running.node != nil {
		lot.Running = d.running(running)
		put(&d.state.running, len(d.s.Lots), e)
	}
	for _, used := range e.value("tools_used").pairs() {
		step, known := steps.find(used.name, "step")
		tool, isTool := d.oneTool(used.value)
		switch {
		case !known || !isTool:
		case route.Steps[step].on(d.state.tools[tool].Group) == nil:
			used.value.fail("%s is not qualified for the step", document.Quote(used.value.text()))
		default:
			put(&lot.ToolsUsed, StepID(step), tool)
		}
	}
	for _, item := range e.value("closed_links").items() {
		number := item.whole()
		if number > len(route.Timelinks) {
			item.fail("the lot's route has %d timelinks; give a number up to that", len(route.Timelinks))
		}
		lot.ClosedLinks = append(lot.ClosedLinks, number-1)
	}
	d.checkPlace(e, lot)
}

// checkPlace refuses a lot that is in two places, or in the fab before its release.
func (d *decoder) checkPlace(e entry, lot *Lot) {
	given := slices.DeleteFunc([]string{"running", "waiting_since", "travelling_since"},
		func(key string) bool { return !e.has(key) || e.node.Get(key).Kind == document.Null })
	unit := d.s.Unit
	switch {
	case len(given) > 1:
		e.fail(given[1], "the lot has both %s and %s, and can be in one place only; keep one", given[0], given[1])
	case len(given) == 1 && lot.Release > d.s.Start:
		e.fail(given[0], "the lot is not released until %s, after the start; give an earlier release, or remove this",
			unit.show(lot.Release))
	case lot.Running != nil && (lot.Hold || lot.HoldUntil != 0):
		e.fail("running", "the lot is both running and on hold; keep one")
	}
}

func (d *decoder) running(e entry) *Running {
	tool, known := d.oneTool(e.value("tool"))
	since := e.past("since")
	if !known || since == nil {
		return nil
	}
	e.dropUnsuitedTo(tool)
	r := &Running{
		Tool: tool, Since: *since, Stage: Stage(e.choice("stage")), Setup: e.time("setup"),
		StageSince: e.past("stage_since"), Loaded: e.past("loaded"), Reactor: e.whole("reactor"), Boat: e.whole("boat"),
	}
	for _, start := range e.value("moves").times() {
		r.Moves = append(r.Moves, Move{Start: start})
	}
	robots := e.value("robots").items()
	if len(robots) > 0 && len(robots) != len(r.Moves) {
		e.fail("robots", "has %d robots for %d moves; give one for each", len(robots), len(r.Moves))
		return r
	}
	for m, robot := range robots {
		r.Moves[m].Robot = robot.whole() - 1
	}
	return r
}
