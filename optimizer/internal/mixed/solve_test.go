package mixed_test

import (
	"flag"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/mixed"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

var fabs = flag.Uint64("fabs", 32, "how many random fabs are solved")

// solve gives the checked value of a solve, its misses, and its bound.
func solve(t *testing.T, s *scenarios.Scenario, effort int64) (value float64, misses int, bound float64) {
	t.Helper()
	outcome, err := mixed.Solve(t.Context(), solver.Request{Scenario: s, Effort: effort, Workers: 1, Seed: 1})
	if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	report, err := check.Schedule(s, outcome.Activities)
	if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	shift := s.Unit.Number(solver.NewGoal(s).Shift)
	return report.Values[s.Optimizer.Objective], len(report.Misses), outcome.Bound - shift
}

func TestEveryScheduleObeysThePhysicsAndItsBound(t *testing.T) {
	objectives := slices.DeleteFunc(scenarios.Objectives(), func(o scenarios.Objective) bool {
		return o == scenarios.SetupTime
	})
	for seed := range *fabs {
		shape := scenariotest.Shape{Timelinks: seed&1 != 0, WholeFab: seed&2 != 0, State: seed&4 != 0, Steps: 3}
		if seed&8 != 0 {
			station := []scenarios.Kind{scenarios.WetBench, scenarios.Furnace}[seed>>4&1]
			shape.Kinds = []scenarios.Kind{station, scenarios.Single}
		}
		s := scenariotest.Random(seed, shape)
		s.Optimizer.Objective = objectives[seed%uint64(len(objectives))]
		s, _ = s.AsPlanned()
		if value, misses, bound := solve(t, s, 10); misses == 0 && bound > value+1e-6 {
			t.Errorf("%s: the bound %v is above the value %v", s.Name, bound, value)
		}
	}
}

// among puts a published tool among other work: a step before it, or after it, on one other tool.
func among(t *testing.T, example string, before, after float64) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(example)
	if err != nil {
		t.Fatal(err)
	}
	step := func(name string, minutes float64) []scenarios.Step {
		if minutes == 0 {
			return nil
		}
		return []scenarios.Step{{Name: name, Recipe: name, Options: []scenarios.Option{
			{Group: scenarios.GroupID(len(s.Groups)), Time: scenarios.Exactly(scenarios.Minutes.Time(minutes))},
		}}}
	}
	for r := range s.Routes {
		s.Routes[r].Steps = slices.Concat(step("before", before), s.Routes[r].Steps, step("after", after))
	}
	s.Groups = append(s.Groups, scenarios.ToolGroup{
		Name: "other", Kind: scenarios.Single, Count: 1, Capacity: 1, OnFailure: scenarios.Resume,
	})
	s.Optimizer.Objective = scenarios.Makespan
	return s
}

func maintain(s *scenarios.Scenario, first scenarios.Time) *scenarios.Scenario {
	s.Groups[0].Maintenance = []scenarios.Maintenance{
		{Name: "clean", Every: 100 * scenarios.Day, First: first, Time: scenarios.Exactly(10 * scenarios.Minute)},
	}
	return s
}

func TestAFurnaceAmongOtherWorkIsSolvedAndProven(t *testing.T) {
	// The furnace alone takes 2263 min at best.
	for name, s := range map[string]*scenarios.Scenario{
		"a step after":           among(t, "manzini-17", 0, 1),
		"a step before":          among(t, "manzini-17", 1, 0),
		"maintenance is not due": maintain(among(t, "manzini-17", 0, 1), 50*scenarios.Day),
	} {
		if value, _, bound := solve(t, s, 1000); value != 2264 || bound != 2264 {
			t.Errorf("%s: the value is %v and the bound %v, want 2264", name, value, bound)
		}
	}
}

func TestABenchAmongOtherWorkKeepsItsPace(t *testing.T) {
	linked := among(t, "castro-p13-r1", 3, 0)
	for r := range linked.Routes {
		linked.Routes[r].Timelinks = []scenarios.Timelink{{From: 0, To: 1, Limit: 5 * scenarios.Minute}}
	}
	// Each lot's earliest pass takes 339 min, and the best plan known 250.5.
	for _, c := range []struct {
		name string
		s    *scenarios.Scenario
		most float64
	}{
		{"a step after", among(t, "castro-p13-r1", 0, 0.1), 268},
		{"a link into it", linked, 271},
		{"it empties once for maintenance", maintain(among(t, "castro-p13-r1", 0, 0.1), scenarios.Hour), 365},
	} {
		if value, misses, _ := solve(t, c.s, 100); value > c.most || misses > 0 {
			t.Errorf("%s: %v min with %d misses, want at most %v", c.name, value, misses, c.most)
		}
	}
}

func TestTwoBenchesTakeTwiceTheLotsInTheTimeOfOne(t *testing.T) {
	s := among(t, "castro-p13-r1", 0, 0.1)
	s.Groups[0].Count = 2
	for _, lot := range slices.Clone(s.Lots) {
		lot.ID += "'"
		s.Lots = append(s.Lots, lot)
	}
	if value, _, _ := solve(t, s, 200); value > 268 {
		t.Errorf("%v min, want at most 268", value)
	}
}
