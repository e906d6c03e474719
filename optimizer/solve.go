package optimizer

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

const (
	// boundShare is the part of the budget kept back for the general lower bound,
	// under a method that has no good one of its own.
	boundShare = 0.08
	// startsShare is the most of a time limit that checking Settings.Starts may take.
	startsShare = 0.25
	// finishPerStep is kept back from a time limit for each step to be scheduled. It
	// covers writing the schedule out, checking it and sorting it.
	finishPerStep = 4 * time.Microsecond
	// finishChecks is the same in checks of a start, which tell of a slow or busy machine. The longer counts.
	finishChecks = 2
)

// Solve schedules the scenario's lots for its objective, with mean times and no
// failures; see [scenarios.Scenario.AsPlanned]. When the context ends it returns
// the best schedule so far.
//
// Timelinks that cannot all be met are no error: see [Result.Status]. The error
// is a [*scenarios.InputError] if the scenario has a feature that the method
// does not model, or if the settings are wrong.
func Solve(ctx context.Context, s *scenarios.Scenario, settings Settings) (*Result, error) {
	ctx, cancel := settings.limit(ctx)
	defer cancel()
	j, err := newJudge(s, &settings)
	if err != nil {
		return nil, err
	}
	method, err := j.pick(settings.Method)
	if err != nil {
		return nil, err
	}
	best, err := j.bestStart(ctx)
	if err != nil {
		return nil, err
	}
	ctx, cancel = j.keepBack(ctx)
	defer cancel()

	outcome, err := j.search(ctx, method, best)
	if err != nil {
		return nil, err
	}
	if outcome.Activities != nil || len(j.scenario.Lots) == 0 {
		found, err := j.check(outcome.Activities)
		if err != nil {
			return nil, fmt.Errorf(
				"method %s made a faulty schedule, which is a bug in fabhorizon: %w",
				method.name,
				err,
			)
		}
		if best == nil || !best.score.Better(found.score) {
			best = found
		}
	}
	if best == nil {
		return j.emptyResult(method.name), nil
	}
	if method.weakBound {
		outcome.Bound = max(outcome.Bound, j.bound(ctx, best, settings.boundEffort()))
	}
	return j.result(ctx, method.name, best, outcome)
}

// bestStart is the best of the settings' schedules, or nil if they have none.
func (j *judge) bestStart(ctx context.Context) (best *candidate, err error) {
	if j.settings.Start != nil {
		best, err = j.check(j.settings.Start)
		if err != nil {
			return nil, refuse("the start schedule does not fit the scenario: %v", err)
		}
	}
	// Small schedules are all checked however short the time, which takes no time to speak of.
	const alwaysChecked = 100_000 // rows
	ctx, _, cancel := solver.Portion(ctx, 0, startsShare)
	defer cancel()
	rows := 0
	for i, activities := range j.settings.Starts {
		rows += len(activities)
		if best != nil && rows > alwaysChecked && ctx.Err() != nil {
			j.warn("there was no time to check %d of the schedules to start from", len(j.settings.Starts)-i)
			break
		}
		start, err := j.check(activities)
		switch {
		case err != nil:
			j.warn("a schedule to start from does not fit the scenario, and was passed over: %v", err)
		case best == nil || start.score.Better(best.score):
			best = start
		}
	}
	return best, nil
}

// keepBack brings a deadline forward by the time that finishing will take.
func (j *judge) keepBack(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, timed := ctx.Deadline()
	if !timed {
		return context.WithCancel(ctx)
	}
	finish := max(time.Duration(j.scenario.StepsLeft())*finishPerStep, finishChecks*j.checkTook)
	return context.WithDeadline(ctx, deadline.Add(-finish))
}

// search runs a method from a start, which may be nil. It leaves the end of the
// budget for the bound, if the method needs that.
func (j *judge) search(ctx context.Context, m *method, start *candidate) (solver.Outcome, error) {
	if len(j.scenario.Lots) == 0 {
		return solver.Outcome{}, nil
	}
	request := solver.Request{
		Scenario: j.scenario, Method: m.variant, Seed: j.settings.Seed, Effort: j.settings.Effort,
		Workers: cmp.Or(j.settings.Workers, runtime.GOMAXPROCS(0)),
	}
	if start != nil && (start.score.Misses == 0 || m.repairs) {
		request.Start, request.StartScore = start.activities, start.score
	}
	if m.weakBound {
		if j.scenario.StepsLeft() <= mostProvenSteps {
			request.Bound = j.quickBound()
		} else {
			go j.quickBound() // no search will meet it, so none need wait for it
		}
		var cancel context.CancelFunc
		ctx, request.Effort, cancel = solver.Portion(ctx, request.Effort, 1-boundShare)
		defer cancel()
	}
	return m.solve(ctx, request)
}

// Assess checks a schedule that was made elsewhere, by a dispatch rule say, and
// gives it a lower bound as [Solve] would. It leaves the schedule as it is, and
// settings.Method only labels the result. A broken rule gives a *check.Violation.
func Assess(
	ctx context.Context,
	s *scenarios.Scenario,
	activities []schedule.Activity,
	settings Settings,
) (*Result, error) {
	// A counted effort keeps the result of a rule the same on every run.
	const assessEffort = 500
	ctx, cancel := settings.limit(ctx)
	defer cancel()
	j, err := newJudge(s, &settings)
	if err != nil {
		return nil, err
	}
	given, err := j.check(activities)
	if err != nil {
		return nil, err
	}
	bound := j.bound(ctx, given, cmp.Or(settings.boundEffort(), assessEffort))
	return j.result(ctx, settings.Method, given, solver.Outcome{Bound: bound})
}

func refuse(format string, args ...any) error {
	return &scenarios.InputError{Problems: []string{fmt.Sprintf(format, args...)}}
}
