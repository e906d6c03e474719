package sim_test

import (
	"math"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// policyFunc lets a test be its own policy.
type policyFunc func(*sim.Fab) error

func (p policyFunc) Decide(f *sim.Fab) error { return p(f) }

// area reads a scenario in minutes.
func area(t testing.TB, yaml string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte("version: 1\ntime_unit: min\n"+yaml), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func builtIn(t testing.TB, s *scenarios.Scenario, spec string) sim.Policy {
	t.Helper()
	newPolicy, err := policies.Parse(spec, s)
	if err != nil {
		t.Fatal(err)
	}
	return newPolicy()
}

// traced runs a policy, and holds the run to the independent checker.
func traced(t testing.TB, s *scenarios.Scenario, spec string) *sim.Result {
	t.Helper()
	result, err := sim.Run(t.Context(), s, builtIn(t, s, spec), sim.Options{Seed: 1, Replication: 1, Trace: true})
	if err != nil {
		t.Fatal(err)
	}
	if err := check.Run(s, result.Trace); err != nil {
		t.Fatal(err)
	}
	return result
}

// spans lists the start and end, in minutes, of a lot's activities of one kind.
func spans(r *sim.Result, lot string, kind schedule.Kind) (spans [][2]float64) {
	for _, a := range r.Trace.Activities {
		if a.Lot == lot && a.Kind == kind {
			spans = append(spans, [2]float64{scenarios.Minutes.Number(a.Start), scenarios.Minutes.Number(a.End)})
		}
	}
	return spans
}

func within(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if math.Abs(got-want) > share*math.Abs(want) {
		t.Errorf("%s is %.5g, want %.5g within %g%%", what, got, want, 100*share)
	}
}
