package optimizer_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

const twoSteps = `
tools: [{name: clean}, {name: oven}]
routes:
  - name: r
    steps: [{name: clean, tool: clean, time: 10}, {name: bake, tool: oven, time: 30}]
    timelinks: [{from: clean, to: bake, limit: 20}]
`

func parse(t *testing.T, text string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("area.yaml", []byte(text), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func solve(t *testing.T, s *scenarios.Scenario, settings optimizer.Settings) *optimizer.Result {
	t.Helper()
	r, err := optimizer.Solve(context.Background(), s, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestReachesTheKnownOptima(t *testing.T) {
	for _, c := range []struct {
		file, objective string
		want            float64
	}{
		{"timelinks/maleck-5.json", "max-cycle-time", 10630},
		{"timelinks/maleck-5.json", "nws", 969.2077},
		{"timelinks/maleck-5.json", "bnws", 1205.5983},
		{"timelinks/ft06-lag-0.json", "makespan", 73},
		{"batch/dry-strip-8.json", "tardiness-and-makespan", 192},
	} {
		s, err := scenarios.Load(scenariotest.Shared(t, "scenarios/"+c.file), "optimizer.objective="+c.objective)
		if err != nil {
			t.Fatal(err)
		}
		if r := solve(t, s, optimizer.Settings{Effort: 150}); math.Abs(r.Value-c.want) > 1e-3 || r.Bound > c.want+1e-3 {
			t.Errorf("%s, %s: value %v and bound %v, want %v", c.file, c.objective, r.Value, r.Bound, c.want)
		}
	}
}

func TestNoLotsIsOptimalAtZero(t *testing.T) {
	s := parse(t, twoSteps+"lots: [{id: A, route: r}]")
	s.Lots = nil
	if r := solve(t, s, optimizer.Settings{}); r.Status != optimizer.Optimal || r.Value != 0 || len(r.Activities) != 0 {
		t.Errorf("got %+v", r)
	}
}

func TestLoadAndUnloadCount(t *testing.T) {
	s := parse(t, twoSteps+"lots: [{id: A, route: r}, {id: B, route: r}]", "tools.oven.load=2", "tools.oven.unload=3")
	if r := solve(t, s, optimizer.Settings{Effort: 5}); r.Status != optimizer.Optimal || r.Value != 10+2*35 {
		t.Errorf("%s at %v", r.Status, r.Value)
	}
}

func TestConflictsAreProvenAmongManyLots(t *testing.T) {
	text := twoSteps + "lots:\n  - {id: A, route: r, at_step: bake}\n" +
		"  - {id: B, route: r, at_step: bake, finished: {clean: -5}}\n"
	for n := range 50 {
		text += fmt.Sprintf("  - {id: L%d, route: r}\n", n)
	}
	r := solve(t, parse(t, text), optimizer.Settings{Effort: 10})
	want := []optimizer.Conflict{
		{
			Lot:   "A",
			From:  "clean",
			To:    "bake",
			Wait:  30 * scenarios.Minute,
			Limit: 20 * scenarios.Minute,
			With:  []string{"B"},
		},
	}
	if r.Status != optimizer.Infeasible || !reflect.DeepEqual(r.Conflicts, want) {
		t.Errorf("%s with %+v", r.Status, r.Conflicts)
	}
}

func TestALinkShorterThanTheTransportIsMissedAlone(t *testing.T) {
	r := solve(t, parse(t, twoSteps+"lots: [{id: A, route: r}]", "transport=25"), optimizer.Settings{Effort: 5})
	if r.Status != optimizer.Infeasible || len(r.Conflicts) != 1 || !r.Conflicts[0].Alone {
		t.Errorf("%s with %+v", r.Status, r.Conflicts)
	}
}

func TestAStartThatMissesLinksIsUnknownAndIsRepaired(t *testing.T) {
	const lots = "lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: r}]"
	start := solve(
		t,
		parse(t, twoSteps+lots, "routes.r.timelinks.clean.limit=500"),
		optimizer.Settings{Effort: 5},
	).Activities
	s := parse(t, twoSteps+lots)
	given, err := optimizer.Assess(context.Background(), s, start, optimizer.Settings{})
	if err != nil || given.Status != optimizer.Unknown || len(given.Conflicts) != 1 {
		t.Fatalf("got %+v, %v", given, err)
	}
	if r := solve(t, s, optimizer.Settings{Effort: 5, Start: start}); r.Status != optimizer.Optimal || r.Value != 100 {
		t.Errorf("%s at %v", r.Status, r.Value)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	type change func(*scenarios.Scenario, *optimizer.Settings)
	with := func(given optimizer.Settings) change {
		return func(_ *scenarios.Scenario, settings *optimizer.Settings) { *settings = given }
	}
	other := solve(t, parse(t, twoSteps+"lots: [{id: Z, route: r}]"), optimizer.Settings{Effort: 1})
	for want, edit := range map[string]change{
		"arrivals": func(s *scenarios.Scenario, _ *optimizer.Settings) { s.Arrivals = make([]scenarios.Arrival, 1) },
		`maintenance (tool "oven"); use auto, anneal`: func(s *scenarios.Scenario, settings *optimizer.Settings) {
			s.Groups[1].Maintenance = []scenarios.Maintenance{{Every: scenarios.Day, First: scenarios.Day}}
			settings.Method = "milp"
		},
		`step "bake" of lot "A" never fits`: func(s *scenarios.Scenario, _ *optimizer.Settings) {
			s.Stops = []scenarios.Stop{{
				Group: 1, Tool: scenarios.EveryTool, Duration: 40 * scenarios.Minute, Every: scenarios.Hour,
			}}
		},
		`no method "magic"`:  with(optimizer.Settings{Method: "magic"}),
		"more than one step": with(optimizer.Settings{Method: "aco"}),
		"effort is -1":       with(optimizer.Settings{Effort: -1}),
		"start schedule":     with(optimizer.Settings{Start: other.Activities}),
	} {
		s, settings := parse(t, twoSteps+"lots: [{id: A, route: r}]"), optimizer.Settings{Effort: 1}
		edit(s, &settings)
		_, err := optimizer.Solve(context.Background(), s, settings)
		if _, ok := errors.AsType[*scenarios.InputError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error about %s", err, want)
		}
	}
}
