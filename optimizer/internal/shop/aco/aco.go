// Package aco schedules parallel batch tools with an ant colony system, or with
// the plain ant system. Lots are first grouped into candidate batches by time
// windows; ants then choose batches and tools.
package aco

import (
	"context"
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/bound"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/anneal"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver/crew"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// The methods of this package.
const (
	ColonySystem = "aco"
	AntSystem    = "ant-system"
)

const (
	stepsPerUnit = 40_000 // nodes weighed
	trialShare   = 0.3    // of the budget goes to choosing the window
)

// Lacks names what keeps a shop from the ants, or is empty.
func Lacks(s *scenarios.Scenario) string {
	if s.StepsLeft() > len(s.Lots) {
		return "lots with more than one step"
	}
	return ""
}

// Solve tries colonies on windows of several widths, as the paper does to set
// dt, and gives the rest of the budget to the width that did best.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	p := shop.New(request.Scenario)
	lower := bound.Relax(request.Scenario).Quick()
	team, seeds := crew.New(ctx, request), rand.New(rand.NewPCG(request.Seed, 0))
	best, bestWidth := tour{score: solver.Worst()}, 1.0
	round := func(share, dt float64) {
		if best.score.Meets(lower) || ctx.Err() != nil {
			return
		}
		nodes, seed, tours := newSpace(p, dt), seeds.Uint64(), make([]tour, team.Lanes)
		counted := team.Run(share, team.Lanes, func(ctx context.Context, lane int, effort int64) bool {
			c := colony{
				Problem: p, space: nodes, plain: request.Method == AntSystem, meanTime: p.MeanTime(),
				rng: rand.New(rand.NewPCG(seed, uint64(lane))), budget: solver.NewBudget(ctx, effort, stepsPerUnit),
				trails: map[arc]float64{}, untrod: 1, best: tour{score: solver.Worst()},
			}
			c.run(lower)
			tours[lane] = c.best
			return c.best.score.Meets(lower)
		})
		for _, t := range tours[:counted] {
			if t.score.Better(best.score) {
				best, bestWidth = t, dt
			}
		}
	}
	widths := []float64{1, 2, 0.5, 4, 8, 16}
	for _, dt := range widths {
		round(trialShare/float64(len(widths)), dt)
	}
	round(1, bestWidth)
	if best.plan == nil { // no ant had the time to finish
		return solver.Outcome{Activities: p.Activities(anneal.Construct(ctx, p)), Bound: lower}, nil
	}
	return solver.Outcome{
		Activities: p.Activities(best.plan),
		Bound:      lower,
		Figures:    []solver.Figure{{Name: "window_dt", Value: bestWidth}},
	}, nil
}
