package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func hotAnnealer(p *shop.Problem, seed uint64) *annealer {
	a := newAnnealer(
		p,
		Construct(context.Background(), p),
		rand.New(rand.NewPCG(seed, 0)),
		solver.NewBudget(context.Background(), 0, 1),
	)
	a.temperature = 5 * a.scale
	return a
}

// read gives the graph's order, and the times that it holds.
func read(g *graph.Graph) (shoptest.Order, shop.Plan) {
	order, plan := make(shoptest.Order, len(g.Tools)), make(shop.Plan, len(g.Ops))
	for tool := range shop.ToolID(len(g.Tools)) {
		for b := g.Batch(g.Batch(graph.Anchor(tool)).Next); b.Size > 0; b = g.Batch(b.Next) {
			var ops []shop.OpID
			for op := b.First; op != shop.NoOp; op = g.Mate(op) {
				ops, plan[op] = append(ops, op), shop.Slot{Tool: tool, Start: b.Start, End: b.End()}
			}
			order[tool] = append(order[tool], ops)
		}
	}
	return order, plan
}

func TestIncrementalTimingMatchesNaiveTiming(t *testing.T) {
	changes := 0
	for seed := range uint64(120) {
		p := shop.New(shoptest.Random(seed, 9, 4))
		a := hotAnnealer(p, seed)
		_, previous := read(a.g)
		for move := range 140 {
			a.try(a.kinds[move%len(a.kinds)].move)
			order, got := read(a.g)
			if slices.Equal(got, previous) {
				continue
			}
			changes, previous = changes+1, slices.Clone(got)
			want := shoptest.Earliest(p, order, func(id shop.LinkID) bool { return !a.g.Waived(id) })
			// Dynamic limits move with the times, and leave no one earliest timing.
			if !p.Dynamic && !slices.Equal(got, want) {
				t.Fatalf("seed %d, move %d:\n got %v\nwant %v", seed, move, got, want)
			}
			a.g.Plan(got)
			report, err := check.Schedule(p.Scenario, p.Activities(got))
			if err != nil {
				t.Fatalf("seed %d, move %d: %v", seed, move, err)
			}
			score, value := a.g.Score(a.g.LinkCost()), report.Values[p.Scenario.Optimizer.Objective]
			if math.Abs(score.Value-value) > 1e-6 || len(report.Misses) > score.Misses {
				t.Fatalf(
					"seed %d, move %d: score %v, but the checker finds %v with %d misses",
					seed,
					move,
					score,
					value,
					len(report.Misses),
				)
			}
		}
	}
	if changes < 2000 {
		t.Errorf("only %d moves were compared", changes)
	}
}

func TestMovesDoNotAllocate(t *testing.T) {
	for seed := range uint64(8) {
		a := hotAnnealer(shop.New(shoptest.Random(seed, 12, 4)), seed)
		turn := func() { a.play(a.nextKind()) }
		for range 30 {
			turn()
		}
		if allocations := testing.AllocsPerRun(20, turn); allocations > 0 {
			t.Errorf("seed %d: %v allocations in a turn", seed, allocations)
		}
	}
}

func TestBNWSHoldsALotBackRatherThanLetItWaitInALink(t *testing.T) {
	s, err := scenarios.Parse("area.yaml", []byte(`
tools: [{name: clean}, {name: oven}]
lots:
  - {id: A, wafers: 1, weight: 100, steps: [{name: bake, tool: oven, time: 50}]}
  - id: B
    wafers: 1
    steps: [{name: clean, tool: clean, time: 10}, {name: bake, tool: oven, time: 50}]
    timelinks: [{from: clean, to: bake, limit: 100}]
optimizer: {objective: bnws}`))
	if err != nil {
		t.Fatal(err)
	}
	p := shop.New(s)
	plan := Improve(
		p,
		Construct(context.Background(), p),
		0,
		1,
		rand.New(rand.NewPCG(1, 0)),
		solver.NewBudget(context.Background(), 1, StepsPerUnit),
	)
	if plan[1].Start != 40*scenarios.Minute || p.Score(plan).Value != 100*50+100/2 {
		t.Errorf("B is cleaned at %v, for a value of %v", s.Unit.Number(plan[1].Start), p.Score(plan).Value)
	}
}

func BenchmarkTurn(b *testing.B) {
	a := hotAnnealer(shop.New(shoptest.Random(5, 200, 5)), 1)
	a.temperature = a.scale / 10
	b.ReportAllocs()
	for b.Loop() {
		a.play(a.nextKind())
	}
}
