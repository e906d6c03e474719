package optimizer

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// boundShare is the part of the budget kept back for the general lower bound,
// under a method that has no good one of its own.
const boundShare = 0.08

// Solve schedules the scenario's lots for its objective, with mean times and no
// failures. When the context ends it returns the best schedule so far.
//
// Timelinks that cannot all be met are no error: see [Result.Status]. The error
// is a [*scenarios.InputError] if the scenario has a feature that the method
// does not model, or if the settings are wrong.
func Solve(ctx context.Context, s *scenarios.Scenario, settings Settings) (*Result, error) {
	if err := cmp.Or(settings.validate(), modelled(s)); err != nil {
		return nil, err
	}
	method, err := pickMethod(s, settings.Method)
	if err != nil {
		return nil, err
	}
	request := solver.Request{
		Scenario: s, Method: method.request, Seed: settings.Seed, Effort: settings.Effort,
		Workers: cmp.Or(settings.Workers, runtime.GOMAXPROCS(0)),
	}
	var start *candidate
	if settings.Start != nil {
		if start, err = newCandidate(s, settings.Start); err != nil {
			return nil, refuse("the start schedule does not fit the scenario: %v", err)
		}
		if start.score.Misses == 0 || method.repairs {
			request.Start = settings.Start
		}
	}
	ctx, cancel := settings.limit(ctx)
	defer cancel()

	outcome, err := method.run(ctx, request)
	if err != nil {
		return nil, err
	}
	best := start
	if outcome.Activities == nil && start == nil && len(s.Lots) > 0 {
		return &Result{Unit: s.Unit, Objective: objective(s), Method: method.name, Status: Unknown, Activities: []schedule.Activity{}}, nil
	}
	if outcome.Activities != nil || start == nil {
		found, err := newCandidate(s, outcome.Activities)
		if err != nil {
			return nil, fmt.Errorf("method %s made a faulty schedule, which is a bug in fabhorizon: %w", method.name, err)
		}
		if start == nil || !start.score.Better(found.score) {
			best = found
		}
	}
	if method.weakBound {
		outcome.Bound = max(outcome.Bound, best.bound(ctx, settings.boundEffort()))
	}
	return best.result(ctx, method.name, outcome)
}

// Assess checks a schedule that was made elsewhere, by a dispatch rule say, and
// gives it a lower bound as [Solve] would. It leaves the schedule as it is, and
// settings.Method only labels the result. A broken rule gives a *check.Violation.
func Assess(ctx context.Context, s *scenarios.Scenario, activities []schedule.Activity, settings Settings) (*Result, error) {
	if err := cmp.Or(settings.validate(), modelled(s)); err != nil {
		return nil, err
	}
	given, err := newCandidate(s, activities)
	if err != nil {
		return nil, err
	}
	// A counted effort keeps the result of a rule the same on every run.
	const assessEffort = 500
	ctx, cancel := settings.limit(ctx)
	defer cancel()
	return given.result(ctx, settings.Method, solver.Outcome{Bound: given.bound(ctx, cmp.Or(settings.boundEffort(), assessEffort))})
}

// Check returns the [*scenarios.InputError] that [Solve] would give for a
// scenario that no method models, or nil.
func Check(s *scenarios.Scenario) error { return modelled(s) }

func refuse(format string, args ...any) error {
	return &scenarios.InputError{Problems: []string{fmt.Sprintf(format, args...)}}
}
