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
)

type search struct {
	*shop.Problem
	crew    *crew.Crew
	rng     *rand.Rand
	useTabu bool
	best    shop.Plan
	score   solver.Score
	bound   float64
	proven  bool // that no plan meets every link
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

	s.useTabu = request.Method != "anneal" && tabu.Fits(p)
	if !s.useTabu && len(p.Ops) > dispatchFrom {
		s.dispatch(request)
	}
	packs := len(p.Links) > 0 && len(p.Lots) >= packLots
	if packs {
		s.pack(packShare)
	}
	built := s.score
	s.improve(scoutShare, 1)
	scouted := s.score
	s.prove(relaxed)
	switch {
	case s.useTabu:
		s.improve(1, 1)
	case packs && built.Misses == 0 && scouted.Value > (1-rigidGain)*built.Value:
		s.pack(rigidShare)
		s.improve(1, 0)
	default:
		s.improve(mainShare, 1)
		s.improve(1, polishHeat)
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

// improve runs an independent local search from the best plan in every lane.
func (s *search) improve(share float64, heat float64) {
	if s.score.Meets(s.bound) {
		return
	}
	plans, seed := make([]shop.Plan, s.crew.Lanes), s.rng.Uint64()
	counted := s.crew.Run(share, len(plans), func(ctx context.Context, lane int, effort int64) bool {
		plans[lane] = s.descend(ctx, effort, heat, rand.New(rand.NewPCG(seed, uint64(lane))))
		return s.Score(plans[lane]).Meets(s.bound)
	})
	for _, plan := range plans[:counted] {
		s.offer(plan)
	}
}

func (s *search) descend(ctx context.Context, effort int64, heat float64, rng *rand.Rand) shop.Plan {
	if s.useTabu {
		return tabu.Improve(s.Problem, s.best, s.bound, rng, solver.NewBudget(ctx, effort, tabu.StepsPerUnit))
	}
	return anneal.Improve(s.Problem, s.best, s.bound, heat, rng, solver.NewBudget(ctx, effort, anneal.StepsPerUnit))
}

// prove raises the bound in one lane. The other searches a small problem
// completely, or else goes on with local search.
func (s *search) prove(relaxed *bound.Relaxation) {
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
			found.Plan = s.descend(ctx, effort, 1, rng)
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
