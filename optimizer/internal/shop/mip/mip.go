// Package mip is the mixed-integer program of Maleck et al. (2018) for single
// tools with timelinks. As that paper recommends, a search runs first and the
// program starts from its schedule.
package mip

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/milp"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/search"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	searchShare = 0.3
	maxPairs    = 500_000 // of operations on a tool; each takes two rows
)

// Features are those that the program holds: none beyond single tools and timelinks.
var Features []scenarios.Feature

// Lacks names what else keeps a scenario out of the program, or is empty.
func Lacks(s *scenarios.Scenario) string {
	users := make([]int, len(s.Groups))
	pairs, fails, links := 0, false, false
	for _, lot := range s.Lots {
		route := &s.Routes[lot.Route]
		links = links || len(route.Timelinks) > 0
		for _, step := range route.Steps[lot.AtStep:] {
			for _, option := range step.Options {
				g := &s.Groups[option.Group]
				pairs += g.Count * users[option.Group]
				users[option.Group]++
				fails = fails || g.Failures.MTBF > 0
			}
		}
	}
	switch {
	case links && fails && s.Optimizer.Survival == scenarios.SurvivalDynamic:
		return "dynamic survival scaling, which is not linear"
	case pairs > maxPairs:
		return fmt.Sprintf("more than %d pairs of steps that share a tool", maxPairs)
	}
	return ""
}

// Export writes the program as an LP file.
func Export(w io.Writer, s *scenarios.Scenario) error { return newModel(shop.New(s)).WriteLP(w) }

// Solve searches, then hands the schedule to CBC or HiGHS. Under an effort the
// solver gets a node for each unit.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	if err := milp.Available(); err != nil {
		return solver.Outcome{}, err
	}
	first := request
	searchCtx, effort, cancel := solver.Portion(ctx, request.Effort, searchShare)
	first.Effort = effort
	outcome, err := search.Solve(searchCtx, first)
	cancel()
	if err != nil {
		return outcome, err
	}
	p := shop.New(request.Scenario)
	best := p.Plan(outcome.Activities)
	score := p.Score(best)
	if stopped := solver.NewBudget(ctx, 0, 1).Done(); stopped || outcome.Infeasible || score.Meets(outcome.Bound) {
		return outcome, nil
	}
	outcome.Figures = append(outcome.Figures, solver.Figure{Name: "warm_start", Value: score.Value})
	return improve(ctx, p, best, outcome, milp.Options{Nodes: request.Effort, Threads: request.Workers})
}

func improve(
	ctx context.Context,
	p *shop.Problem,
	best shop.Plan,
	outcome solver.Outcome,
	options milp.Options,
) (solver.Outcome, error) {
	m, score := newModel(p), p.Score(best)
	if start := m.values(best); m.Violated(start, 1e-6) == "" {
		options.Start = start
	}
	solution, err := milp.Solve(ctx, &m.Model, options)
	if err != nil {
		return outcome, err
	}
	if solution.Values != nil {
		for _, plan := range []shop.Plan{retime(p, m.plan(&solution)), m.plan(&solution)} {
			if _, err := check.Schedule(p.Scenario, p.Activities(plan)); err == nil && p.Score(plan).Better(score) {
				score, outcome.Activities = p.Score(plan), p.Activities(plan)
			}
		}
	}
	// The solver works to a tolerance, so its word counts only where the exact
	// schedule bears it out.
	tolerance := 1e-6 * (1 + math.Abs(score.Value))
	switch {
	case solution.Status == milp.Infeasible:
		outcome.Infeasible = score.Misses > 0
	case solution.Status == milp.Optimal && score.Misses == 0 && math.Abs(score.Value-solution.Objective) <= tolerance:
		outcome.Bound = score.Value
	case solution.Bound <= score.Value+tolerance:
		outcome.Bound = max(outcome.Bound, solution.Bound-tolerance)
	}
	return outcome, nil
}

// retime keeps a plan's order and gives it exact times.
func retime(p *shop.Problem, plan shop.Plan) shop.Plan {
	g := graph.New(p)
	for _, op := range plan.Order() {
		g.Insert(op, p.Ops[op].On(plan[op].Tool), g.Last(plan[op].Tool))
	}
	if g.SettleAll(math.Inf(1)) {
		g.Plan(plan)
	}
	return plan
}
