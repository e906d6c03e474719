package scenarios

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

func (d *decoder) namedRoutes(top entry) {
	for _, e := range top.list("routes") {
		d.route(e, Route{Name: d.routes.add(e, "name")})
	}
}

// route reads the steps and timelinks of a route, or of a lot with its own.
func (d *decoder) route(e entry, route Route) RouteID {
	before := len(d.problems)
	source := routeSource{stepEntries: e.list("steps")}
	if len(source.stepEntries) == 0 && len(d.problems) == before {
		e.fail("steps", "a route needs at least one step; add one, such as {name: etch, tool: etch, time: 10}")
	}
	for _, step := range source.stepEntries {
		route.Steps = append(route.Steps, d.step(step, source.steps.add(step, "name")))
	}
	for i, step := range source.stepEntries {
		d.stepReferences(step, &route, StepID(i), &source.steps)
	}
	for _, item := range e.list("timelinks") {
		if link, ok := d.timelink(item, &route, &source.steps); ok {
			route.Timelinks = append(route.Timelinks, link)
			source.linkEntries = append(source.linkEntries, item)
		}
	}
	d.s.Routes = append(d.s.Routes, route)
	d.routeSources = append(d.routeSources, source)
	return RouteID(len(d.s.Routes) - 1)
}

func (d *decoder) step(e entry, name string) Step {
	per := e.choice("per")
	step := Step{
		Name:     name,
		Recipe:   cmp.Or(e.text("recipe"), name),
		PerWafer: per == "wafer",
		PerBatch: per == "batch",
		Skip:     e.value("sample").complement(),
	}
	if step.Options = d.options(e); len(step.Options) == 0 {
		return step
	}
	group := &d.s.Groups[step.Options[0].Group]
	e.dropUnsuited(func(key *format.Key) bool {
		return d.stepMayHave(key, step.Options)
	}, "remove it, or use other tools for this step")
	switch group.Kind {
	case WetBench:
		d.benchStep(e, &step)
	case Furnace:
		d.furnaceStep(e, &step)
	case Single, Batch:
		d.plainStep(e, &step)
	case Delay:
	}
	return step
}

// stepMayHave reports whether a step's tools can honour a key. Batch limits
// need one batch tool among them, and other keys need all of them to suit.
func (d *decoder) stepMayHave(key *format.Key, options []Option) bool {
	suited := 0
	for _, option := range options {
		if key.Suits(string(d.s.Groups[option.Group].Kind)) {
			suited++
		}
	}
	return suited == len(options) || suited > 0 && key.Suits(string(Batch))
}

// options reads a step's tool groups and times, or none if a group is mistaken.
func (d *decoder) options(e entry) []Option {
	choices := toolChoices(e)
	options := make([]Option, 0, len(choices))
	shared := e.dist("time")
	for _, choice := range choices {
		time := shared
		if choice.value.node != nil {
			time = choice.value.dist()
		}
		if group, ok := d.groups.find(choice.name, "tool group"); ok && !d.unknownKind[GroupID(group)] {
			options = append(options, Option{Group: GroupID(group), Time: time})
		}
	}
	if len(options) == 0 || len(options) < len(choices) || !d.canAlternate(e, options) {
		return nil
	}
	untimed := slices.IndexFunc(choices, func(choice pair) bool { return choice.value.node == nil })
	switch {
	case d.s.Groups[options[0].Group].Kind == WetBench:
		if slices.ContainsFunc(options, func(o Option) bool { return o.Time != Dist{} }) {
			e.fail("time", "a step on a wet bench has a time for each bath; use baths in place of a time")
			return nil
		}
	case untimed >= 0 && !e.has("time"):
		e.fail("time", "is missing or blank; give the step's time on %s",
			document.Quote(choices[untimed].name.node.Text))
	case untimed < 0 && e.has("time"):
		e.fail("time", "each of the step's tools has its own time already; remove this one")
	}
	slices.SortFunc(options, func(a, b Option) int { return cmp.Compare(a.Group, b.Group) })
	return options
}

// toolChoices lists the groups that a step names, each with its own time if it has one.
func toolChoices(e entry) []pair {
	tools, before := e.value("tools"), len(e.d.problems)
	var choices []pair
	switch {
	case e.has("tool") && e.has("tools"):
		e.fail("tools", "the step has both tool and tools; keep one")
	case e.has("tool") && e.node.Get("tool").Kind > document.Scalar:
		e.fail("tool", "names one group; for several, use tools")
	case e.has("tool"):
		choices = []pair{{name: e.value("tool")}}
	case tools.node != nil && tools.node.Kind == document.List:
		for _, item := range tools.items() {
			choices = append(choices, pair{name: item})
		}
	default:
		choices = tools.pairs()
		for i := range choices {
			if choices[i].value.node.Kind == document.Null {
				choices[i].value.node = nil
			}
		}
	}
	if len(choices) == 0 && len(e.d.problems) == before {
		e.fail("", "the step names no tool; add tool: NAME, or tools: {NAME: TIME, ...}")
	}
	return choices
}

// canAlternate checks that the groups of one step follow the same physics.
func (d *decoder) canAlternate(e entry, options []Option) bool {
	plain := func(kind Kind) bool { return kind == Single || kind == Batch }
	first := &d.s.Groups[options[0].Group]
	seen := map[GroupID]bool{}
	for _, option := range options {
		other := &d.s.Groups[option.Group]
		switch {
		case seen[option.Group]:
			e.fail("tools", "%s is given twice; remove one", document.Quote(other.Name))
		case other.Kind != first.Kind && (!plain(first.Kind) || !plain(other.Kind)):
			e.fail("tools", "%s (%s) and %s (%s) cannot share a step; only single and batch tools mix",
				document.Quote(first.Name), first.Kind, document.Quote(other.Name), other.Kind)
		case len(other.Baths) != len(first.Baths):
			e.fail("tools", "%s has %d baths and %s has %d; benches that share a step need the same number",
				document.Quote(first.Name), len(first.Baths), document.Quote(other.Name), len(other.Baths))
		default:
			seen[option.Group] = true
			continue
		}
		return false
	}
	return true
}

func (d *decoder) benchStep(e entry, step *Step) {
	bench, before := &d.s.Groups[step.Options[0].Group], len(d.problems)
	step.Baths = e.value("baths").times()
	if len(d.problems) == before && len(bench.Baths) > 0 && len(step.Baths) != len(bench.Baths) {
		e.fail("baths", "has %d times, and %s has %d baths; give one time for each bath", len(step.Baths),
			document.Quote(bench.Name), len(bench.Baths))
	}
	if step.PerWafer {
		e.fail("per", "a bath takes a whole lot at once; remove per: wafer")
	}
}

func (d *decoder) furnaceStep(e entry, step *Step) {
	step.Reactor, step.Boat = e.whole("reactor"), e.whole("boat")
	for _, option := range step.Options {
		furnace := &d.s.Groups[option.Group]
		if step.Reactor > furnace.Reactors {
			e.fail("reactor", "%s has no reactor %d; give one from 1 to %d", document.Quote(furnace.Name), step.Reactor,
				furnace.Reactors)
		}
		if step.Boat > furnace.Boats {
			e.fail("boat", "%s has no boat %d; give one from 1 to %d", document.Quote(furnace.Name), step.Boat,
				furnace.Boats)
		}
	}
}

func (d *decoder) plainStep(e entry, step *Step) {
	step.Setup, step.SetupTime, step.SetupAlways = e.text("setup"), e.time("setup_time"), e.flag("setup_always")
	if !e.has("setup") && (step.SetupTime > 0 || step.SetupAlways) {
		e.fail("setup", "is missing; setup_time and setup_always need the name of the state that the tool must be in")
	}
	step.MinWafers, step.MaxWafers = e.whole("min_wafers"), e.whole("max_wafers")
	if step.MaxWafers > 0 && step.MinWafers > step.MaxWafers {
		e.fail("min_wafers", "%d is above max_wafers of %d; swap them", step.MinWafers, step.MaxWafers)
	}
	step.Cascade = e.time("cascade")
	for _, option := range step.Options {
		if time := option.Time.Expected(); step.Cascade > time {
			e.fail("cascade", "%s is longer than the step's time of %s, of which it is the first part; shorten it",
				d.s.Unit.show(step.Cascade), d.s.Unit.show(time))
			break
		}
	}
}

// stepReferences reads the keys with which a step names another.
func (d *decoder) stepReferences(e entry, route *Route, id StepID, steps *names) {
	step := &route.Steps[id]
	if rework := e.section("rework"); rework.node != nil {
		to, _ := steps.find(rework.value("to"), "step")
		step.Rework = &Rework{To: StepID(to), Chance: rework.number("chance")}
		if step.Rework.To > id {
			rework.fail("to", "%s comes later in the route; name this step or an earlier one",
				document.Quote(steps.list[to]))
		}
	}
	index, ok := steps.find(e.value("same_tool_as"), "step")
	if !ok {
		return
	}
	step.SameToolAs = new(StepID(index))
	earlier := &route.Steps[index]
	if StepID(index) >= id {
		e.fail("same_tool_as", "%s is not earlier in the route; name an earlier step", document.Quote(earlier.Name))
		return
	}
	for _, option := range earlier.Options {
		_, qualified := slices.BinarySearchFunc(step.Options, option.Group, func(o Option, g GroupID) int {
			return cmp.Compare(o.Group, g)
		})
		if !qualified && len(step.Options) > 0 {
			e.fail("same_tool_as", "%s may run on %s, which cannot do this step; give both steps the same tools",
				document.Quote(earlier.Name), document.Quote(d.s.Groups[option.Group].Name))
			return
		}
	}
}

func (d *decoder) timelink(e entry, route *Route, steps *names) (Timelink, bool) {
	before := len(d.problems)
	from, hasFrom := steps.find(e.value("from"), "step")
	to, hasTo := steps.find(e.value("to"), "step")
	link := Timelink{From: StepID(from), To: StepID(to), Limit: e.time("limit"), OnMiss: OnMiss(e.choice("on_miss"))}
	if !hasFrom || !hasTo {
		return link, false
	}
	if to <= from {
		e.fail("to", "%s does not come after %s; a timelink runs from an earlier step to a later one",
			document.Quote(steps.list[to]), document.Quote(steps.list[from]))
	}
	for _, end := range []struct {
		key  string
		step *Step
	}{{"from", &route.Steps[from]}, {"to", &route.Steps[to]}} {
		if end.step.Skip > 0 {
			e.fail(end.key, "some lots skip %s, so a timelink cannot begin or end there; "+
				"link another step, or remove its sample", document.Quote(end.step.Name))
		}
	}
	return link, len(d.problems) == before && e.has("limit")
}

func linkName(route *Route, link Timelink) string {
	return fmt.Sprintf("from %s to %s", document.Quote(route.Steps[link.From].Name),
		document.Quote(route.Steps[link.To].Name))
}
