package furnace

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool/onetooltest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func depositStep(recipe string, time Time) scenarios.Step {
	return scenarios.Step{Name: "deposit", Recipe: recipe, Options: []scenarios.Option{{Time: scenarios.Exactly(time)}}}
}

// randomFurnace has no door or wafer move below least minutes.
func randomFurnace(seed uint64, lots, least int) *scenarios.Scenario {
	random := rand.New(rand.NewPCG(seed, 0))
	minutes := func(low, high int) Time { return onetooltest.Minutes(random, low, high) }
	f := scenarios.ToolGroup{
		Name: "cvd", Kind: scenarios.Furnace, Count: 1, OnFailure: scenarios.Resume, FixedOrder: random.IntN(3) == 0,
		Capacity: 1 + random.IntN(3), Reactors: 1 + random.IntN(2), Boats: 1 + random.IntN(2),
		WIPSlots: 1 + random.IntN(4),
		Door:     minutes(least, 2), Purge: minutes(0, 6), WaferMove: minutes(least, 3), Cooling: minutes(0, 12),
	}
	steps, pinned := make([]scenarios.Step, lots), random.IntN(2) == 0
	for i := range steps {
		steps[i] = depositStep(fmt.Sprint(random.IntN(2)), minutes(1, 25))
		if pinned {
			steps[i].Reactor, steps[i].Boat = random.IntN(f.Reactors+1), random.IntN(f.Boats+1)
		}
		if random.IntN(5) == 0 {
			steps[i] = steps[0]
		}
	}
	s := onetooltest.Plain(fmt.Sprintf("seed %d, %d lots", seed, lots), f, steps)
	onetooltest.Vary(s, random, 12*lots)
	return s
}

func solve(t *testing.T, request solver.Request) solver.Outcome {
	t.Helper()
	outcome, err := Solve(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestMatchesBruteForce(t *testing.T) {
	for seed := range uint64(60) {
		s := randomFurnace(seed, 3, 1)
		if f := s.Groups[0]; f.Reactors == 1 && f.WIPSlots <= 2 {
			s = randomFurnace(seed, bruteLots, 1)
		}
		onetooltest.WantProven(t, s, solve(t, solver.Request{Scenario: s, Effort: 2000}), bruteForce(s))
	}
}

func TestNarrowSearchesKeepValidBounds(t *testing.T) {
	for seed := range uint64(30) {
		s := randomFurnace(seed, 6, 1)
		best := onetooltest.Value(t, s, solve(t, solver.Request{Scenario: s, Effort: 30}))
		if got := solve(t, solver.Request{Scenario: s, Effort: 1}); got.Bound > best+1e-6 {
			t.Errorf("%s: the bound %v is above a schedule's %v", s.Name, got.Bound, best)
		}
	}
}

// The plan loads the long batch first, but the short, heavy one is better deposited first.
func TestALaterBoatMayOvertake(t *testing.T) {
	const minute = scenarios.Minute
	f := scenarios.ToolGroup{
		Name: "cvd", Kind: scenarios.Furnace, Count: 1, Capacity: 1, FixedOrder: true,
		Reactors: 1, Boats: 2, WIPSlots: 2, Door: minute, WaferMove: minute,
	}
	s := onetooltest.Plain("overtaking", f, []scenarios.Step{depositStep("a", 100*minute), depositStep("a", 10*minute)})
	s.Optimizer.Objective, s.Lots[1].Weight = scenarios.WeightedCompletion, 10
	onetooltest.WantProven(t, s, solve(t, solver.Request{Scenario: s}), 10*16+116)
}

func TestLargerAndDegenerateFurnacesPassTheChecker(t *testing.T) {
	for seed := range uint64(60) {
		s := randomFurnace(seed, []int{1, 7, 40}[seed%3], int(seed%2))
		onetooltest.Value(t, s, solve(t, solver.Request{Scenario: s, Effort: 8}))
	}
}

func TestEffortGivesOneResultForAnyWorkers(t *testing.T) {
	for seed := range uint64(4) {
		s := randomFurnace(seed, 14, 1)
		one := solve(t, solver.Request{Scenario: s, Effort: 20, Workers: 1})
		two := solve(t, solver.Request{Scenario: s, Effort: 20, Workers: 2})
		if !reflect.DeepEqual(one, two) {
			t.Errorf("%s: the results differ", s.Name)
		}
	}
}

func TestCancelledSolveIsNoWorseThanItsStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range uint64(20) {
		s := randomFurnace(seed, 8, 1)
		start := solve(t, solver.Request{Scenario: s, Effort: 8})
		got, err := Solve(ctx, solver.Request{Scenario: s, Start: start.Activities})
		if err != nil || onetooltest.Value(t, s, got) > onetooltest.Value(t, s, start)+1e-9 {
			t.Errorf("%s: worse than the start, or %v", s.Name, err)
		}
	}
}

func TestManzinisPlansAreProven(t *testing.T) {
	for name, optimum := range map[string]float64{"manzini-10": 1426, "manzini-17": 2263, "manzini-24": 3176} {
		s, err := scenarios.Load(scenariotest.Shared(t, "scenarios/furnace/"+name+".json"))
		if err != nil {
			t.Fatal(err)
		}
		onetooltest.WantProven(t, s, solve(t, solver.Request{Scenario: s, Effort: 300}), optimum)
	}
}

func TestFiguresOfOneBatch(t *testing.T) {
	const minute = scenarios.Minute
	f := scenarios.ToolGroup{
		Name: "cvd", Kind: scenarios.Furnace, Count: 1, Capacity: 1, Reactors: 1, Boats: 1, WIPSlots: 1,
		Door: 2 * minute, Purge: 30 * minute, WaferMove: 20 * minute, Cooling: 26 * minute,
	}
	s := onetooltest.Plain("one", f, []scenarios.Step{depositStep("a", 100*minute)})
	got := solve(t, solver.Request{Scenario: s})
	want := []solver.Figure{{Name: "purges", Value: 1}, {Name: "reactor_utilization", Value: 0.5}}
	if !slices.Equal(got.Figures, want) {
		t.Errorf("got %v, want %v", got.Figures, want)
	}
}

func TestSharingEvensOutFurnaces(t *testing.T) {
	s := randomFurnace(1, 8, 1)
	s.Groups[0].FixedOrder, s.Optimizer.Objective = false, scenarios.Makespan
	all := problemOf(onetool.Read(s, &s.Groups[0]))
	none := *all
	none.Lots = nil
	several := Several{
		Problems: []Problem{*all, none}, On: func(_, id int) (Lot, bool) { return all.Lots[id], true },
	}
	several.Share(t.Context(), make([]Plan, 2), onetool.Options{Effort: 60})
	if first, second := len(several.Problems[0].Lots), len(several.Problems[1].Lots); first+second != 8 || second < 2 {
		t.Errorf("the furnaces have %d and %d lots", first, second)
	}
}
