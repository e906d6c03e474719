package main

import (
	"context"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestTableHasARowAndASummary(t *testing.T) {
	var out strings.Builder
	// The first plans of this instance meet its bound, so no limit is reached.
	b := bench{data: scenariotest.Shared(t, "data"), match: "la05", seeds: 1, scale: 100, out: &out}
	if err := b.run(context.Background(), []string{"classic"}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| la05 | auto | 1000 s | 593 | 593 | 593 | 0.00% | 0.0% |", "| classic | 1 | 0.00% | 0.00% | 1 | 0.0% |"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

func TestTightAreaGetsAFeasibleSchedule(t *testing.T) {
	s := tightArea(300, 1)
	result, err := optimizer.Solve(context.Background(), s, optimizer.Settings{Effort: 100})
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != optimizer.Feasible || len(result.Activities) <= 1000 {
		t.Errorf("%s with %d steps", result.Status, len(result.Activities))
	}
}
