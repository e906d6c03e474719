package tabu

import (
	"math/rand/v2"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/anneal"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// linkedShop is an area with loose links, some of which its lots are in from the start.
func linkedShop(t *testing.T) (p *shop.Problem, start shop.Plan) {
	t.Helper()
	s, err := scenarios.Load("maleck-30", "optimizer.objective=max-cycle-time")
	if err != nil {
		t.Fatal(err)
	}
	p = shop.New(s)
	budget := solver.NewBudget(t.Context(), 5, anneal.StepsPerUnit)
	start = anneal.Improve(p, anneal.Construct(t.Context(), p), 0, 1, rand.New(rand.NewPCG(1, 0)), budget)
	if misses := p.Score(start).Misses; misses > 0 {
		t.Fatalf("the start misses %d links", misses)
	}
	return p, start
}

func TestRepairedWalksMeetEveryLinkAndBeatTheirStart(t *testing.T) {
	p, start := linkedShop(t)
	rng, mended := rand.New(rand.NewPCG(1, 0)), 0
	repair := func(plan shop.Plan, effort int64) shop.Plan {
		repaired := anneal.Repair(p, plan, rng, solver.NewBudget(t.Context(), effort, anneal.StepsPerUnit))
		mended += p.Score(plan).Misses - p.Score(repaired).Misses
		return repaired
	}
	score := p.Score(ImproveLinked(p, start, 0, repair, rng, solver.NewBudget(t.Context(), 200, StepsPerUnit)))
	if mended == 0 || !score.Better(p.Score(start)) {
		t.Errorf("%v became %v, with %d links mended", p.Score(start), score, mended)
	}
}

func TestAPlanThatCannotBeRepairedDoesNotCount(t *testing.T) {
	p, start := linkedShop(t)
	giveUp := func(plan shop.Plan, _ int64) shop.Plan { return plan }
	budget := solver.NewBudget(t.Context(), 100, StepsPerUnit)
	if score := p.Score(ImproveLinked(p, start, 0, giveUp, rand.New(rand.NewPCG(1, 0)), budget)); score.Misses > 0 {
		t.Errorf("the result is %v", score)
	}
}

func TestWalksMeetTheLinksThatLotsAreIn(t *testing.T) {
	p, start := linkedShop(t)
	s := begin(p, start, 0, rand.New(rand.NewPCG(1, 0)), solver.NewBudget(t.Context(), 0, StepsPerUnit))
	s.keepDeadlines(start)
	for range 5 {
		m := s.walk(s.randomPlan())
		for _, link := range p.Links {
			if link.From == shop.NoOp && m.length <= s.target && m.plan[link.To].Start > link.Opened+link.Limit {
				t.Errorf("a walk reached its target, but operation %d starts after its deadline", link.To)
			}
		}
	}
}
