// Package shoptest holds what the shop solvers are tested against: random
// scenarios with every feature of the model, a naive timing, and brute force.
package shoptest

import (
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

// Random makes a scenario of single and batch tools with at most so many lots
// and steps. The seed also picks the objective, the survival scaling, and
// whether there are batches, changeovers, and loose or tight links.
func Random(seed uint64, lots, steps int) *scenarios.Scenario {
	rng := rand.New(rand.NewPCG(seed, 1))
	shape := scenariotest.Shape{
		Kinds:     []scenarios.Kind{scenarios.Single, scenarios.Batch},
		Lots:      lots,
		Steps:     steps,
		Timelinks: rng.IntN(4) > 0,
		Failures:  true,
	}
	plain := rng.IntN(3) == 0
	if plain {
		shape.Kinds[1] = scenarios.Single
	}
	s := scenariotest.Random(seed, shape)
	s.Optimizer.Objective = solver.Objectives()[rng.IntN(len(solver.Objectives()))]
	scalings := []scenarios.Survival{"", "", scenarios.SurvivalStatic, scenarios.SurvivalDynamic}
	s.Optimizer.Survival = scalings[rng.IntN(len(scalings))]
	minutes := func(most int) scenarios.Time { return scenarios.Time(rng.IntN(most+1)) * scenarios.Minute }
	for i := range s.Groups {
		g := &s.Groups[i]
		g.Failures.MTBF *= 10
		g.Load, g.Unload = minutes(1), minutes(1)
		if plain {
			g.Setups = nil
		} else if g.Setups != nil {
			// These break the triangle inequality.
			g.Setups = append(
				g.Setups,
				scenarios.Setup{From: "a", To: "b", Time: minutes(40)},
				scenarios.Setup{From: "c", To: "c", Time: minutes(2)},
			)
		}
	}
	for _, route := range s.Routes {
		for i := range route.Timelinks {
			if link := &route.Timelinks[i]; link.To == link.From+1 && rng.IntN(2) == 0 {
				link.Limit = s.Transport.Expected() + minutes(1)*scenarios.Time(rng.IntN(8))
			}
		}
	}
	for i := range s.Lots {
		if lot := &s.Lots[i]; lot.Due < scenarios.Never {
			lot.Due = lot.Release + minutes(50)
		}
	}
	return s
}
