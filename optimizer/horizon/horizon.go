// Package horizon is the deterministic core of the rolling horizon. Given what
// is known of a running fab, it repairs its last plan, improves it by a counted
// amount of work, and commits only what has to start now.
//
// It plans with the solvers behind optimizer.Solve: the wet-bench or furnace
// solver for a list of lots on one such tool, and otherwise the area planner,
// which starts from the shop solver's schedule where that applies.
package horizon

import (
	"cmp"
	"context"
	"sync"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/area"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/search"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// The defaults, in the time of a typical step. They were chosen on seeds from
// 1000 up, on the two built-in areas.
const (
	scrapSteps   = 150
	horizonSteps = 2
)

// Defaults are settings that scale with the scenario's own step times.
func Defaults(s *scenarios.Scenario) Settings {
	step := area.StepTime(s)
	settings := Settings{
		ScrapCost: scrapSteps * step, Risk: true, Horizon: horizonSteps * step, Effort: 14,
		Survival: scenarios.SurvivalStatic,
	}
	if s.Optimizer.Survival == scenarios.SurvivalDynamic {
		settings.Survival = scenarios.SurvivalDynamic
	}
	if len(s.Arrivals) == 0 {
		// A list of lots has few decisions, so each can have more work.
		steps := 1
		for _, l := range s.Lots {
			steps += len(s.Routes[l.Route].Steps[l.AtStep:])
		}
		settings.Horizon, settings.Effort = scenarios.Never, min(max(60_000/steps, settings.Effort), 30*steps, 500)
	}
	return settings
}

// Core makes the planners for all the runs of one scenario. The first plan for
// a list of lots is the same in every run, so they share it.
type Core struct {
	settings     Settings
	opening      sync.Once
	benchPlan    wetbench.Plan
	shopSchedule []schedule.Activity
}

// NewCore makes a core that many goroutines may use.
func NewCore(settings Settings) *Core { return &Core{settings: settings} }

// Planner serves one run.
type Planner struct {
	core    *Core
	s       *scenarios.Scenario
	plan    func(context.Context, *State, int) Decision
	area    *area.Planner
	planned bool
}

// NewPlanner picks the solver that suits the scenario.
func (c *Core) NewPlanner(s *scenarios.Scenario) *Planner {
	p := &Planner{core: c, s: s}
	switch closed := len(s.Arrivals) == 0 && staysPut(s) && !maintained(s); {
	case closed && onetool.Tool(s, scenarios.WetBench) != nil:
		p.plan = (&benchPilot{lone: newLone(s, scenarios.WetBench), core: c}).plan
	case closed && onetool.Tool(s, scenarios.Furnace) != nil:
		p.plan = (&furnacePilot{lone: newLone(s, scenarios.Furnace)}).plan
	default:
		p.area, p.plan = area.NewPlanner(s, c.settings), p.planArea
	}
	return p
}

// firstPlan is how many times the usual effort goes into the first plan for a list of lots.
const firstPlan = 40

// Plan decides what to do in a state. The effort is a multiple of the settings':
// with 0 the last plan is only repaired.
func (p *Planner) Plan(ctx context.Context, state *State, effort int) Decision {
	if !p.planned && len(p.s.Arrivals) == 0 {
		effort = firstPlan
	}
	decision := p.plan(ctx, state, effort*p.core.settings.Effort)
	p.planned = true
	return decision
}

// solverEffort converts the planner's effort to the solvers' units, of about a millisecond.
func solverEffort(effort int) int64 { return int64(effort/100) + 1 }

func (p *Planner) planArea(ctx context.Context, state *State, effort int) Decision {
	if c := p.core; !p.planned && len(p.s.Arrivals) == 0 && len(p.s.Lots) > 0 && shop.Fits(p.s) {
		c.opening.Do(func() {
			scaled := *p.s
			scaled.Optimizer.Survival = cmp.Or(c.settings.Survival, scenarios.SurvivalOff)
			request := solver.Request{Scenario: &scaled, Effort: solverEffort(2 * effort), Workers: 1, Seed: 1}
			// Without that schedule the planner builds its own.
			if outcome, err := search.Solve(ctx, request); err == nil {
				c.shopSchedule = outcome.Activities
			}
		})
		p.area.Adopt(c.shopSchedule)
	}
	return p.area.Plan(state, effort)
}
