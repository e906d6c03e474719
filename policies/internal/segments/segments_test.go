package segments_test

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies/internal/segments"
	"github.com/fabhorizon/fabhorizon/policies/internal/wholefab"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

func run(t *testing.T, s *scenarios.Scenario, p sim.Policy) *sim.Result {
	t.Helper()
	result, err := sim.Run(t.Context(), s, p, sim.Options{Seed: 1, Replication: 1, Trace: true})
	if err == nil {
		err = check.Run(s, result.Trace)
	}
	if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	return result
}

func parse(t *testing.T, text string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("fab.yaml", []byte("time_unit: min\n"+text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

const cleanThenCoat = `
routes:
  - name: r
    steps: [{name: clean, tool: sink, time: 10}, {name: coat, tool: coater, time: 40}]
    timelinks: [{from: clean, to: coat, limit: 60}]
`

func TestThePlanSavesLotsThatTheRankingScraps(t *testing.T) {
	for name, fab := range map[string]string{
		"a burst of lots": `
tools: [{name: sink, count: 9}, {name: coater, count: 2}]
arrivals: [{route: r, every: 1d, lots: 20, count: 2}]` + cleanThenCoat,
		"maintenance by the calendar": `
tools: [{name: sink}, {name: coater, maintenance: [{every: 1d, first: 105, time: 5h}]}]
lots: [{id: a, route: r, release: 100}]` + cleanThenCoat,
		"maintenance by wafers": `
tools: [{name: sink}, {name: coater, maintenance: [{wafers: 1000, first_wafers: 25, time: 5h}]}]
lots: [{id: a, route: r}, {id: b, route: r}]` + cleanThenCoat,
		"a tool that is down": `
tools: [{name: sink}, {name: coater, failures: {mtbf: 9999d, mttr: 5h}}]
outages: [{tool: coater, at: 1, duration: 4h}]
lots: [{id: a, route: r, release: 2}]` + cleanThenCoat,
		"a minimum batch": `
tools: [{name: sink}, {name: oven, kind: batch, capacity: 4}]
routes:
  - name: r
    steps: [{name: clean, tool: sink, time: 10}, {name: bake, tool: oven, time: 200, min_wafers: 75}]
    timelinks: [{from: clean, to: bake, limit: 90}]
arrivals: [{route: r, every: 100, count: 9}]`,
	} {
		s := parse(t, fab)
		ranked, planned := run(t, s, wholefab.New(s, nil)), run(t, s, segments.New(s, segments.Defaults(s)))
		if ranked.Metrics[sim.Scrapped] == 0 || planned.Metrics[sim.Scrapped] > 0 {
			t.Errorf("%s: %v lots scrapped by the ranking and %v by the plan, want some and none",
				name, ranked.Metrics[sim.Scrapped], planned.Metrics[sim.Scrapped])
		}
	}
}

func TestHoldingLotsCostsTheBottleneckNoTime(t *testing.T) {
	s := parse(t, `
tools: [{name: sink, count: 9}, {name: coater, count: 2}]
arrivals: [{route: r, first: 0, every: 1d, lots: 20, count: 1}]`+cleanThenCoat)
	if got := run(t, s, segments.New(s, segments.Defaults(s))).Metrics[sim.Makespan]; got != 10+20*40/2 {
		t.Errorf("the last lot leaves at %v, want 410", got)
	}
}

func TestAHotLotIsNeverHeld(t *testing.T) {
	s := parse(t, `
tools: [{name: sink, count: 9}, {name: coater}]
arrivals: [{route: r, first: 0, every: 1d, lots: 9, count: 1}]
lots: [{id: hot, type: hot, route: r, release: 20, priority: 1}]`+cleanThenCoat)
	// It is cleaned from 20 to 30, and coated after the lot in process, from 50 to 90.
	if hot := run(t, s, segments.New(s, segments.Defaults(s))).LotTypes[1]; hot.CycleTime != 70 {
		t.Errorf("got %+v, want a cycle time of 70", hot)
	}
}

func TestThePlannerFinishesRandomFabs(t *testing.T) {
	for seed := range uint64(300) {
		s := scenariotest.Random(seed, scenariotest.Shape{
			Kinds: []scenarios.Kind{scenarios.Single, scenarios.Batch}, Lots: 25, Steps: 8,
			Timelinks: true, Failures: seed%3 > 0, Noise: true, Arrivals: seed%2 == 0,
		})
		for r := range s.Routes {
			for i := range s.Routes[r].Steps {
				step := &s.Routes[r].Steps[i]
				step.Options = step.Options[:1]
				if s.Groups[step.Options[0].Group].Capacity > 1 && seed%4 == 1 {
					step.MinWafers = 26
				}
			}
			// With slower tools left over, a reworked link might never be met.
			for i := range s.Routes[r].Timelinks {
				if link := &s.Routes[r].Timelinks[i]; link.OnMiss == scenarios.ReworkLot {
					link.Limit += 3 * scenarios.Hour
				}
			}
		}
		if !segments.Suits(s) {
			t.Fatalf("%s does not suit the planner", s.Name)
		}
		if left := run(t, s, segments.New(s, segments.Defaults(s))).Metrics[sim.WIPEnd]; left != 0 {
			t.Errorf("%s: %v lots are left", s.Name, left)
		}
	}
}
