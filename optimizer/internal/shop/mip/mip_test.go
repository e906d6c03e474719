package mip

import (
	"context"
	"math"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/milp"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/anneal"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestAFeasiblePlanIsAFeasibleStart(t *testing.T) {
	tried := 0
	for seed := range uint64(200) {
		p := shop.New(shoptest.Random(seed, 6, 4))
		plan := anneal.Construct(context.Background(), p)
		if p.Batches || p.Changeover || Lacks(p.Scenario) != "" || p.Score(plan).Misses > 0 {
			continue
		}
		tried++
		m := newModel(p)
		if broken := m.Violated(m.values(plan), 1e-6); broken != "" {
			t.Errorf("seed %d: the start breaks %s", seed, broken)
		}
	}
	if tried < 20 {
		t.Errorf("only %d cases", tried)
	}
}

func solveFromFirstPlan(t *testing.T, p *shop.Problem) (solver.Score, solver.Outcome) {
	t.Helper()
	first := anneal.Construct(context.Background(), p)
	outcome, err := improve(
		context.Background(),
		p,
		first,
		solver.Outcome{Activities: p.Activities(first)},
		milp.Options{},
	)
	if err != nil {
		t.Fatal(err)
	}
	return p.Score(p.Plan(outcome.Activities)), outcome
}

func TestProvesWhatBruteForceFinds(t *testing.T) {
	scenariotest.Program(t, "cbc", "highs")
	for seed, tried := uint64(0), 0; tried < 6; seed++ {
		p := shop.New(shoptest.Random(seed, 3, 3))
		if p.Batches || p.Changeover || Lacks(p.Scenario) != "" || p.PricesLinks() || len(p.Lots) < 2 ||
			len(p.Ops) > 5 {
			continue
		}
		tried++
		want := shoptest.BruteForce(p)
		got, outcome := solveFromFirstPlan(t, p)
		if outcome.Infeasible != (want.Misses > 0) ||
			want.Misses == 0 && (want.Better(got) || !got.Meets(outcome.Bound)) {
			t.Errorf(
				"seed %d: %v with bound %v, infeasible %v; want %v",
				seed,
				got,
				outcome.Bound,
				outcome.Infeasible,
				want,
			)
		}
	}
}

func TestProvesThePapersSmallestCase(t *testing.T) {
	scenariotest.Program(t, "cbc", "highs")
	s, err := scenarios.Load(scenariotest.Shared(t, "scenarios/timelinks/maleck-5.json"), "optimizer.objective=bnws")
	if err != nil {
		t.Fatal(err)
	}
	if got, outcome := solveFromFirstPlan(
		t,
		shop.New(s),
	); math.Abs(got.Value-1205.5983) > 1e-3 ||
		!got.Meets(outcome.Bound) {
		t.Errorf("%v with bound %v", got, outcome.Bound)
	}
}
