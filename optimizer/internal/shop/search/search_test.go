package search

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

func TestLargeShopsComeOutValidAndNoWorseThanTheirStart(t *testing.T) {
	dispatched := 0
	for seed := uint64(0); dispatched < 3; seed++ {
		s := shoptest.Random(seed, 200, 4)
		p := shop.New(s)
		if len(p.Ops) <= dispatchFrom {
			continue
		}
		dispatched++
		request, before := solver.Request{Scenario: s, Effort: 10, Workers: 1}, solver.Worst()
		for request.Seed = range 2 {
			outcome, err := Solve(t.Context(), request)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := check.Schedule(s, outcome.Activities); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			score := p.Score(p.Plan(outcome.Activities))
			if before.Better(score) {
				t.Errorf("seed %d: a start of %v became %v", seed, before, score)
			}
			request.Start, before = outcome.Activities, score
		}
	}
}
