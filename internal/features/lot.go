package features

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var lotFeatures = []Feature{
	text("lot", Fixed, "the lot's id",
		func(v *View) string { return v.Lot.Name() }),
	text("type", Fixed, "the lot's type",
		func(v *View) string { return v.Lot.Type() }),
	text("route", Fixed, "the name of its route",
		func(v *View) string { return v.scenario.Routes[v.Lot.Route()].Name }),
	number("weight", Number, Fixed, "its weight in the weighted metrics",
		func(v *View) float64 { return v.Lot.Weight() }),
	number("priority", Number, Fixed, "its priority; higher is hotter",
		func(v *View) float64 { return float64(v.Lot.Priority()) }),
	number("wafers", Wafers, Fixed, "its size",
		func(v *View) float64 { return float64(v.Lot.Wafers()) }),
	number("release", Time, Fixed, "when it came into the fab",
		func(v *View) float64 { return v.span(v.Lot.Release()) }),
	number("age", Time, Rises, "how long it has been in the fab",
		func(v *View) float64 { return v.span(v.fab.Now() - v.Lot.Release()) }),
	number("due", Time, Fixed, "its due date; inf if it has none",
		func(v *View) float64 { return v.instant(v.Lot.Due()) }),
	number("slack", Time, Falls, "due - now - work_left",
		func(v *View) float64 { return v.until(v.Lot.Due()) - v.span(v.Lot.WorkLeft()) }),
	number("critical_ratio", Number, Curves, "(due - now) / work_left", criticalRatio),
	number("work_left", Time, Fixed, "the process time of this step and all later ones",
		func(v *View) float64 { return v.span(v.Lot.WorkLeft()) }),
	number("work_done", Time, Fixed, "the process time of the route's earlier steps",
		func(v *View) float64 { return v.span(v.Lot.WorkFrom(0) - v.Lot.WorkLeft()) }),
	number("steps_left", Steps, Fixed, "this step and all later ones",
		func(v *View) float64 { return float64(len(v.steps(v.Lot)) - int(v.Lot.At())) }),
	flag("started", Fixed, "it is in the line, and not waiting for its first step",
		func(v *View) bool { return v.started(v.Lot) }),
}

var stepFeatures = []Feature{
	text("step", Fixed, "the name of the step that it waits for",
		func(v *View) string { return v.Lot.Step().Name }),
	text("recipe", Fixed, "the step's recipe",
		func(v *View) string { return v.Lot.Step().Recipe }),
	number("step_number", Number, Fixed, "the step's place in the route, from 1",
		func(v *View) float64 { return float64(v.Lot.At() + 1) }),
	number("wait", Time, Rises, "how long the lot has waited for this step",
		func(v *View) float64 { return v.span(v.fab.Now() - v.Lot.Since()) }),
	number("time", Time, Fixed, "the step's expected time on this group, without setup",
		func(v *View) float64 { return v.span(v.Lot.TimeOn(v.group)) }),
	number("step_due", Time, Fixed,
		"when the step should end, with the time from release to due shared out by process time", stepDue),
	number("qualified_tools", Tools, Fixed, "the tools that may do the step", qualifiedTools),
}

func criticalRatio(v *View) float64 {
	if v.Lot.Due() == scenarios.Never {
		return math.Inf(1)
	}
	return float64(v.Lot.Due()-v.fab.Now()) / float64(max(v.Lot.WorkLeft(), 1))
}

// started tells a lot in the line from one that waits to enter it. One that
// skipped its first step has waited since its release, and is still outside.
func (v *View) started(l sim.Lot) bool {
	if l.Place() >= sim.InSetup {
		return true
	}
	return l.At() > 0 && (l.Since() > l.Release() || l.Listed() >= 0 && v.scenario.Lots[l.Listed()].AtStep > 0)
}

func stepDue(v *View) float64 {
	l := v.Lot
	if l.Due() == scenarios.Never {
		return math.Inf(1)
	}
	var first scenarios.StepID
	if l.Listed() >= 0 {
		first = v.scenario.Lots[l.Listed()].AtStep
	}
	toCome := float64(l.WorkFrom(l.At()+1)) / float64(max(l.WorkFrom(first), 1))
	return v.span(l.Due()) - toCome*v.span(l.Due()-l.Release())
}

func qualifiedTools(v *View) float64 {
	if _, bound := v.Lot.Dedicated(); bound {
		return 1
	}
	tools := 0
	for _, option := range v.Lot.Step().Options {
		tools += v.scenario.Groups[option.Group].Count
	}
	return float64(tools)
}
