package general

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
)

// trial is a policy, and how its schedule did.
type trial struct {
	policy policy
	cost   float64
	end    Time
	blamed []timetable.LotID // the lots that missed a link or set the peak
}

// tuneWindows is the number of windows in time that get rules of their own, in
// the second half of the tuning. What suits a full fab does not suit one that is emptying.
const tuneWindows = 4

// excessSteps is the further price of each link that is missed beyond the start's, in the unit of missSteps.
const excessSteps = 5 * missSteps

// dispatch builds a policy's schedule, and keeps it if it is the best so far. With no budget
// it runs to the end.
func (s *search) dispatch(p policy, budget *solver.Budget) (result trial, done bool) {
	if !s.dispatcher.run(&p, func() bool { return budget == nil || s.spend(budget) }) {
		return result, false
	}
	result = trial{policy: p, cost: math.Inf(1)}
	if !s.table.KeepsAllRules() && s.hasBest() {
		return result, true
	}
	score := s.table.Score()
	result.cost = s.table.Cost() + excessSteps*s.unitCost()*float64(max(0, score.Misses-s.mostMisses))
	// A link or two fewer is chance, and annealing mends those far more cheaply than a worse rule does.
	if score.Misses == 0 {
		s.record()
	} else if result.cost < s.leastCost && s.bestScore.Misses > 0 {
		s.bestScore = score
		s.table.Save(&s.best)
	}
	s.leastCost = min(s.leastCost, result.cost)
	for lot := range timetable.LotID(len(s.Lots)) {
		result.end = max(result.end, s.table.End(lot))
		missed := slices.ContainsFunc(s.Lots[lot].Links, func(id timetable.LinkID) bool {
			return s.table.Over(id) > 0 && !s.Links[id].Hopeless
		})
		if missed || s.Goal.Peak && s.table.End(lot)-s.Goal.Terms[lot].PeakFrom > s.table.Peak()-s.MeanStep {
			result.blamed = append(result.blamed, lot)
		}
	}
	return result, true
}

// tune climbs from a policy by random changes, and keeps each that does no harm.
// A change that helps is tried again.
func (s *search) tune(best trial, windows int, budget *solver.Budget) trial {
	if len(best.policy.rules) < windows {
		best.policy.rules = slices.Repeat(best.policy.rules[:1], windows)
		best.policy.window = max(1, (best.end-s.Scenario.Start)/Time(2*windows-2))
	}
	var change policyChange
	for helped := false; s.spend(budget) && !s.isDone(); {
		if !helped {
			change = s.drawChange(&best)
		}
		result, done := s.dispatch(change.apply(best.policy, len(s.Lots)), budget)
		helped = done && result.cost < best.cost && change.favoured == nil
		if done && result.cost <= best.cost {
			best = result
		}
	}
	return best
}

// policyChange is a step in the weights of some windows, or a head start for some lots.
type policyChange struct {
	by          weights
	first, last int // windows
	favoured    []timetable.LotID
	headStart   float32
}

func (s *search) drawChange(best *trial) policyChange {
	const (
		blameShare = 0.25 // of the changes favour the lots that did worst
		moreChance = 0.6  // that a change takes in one more weight
	)
	var c policyChange
	windows := len(best.policy.rules)
	if windows > 1 && len(best.blamed) > 0 && s.rng.Float64() < blameShare {
		c.headStart = float32(s.rng.ExpFloat64() / 2)
		share := s.rng.Float64()
		c.favoured = []timetable.LotID{best.blamed[s.rng.IntN(len(best.blamed))]}
		for _, lot := range best.blamed {
			if s.rng.Float64() < share {
				c.favoured = append(c.favoured, lot)
			}
		}
		return c
	}
	a, b := s.rng.IntN(windows), s.rng.IntN(windows)
	c.first, c.last = min(a, b), max(a, b)
	for more := true; more; more = s.rng.Float64() < moreChance {
		w := s.matters[s.rng.IntN(len(s.matters))]
		c.by[w] = steps[w] * s.rng.NormFloat64()
	}
	return c
}

func (c *policyChange) apply(p policy, lots int) policy {
	p.rules = slices.Clone(p.rules)
	for window := c.first; window <= c.last; window++ {
		for w, by := range c.by {
			p.rules[window][w] += by
		}
	}
	if c.favoured != nil {
		bias := make([]float32, lots)
		copy(bias, p.bias)
		for _, lot := range c.favoured {
			bias[lot] -= c.headStart
		}
		p.bias = bias
	}
	return p
}
