package scenarios

import (
	"maps"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

func (r record) moment(key string, t *Time) record {
	if t == nil {
		return r
	}
	return r.time(key, *t, always)
}

// meanOrDist is for keys where a bare time is the mean of an exponential.
func (r record) meanOrDist(key string, d Dist) record {
	switch d.Kind {
	case Exponential:
		return r.time(key, d.Mean, always)
	case Fixed:
		return r.section(key, r.record().time("fixed", d.Mean, always))
	default:
		return r.dist(key, d)
	}
}

func countNode(n int) *document.Node { return bare(strconv.Itoa(n)) }

func (e encoder) toolState(state ToolState) *document.Node {
	g := &e.s.Groups[e.tools[state.Tool].Group]
	r := e.record().name("tool", e.tools[state.Tool].Name)
	if down := state.Down; down != nil {
		r.time("down_since", down.Since, always).time("back", down.Back, Never)
		if down.Time != nil {
			r.meanOrDist("repair", *down.Time)
		}
	}
	r.moment("up_since", state.UpSince).moment("idle_since", state.IdleSince).
		text("recipe", state.Recipe, "").time("setup_until", state.SetupUntil, 0).
		text("prepared", state.Prepared, "").whole("run_left", state.RunLeft, 0)
	batches, next, wafers := e.record(), e.record(), e.record()
	for _, recipe := range slices.Sorted(maps.Keys(state.BatchesSince)) {
		batches.whole(recipe, state.BatchesSince[recipe], always)
	}
	r.section("batches_since", batches).time("purge_until", state.PurgeUntil, 0)
	addList(r, "maintenance_due", state.MaintenanceDue, func(plan int) *document.Node { return word(g.planName(plan)) })
	for _, plan := range slices.Sorted(maps.Keys(state.NextMaintenance)) {
		next.time(g.planName(plan), state.NextMaintenance[plan], always)
	}
	for _, plan := range slices.Sorted(maps.Keys(state.WafersToMaintenance)) {
		wafers.whole(g.planName(plan), state.WafersToMaintenance[plan], always)
	}
	return r.moment("maintenance_since", state.MaintenanceSince).
		section("next_maintenance", next).section("wafers_to_maintenance", wafers).Node
}

func (e encoder) stop(stop Stop) *document.Node {
	name := e.s.Groups[stop.Group].Name
	if stop.Tool != EveryTool {
		name = e.tools[stop.Tool].Name
	}
	return e.record().name("tool", name).time("at", stop.At, always).time("duration", stop.Duration, always).
		time("every", stop.Every, 0).Node
}

// lotState adds to a lot's record where it is at the start.
func (e encoder) lotState(r record, lot *Lot) {
	if lot.Running != nil {
		r.section("running", e.running(lot.Running))
	}
	r.moment("waiting_since", lot.WaitingSince).moment("travelling_since", lot.TravellingSince).
		flag("hold", lot.Hold).time("hold_until", lot.HoldUntil, 0)
	used := e.record()
	for _, step := range slices.Sorted(maps.Keys(lot.ToolsUsed)) {
		used.name(e.s.Routes[lot.Route].Steps[step].Name, e.tools[lot.ToolsUsed[step]].Name)
	}
	r.section("tools_used", used)
	addList(r, "closed_links", lot.ClosedLinks, func(index int) *document.Node { return countNode(index + 1) })
}

func (e encoder) running(running *Running) record {
	r := e.record().name("tool", e.tools[running.Tool].Name).time("since", running.Since, always).
		text("stage", string(running.Stage), "").time("setup", running.Setup, 0)
	addList(r, "moves", running.Moves, func(m Move) *document.Node { return e.timeNode(m.Start) })
	if slices.ContainsFunc(running.Moves, func(m Move) bool { return m.Robot != 0 }) {
		addList(r, "robots", running.Moves, func(m Move) *document.Node { return countNode(m.Robot + 1) })
	}
	return r.moment("stage_since", running.StageSince).moment("loaded", running.Loaded).
		whole("reactor", running.Reactor, 0).whole("boat", running.Boat, 0)
}

// checkStateIndices is the part of checkIndices for the fab's state.
func (s *Scenario) checkStateIndices(need func(holds bool, list, item, message string, args ...any)) {
	tools := s.Tools()
	for i, state := range s.ToolStates {
		if !within(state.Tool, tools) {
			need(false, "tool_states", strconv.Itoa(i+1), "there is no tool %d", state.Tool)
			continue
		}
		plans := slices.Concat(state.MaintenanceDue,
			slices.Collect(maps.Keys(state.NextMaintenance)), slices.Collect(maps.Keys(state.WafersToMaintenance)))
		for _, plan := range plans {
			need(within(int32(plan), s.Groups[tools[state.Tool].Group].Maintenance), "tool_states", strconv.Itoa(i+1),
				"its group has no maintenance %d", plan)
		}
	}
	for i, stop := range s.Stops {
		own := stop.Tool == EveryTool || within(stop.Tool, tools) && tools[stop.Tool].Group == stop.Group
		need(within(stop.Group, s.Groups) && own, "stops", strconv.Itoa(i+1),
			"there is no tool %d in group %d", stop.Tool, stop.Group)
	}
	for _, lot := range s.Lots {
		valid := lot.Running == nil || within(lot.Running.Tool, tools)
		for step, tool := range lot.ToolsUsed {
			valid = valid && within(tool, tools) && within(lot.Route, s.Routes) &&
				within(step, s.Routes[lot.Route].Steps)
		}
		need(valid, "lots", lot.ID, "Running or ToolsUsed refers to a tool or a step that does not exist")
	}
	for _, g := range s.Groups {
		need(g.Failures.Uptime == Dist{} || g.Failures.Uptime.Expected() == g.Failures.MTBF, "tools", g.Name,
			"its MTBF is not the mean of its Uptime")
	}
}
