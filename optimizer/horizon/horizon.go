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

	"github.com/fabhorizon/fabhorizon/optimizer/internal/area"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/knob"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/search"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// What goes into a plan.
type (
	// Settings steer a Planner.
	Settings = area.Settings
	// State is a fab at one instant, as far as it can be known.
	State = area.State
	// Lot is a lot in the fab, or an announced one.
	Lot = area.Lot
	// OpenLink is a timelink whose first step has ended, or is under way.
	OpenLink = area.OpenLink
	// Tool is the state of one tool.
	Tool = area.Tool
	// Transfer is one move of a lot in a wet bench.
	Transfer = area.Transfer
	// Batch is a batch inside a furnace.
	Batch = area.Batch
)

// What comes out of one.
type (
	// Decision is what a plan commits to.
	Decision = area.Decision
	// Command is an action that is due now.
	Command = area.Command
)

// The stages of a Batch.
const (
	Staged   = area.Staged
	Loaded   = area.Loaded
	Unloaded = area.Unloaded
)

// The actions of a Command.
const (
	Start   = area.Start
	Load    = area.Load
	Unload  = area.Unload
	DoorOut = area.DoorOut
	SetUp   = area.SetUp
)

// The reasons for a Decision's holds.
const (
	ForLink   = area.ForLink
	ForRepair = area.ForRepair
	ForBatch  = area.ForBatch
	ForOthers = area.ForOthers
)

// Listed is one of a scenario's lots before its release. Its links are
// appended to the buffer.
func Listed(s *scenarios.Scenario, i int, buffer []OpenLink) Lot { return area.Listed(s, i, buffer) }

// Defaults are settings that scale with the scenario's own step times.
func Defaults(s *scenarios.Scenario) Settings {
	step := float64(area.StepTime(s))
	settings := Settings{
		ScrapCost: scenarios.Time(knob.Cost * step), Risk: true, Horizon: scenarios.Time(knob.Horizon * step), Effort: 50,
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
		settings.Horizon, settings.Effort = scenarios.Never, min(max(10_000_000/steps/steps, 10), 500)
	}
	return settings
}

// Planner serves one run of one scenario.
type Planner struct {
	s        *scenarios.Scenario
	settings Settings
	plan     func(context.Context, *State, int) Decision
	area     *area.Planner
	planned  bool
}

// NewPlanner picks the solver that suits the scenario.
func NewPlanner(s *scenarios.Scenario, settings Settings) *Planner {
	p := &Planner{s: s, settings: settings}
	switch closed := len(s.Arrivals) == 0 && staysPut(s); {
	case closed && onetool.Tool(s, scenarios.WetBench) != nil:
		p.plan = (&benchPilot{lone: newLone(s, scenarios.WetBench)}).plan
	case closed && onetool.Tool(s, scenarios.Furnace) != nil:
		p.plan = (&furnacePilot{lone: newLone(s, scenarios.Furnace)}).plan
	default:
		p.area, p.plan = area.NewPlanner(s, settings), p.planArea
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
	decision := p.plan(ctx, state, effort*p.settings.Effort)
	p.planned = true
	return decision
}

// changesPerUnit converts the planner's effort to the solvers' units, of about a millisecond.
const changesPerUnit = 100

func (p *Planner) planArea(ctx context.Context, state *State, changes int) Decision {
	if !p.planned && len(p.s.Arrivals) == 0 && len(p.s.Lots) > 0 && shop.Fits(p.s) {
		scaled := *p.s
		scaled.Optimizer.Survival = cmp.Or(p.settings.Survival, scenarios.SurvivalOff)
		request := solver.Request{Scenario: &scaled, Effort: int64(changes/changesPerUnit) + 1, Workers: 1, Seed: 1}
		// Without that schedule the planner builds its own.
		if outcome, err := search.Solve(ctx, request); err == nil {
			p.area.Adopt(outcome.Activities)
		}
	}
	return p.area.Plan(state, changes)
}
