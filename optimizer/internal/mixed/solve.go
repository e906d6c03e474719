// Package mixed solves a list of lots that has wet benches or furnaces among
// other work. It brings the solvers of those tools to bear before the general one.
//
// # Method
//
// Benches, or furnaces, that share steps make a pool (pool.go). A pool is solved
// by itself (bench.go, furnace.go), with the rest of each route reduced to a head
// and a tail: when the lot can be there, and the least that it needs afterwards.
// The heads are either those of the best schedule so far, or the least that are
// possible. The other work is then fitted round the pool's plan (rebuild.go).
//
// Every pool gets a quick try. If the other work costs the best of them next to
// nothing, that pool decides the whole, and gets nearly all the time. Otherwise
// those that gained get half, and package general the rest.
//
// # Invariants
//
//   - A schedule counts only as a [timetable.Table] has timed it. The pools' solvers
//     know nothing of maintenance, stops or work under way, and need not.
//   - With one tool and the least heads, a pool is a relaxation of the whole. So
//     its bound is a bound of the whole.
package mixed

import (
	"context"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/general"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Time is an instant or a duration.
type Time = scenarios.Time

// The shares of the budget, each of what is left by then.
const (
	dispatchShare = 0.04
	quickShare    = 0.1
	decisiveShare = 0.93
	gainfulShare  = 0.5
)

// decisiveGap is the most that the other work may add to a pool's own value, as a share, for the pool to decide.
const decisiveGap = 0.002

// mostWork bounds the lots times their steps left, which is the work of fitting
// the rest round a pool. Beyond it, no one pool's plan is worth the time.
const mostWork = 10_000_000

// Lacks completes "a scenario with" if the pools' solvers cannot help it, and is else empty.
func Lacks(s *scenarios.Scenario) string {
	switch {
	case !slices.ContainsFunc(s.Groups, func(g scenarios.ToolGroup) bool {
		return g.Kind == scenarios.WetBench || g.Kind == scenarios.Furnace
	}):
		return "no wet bench and no furnace"
	case s.Optimizer.Objective == scenarios.SetupTime:
		return string(scenarios.FeatureSetupObjective)
	case len(s.Lots)*s.StepsLeft() > mostWork:
		return "so many lots"
	}
	return ""
}

// search is one solve.
type search struct {
	*timetable.Problem
	request solver.Request // with the best schedule and bound so far, and the effort that is left
	table   *timetable.Table
	best    timetable.Plan
}

// Solve schedules a scenario that [general.Solve] takes.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	s := &search{Problem: timetable.NewProblem(request.Scenario), request: request}
	s.table = timetable.New(s.Problem)
	if err := s.begin(ctx); err != nil {
		return solver.Outcome{}, err
	}
	if s.best != nil {
		s.solvePools(ctx)
	}
	outcome := solver.Outcome{Activities: s.request.Start, Bound: s.request.Bound}
	if s.request.Start != nil && s.request.StartScore.Meets(s.request.Bound) {
		return outcome, nil
	}
	last, err := general.Solve(ctx, s.request)
	if err != nil {
		return solver.Outcome{}, err
	}
	if last.Activities != nil && (s.request.Start == nil || s.offer(s.Read(last.Activities))) {
		outcome.Activities = last.Activities
	}
	return outcome, nil
}

// portion takes a share of the budget that is left.
func (s *search) portion(ctx context.Context, share float64) (context.Context, onetool.Options, context.CancelFunc) {
	ctx, effort, cancel := solver.Portion(ctx, s.request.Effort, share)
	if effort > 0 {
		s.request.Effort = max(1, s.request.Effort-effort)
	}
	return ctx, onetool.Options{Effort: effort, Seed: s.request.Seed, Workers: s.request.Workers}, cancel
}

// begin takes the better of the caller's start and a dispatched schedule.
func (s *search) begin(ctx context.Context) error {
	ctx, o, cancel := s.portion(ctx, dispatchShare)
	defer cancel()
	request := s.request
	request.Effort = o.Effort
	dispatched, err := general.Dispatch(ctx, request)
	if err != nil {
		return err
	}
	if s.request.Start == nil {
		s.request.StartScore = solver.Worst()
	} else if plan := s.Read(s.request.Start); plan != nil && s.table.Follow(plan) {
		s.best = s.table.Slots()
	}
	if dispatched.Activities != nil {
		s.offer(s.Read(dispatched.Activities))
	}
	return nil
}

// offer keeps a plan if it is the best so far, and reports whether it is.
func (s *search) offer(plan timetable.Plan) bool {
	return plan != nil && s.table.Follow(plan) && s.record()
}

// record does so for the table.
func (s *search) record() bool {
	score := s.table.Score()
	if !score.Better(s.request.StartScore) {
		return false
	}
	s.best, s.request.Start, s.request.StartScore = s.table.Slots(), s.table.Activities(), score
	return true
}

func (s *search) solvePools(ctx context.Context) {
	trials := s.trials()
	s.tryEach(ctx, trials, quickShare)
	// A quick plan that is a little behind may get ahead with more time.
	const margin = 1.03
	best := s.request.StartScore
	trials = slices.DeleteFunc(trials, func(t *trial) bool {
		return t.score.Misses > best.Misses || t.score.Value > margin*best.Value
	})
	if !slices.ContainsFunc(trials, (*trial).decides) {
		s.tryEach(ctx, trials, gainfulShare)
		return
	}
	s.tryEach(ctx, slices.DeleteFunc(trials, func(t *trial) bool { return !t.decides() }), decisiveShare)
}

// decides reports whether the other work adds next to nothing to the pool's own value.
func (t *trial) decides() bool {
	return t.least && t.score.Misses == t.missed && t.score.Value <= t.value+decisiveGap*math.Abs(t.value)
}

// tryEach gives the trials equal parts of a share of the budget.
func (s *search) tryEach(ctx context.Context, trials []*trial, share float64) {
	part := share / float64(len(trials))
	for i, t := range trials {
		t.score = s.try(ctx, t, part/(1-part*float64(i)))
	}
}

// try solves a pool with a share of the budget, and gives the score of the schedule that is built round it.
func (s *search) try(ctx context.Context, t *trial, share float64) solver.Score {
	if ctx.Err() != nil || s.request.StartScore.Meets(s.request.Bound) {
		return solver.Worst()
	}
	ctx, o, cancel := s.portion(ctx, share)
	defer cancel()
	t.readJobs(s.best)
	// A lot that comes back must not be planned to do so before it has left.
	rounds := 1
	if t.revisited {
		rounds = mostRounds
	}
	for round := range rounds {
		part, effort, cancel := solver.Portion(ctx, o.Effort*int64(rounds-round)/int64(rounds), 1/float64(rounds-round))
		t.solve(part, onetool.Options{Effort: max(effort, min(o.Effort, 1)), Seed: o.Seed, Workers: o.Workers})
		cancel()
		if round == 0 && t.relaxes() {
			s.request.Bound = max(s.request.Bound, t.bound)
		}
		if !t.putOffReturns() {
			break
		}
	}
	if !s.rebuild(t) {
		return solver.Worst()
	}
	s.record()
	return s.table.Score()
}

// mostRounds is how often a pool is solved to get its lots' visits in order.
const mostRounds = 6
