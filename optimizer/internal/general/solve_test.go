package general

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestAnyRuleDispatchesAValidSchedule(t *testing.T) {
	for seed := range uint64(100) {
		planned, _ := scenariotest.RandomList(seed).AsPlanned()
		s := newSearch(newProfile(timetable.NewProblem(planned)), solver.Request{Seed: seed}, 0)
		rule := firstRules(s.Problem)[0]
		for w := range rule {
			rule[w] += 3 * steps[w] * s.rng.NormFloat64()
		}
		if _, done := s.dispatch(
			policy{rules: []weights{rule}, window: never},
			nil,
		); !done ||
			!s.table.KeepsAllRules() {
			t.Errorf("seed %d: finished %v, or a rule is broken", seed, done)
		} else if _, err := check.Schedule(
			planned,
			s.table.Activities(),
		); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestSmallShopsReachTheirOptimum(t *testing.T) {
	const cases = 20
	reached := 0
	for seed := range uint64(cases) {
		s := shoptest.Random(seed, 2, 2)
		p := shop.New(s)
		best := shoptest.BruteForce(p)
		outcome, err := Solve(t.Context(), solver.Request{Scenario: s, Effort: 6, Workers: 1, Bound: best.Value})
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Score(p.Plan(outcome.Activities)); !best.Better(got) {
			reached++
		}
	}
	if reached < cases-1 {
		t.Errorf("%d of %d reach the optimum", reached, cases)
	}
}

func TestWorkersDoNotChangeTheResult(t *testing.T) {
	for seed := range uint64(6) {
		s, _ := scenariotest.RandomList(seed).AsPlanned()
		one, err := Solve(t.Context(), solver.Request{Scenario: s, Effort: 10, Workers: 1})
		if err != nil {
			t.Fatal(err)
		}
		three, err := Solve(t.Context(), solver.Request{Scenario: s, Effort: 10, Workers: 3})
		if err != nil || !slices.Equal(one.Activities, three.Activities) {
			t.Errorf("seed %d: the schedules differ (%v)", seed, err)
		}
	}
}

func TestALongQueueDoesNotWaitForTheOneToolThatIsSetUp(t *testing.T) {
	text := `
tools: [{name: oven, count: 4, setups: [{time: 20}]}]
tool_states:
  [{tool: oven-1, recipe: a}, {tool: oven-2, recipe: b}, {tool: oven-3, recipe: b}, {tool: oven-4, recipe: b}]
routes: [{name: r, steps: [{name: bake, tool: oven, time: 10, recipe: a}]}]
lots:
`
	for n := range 100 {
		text += fmt.Sprintf("  - {id: L%d, route: r}\n", n)
	}
	fab, err := scenarios.Parse("fab.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	s := newSearch(newProfile(timetable.NewProblem(fab)), solver.Request{}, 0)
	if err := s.begin(t.Context(), false); err != nil || s.bestScore.Value != 270 {
		t.Errorf("the first schedule has %v, want a makespan of 270 (%v)", s.bestScore, err)
	}
}
