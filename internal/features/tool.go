package features

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var toolFeatures = []Feature{
	text("group", Fixed, "the name of the tool group",
		func(v *View) string { return v.scenario.Groups[v.group].Name }),
	text("area", Fixed, "the group's area",
		func(v *View) string { return v.scenario.Groups[v.group].Area }),
	text("tool", Stepped, "the group's free tool with the least setup for the lot",
		func(v *View) string { return v.tool().Name() }),
	text("tool_setup", Stepped, "the recipe or state that this tool is set up for",
		func(v *View) string {
			name, _ := v.tool().Setup()
			return name
		}),
	number("setup", Time, Stepped, "the setup and qual-run that the lot needs on this tool",
		func(v *View) float64 {
			_, setup := v.toolFor(v.Lot)
			return v.span(setup)
		}),
	number("run_left", Lots, Stepped, "what the tool's minimum run still needs",
		func(v *View) float64 { return float64(v.tool().RunLeft()) }),
	number("maintenance_in", Time, Falls|Stepped, "the time to the tool's next maintenance by the calendar, or inf",
		func(v *View) float64 {
			at, _ := v.tool().NextMaintenance()
			return v.until(at)
		}),
}

func (v *View) tool() sim.Tool {
	t, _ := v.toolFor(v.Lot)
	return t
}

// toolFor is the tool that would take a lot, and its changeover. When no free
// tool may, it is the lot's own tool or the group's first.
func (v *View) toolFor(l sim.Lot) (tool sim.Tool, setup sim.Time) {
	if v.Tool != (sim.Tool{}) {
		return v.Tool, v.Tool.Changeover(l)
	}
	if bound, dedicated := l.Dedicated(); dedicated {
		return bound, bound.Changeover(l)
	}
	setup = scenarios.Never
	for _, t := range v.fab.Idle(v.group) {
		changeover := t.Changeover(l)
		if changeover == 0 && (!v.fab.HasStops(v.group) || t.Takes(l)) {
			return t, 0
		}
		if changeover < setup && t.Takes(l) {
			tool, setup = t, changeover
		}
	}
	if setup == scenarios.Never {
		tool = v.fab.Tools(v.group)[0]
		setup = tool.Changeover(l)
	}
	return tool, setup
}
