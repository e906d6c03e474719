package station_test

import (
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func solved(t *testing.T, s *scenarios.Scenario, effort int64) *optimizer.Result {
	t.Helper()
	result, err := optimizer.Solve(t.Context(), s, optimizer.Settings{Effort: effort, Workers: 1})
	if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	return result
}

func TestAnAdoptedScheduleIsFollowedToTheTick(t *testing.T) {
	for seed := range *fabs / 4 {
		s := scenariotest.Random(seed, scenariotest.Shape{
			Kinds: []scenarios.Kind{scenarios.WetBench, scenarios.Furnace}, Steps: 3, State: seed%2 == 1,
		})
		s.Optimizer.Objective = scenarios.WeightedCycleTime
		s.ToolStates = slices.DeleteFunc(s.ToolStates, func(state scenarios.ToolState) bool {
			return state.Down != nil && state.Down.Back == scenarios.Never
		})
		s, _ = s.AsPlanned()
		planned := solved(t, s, 1).Activities
		got := run(t, s, &driver{adopt: planned}).Trace.Activities
		for _, a := range planned {
			if a.Lot != "" && a.Start > s.Start && !slices.Contains(got, a) {
				t.Errorf("%s: %+v was not carried out", s.Name, a)
				break
			}
		}
	}
}

func TestAnAdoptedScheduleMayLetABoatOvertake(t *testing.T) {
	s := example(t, "manzini-17")
	planned := solved(t, s, 500)
	if got := run(t, s, &driver{adopt: planned.Activities}).Metrics[sim.Makespan]; got != 2263 {
		t.Errorf("the makespan is %v, want 2263", got)
	}
}

func TestAFabThatStraysFromItsScheduleGoesOn(t *testing.T) {
	for seed := range *fabs / 4 {
		s := randomFab(seed)
		listed := *s
		listed.Arrivals, listed.Study = nil, scenarios.Study{}
		var planned []schedule.Activity
		if result, err := optimizer.Solve(t.Context(), &listed, optimizer.Settings{Effort: 1, Workers: 1}); err == nil {
			planned = result.Activities
		} else {
			t.Errorf("%s: %v", s.Name, err)
		}
		if left := run(t, s, &driver{adopt: planned, work: 10}).Metrics[sim.WIPEnd]; left != 0 {
			t.Errorf("%s: %v lots are left", s.Name, left)
		}
	}
}

func example(t testing.TB, name string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}
