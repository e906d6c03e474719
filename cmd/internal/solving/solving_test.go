package solving

import (
	"context"
	"flag"
	"fmt"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

var fabs = flag.Int("fabs", 30, "the number of random fabs in each property test")

func TestNoRuleBeatsSolveAtAnyEffort(t *testing.T) {
	for seed := range uint64(*fabs) {
		s := scenariotest.RandomList(seed)
		if err := beatsEveryRule(t.Context(), s, []int64{1, 1, 2, 8, 1}[seed%5]); err != nil {
			t.Errorf("seed %d, %s: %v", seed, s.Optimizer.Objective, err)
		}
	}
}

// A snapshot has the keys of a fab's state that nobody writes by hand.
func TestNoRuleBeatsSolveOnASnapshot(t *testing.T) {
	for seed := range uint64(*fabs) {
		s := scenariotest.RandomList(seed)
		newPolicy, err := policies.Parse("fifo", s)
		if err != nil {
			t.Fatal(err)
		}
		at := scenarios.Time(10+seed%11*5) * scenarios.Minute
		_, snapshots, err := sim.RunWithSnapshots(t.Context(), s, newPolicy(), sim.Options{Replication: 1}, at)
		if err != nil || len(snapshots[0].Lots) == 0 {
			continue // the run was over by then
		}
		if err := beatsEveryRule(t.Context(), snapshots[0], 2); err != nil {
			t.Errorf("seed %d, %s: %v", seed, s.Optimizer.Objective, err)
		}
	}
}

func beatsEveryRule(ctx context.Context, s *scenarios.Scenario, effort int64) error {
	result, err := Solve(ctx, s, optimizer.Settings{Effort: effort, Workers: 1})
	if err != nil {
		return err
	}
	// The scenario is the user's, not the one as planned, just as for verify.
	report, err := check.Schedule(s, result.Activities)
	if err != nil {
		return err
	}
	claims := check.Claims{
		Objective: result.Objective,
		Value:     &result.Value,
		Bound:     &result.Bound,
		Status:    string(result.Status),
	}
	if err := report.Supports(claims); err != nil {
		return err
	}
	for _, rule := range Rules(s) {
		activities, err := policies.Schedule(ctx, s, rule)
		if err != nil {
			return fmt.Errorf("rule %s: %w", rule, err)
		}
		theirs, err := check.Schedule(s, activities)
		if err != nil {
			return fmt.Errorf("rule %s: %w", rule, err)
		}
		own, other := len(report.Misses), len(theirs.Misses)
		value := theirs.Values[result.Objective]
		if own > other || own == other && result.Value > value+1e-4 || other == 0 && result.Bound > value+1e-4 {
			return fmt.Errorf("solve has %v with %d misses and a bound of %v, and %s has %v with %d",
				result.Value, own, result.Bound, rule, value, other)
		}
	}
	return nil
}
