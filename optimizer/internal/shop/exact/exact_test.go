package exact

import (
	"context"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/bound"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/anneal"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

func TestProofsAndBoundsAgreeWithBruteForce(t *testing.T) {
	budget := func(effort, steps int64) *solver.Budget { return solver.NewBudget(context.Background(), effort, steps) }
	solved, infeasible, raised := 0, 0, 0
	for seed := range uint64(200) {
		p := shop.New(shoptest.Random(seed, 4, 3))
		if len(p.Ops) < 3 || len(p.Ops) > 5 {
			continue
		}
		want, first := shoptest.BruteForce(p), anneal.Construct(context.Background(), p)
		if want.Misses == 0 {
			relaxed := bound.Relax(p.Scenario)
			quick, strong := relaxed.Quick(), relaxed.Strong(
				p.Score(first).Value,
				first.End(),
				budget(3, bound.StepsPerUnit),
			)
			if max(quick, strong) > want.Value+1e-7 {
				t.Errorf("seed %d: bounds %v and %v pass the optimum %v", seed, quick, strong, want.Value)
			}
			if strong > quick+1e-7 {
				raised++
			}
			if Infeasible(p, first, budget(100, StepsPerUnit)) {
				t.Errorf("seed %d: called infeasible, but %v meets every link", seed, want)
			}
		}
		got := Search(p, solver.Worst(), budget(100, StepsPerUnit))
		switch {
		case !got.Complete && !p.Dynamic:
			t.Errorf("seed %d: the search did not end", seed)
		case !got.Complete:
		case (got.Plan == nil) != (want.Misses > 0):
			t.Errorf("seed %d: found %v, but brute force gives %v", seed, got.Plan, want)
		case got.Plan == nil:
			infeasible++
		case !p.PricesLinks():
			solved++
			if want.Better(p.Score(got.Plan)) || p.Score(got.Plan).Better(want) {
				t.Errorf("seed %d: score %v, want %v", seed, p.Score(got.Plan), want)
			}
		}
	}
	if solved < 40 || infeasible < 1 || raised < 5 {
		t.Errorf("too few cases: %d solved, %d infeasible, %d with a raised bound", solved, infeasible, raised)
	}
}
