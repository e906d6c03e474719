package general

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver/crew"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Features are those that [Solve] plans for. Sampling is there as
// [scenarios.Scenario.AsPlanned] leaves it, and so are outages.
var Features = []scenarios.Feature{
	scenarios.FeatureBatchTools, scenarios.FeatureWetBenches, scenarios.FeatureFurnaces, scenarios.FeatureDelayTools,
	scenarios.FeatureSetups, scenarios.FeatureSetupStates, scenarios.FeatureQualRuns, scenarios.FeatureMinRuns,
	scenarios.FeatureMaintenance, scenarios.FeatureStops, scenarios.FeatureOutages, scenarios.FeatureToolStates,
	scenarios.FeatureCascading, scenarios.FeatureWaferLimits, scenarios.FeatureDedication, scenarios.FeatureSampling,
	scenarios.FeatureRunningLots, scenarios.FeatureHolds, scenarios.FeatureLotHistory, scenarios.FeatureSetupObjective,
}

// workPerUnit is the number of jobs timed in a unit of effort.
const workPerUnit = 7000

// search is one lane's state.
type search struct {
	*profile
	table      *timetable.Table
	dispatcher *dispatcher
	rng        *rand.Rand
	charged    int64 // the table's work that some budget has paid for
	bound      float64
	// mostMisses is the start's. A schedule that misses more links loses to it, whatever its value.
	mostMisses int

	tuned     trial
	leastCost float64 // of the schedules that this lane has dispatched
	best      timetable.Snapshot
	bestScore solver.Score
}

func newSearch(f *profile, request solver.Request, lane int) *search {
	s := &search{
		profile: f, table: timetable.New(f.Problem), rng: rand.New(rand.NewPCG(request.Seed, uint64(lane))),
		bound: request.Bound, tuned: trial{cost: math.Inf(1)}, leastCost: math.Inf(1), bestScore: solver.Worst(),
	}
	s.mostMisses = len(f.Links)
	if request.Start != nil {
		s.mostMisses = request.StartScore.Misses
	}
	s.dispatcher = newDispatcher(f, s.table)
	s.table.SetPrices(f.prices())
	return s
}

func (s *search) spend(budget *solver.Budget) bool {
	work := s.table.Work - s.charged
	s.charged = s.table.Work
	return budget.Spend(work)
}

func (s *search) hasBest() bool { return s.bestScore != solver.Worst() }

// isDone reports whether the best schedule has met the bound.
func (s *search) isDone() bool { return s.bestScore.Meets(s.bound) }

// record keeps the table if it is the best so far.
func (s *search) record() {
	if score := s.table.Score(); score.Better(s.bestScore) {
		s.bestScore = score
		s.table.Save(&s.best)
	}
}

// team is the lanes of one solve.
type team struct {
	*profile
	request solver.Request
	crew    *crew.Crew
	lanes   []*search
}

// Solve schedules a scenario's listed lots. It proves nothing, and leaves the
// bound to its caller. If there is no time to improve on the request's start,
// the outcome may have no activities.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	return solve(ctx, request, true)
}

// Dispatch is Solve without the annealing. It gives another solver a start.
func Dispatch(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	return solve(ctx, request, false)
}

func solve(ctx context.Context, request solver.Request, anneals bool) (solver.Outcome, error) {
	if request.Start != nil && solver.NewBudget(ctx, 0, workPerUnit).Done() {
		return solver.Outcome{}, nil
	}
	f := newProfile(timetable.NewProblem(request.Scenario))
	t := &team{profile: f, request: request, crew: crew.New(ctx, request)}
	t.lanes = make([]*search, min(t.crew.Lanes, max(2, mostOps/max(1, len(f.Ops)))))
	t.lanes[0] = newSearch(f, request, 0)
	if err := t.lanes[0].begin(ctx, request.Start != nil); err != nil {
		return solver.Outcome{}, err
	}
	share := 1.0
	if anneals {
		share = tuningShare(len(f.Ops))
	}
	if len(f.Ops) > 0 {
		t.tune(share)
	}
	if anneals && len(f.Ops) > 0 {
		t.anneal()
	}
	return t.outcome(), nil
}

// mostOps limits the lanes of a large problem by the operations in all their tables, at some 400 bytes each.
const mostOps = 2_000_000

// tuningShare is the part of the budget for the dispatcher. The larger a problem, the
// less of it annealing can visit, and the more a better rule is worth.
func tuningShare(ops int) float64 {
	const (
		small, large = 100, 30_000 // operations
		least, most  = 0.05, 0.85
	)
	size := math.Log(float64(max(ops, 1))/small) / math.Log(large/small)
	return least + (most-least)*min(max(size, 0), 1)
}

// begin builds a first schedule, whatever the effort, and learns the bottlenecks from it.
// Only if the caller has a schedule already does it stop with the context, or fail in silence.
func (s *search) begin(ctx context.Context, hasStart bool) error {
	var budget *solver.Budget
	if hasStart {
		budget = solver.NewBudget(ctx, 0, workPerUnit)
	}
	_, done := s.dispatch(policy{rules: firstRules(s.Problem)[:1], window: never}, budget)
	switch {
	case done:
		s.learnPrices(s.table)
	case !hasStart:
		op := &s.Ops[s.dispatcher.stranded()]
		return &scenarios.InputError{Problems: []string{fmt.Sprintf(
			"step %q of lot %q never fits between the stops and the maintenance of its tools",
			op.Step.Name, s.Scenario.Lots[op.Lot].ID)}}
	}
	return nil
}

// each runs a phase in every lane. A lane that meets the bound ends the search, and those after it are dropped.
func (t *team) each(share float64, phase func(s *search, lane int, budget *solver.Budget)) {
	counted := t.crew.Run(share, len(t.lanes), func(ctx context.Context, lane int, effort int64) bool {
		budget := solver.NewBudget(ctx, effort, workPerUnit)
		if t.lanes[lane] == nil && !budget.Done() {
			t.lanes[lane] = newSearch(t.profile, t.request, lane)
		}
		s := t.lanes[lane]
		if s != nil && !s.isDone() && !budget.Done() {
			s.charged = s.table.Work
			phase(s, lane, budget)
		}
		return s != nil && s.isDone()
	})
	t.lanes = t.lanes[:counted]
}

// tune has the lanes try the first rules, and then climb in rounds from the best policy of all.
func (t *team) tune(share float64) {
	rounds := []int{1, 1, 1, tuneWindows, tuneWindows}
	rules, lanes := firstRules(t.Problem), len(t.lanes)
	for round, windows := range rounds {
		leader := trial{cost: math.Inf(1)}
		for _, s := range t.lanes {
			if s != nil && s.tuned.cost < leader.cost {
				leader = s.tuned
			}
		}
		// Each round takes an equal part of the share, and the crew counts from what is left.
		part := share / float64(len(rounds))
		t.each(min(1, part/(1-part*float64(round))), func(s *search, lane int, budget *solver.Budget) {
			s.tuned = leader
			for i := lane % len(rules); (round == 0 || math.IsInf(leader.cost, 1)) && i < len(rules); i += lanes {
				result, done := s.dispatch(policy{rules: rules[i : i+1], window: never}, budget)
				if done && result.cost < s.tuned.cost {
					s.tuned = result
				}
			}
			if s.tuned.policy.rules != nil {
				s.tuned = s.tune(s.tuned, windows, budget)
			}
		})
	}
}

// anneal has each lane improve its best schedule, or the request's start if that is better.
// The two are compared only after mending, since a single missed link would decide it.
func (t *team) anneal() {
	start := sync.OnceValue(func() timetable.Plan { return t.Read(t.request.Start) })
	t.each(1, func(s *search, _ int, budget *solver.Budget) {
		s.mend(budget)
		if t.request.Start != nil && t.request.StartScore.Better(s.bestScore) && !budget.Done() {
			if plan := start(); plan != nil && s.table.Follow(plan) {
				s.record()
				s.mend(budget)
			}
		}
		if s.hasBest() {
			s.anneal(budget)
		}
	})
}

func (t *team) outcome() solver.Outcome {
	best := t.lanes[0]
	for _, s := range t.lanes {
		if s != nil && s.bestScore.Better(best.bestScore) {
			best = s
		}
	}
	if !best.hasBest() {
		return solver.Outcome{}
	}
	best.table.Restore(&best.best)
	return solver.Outcome{Activities: best.table.Activities()}
}
