package optimizer_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/bound"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/furnace"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// contractCases have something for every method: shops of all sizes, lots of one
// step, one bench, one furnace, and areas that mix all kinds of tool.
func contractCases() []*scenarios.Scenario {
	var cases []*scenarios.Scenario
	for seed := range uint64(10) {
		cases = append(
			cases,
			shoptest.Random(seed, 3, 2),
			shoptest.Random(100+seed, 10, 4),
			shoptest.Random(200+seed, 8, 1),
		)
		for _, shape := range []scenariotest.Shape{
			{Kinds: []scenarios.Kind{scenarios.WetBench}, Lots: 3, Steps: 1},
			{Kinds: []scenarios.Kind{scenarios.Furnace}, Lots: 4, Steps: 1},
			{Lots: 5, Steps: 3, Timelinks: true},
		} {
			s := scenariotest.Random(300+seed, shape)
			if seed%2 == 0 {
				s.Optimizer.Objective = scenarios.Objectives()[(7+seed/2*3)%8]
			}
			cases = append(cases, s)
		}
	}
	return cases
}

func TestEveryMethodKeepsTheContract(t *testing.T) {
	for _, method := range optimizer.Methods() {
		t.Run(method, func(t *testing.T) {
			most, largest := math.MaxInt, math.MaxInt
			if method == "milp" {
				scenariotest.Program(t, "cbc", "highs")
				most, largest = 5, 3
			}
			taken := 0
			for i, s := range contractCases() {
				if taken == most || len(s.Lots) > largest {
					continue
				}
				applies, err := keepsContract(s, method)
				if err != nil {
					t.Errorf("case %d (%s, %s): %v", i, s.Name, s.Optimizer.Objective, err)
				}
				if applies {
					taken++
				}
			}
			if taken < 3 {
				t.Errorf("the method took only %d cases", taken)
			}
		})
	}
}

func keepsContract(s *scenarios.Scenario, method string) (applies bool, err error) {
	ctx, settings := context.Background(), optimizer.Settings{Method: method, Effort: 6, Seed: 7, Workers: 1}
	first, err := optimizer.Solve(ctx, s, settings)
	if _, refused := errors.AsType[*scenarios.InputError](err); refused && method != "auto" {
		return false, nil
	}
	if err != nil {
		return true, err
	}
	if err := errors.Join(claimsHold(s, first), boundHolds(s, first)); err != nil {
		return true, err
	}

	settings.Workers = 3
	if again, err := optimizer.Solve(ctx, s, settings); err != nil || !reflect.DeepEqual(first, again) {
		return true, errors.Join(errors.New("three workers give another result than one"), err)
	}

	// Even with no time at all, the result is valid and no worse than the start.
	stopped, stop := context.WithCancel(ctx)
	stop()
	for _, settings.Start = range [][]schedule.Activity{nil, first.Activities} {
		r, err := optimizer.Solve(stopped, s, settings)
		if err != nil {
			return true, fmt.Errorf("when stopped: %w", err)
		}
		if err := claimsHold(s, r); err != nil {
			return true, fmt.Errorf("when stopped: %w", err)
		}
		if settings.Start != nil && scoreOf(first).Better(scoreOf(r)) {
			return true, fmt.Errorf("from a start of %v it returns %v", scoreOf(first), scoreOf(r))
		}
	}
	return true, nil
}

func scoreOf(r *optimizer.Result) solver.Score {
	return solver.Score{Misses: len(r.Conflicts), Value: r.Value}
}

func claimsHold(s *scenarios.Scenario, r *optimizer.Result) error {
	if r.Status == optimizer.Unknown && len(r.Activities) == 0 && (r.Method == "cp" || r.Method == "two-stage") {
		return nil // these can be stopped before they have a schedule
	}
	report, err := check.Schedule(s, r.Activities)
	meetsLinks := r.Status == optimizer.Optimal || r.Status == optimizer.Feasible
	switch {
	case err != nil:
		return err
	case report.Values[r.Objective] != r.Value || r.Bound > r.Value || r.Status == optimizer.Optimal && r.Gap != 0:
		return fmt.Errorf(
			"%s with value %v and bound %v, for a schedule of %v",
			r.Status,
			r.Value,
			r.Bound,
			report.Values[r.Objective],
		)
	case len(report.Misses) != len(r.Conflicts) || meetsLinks != (len(report.Misses) == 0):
		return fmt.Errorf(
			"%s with %d conflicts, for a schedule with %d misses",
			r.Status,
			len(r.Conflicts),
			len(report.Misses),
		)
	}
	return nil
}

func boundHolds(s *scenarios.Scenario, r *optimizer.Result) error {
	if p := shop.New(s); shop.Fits(s) && len(p.Ops) <= 4 {
		if best := shoptest.BruteForce(
			p,
		); best.Misses == 0 &&
			(r.Status == optimizer.Infeasible || r.Bound > best.Value+1e-6) {
			return fmt.Errorf("%s with bound %v, but brute force reaches %v", r.Status, r.Bound, best.Value)
		}
	}
	return nil
}

// The bound for mixed areas relaxes benches and furnaces. It must stay below
// what their own solvers reach.
func TestGeneralBoundHoldsForBenchesAndFurnaces(t *testing.T) {
	tried := 0
	for seed := range uint64(64) {
		kind := []scenarios.Kind{scenarios.WetBench, scenarios.Furnace}[seed/8%2]
		s := scenariotest.Random(seed, scenariotest.Shape{Kinds: []scenarios.Kind{kind}, Lots: 5, Steps: 1})
		s.Optimizer.Objective = scenarios.Objectives()[seed%8]
		if !wetbench.Fits(s) && !furnace.Fits(s) {
			continue
		}
		tried++
		r := solve(t, s, optimizer.Settings{Effort: 10})
		end := r.Activities[len(r.Activities)-1].End
		budget := solver.NewBudget(context.Background(), 10, bound.StepsPerUnit)
		if lower := bound.Relax(s).Strong(2*r.Value, end, budget); lower > r.Value+1e-6 {
			t.Errorf("seed %d: bound %v is above a schedule of %v", seed, lower, r.Value)
		}
	}
	if tried < 10 {
		t.Errorf("only %d cases", tried)
	}
}
