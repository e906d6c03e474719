package milp

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

// cover picks items of size 3, 4 and 5 that add up to a demand, at least cost.
func cover(demand float64) *Model {
	m := &Model{Comment: "a cover\nproblem"}
	a, b, c := m.Binary("a"), m.Binary("b"), m.Binary("c")
	spare := m.Continuous("spare", 0, math.Inf(1))
	m.Equal("demand", Number(0).Plus(3, a).Plus(4, b).Plus(2, c).Plus(3, c), Sum(spare).Shift(demand))
	m.Minimize(Number(10).Plus(4, a).Plus(5, b).Plus(7, c))
	return m
}

func TestCBCProvesOptimaAndInfeasibility(t *testing.T) {
	scenariotest.Program(t, "cbc")
	for _, start := range [][]float64{nil, {1, 1, 1, 6}} {
		got, err := Solve(t.Context(), cover(6), Options{Start: start})
		if err != nil || got.Status != Optimal || got.Objective != 19 || got.Bound != 19 || !slices.Equal(got.Values, []float64{1, 1, 0, 1}) {
			t.Errorf("from %v: got %+v, %v", start, got, err)
		}
	}
	if got, err := Solve(t.Context(), cover(13), Options{}); err != nil || got.Status != Infeasible {
		t.Errorf("too large a demand: got %+v, %v", got, err)
	}
}

func TestCancelledSolveReturnsItsStart(t *testing.T) {
	scenariotest.Program(t, "cbc")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got, err := Solve(ctx, cover(6), Options{Start: []float64{1, 1, 1, 6}})
	if err != nil || got.Status != Feasible || got.Objective != 26 || !math.IsInf(got.Bound, -1) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMissingSolverSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := Solve(t.Context(), cover(6), Options{}); !errors.Is(err, ErrNoSolver) || !strings.Contains(err.Error(), "coinor-cbc") {
		t.Errorf("got %v", err)
	}
}

func TestAnswersOfStoppedSolvers(t *testing.T) {
	const highsHead = "Model status\nTime limit reached\n\n# Primal solution values\n"
	for _, c := range []struct {
		name      string
		program   program
		text, log string
		status    Status
	}{
		{"highs", highs, highsHead + "Feasible\nObjective 21\n# Columns 5\na 1\nb 0\nc 1\nspare 2\n# Rows 1\na 9\n", "  Dual bound        17.5\n", Feasible},
		{"highs, no solution", highs, highsHead + "None\n", "  Dual bound        17.5\n", Unknown},
		{"cbc", cbc, "Stopped on time - objective value 21\n 0 a 1 4\n 2 c 1 7\n** 3 spare 2 0\n", "Lower bound:   17.500\n", Feasible},
		{"cbc, half a file", cbc, "Stopped on time - objective value 21\n 0 a 1 4\n", "Continuous objective value is 17.5 - 0.00 seconds\n", Unknown},
	} {
		got := cover(6).interpret(c.program, c.text, c.log)
		if got.Status != c.status || got.Bound > 17.5 || got.Bound < 17.49 || c.status == Feasible && got.Objective != 21 {
			t.Errorf("%s: got %+v", c.name, got)
		}
	}
}

func TestIllegalNamesAreRefused(t *testing.T) {
	for _, name := range []string{"a", "two words", "e1", ""} {
		m := cover(6)
		m.Binary(name)
		if m.WriteLP(io.Discard) == nil {
			t.Errorf("wrote a variable named %q", name)
		}
	}
}
