package check_test

import (
	"errors"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

func TestAPlanLeavesTimeForMaintenanceAndCascades(t *testing.T) {
	const (
		calendar = "tools.etch.maintenance=[{every: 100, first: 5, time: 20}]"
		use      = "tools.etch.maintenance=[{wafers: 25, time: 20}]"
		cascade  = "routes.r.steps.e.cascade=4"
	)
	for _, c := range []struct {
		set    string
		second scenarios.Time // the start of the second lot, in minutes
		broken check.Rule
	}{
		{calendar, 30, ""}, {calendar, 29, check.Downtime}, {calendar, 104, ""}, {calendar, 110, check.Downtime},
		{use, 30, ""}, {use, 29, check.Downtime},
		{cascade, 4, ""}, {cascade, 3, check.Capacity},
	} {
		s, err := scenarios.Parse("plan.yaml", []byte(`
tools: [{name: etch}]
routes: [{name: r, steps: [{name: e, tool: etch, time: 10}]}]
lots: [{id: A, route: r}, {id: B, route: r}]`), c.set)
		if err != nil {
			t.Fatal(err)
		}
		_, err = check.Schedule(s, []schedule.Activity{tenMinutes("etch", "A", 0), tenMinutes("etch", "B", c.second)})
		var broken check.Rule
		if violation, ok := errors.AsType[*check.Violation](err); ok {
			broken = violation.Rule
		}
		if broken != c.broken {
			t.Errorf("%s, second lot at %d: got %v, want rule %q", c.set, c.second, err, c.broken)
		}
	}
}

func TestASetupMayComeBeforeALotThatNeedsNone(t *testing.T) {
	s, err := scenarios.Parse("plan.yaml", []byte(`
tools: [{name: track, setups: [{time: 8}]}]
lots:
  - {id: A, steps: [{name: e, tool: track, time: 10, setup: a}]}
  - {id: B, steps: [{name: e, tool: track, time: 10}]}
  - {id: C, steps: [{name: e, tool: track, time: 10, setup: c}]}`))
	if err != nil {
		t.Fatal(err)
	}
	for gap, fits := range map[scenarios.Time]bool{8: true, 7: false} {
		_, err := check.Schedule(s, []schedule.Activity{
			tenMinutes("track", "A", 0), tenMinutes("track", "B", 10+gap), tenMinutes("track", "C", 20+gap),
		})
		if (err == nil) != fits {
			t.Errorf("with %d minutes for the setup: %v", gap, err)
		}
	}
}

func tenMinutes(tool, lot string, start scenarios.Time) schedule.Activity {
	return schedule.Activity{
		Lot: lot, Step: "e", Tool: tool, Kind: schedule.Process,
		Start: start * scenarios.Minute, End: (start + 10) * scenarios.Minute,
	}
}
