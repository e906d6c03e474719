package solving

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func load(t *testing.T, file string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(file, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func solve(t *testing.T, s *scenarios.Scenario, settings optimizer.Settings) *optimizer.Result {
	t.Helper()
	result, err := Solve(t.Context(), s, settings)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := check.Schedule(s, result.Activities); err != nil {
		t.Error(err)
	}
	return result
}

func TestSmallCasesAreSolvedToOptimality(t *testing.T) {
	optima := map[string]float64{"lot-sizes": 120, "setup-states": 60, "tool-is-down": 4, "zero-door": 280}
	for file, want := range optima {
		r := solve(t, load(t, "testdata/"+file+".yaml"), optimizer.Settings{Effort: 10})
		if r.Value != want || r.Status != optimizer.Optimal {
			t.Errorf("%s: %s at %v, want %v", file, r.Status, r.Value, want)
		}
	}
}

func TestAReentrantBatchFabBeatsFIFO(t *testing.T) {
	s := load(t, scenariotest.Shared(t, "data/swarmfabsim/sfab-cut.yaml"))
	fifo := solve(t, s, optimizer.Settings{Method: "fifo", Effort: 1})
	if r := solve(t, s, optimizer.Settings{Effort: 200}); r.Value >= fifo.Value {
		t.Errorf("solve has %v, and fifo %v", r.Value, fifo.Value)
	}
}

func TestAMILPThatRunsOutOfTimeProvesNothing(t *testing.T) {
	s := load(t, "testdata/false-infeasible.yaml")
	if r := solve(t, s, optimizer.Settings{Effort: 100}); len(r.Conflicts) > 0 || r.Value > 196 {
		t.Errorf("auto: %s at %v", r.Status, r.Value)
	}
	scenariotest.Program(t, "cbc", "highs")
	for _, limit := range []time.Duration{200 * time.Millisecond, 400 * time.Millisecond} {
		r, err := Solve(t.Context(), s, optimizer.Settings{Method: "milp", TimeLimit: limit, Workers: 1})
		if err != nil || r.Status == optimizer.Infeasible {
			t.Errorf("milp in %v: %+v, %v", limit, r, err)
		}
	}
}

func TestWhatThePlanLeavesOutIsSaid(t *testing.T) {
	s := load(t, "testdata/tool-is-down.yaml", "outages=[{tool: etch-1, at: 1, duration: 12}]")
	r := solve(t, s, optimizer.Settings{Effort: 5})
	said := slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, `"etch-1"`) })
	if r.Value != 2 || !said {
		t.Errorf("value %v with warnings %q", r.Value, r.Warnings)
	}
}
