package scenarios_test

import (
	"math"
	"testing"
)

func TestLoads(t *testing.T) {
	// One lot of 25 wafers arrives every 100 minutes.
	for name, c := range map[string]struct {
		tools, steps string
		want         []float64 // load and availability of each group
	}{
		"count and failures": {"{name: a, count: 2, failures: {mtbf: 90, mttr: 10}}",
			"{name: s, tool: a, time: 4, per: wafer}", []float64{0.5, 0.9}},
		"load and unload": {"{name: a, load: 2, unload: 3}", "{name: s, tool: a, time: {uniform: {min: 10, max: 20}}}",
			[]float64{0.2, 1}},
		"full batches": {"{name: a, kind: batch, capacity: 4}", "{name: s, tool: a, time: 200}", []float64{0.5, 1}},
		"batches in wafers": {"{name: a, kind: batch, capacity: 9}", "{name: s, tool: a, time: 150, max_wafers: 80}",
			[]float64{0.5, 1}},
		"cascading wafers": {"{name: a}", "{name: s, tool: a, time: 3, per: wafer, cascade: 2}", []float64{0.5, 1}},
		"cascading lots":   {"{name: a}", "{name: s, tool: a, time: 50, cascade: 40}", []float64{0.4, 1}},
		"sampling and rework": {
			"{name: a}, {name: b}",
			"{name: s, tool: a, time: 40}, {name: t, tool: b, time: 40, sample: 0.5, rework: {to: s, chance: 0.4}}",
			[]float64{0.5, 1, 0.25, 1},
		},
		"maintenance": {
			"{name: a, maintenance: [{every: 100h, time: 10h}, {wafers: 250, time: 50}]}",
			"{name: s, tool: a, time: 10}", []float64{0.1, 0.85},
		},
		"alternatives avoid the busy group": {
			"{name: a}, {name: b}", "{name: s, tools: {a: 60, b: 60}}, {name: t, tool: a, time: 80}",
			[]float64{0.8, 1, 0.6, 1},
		},
		"alternatives play to their strengths": {
			"{name: a}, {name: b}", "{name: s, tools: {a: 90, b: 30}}, {name: t, tools: {a: 30, b: 90}}",
			[]float64{0.3, 1, 0.3, 1},
		},
		"alternatives even out": {"{name: a, count: 3}, {name: b}", "{name: s, tools: [a, b], time: 200}",
			[]float64{0.5, 1, 0.5, 1}},
		"a bench's longest bath": {
			"{name: a, kind: wet_bench, baths: [chemical, water], transfers: [1, 2, 3]}",
			"{name: s, tool: a, baths: [10, 20]}", []float64{0.25, 1},
		},
		"a furnace's reactors": {
			"{name: a, kind: furnace, capacity: 2, reactors: 2, boats: 2, door: 1, purge: 4, wafer_move: 5, " +
				"cooling: 5}",
			"{name: s, tool: a, time: 200}", []float64{0.5, 1},
		},
	} {
		s := parse(t, "tools: ["+c.tools+"]\nroutes: [{name: r, steps: ["+c.steps+"]}]\narrivals: [{route: r, "+
			"every: 100}]\nstudy: {horizon: 10d}")
		loads, _ := s.Loads()
		for i, got := range loads {
			if math.Abs(got.Load-c.want[2*i]) > 1e-3 || math.Abs(got.Availability-c.want[2*i+1]) > 1e-3 {
				t.Errorf("%s: got %+v, want %v", name, loads, c.want)
			}
		}
	}
}

const closed = `
time_unit: min
tools: [{name: a}, {name: b}]
routes: [{name: r, steps: [{name: s, tool: a, time: 10}, {name: t, tool: b, time: 20}]}]
lots: [{id: 1, route: r}, {id: 2, route: r}, {id: 3, route: r, at_step: t}]`

func TestLoadsOfAListOfLots(t *testing.T) {
	s := parse(t, closed)
	if loads, span := s.Loads(); span != hour || loads[0].Load != 1.0/3 || loads[1].Load != 1 || len(s.Warnings) > 0 {
		t.Errorf("got %+v over %d, with warnings %q", loads, span, s.Warnings)
	}
	wantOne(t, parse(t, closed, "study.horizon=50").Warnings, `"b" is overloaded`, "120.0%", "cannot all finish")
}

func TestOverloadWarning(t *testing.T) {
	open := closed + "\narrivals: [{route: r, every: 20}]\nstudy: {horizon: 2h}"
	if warnings := parse(t, open).Warnings; len(warnings) > 0 {
		t.Errorf("a load of just 100%%, and a backlog, gave %q", warnings)
	}
	wantOne(t, parse(t, open, "tools.b.failures={mtbf: 9h, mttr: 1h}").Warnings, "fab.yaml:3", `"b"`, "load of 100.0%",
		"availability of 90.0%")
}
