// Package onetooltest makes seeded scenarios for one wet bench or one furnace,
// and holds their solvers to the checker. All of its data is made up.
package onetooltest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Minutes draws a whole number of minutes, both ends included.
func Minutes(random *rand.Rand, low, high int) scenarios.Time {
	return scenarios.Time(low+random.IntN(high-low+1)) * scenarios.Minute
}

// Plain has a lot for each step, all there from the start, and asks for the makespan.
func Plain(name string, tool scenarios.ToolGroup, steps []scenarios.Step) *scenarios.Scenario {
	s := &scenarios.Scenario{
		Name: name, Unit: scenarios.Minutes, Groups: []scenarios.ToolGroup{tool},
		Study:     scenarios.Study{Replications: 1},
		Optimizer: scenarios.Optimizer{Objective: scenarios.Makespan, Lookahead: scenarios.Hour},
	}
	for i, step := range steps {
		id := fmt.Sprintf("L%d", i+1)
		s.Routes = append(s.Routes, scenarios.Route{Name: id, Own: true, Steps: []scenarios.Step{step}})
		s.Lots = append(s.Lots, scenarios.Lot{
			ID: id, Type: "lot", Route: scenarios.RouteID(i), Due: scenarios.Never, Weight: 1, Wafers: 25,
		})
	}
	return s
}

// Vary gives a plain scenario any objective, and by chance releases, weights,
// due dates and open timelinks, spread over so many minutes.
func Vary(s *scenarios.Scenario, random *rand.Rand, spread int) {
	if objectives := solver.Objectives(); random.IntN(3) > 0 {
		s.Optimizer.Objective = objectives[random.IntN(len(objectives))]
	}
	s.Start = Minutes(random, 0, 1)
	released, weighted, linked := random.IntN(2) == 0, random.IntN(2) == 0, random.IntN(3) == 0
	for i := range s.Lots {
		lot, route := &s.Lots[i], &s.Routes[i]
		if released {
			lot.Release = Minutes(random, 0, spread/2)
		}
		if weighted {
			lot.Weight, lot.Due = float64(1+random.IntN(3)), Minutes(random, spread/2, 2*spread)
		}
		if linked && random.IntN(3) > 0 {
			before := route.Steps[0]
			before.Name = "before"
			route.Steps = []scenarios.Step{before, route.Steps[0]}
			limit := lot.Release + Minutes(random, 3, 3+spread)
			route.Timelinks = []scenarios.Timelink{{From: 0, To: 1, Limit: limit, OnMiss: scenarios.ScrapLot}}
			lot.AtStep, lot.Finished = 1, map[scenarios.StepID]scenarios.Time{0: -Minutes(random, 0, 2)}
		}
	}
}

// Value checks an outcome's schedule, and returns its objective, or +Inf if it
// misses a timelink.
func Value(t testing.TB, s *scenarios.Scenario, outcome solver.Outcome) float64 {
	t.Helper()
	report, err := check.Schedule(s, outcome.Activities)
	if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	if len(report.Misses) > 0 {
		return math.Inf(1)
	}
	value := report.Values[s.Optimizer.Objective]
	if outcome.Infeasible || outcome.Bound > value+1e-6 {
		t.Fatalf("%s: a schedule of value %v refutes the bound %v (infeasible: %v)",
			s.Name, value, outcome.Bound, outcome.Infeasible)
	}
	return value
}

// WantProven fails unless the outcome proves that optimum; +Inf stands for no
// schedule that meets every timelink.
func WantProven(t testing.TB, s *scenarios.Scenario, outcome solver.Outcome, optimum float64) {
	t.Helper()
	value := Value(t, s, outcome)
	if math.IsInf(optimum, 1) && outcome.Infeasible {
		return
	}
	if !(math.Abs(value-optimum) < 1e-6 && math.Abs(outcome.Bound-optimum) < 1e-6) {
		t.Errorf("%s, %s: got %v with bound %v, want %v proven",
			s.Name, s.Optimizer.Objective, value, outcome.Bound, optimum)
	}
}
