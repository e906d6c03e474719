package bound

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// strong aims too high, so that a fault would take the bound past the optimum.
func strong(t *testing.T, s *scenarios.Scenario, best float64, effort int64) float64 {
	return Relax(s).Strong(1.5*best+1, s.Start+6*scenarios.Hour, solver.NewBudget(t.Context(), effort, StepsPerUnit))
}

func TestNoBoundPassesTheOptimum(t *testing.T) {
	tried := 0
	for seed := range uint64(50) {
		s := shoptest.Random(seed, 3-int(seed%2), 1+int(seed%2))
		best := shoptest.BruteForce(shop.New(s))
		if best.Misses > 0 {
			continue
		}
		tried++
		if bound := strong(t, s, best.Value, 3); bound > best.Value+1e-6 {
			t.Errorf("seed %d, %s: the bound is %v, and the optimum %v", seed, s.Optimizer.Objective, bound, best.Value)
		}
	}
	if tried < 25 {
		t.Errorf("only %d cases", tried)
	}
}

func TestBoundsKnowOfBatchesSetupsAndRepairs(t *testing.T) {
	const lots = `
lots:
  - {id: A, steps: [{name: s, tool: t, time: 10, recipe: a}]}
  - {id: B, steps: [{name: s, tool: t, time: 10, recipe: b}]}
  - {id: C, steps: [{name: s, tool: t, time: 10, recipe: a}]}
`
	for _, c := range []struct {
		tools, objective string
		least, optimum   float64
	}{
		{"tools: [{name: t, kind: batch, capacity: 3}]", "makespan", 20, 20},
		{"tools: [{name: t, setups: [{time: 7}]}]", "makespan", 37, 37},
		{"tools: [{name: t, setups: [{time: 7}]}]", "setup-time", 7, 7},
		{"tools: [{name: t, count: 2}]\ntool_states: [{tool: t-1, down_since: 0, back: 40}]", "makespan", 30, 30},
		// Without the setup, 30 would do.
		{"tools: [{name: t, kind: batch, capacity: 3, setups: [{time: 30}]}]", "weighted-completion", 44, 70},
	} {
		s, err := scenarios.Parse("fab.yaml", []byte(c.tools+lots), "optimizer.objective="+c.objective)
		if err != nil {
			t.Fatal(err)
		}
		if bound := strong(t, s, c.optimum, 20); bound < c.least || bound > c.optimum {
			t.Errorf("%s, %s: the bound is %v, want %v to %v", c.tools, c.objective, bound, c.least, c.optimum)
		}
	}
}
