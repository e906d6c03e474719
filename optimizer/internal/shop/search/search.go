// Package search is the default method for single and batch tools. It builds a
// first plan, then shares the budget between local search, the lower bound and,
// for a small problem, a complete search.
//
// Each phase starts from the best plan so far and only ever replaces it by a better one, so the
// search can be stopped in any phase.
package search

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/bound"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/general"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/anneal"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/exact"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/tabu"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver/crew"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// The phases' shares, each of the budget that is left when it begins.
const (
	dispatchShare = 0.1
	packShare     = 0.1
	scoutShare    = 0.02 // finds a plan good enough to steer the bound
	raceShare     = 0.12
	proofShare    = 0.1
	mainShare     = 0.94 // the rest polishes the best plan
	polishHeat    = 0.35
)

const (
	packLots = 50 // with fewer, annealing soon forgets how a plan began
	// An area where the scout gains less than this on a packed plan is too rigid
	// for annealing, and packing gets most of the budget.
	rigidGain  = 0.005
	rigidShare = 0.6
	// A population gains more from a longer run than annealing does, so it wins a race that it loses
	// by no more than this many mean steps.
	raceMargin = 0.1
)

type search struct {
	*shop.Problem
	crew   *crew.Crew
	rng    *rand.Rand
	best   shop.Plan
	score  solver.Score
	bound  float64
	proven bool // that no plan meets every link
}

// The sizes, in steps, at which the general solver's dispatcher overtakes annealing.
const (
	dispatchFrom = 300  // it gives annealing a start
	mostLoose    = 1500 // it does better alone, unless links call for packing or tabu search applies
	mostSteps    = 4000 // it does better in any case
)

// Lacks names what makes a shop too much for this method, or is empty.
func Lacks(s *scenarios.Scenario) string {
	steps := s.StepsLeft()
	if steps <= mostLoose {
		return ""
	}
	if steps <= mostSteps {
		if p := shop.New(s); len(p.Links) > 0 || tabu.Fits(p) {
			return ""
		}
	}
	return fmt.Sprintf("as many as %d steps", steps)
}

// Solve schedules a scenario that fits the shop model. With request.Method
// "anneal" it anneals even where tabu search applies.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	p := shop.New(request.Scenario)
	relaxed := bound.Relax(request.Scenario)
	s := &search{
		Problem: p,
		crew:    crew.New(ctx, request),
		rng:     rand.New(rand.NewPCG(request.Seed, 0)),
		score:   solver.Worst(),
		bound:   relaxed.Quick(),
	}
	if request.Start != nil {
		s.offer(p.Plan(request.Start))
	}
	s.offer(anneal.Construct(ctx, p))

	mayTabu := request.Method != "anneal"
	plain, main := mayTabu && tabu.Fits(p), s.anneal(1)
	if plain {
		main = s.tabu
	} else if len(p.Ops) > dispatchFrom {
		s.dispatch(request)
	}
	packs := len(p.Links) > 0 && len(p.Lots) >= packLots
	if packs {
		s.pack(packShare)
	}
	built := s.score
	s.improve(scoutShare, main)
	scouted := s.score
	// A complete search may settle a small problem, which then needs no race.
	if mayTabu && len(p.Ops) > exact.MaxOps && s.race() {
		main = s.tabuWithRepairs
	}
	s.prove(relaxed, main)
	switch {
	case plain:
		s.improve(1, main)
	case packs && built.Misses == 0 && scouted.Value > (1-rigidGain)*built.Value:
		s.pack(rigidShare)
		s.improve(1, s.anneal(0))
	default:
		s.improve(mainShare, main)
		s.improve(1, s.anneal(polishHeat))
	}
	return solver.Outcome{Activities: p.Activities(s.best), Bound: s.bound, Infeasible: s.proven}, nil
}

func (s *search) offer(plan shop.Plan) {
	if plan == nil {
		return
	}
	if score := s.Score(plan); score.Better(s.score) {
		s.best, s.score = plan, score
	}
}

// dispatch has the general solver tune a rule in every lane.
func (s *search) dispatch(request solver.Request) {
	if s.score.Meets(s.bound) {
		return
	}
	plans, seed := make([]shop.Plan, s.crew.Lanes), s.rng.Uint64()
	s.crew.Run(dispatchShare, len(plans), func(ctx context.Context, lane int, effort int64) bool {
		own := solver.Request{Scenario: request.Scenario, Effort: effort, Workers: 1, Seed: seed + uint64(lane)}
		// A shop has no stops, so every step fits and there is no error.
		if outcome, err := general.Dispatch(ctx, own); err == nil {
			plans[lane] = s.Plan(outcome.Activities)
		}
		return false
	})
	for _, plan := range plans {
		s.offer(plan)
	}
}

// pack builds plans by best fit in every lane.
func (s *search) pack(share float64) {
	if s.score.Meets(s.bound) {
		return
	}
	plans, seed := make([]shop.Plan, s.crew.Lanes), s.rng.Uint64()
	s.crew.Run(share, len(plans), func(ctx context.Context, lane int, effort int64) bool {
		plans[lane] = anneal.Pack(
			s.Problem,
			rand.New(rand.NewPCG(seed, uint64(lane))),
			solver.NewBudget(ctx, effort, anneal.StepsPerUnit),
		)
		return false
	})
	for _, plan := range plans {
		s.offer(plan)
	}
}

// race gives annealing and tabu search with repairs a lane each, and reports whether the latter should go on.
// How loose a shop's links are shows in nothing simpler: a few misses may cost much to repair, or many little.
func (s *search) race() bool {
	if len(s.Links) == 0 || len(s.Ops) > dispatchFrom || !tabu.FitsButForLinks(s.Problem) ||
		s.score.Misses > 0 || s.score.Meets(s.bound) {
		return false
	}
	ways, seed := [...]descent{s.anneal(1), s.tabuWithRepairs}, s.rng.Uint64()
	var plans [len(ways)]shop.Plan
	counted := s.crew.Run(raceShare, len(ways), func(ctx context.Context, lane int, effort int64) bool {
		plans[lane] = ways[lane](ctx, effort, rand.New(rand.NewPCG(seed, uint64(lane))))
		return s.Score(plans[lane]).Meets(s.bound)
	})
	before := s.score
	for _, plan := range plans[:counted] {
		s.offer(plan)
	}
	if counted < len(ways) {
		return false
	}
	repaired, margin := s.Score(plans[1]), s.Goal.Unit.Number(shop.Time(raceMargin*s.MeanTime()))
	return repaired.Better(before) && repaired.Value <= s.score.Value+margin
}

// improve runs an independent local search from the best plan in every lane.
func (s *search) improve(share float64, descend descent) {
	if s.score.Meets(s.bound) {
		return
	}
	plans, seed := make([]shop.Plan, s.crew.Lanes), s.rng.Uint64()
	counted := s.crew.Run(share, len(plans), func(ctx context.Context, lane int, effort int64) bool {
		plans[lane] = descend(ctx, effort, rand.New(rand.NewPCG(seed, uint64(lane))))
		return s.Score(plans[lane]).Meets(s.bound)
	})
	for _, plan := range plans[:counted] {
		s.offer(plan)
	}
}

// descent is a local search from the best plan.
type descent func(ctx context.Context, effort int64, rng *rand.Rand) shop.Plan

func (s *search) anneal(heat float64) descent {
	return func(ctx context.Context, effort int64, rng *rand.Rand) shop.Plan {
		return anneal.Improve(s.Problem, s.best, s.bound, heat, rng, solver.NewBudget(ctx, effort, anneal.StepsPerUnit))
	}
}

func (s *search) tabu(ctx context.Context, effort int64, rng *rand.Rand) shop.Plan {
	return tabu.Improve(s.Problem, s.best, s.bound, rng, solver.NewBudget(ctx, effort, tabu.StepsPerUnit))
}

func (s *search) tabuWithRepairs(ctx context.Context, effort int64, rng *rand.Rand) shop.Plan {
	repair := func(plan shop.Plan, effort int64) shop.Plan {
		return anneal.Repair(s.Problem, plan, rng, solver.NewBudget(ctx, effort, anneal.StepsPerUnit))
	}
	budget := solver.NewBudget(ctx, effort, tabu.StepsPerUnit)
	return tabu.ImproveLinked(s.Problem, s.best, s.bound, repair, rng, budget)
}

// prove raises the bound in one lane. The other searches a small problem
// completely, or else goes on with local search.
func (s *search) prove(relaxed *bound.Relaxation, descend descent) {
	if s.score.Meets(s.bound) {
		return
	}
	var found exact.Result
	strong, rng := s.bound, rand.New(rand.NewPCG(s.rng.Uint64(), 0))
	counted := s.crew.Run(proofShare, 2, func(ctx context.Context, lane int, effort int64) bool {
		switch {
		case lane == 1:
			strong = relaxed.Strong(s.score.Value, s.best.End(), solver.NewBudget(ctx, effort, bound.StepsPerUnit))
			return s.score.Meets(strong)
		case len(s.Ops) <= exact.MaxOps:
			found = exact.Search(s.Problem, s.score, solver.NewBudget(ctx, effort, exact.StepsPerUnit))
			return found.Complete && !s.PricesLinks()
		default:
			found.Plan = descend(ctx, effort, rng)
		}
		return false
	})
	if counted == 2 {
		s.bound = max(s.bound, strong)
	}
	s.offer(found.Plan)
	switch {
	case !found.Complete:
	case s.score.Misses > 0:
		s.proven = true
	case !s.PricesLinks():
		s.bound = s.score.Value
	}
}
