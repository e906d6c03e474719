package tabu

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func plainShop(seed uint64) *shop.Problem {
	s := scenariotest.Random(
		seed,
		scenariotest.Shape{Kinds: slices.Repeat([]scenarios.Kind{scenarios.Single}, 3), Lots: 8},
	)
	for g := range s.Groups {
		s.Groups[g].Setups = nil
	}
	if seed%3 == 0 {
		dropTimes(s)
	}
	if seed%2 == 0 {
		s.Optimizer.Objective = scenarios.MaxCycleTime
	}
	return shop.New(s)
}

// dropTimes has every other step take no time.
func dropTimes(s *scenarios.Scenario) {
	s.Transport = scenarios.Exactly(0)
	for g := range s.Groups {
		s.Groups[g].Load, s.Groups[g].Unload = 0, 0
	}
	for r, route := range s.Routes {
		for i := r % 2; i < len(route.Steps); i += 2 {
			for o := range route.Steps[i].Options {
				route.Steps[i].Options[o].Time = scenarios.Exactly(0)
			}
		}
	}
}

func newSearch(p *shop.Problem) *search {
	s := &search{walker: &walker{orders: newOrders(p), rng: rand.New(rand.NewPCG(1, 0)), tenure: 3}}
	s.load(s.randomPlan())
	return s
}

func TestStepsKeepTheTimingOfANaiveEvaluation(t *testing.T) {
	steps := 0
	for seed := range uint64(60) {
		p := plainShop(seed)
		s, got := newSearch(p), make(shop.Plan, len(p.Ops))
		for step := 0; step < 60 && s.advance(); step++ {
			order := make(shoptest.Order, len(p.Tools))
			for tool, op := range s.first {
				for ; op != s.blank; op = s.nodes[op].next {
					order[tool] = append(order[tool], []shop.OpID{op})
				}
			}
			s.save(got)
			want := shoptest.Earliest(p, order, nil)
			if !slices.Equal(got, want) || p.Goal.Unit.Number(s.length-s.offset) != p.Score(want).Value {
				t.Fatalf("seed %d, step %d: length %v\n got %v\nwant %v", seed, step, s.length-s.offset, got, want)
			}
			steps++
		}
	}
	if steps < 1500 {
		t.Errorf("only %d steps were compared", steps)
	}
}

func TestStepsOfNoLengthComeOutValid(t *testing.T) {
	for seed := uint64(0); seed < 150; seed += 3 {
		p := plainShop(seed)
		if !Fits(p) {
			t.Fatalf("seed %d does not fit", seed)
		}
		start := make(shop.Plan, len(p.Ops))
		newSearch(p).save(start)
		plan := Improve(p, start, 0, rand.New(rand.NewPCG(seed, 0)), solver.NewBudget(t.Context(), 3, StepsPerUnit))
		if _, err := check.Schedule(p.Scenario, p.Activities(plan)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	s := newSearch(plainShop(3))
	if allocations := testing.AllocsPerRun(500, func() { s.advance() }); allocations > 0 {
		t.Errorf("%v allocations in a step", allocations)
	}
}

func TestFindsTheOptimumOfFT10(t *testing.T) {
	s, err := scenarios.Load(scenariotest.Shared(t, "data/jobshop/classic/ft10.txt"))
	if err != nil {
		t.Fatal(err)
	}
	const optimum = 930
	p := shop.New(s)
	start := make(shop.Plan, len(p.Ops))
	newSearch(p).save(start)
	plan := Improve(
		p,
		start,
		optimum,
		rand.New(rand.NewPCG(1, 0)),
		solver.NewBudget(context.Background(), 3000, StepsPerUnit),
	)
	if value := p.Score(plan).Value; value != optimum {
		t.Errorf("makespan %v, want %v", value, optimum)
	}
}

func TestAnExchangeEvensOutWhatNoSingleMoveCan(t *testing.T) {
	s, err := scenarios.Parse("even.yaml", []byte(`
version: 1
tools: [{name: A}, {name: B}]
lots:
  - {id: a, steps: [{name: s, tools: {A: 7, B: 7}}]}
  - {id: b, steps: [{name: s, tools: {A: 5, B: 5}}]}
  - {id: c, steps: [{name: s, tools: {A: 6, B: 6}}]}
  - {id: d, steps: [{name: s, tools: {A: 4, B: 4}}]}
optimizer: {objective: makespan}
`))
	if err != nil {
		t.Fatal(err)
	}
	search := newSearch(shop.New(s))
	search.load(shop.Plan{{Tool: 0}, {Tool: 0}, {Tool: 1}, {Tool: 1}})
	search.advance()
	if got := search.length - search.offset; got != 11*scenarios.Minute {
		t.Errorf("one step made a makespan of 12 minutes %v, want 11", got)
	}
}
