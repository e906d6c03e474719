package optimizer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/bound"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// judge checks, ranks and bounds the schedules of one call, whoever made them.
type judge struct {
	*router
	settings  *Settings
	objective scenarios.Objective
	shift     float64       // how far the solvers' goal lies above the objective
	checkTook time.Duration // the last time; it bears only on a deadline

	// These take time in a large scenario, and not every call needs them.
	problem    func() *timetable.Problem
	relaxation func() *bound.Relaxation
	quickBound func() float64
}

// candidate is a schedule that has passed the checker.
type candidate struct {
	activities []schedule.Activity
	misses     []check.LinkWait
	value      float64      // of the objective
	score      solver.Score // of the goal
}

func newJudge(original *scenarios.Scenario, settings *Settings) (*judge, error) {
	r, err := newRouter(original)
	if err := cmp.Or(settings.validate(), err); err != nil {
		return nil, err
	}
	s := r.scenario
	j := &judge{
		router: r, settings: settings, objective: cmp.Or(s.Optimizer.Objective, scenarios.Makespan),
		shift: s.Unit.Number(solver.NewGoal(s).Shift),
	}
	j.problem = sync.OnceValue(func() *timetable.Problem { return timetable.NewProblem(s) })
	j.relaxation = sync.OnceValue(func() *bound.Relaxation { return bound.RelaxProblem(j.problem()) })
	j.quickBound = sync.OnceValue(func() float64 { return j.relaxation().Quick() })
	return j, nil
}

func (j *judge) warn(format string, args ...any) {
	j.warnings = append(j.warnings, fmt.Sprintf(format, args...))
}

func (j *judge) check(activities []schedule.Activity) (*candidate, error) {
	began := time.Now()
	report, err := check.Schedule(j.scenario, activities)
	j.checkTook = time.Since(began)
	if err != nil {
		return nil, err
	}
	value := report.Values[j.objective]
	score := solver.Score{Misses: len(report.Misses), Value: value + j.shift}
	return &candidate{activities: activities, misses: report.Misses, value: value, score: score}, nil
}

// bound is the lower bound on the goal that holds for every kind of tool.
func (j *judge) bound(ctx context.Context, c *candidate, effort int64) float64 {
	budget := solver.NewBudget(ctx, effort, bound.StepsPerUnit)
	if budget.Done() || c.score.Meets(j.quickBound()) {
		return j.quickBound()
	}
	var end scenarios.Time
	for _, a := range c.activities {
		end = max(end, a.End)
	}
	return j.relaxation().Strong(c.score.Value, end, budget)
}

// emptyResult is that of a method that was stopped before it had a schedule.
func (j *judge) emptyResult(method string) *Result {
	return &Result{
		Unit: j.scenario.Unit, Objective: j.objective, Method: method, Seed: j.settings.Seed, Status: Unknown,
		Activities: []schedule.Activity{}, Warnings: j.warnings,
	}
}

func (j *judge) result(ctx context.Context, method string, c *candidate, outcome solver.Outcome) (*Result, error) {
	lower := max(outcome.Bound, 0) - j.shift
	r := j.emptyResult(method)
	r.Status, r.Value, r.Bound = Feasible, c.value, min(lower, c.value)
	r.Activities = append(slices.Grow(r.Activities, len(c.activities)), c.activities...)
	schedule.Sort(r.Activities)
	for _, figure := range outcome.Figures {
		r.Figures = append(r.Figures, Figure(figure))
	}
	switch {
	case len(c.misses) > 0:
		r.Status, r.Conflicts = Unknown, conflicts(j.problem(), c)
		if outcome.Infeasible || j.provesInfeasible(ctx, c) {
			r.Status = Infeasible
		}
	case lower > c.value+1e-2+1e-4*math.Abs(c.value): // room for a start schedule with rounded times
		return nil, fmt.Errorf("method %s gave a bound of %v for a schedule of value %v, which is a bug in fabhorizon",
			method, lower, c.value)
	case solver.Meets(c.value, r.Bound):
		r.Status, r.Bound = Optimal, c.value
	}
	if c.value != 0 {
		r.Gap = (c.value - r.Bound) / math.Abs(c.value)
	}
	return r, nil
}
