package general

import (
	"fmt"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// ovenLinks has pairs of lots, far apart. The gate takes the oven for free while it
// bakes the first of a pair, so the dispatcher lets the second into its link too soon.
func ovenLinks(t *testing.T) *scenarios.Scenario {
	t.Helper()
	text := `
optimizer: {objective: weighted-completion}
tools: [{name: clean}, {name: oven}]
routes:
  - name: r
    steps: [{name: clean, tool: clean, time: 10}, {name: bake, tool: oven, time: 100}]
    timelinks: [{from: clean, to: bake, limit: 20}]
lots:
`
	for n := range windowOps {
		text += fmt.Sprintf("  - {id: L%d, route: r, release: %d}\n", n, n/2*1000+n%2*30)
	}
	fab, err := scenarios.Parse("fab.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return fab
}

func TestALargeListHasItsMissedLinksMendedFirst(t *testing.T) {
	fab := ovenLinks(t)
	s := newSearch(newProfile(timetable.NewProblem(fab)), solver.Request{}, 0)
	if err := s.begin(t.Context(), false); err != nil || s.bestScore.Misses == 0 {
		t.Fatalf("the first schedule has %v, and leaves nothing to mend (%v)", s.bestScore, err)
	}
	s.mend(solver.NewBudget(t.Context(), 20, workPerUnit))
	s.table.Restore(&s.best)
	report, err := check.Schedule(fab, s.table.Activities())
	if err != nil {
		t.Fatal(err)
	}
	if len(report.Misses) > 0 {
		t.Errorf("%d links are still missed", len(report.Misses))
	}
}
