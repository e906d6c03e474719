// Package solving joins the dispatch rules to the optimizer, which may not
// import them: a search starts from the best rule, and so never loses to one.
package solving

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

const (
	// rulesShare is the most that the rules may take of a time limit.
	rulesShare = 0.3
	// rulesFloor is theirs however short the limit, so that on a list of usual
	// size every rule is heard.
	rulesFloor = 400 * time.Millisecond
	usualSteps = 20_000
)

// Solve schedules a scenario's lots by one of the optimizer's methods, or by a
// dispatch rule. The published methods get no start from the rules, since they
// are there to be compared.
func Solve(ctx context.Context, s *scenarios.Scenario, settings optimizer.Settings) (*optimizer.Result, error) {
	if err := optimizer.Check(s); err != nil {
		return nil, err
	}
	switch method := cmp.Or(settings.Method, "auto"); {
	case method == "auto" || method == "anneal":
		return solveFromRules(ctx, s, settings)
	case slices.Contains(optimizer.Methods(), method):
		return optimizer.Solve(ctx, s, settings)
	default:
		activities, err := policies.Schedule(ctx, s, method)
		if err != nil {
			return nil, err
		}
		return optimizer.Assess(ctx, s, activities, settings)
	}
}

func solveFromRules(
	ctx context.Context,
	s *scenarios.Scenario,
	settings optimizer.Settings,
) (*optimizer.Result, error) {
	if settings.TimeLimit == 0 && settings.Effort == 0 {
		settings.TimeLimit = optimizer.DefaultTimeLimit
	}
	began := time.Now()
	forRules, cancel := context.WithCancel(ctx)
	if settings.TimeLimit > 0 {
		allowed := time.Duration(rulesShare * float64(settings.TimeLimit))
		if s.StepsLeft() <= usualSteps {
			allowed = max(allowed, rulesFloor)
		}
		cancel()
		forRules, cancel = context.WithTimeout(ctx, allowed)
	}
	starts, warnings := runRules(forRules, s, cmp.Or(settings.Workers, runtime.GOMAXPROCS(0)))
	cancel()
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(time.Millisecond, settings.TimeLimit-time.Since(began))
	}
	settings.Starts = append(slices.Clip(settings.Starts), starts...)
	result, err := optimizer.Solve(ctx, s, settings)
	if err != nil {
		return nil, err
	}
	result.Warnings = append(result.Warnings, warnings...)
	return result, nil
}

// Rules names the rules that a search starts from. The quickest and the best
// come first, in case time runs out.
func Rules(_ *scenarios.Scenario) []string {
	var names []string
	for _, info := range policies.Catalog() {
		// rolling is no rule: it calls the optimizer itself.
		if info.Name != "rolling" {
			names = append(names, info.Name)
		}
	}
	leading := []string{"ranked", "flow", "fifo"} // the last is the first
	slices.SortStableFunc(names, func(a, b string) int { return slices.Index(leading, b) - slices.Index(leading, a) })
	return names
}

// run is what became of one rule.
type run struct {
	rule       int
	activities []schedule.Activity
	err        error
}

func (r *run) isSameAs(other []schedule.Activity) bool { return slices.Equal(r.activities, other) }

// runRules gives the distinct schedules of the rules that end before the context does.
func runRules(
	ctx context.Context,
	s *scenarios.Scenario,
	workers int,
) (starts [][]schedule.Activity, warnings []string) {
	names := Rules(s)
	todo := make(chan int, len(names))
	for rule := range names {
		todo <- rule
	}
	close(todo)
	done := make(chan run, len(names))
	for range min(max(1, workers), len(names)) {
		go func() {
			for rule := range todo {
				if ctx.Err() == nil {
					activities, err := policies.Schedule(ctx, s, names[rule])
					done <- run{rule, activities, err}
				}
			}
		}()
	}
	// One decision of a rule can be slow on a long queue, so none is waited for.
	runs := make([]*run, len(names))
	for left := len(names); left > 0 && (ctx.Err() == nil || len(done) > 0); left-- {
		select {
		case r := <-done:
			runs[r.rule] = &r
		case <-ctx.Done():
			left++
		}
	}

	var late []string
	for rule, r := range runs {
		switch {
		case r == nil || r.err != nil && ctx.Err() != nil:
			late = append(late, names[rule])
		case r.err != nil:
			warnings = append(warnings, fmt.Sprintf("rule %s gave no schedule to start from: %v", names[rule], r.err))
		case !slices.ContainsFunc(starts, r.isSameAs):
			starts = append(starts, r.activities)
		}
	}
	if len(late) > 0 {
		warnings = append(warnings, "there was no time to try these rules as a start: "+strings.Join(late, ", "))
	}
	return starts, warnings
}
