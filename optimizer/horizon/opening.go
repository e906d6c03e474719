package horizon

import (
	"cmp"
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// StartFrom gives the core schedules of its list of lots, such as those of dispatch rules. Its first plan is no
// worse than the best of them. The function is called at most once, and only for a scenario with no arrivals.
// Call StartFrom before any planner decides.
func (c *Core) StartFrom(schedules func(context.Context) [][]schedule.Activity) { c.starts = schedules }

// The solver's effort for a first plan, in about milliseconds for each unit of the planner's, and the multiple of
// that for a second try if links are still missed.
const (
	openingEffort = 2.0
	secondTry     = 4
)

// solveList makes the first plan for a list of lots, once for all runs. It is nil if the solvers have none.
func (c *Core) solveList(ctx context.Context, s *scenarios.Scenario) *optimizer.Result {
	c.solved.Do(func() {
		problem := *s
		problem.Optimizer.Objective = cmp.Or(c.settings.Objective, s.Optimizer.Objective)
		problem.Optimizer.Survival = cmp.Or(c.settings.Survival, scenarios.SurvivalOff)
		settings := optimizer.Settings{Effort: int64(openingEffort*float64(c.settings.Effort)) + 1, Workers: 1, Seed: 1}
		if c.starts != nil {
			settings.Starts = c.starts(ctx)
		}
		// Without a schedule the windows plan from the rule, as they do for arrivals.
		result, err := optimizer.Solve(ctx, &problem, settings)
		if err == nil && len(result.Conflicts) > 0 && result.Status != optimizer.Infeasible {
			settings.Effort *= secondTry
			settings.Start = result.Activities
			result, err = optimizer.Solve(ctx, &problem, settings)
		}
		if err == nil && len(result.Activities) > 0 {
			c.opening = result
		}
	})
	return c.opening
}

// certain reports that nothing in a list of lots is left to chance, so that a schedule can be kept to the tick.
func certain(s *scenarios.Scenario) bool {
	random := func(d scenarios.Dist) bool { return d.Spread() > 0 }
	return !random(s.Transport) && !slices.ContainsFunc(s.Groups, func(g scenarios.ToolGroup) bool {
		return g.Failures.MTBF > 0
	}) && !slices.ContainsFunc(s.Routes, func(r scenarios.Route) bool {
		return slices.ContainsFunc(r.Steps, func(step scenarios.Step) bool {
			return step.Skip > 0 || step.Rework != nil ||
				slices.ContainsFunc(step.Options, func(o scenarios.Option) bool {
					return random(o.Time.Varied(s.Variability))
				})
		})
	})
}
