package policies_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/internal/family"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// sideBySide is some copies of an open area that share nothing.
func sideBySide(original *scenarios.Scenario, copies int) *scenarios.Scenario {
	s := *original
	s.Groups, s.Routes, s.Arrivals = nil, nil, nil
	for n := range copies {
		groups, routes := scenarios.GroupID(len(s.Groups)), scenarios.RouteID(len(s.Routes))
		for _, g := range original.Groups {
			g.Name = fmt.Sprint(g.Name, "_", n)
			s.Groups = append(s.Groups, g)
		}
		for _, r := range original.Routes {
			r.Name, r.Steps = fmt.Sprint(r.Name, "_", n), slices.Clone(r.Steps)
			for i := range r.Steps {
				r.Steps[i].Options = slices.Clone(r.Steps[i].Options)
				for o := range r.Steps[i].Options {
					r.Steps[i].Options[o].Group += groups
				}
			}
			s.Routes = append(s.Routes, r)
		}
		for _, a := range original.Arrivals {
			a.Route, a.Type = a.Route+routes, fmt.Sprint(a.Type, "_", n)
			s.Arrivals = append(s.Arrivals, a)
		}
	}
	return &s
}

// withInstantStep ends every route with a step that takes no time, on a batch tool whose limit never binds.
func withInstantStep(original *scenarios.Scenario) *scenarios.Scenario {
	s := sideBySide(original, 1)
	s.Groups = append(s.Groups, scenarios.ToolGroup{
		Name: "log", Kind: scenarios.Batch, Count: 1, Capacity: 2, OnFailure: scenarios.Resume,
	})
	for r := range s.Routes {
		s.Routes[r].Steps = append(s.Routes[r].Steps, scenarios.Step{
			Name: "log", Recipe: "log", MaxWafers: 1000,
			Options: []scenarios.Option{{Group: scenarios.GroupID(len(s.Groups) - 1)}},
		})
	}
	return s
}

func TestNoSmallChangeTakesAwayWhatTheSearchGains(t *testing.T) {
	const area = "timelink-area"
	short := []string{"study.horizon=8d", "study.warmup=0"}
	plain := example(t, area, short...)
	inHours := *plain
	inHours.Unit = scenarios.Hours
	for name, s := range map[string]*scenarios.Scenario{
		"as it is": plain,
		"maintenance that never falls due": example(t, area,
			append(short, "tools.*.maintenance=[{every: 900d, time: 1h}]")...),
		"an instant step and a limit": withInstantStep(plain),
		"another time unit":           &inHours,
		"five copies":                 sideBySide(example(t, area, "study.horizon=3d", "study.warmup=0"), 5),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fifo, flow, rolling := run(t, s, "fifo"), run(t, s, "flow"), run(t, s, "rolling")
			if got, rule := rolling.Metrics[sim.WeightedCycleTime],
				flow.Metrics[sim.WeightedCycleTime]; got > 0.98*rule {
				t.Errorf("the weighted cycle time is %.4g, and flow's %.4g", got, rule)
			}
			if got, rule := family.Cost(s, rolling), family.Cost(s, fifo); got > 0.85*rule {
				t.Errorf("the objective is %.4g, and fifo's %.4g", got, rule)
			}
		})
	}
}

func TestRollingWithNoEffortIsFlow(t *testing.T) {
	for _, name := range []string{"timelink-area", "diffusion-area"} {
		s := example(t, name, "study.horizon=3d", "study.warmup=0")
		if !reflect.DeepEqual(run(t, s, "rolling:effort=0").Trace, run(t, s, "flow").Trace) {
			t.Errorf("%s: the runs differ", name)
		}
	}
}

// Every time in the scenario is a bare number, so another unit stretches the whole fab.
func TestThePlannerHasNoConstantInAbsoluteTime(t *testing.T) {
	const fab = `
transport: 2
tools:
  - {name: etch, count: 2, failures: {mtbf: 900, mttr: {exponential: 40}}}
  - {name: strip, kind: batch, capacity: 3, setups: [{time: 5}], failures: {mtbf: 900, mttr: {exponential: 40}}}
routes:
  - name: a
    steps: [{name: etch, tool: etch, time: 16}, {name: strip, tool: strip, time: 18, recipe: a}]
    timelinks: [{from: etch, to: strip, limit: 45}]
  - {name: b, steps: [{name: etch, tool: etch, time: 21}, {name: strip, tool: strip, time: 23, recipe: b}]}
arrivals: [{route: a, every: {exponential: 25}, due_after: 150}, {route: b, every: {exponential: 30}, weight: 2}]
outages: [{tool: strip, at: 1000, duration: 500}]
optimizer: {lookahead: 60}
study: {horizon: 20000, drain: true}`
	for _, spec := range []string{"flow", "rolling"} {
		seconds, hours := parse(t, "time_unit: s"+fab), parse(t, "time_unit: h"+fab)
		short, long := run(t, seconds, spec).Metrics, run(t, hours, spec).Metrics
		// Ties fall differently as times are rounded, so the runs are alike and not equal.
		if math.Abs(short[sim.WeightedCycleTime]/long[sim.WeightedCycleTime]-1) > 0.03 ||
			math.Abs(short[sim.ScrapRate]-long[sim.ScrapRate]) > 0.005 {
			t.Errorf("%s: in seconds %v, and in hours %v", spec, short, long)
		}
	}
}
