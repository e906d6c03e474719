package horizon

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Settings steer a Planner.
type Settings struct {
	// ScrapCost is the delay of one lot that is as bad as one scrapped lot.
	ScrapCost Time
	// Risk prices the chance of missing each link. Without it only a link
	// that the plan itself misses has a cost.
	Risk     bool
	Survival scenarios.Survival
	// Horizon limits each lot's plan to the steps that it could start within
	// this time, and the rest of their timelinks.
	Horizon Time
	// Effort is the most work for each decision, in hundreds of operations timed.
	// Trying one change to a plan times all of its operations. With 0 the rule decides alone.
	Effort int

	// Objective is what to minimize, beside expected scrap. If it is empty, that is weighted cycle time plus
	// weighted tardiness where lots arrive, and the scenario's own objective for a list of lots.
	Objective scenarios.Objective
	// Rule has the weights of the dispatch rule. The zero value stands for the defaults.
	Rule Weights
	// Retime says that the caller carries out the action Retime, with which a wet bench packs its lots more tightly.
	Retime bool
	// NoRobotSearch leaves wet benches to the rule, and NoPurgeSearch furnaces. They serve studies of the method.
	NoRobotSearch, NoPurgeSearch bool
}

// Weights are the parameters of the dispatch rule. All are free of units.
type Weights struct {
	Weight float64 // the power of a lot's price in its worth
	Ahead  float64 // the power by which the queues at its next steps lower it
	Fill   float64 // the logarithm of the gain for a lot that completes the next batch
	Finish float64 // the power by which the work that it has left lowers it
	Aging  float64 // the power by which its wait raises it
	Even   float64 // the tool time, in mean jobs, that is added to every lot's own; more favours short jobs less
	Setup  float64 // what a tick of setup counts for, on a half-loaded group
	Linger float64 // scales the gain that is expected from waiting for a fuller batch
	Gate   float64 // scales the risk that keeps a lot from entering a link
	Hurry  float64 // scales the slack from which a lot inside a link is hurried
}

// DefaultWeights are the weights that were found best over many fabs.
func DefaultWeights() Weights { return Weights(flow.Defaults()) }

// The defaults, with times in those of a typical step.
const (
	scrapSteps    = 150
	horizonSteps  = 1.5
	defaultEffort = 14
)

// Defaults are settings that scale with the scenario's own step times.
func Defaults(s *scenarios.Scenario) Settings {
	step := floor.StepTime(s)
	settings := Settings{
		ScrapCost: scrapSteps * step, Risk: true, Survival: scenarios.SurvivalStatic,
		Horizon: Time(horizonSteps * float64(step)), Effort: defaultEffort, Rule: DefaultWeights(),
	}
	if s.Optimizer.Survival == scenarios.SurvivalDynamic {
		settings.Survival = scenarios.SurvivalDynamic
	}
	if len(s.Arrivals) == 0 {
		// A list of lots has few decisions, so each can have more work.
		const listWork, mostEffort, effortForStep = 60_000, 500, 30
		steps := s.StepsLeft() + 1
		settings.Effort = min(max(listWork/steps, defaultEffort), effortForStep*steps, mostEffort)
		// It is planned to its end if that work pays for some fifty trials of the whole.
		if 2*settings.Effort >= steps {
			settings.Horizon = never
		}
	}
	return settings
}
