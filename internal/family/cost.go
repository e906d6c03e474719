package family

import (
	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Cost is what the planner minimizes by default where lots arrive, for one lot of a run and in the scenario's unit:
// weighted cycle time, plus weighted tardiness, plus the cost of scrap and of other missed links.
func Cost(s *scenarios.Scenario, r *sim.Result) float64 {
	const lesserMiss = 0.25 // of the scrap cost
	var weight, rate float64
	for _, a := range s.Arrivals {
		lots := float64(a.Lots) / float64(a.Every.Expected())
		weight, rate = weight+lots*a.Weight, rate+lots
	}
	m, misses := r.Metrics, 0.0
	for _, loss := range r.Losses {
		misses += float64(loss.Scrapped) + lesserMiss*float64(loss.Missed-loss.Scrapped)
	}
	scrapCost := s.Unit.Number(horizon.Defaults(s).ScrapCost)
	return m[sim.WeightedCycleTime] + m[sim.WeightedTardiness]/max(m[sim.Completed], 1)/(weight/rate) +
		scrapCost*misses/max(m[sim.Completed]+m[sim.Scrapped], 1)
}
