package milp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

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

// withEach runs a test with each real program alone on PATH.
func withEach(t *testing.T, test func(t *testing.T)) {
	for _, name := range []string{"cbc", "highs"} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.Symlink(scenariotest.Program(t, name), filepath.Join(dir, name)); err != nil {
				t.Skip("needs symbolic links:", err)
			}
			t.Setenv("PATH", dir)
			test(t)
		})
	}
}

func TestProgramsProveOptimaAndInfeasibility(t *testing.T) {
	withEach(t, func(t *testing.T) {
		for _, start := range [][]float64{nil, {1, 1, 1, 6}} {
			got, err := Solve(t.Context(), cover(6), Options{Start: start})
			if err != nil || got.Status != Optimal || got.Bound != 19 ||
				!slices.Equal(got.Values, []float64{1, 1, 0, 1}) {
				t.Errorf("from %v: got %+v, %v", start, got, err)
			}
		}
		if got, err := Solve(t.Context(), cover(13), Options{}); err != nil || got.Status != Infeasible {
			t.Errorf("too large a demand: got %+v, %v", got, err)
		}
	})
}

// marketSplit is a small program with easy solutions, whose optimum takes far too long to
// prove (Cornuéjols and Dawande, 1999). No solution is worth less than 100.
func marketSplit() *Model {
	const rows, columns = 6, 50
	m, rng := &Model{}, rand.New(rand.NewPCG(1, 2))
	picks := make([]Var, columns)
	for j := range picks {
		picks[j] = m.Binary(fmt.Sprintf("x%d", j))
	}
	objective := Number(100)
	for i := range rows {
		over := m.Continuous(fmt.Sprintf("over%d", i), 0, math.Inf(1))
		under := m.Continuous(fmt.Sprintf("under%d", i), 0, math.Inf(1))
		left, total := Sum(under).Plus(-1, over), 0
		for _, pick := range picks {
			size := rng.IntN(100)
			left, total = left.Plus(float64(size), pick), total+size
		}
		m.Equal("split", left, Number(float64(total/2)))
		objective = objective.Add(1, Sum(over, under))
	}
	m.Minimize(objective)
	return m
}

func TestAnInterruptKeepsTheSolutionAndTheBound(t *testing.T) {
	withEach(t, func(t *testing.T) {
		var got Solution
		// A busy machine may need longer to get the program going.
		for wait := 200 * time.Millisecond; wait < time.Minute && (got.Values == nil || got.Bound < 0); wait *= 3 {
			ctx, interrupt := context.WithCancel(t.Context())
			time.AfterFunc(wait, interrupt)
			var err error
			got, err = Solve(ctx, marketSplit(), Options{})
			if err != nil {
				t.Fatal(err)
			}
		}
		if got.Status != Feasible || got.Bound < 99.9 || got.Bound >= got.Objective {
			t.Errorf("status %v with objective %v and bound %v", got.Status, got.Objective, got.Bound)
		}
	})
}

func TestANodeLimitGivesABoundAndNoProof(t *testing.T) {
	withEach(t, func(t *testing.T) {
		got, err := Solve(t.Context(), marketSplit(), Options{Nodes: 20})
		if err != nil || got.Status != Feasible || got.Bound < 99.9 || got.Bound >= got.Objective {
			t.Errorf("status %v with objective %v and bound %v, %v", got.Status, got.Objective, got.Bound, err)
		}
	})
}

func TestAProofNeedsAFinishedSolve(t *testing.T) {
	const (
		infeasible = "Integer infeasible - objective value 17.5\n"
		optimal    = "Optimal - objective value 21\n 0 a 1 4\n 2 c 1 7\n 3 spare 2 0\n"
	)
	for said, want := range map[answer]Status{
		{solution: infeasible, timeUsed: 0.1}:  Infeasible,
		{solution: infeasible, timeUsed: 0.98}: Unknown,
		{solution: optimal, timeUsed: 0.98}:    Optimal,
		{solution: optimal, timeUsed: 1}:       Feasible,
	} {
		if got := cover(6).interpret(cbc, said); got.Status != want {
			t.Errorf("%+v gives status %v, want %v", said, got.Status, want)
		}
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
	if _, err := Solve(
		t.Context(),
		cover(6),
		Options{},
	); !errors.Is(err, ErrNoSolver) ||
		!strings.Contains(err.Error(), "coinor-cbc") {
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
		{
			"highs", highs, highsHead + "Feasible\nObjective 21\n# Columns 5\na 1\nb 0\nc 1\nspare 2\n# Rows 1\na 9\n",
			"  Dual bound        17.5\n", Feasible,
		},
		{"highs, no solution", highs, highsHead + "None\n", "  Dual bound        17.5\n", Unknown},
		{
			"cbc", cbc, "Stopped on time - objective value 21\n 0 a 1 4\n 2 c 1 7\n** 3 spare 2 0\n",
			"Lower bound:   17.500\n", Feasible,
		},
		{
			"cbc, half a file", cbc, "Stopped on time - objective value 21\n 0 a 1 4\n",
			"Continuous objective value is 17.5 - 0.00 seconds\n", Unknown,
		},
	} {
		got := cover(6).interpret(c.program, answer{solution: c.text, log: c.log})
		if got.Status != c.status || got.Bound > 17.5 || got.Bound < 17.49 ||
			c.status == Feasible && got.Objective != 21 {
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
