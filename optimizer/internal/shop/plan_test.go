package shop_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
)

func TestAPlanIsWorthWhatTheCheckerSaysAndReadsBack(t *testing.T) {
	for seed := range uint64(60) {
		s := shoptest.Random(seed, 6, 3)
		p := shop.New(s)
		order := make(shoptest.Order, len(p.Tools))
		for op := range shop.OpID(len(p.Ops)) {
			tool := p.Ops[op].Choices[0].Tool
			order[tool] = append(order[tool], []shop.OpID{op})
		}
		plan := shoptest.Earliest(p, order, func(shop.LinkID) bool { return false })
		report, err := check.Schedule(s, p.Activities(plan))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		score, value := p.Score(plan), report.Values[s.Optimizer.Objective]
		if score.Misses != len(report.Misses) || math.Abs(score.Value-value) > 1e-6 {
			t.Errorf(
				"seed %d: the score is %v, and the checker's %v with %d misses",
				seed,
				score,
				value,
				len(report.Misses),
			)
		}
		if !slices.Equal(p.Plan(p.Activities(plan)), plan) {
			t.Errorf("seed %d: the plan does not read back", seed)
		}
	}
}
