package solver

import (
	"context"
	"testing"
)

func TestBudgetStopsExactlyAtItsEffort(t *testing.T) {
	b, steps := NewBudget(context.Background(), 3, 100), 1
	for ; b.Spend(1); steps++ {
		if steps == 150 && b.Progress() != 0.5 {
			t.Errorf("progress %v at the half", b.Progress())
		}
	}
	if steps != 300 || !b.Done() || b.Used() != 3 {
		t.Errorf("stopped after %d steps and %d units", steps, b.Used())
	}
}

func TestBudgetSeesACancelWithinAUnit(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	b := NewBudget(ctx, 0, 100)
	if !b.Spend(1e6) {
		t.Error("a budget without an effort ran out")
	}
	cancel()
	if b.Spend(100) {
		t.Error("the budget outlived its context")
	}
}

func TestPortionOfAnEffortIsNeverUnlimited(t *testing.T) {
	ctx, effort, cancel := Portion(context.Background(), 5, 0.01)
	defer cancel()
	if _, timed := ctx.Deadline(); effort != 1 || timed {
		t.Errorf("effort %d, deadline %v", effort, timed)
	}
}
