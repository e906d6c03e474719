package scenarios_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const twoTools = `
tools: [{name: a}, {name: b}]
routes: [{name: r, steps: [{name: one, tool: a, time: 5}, {name: two, tool: b, time: 5}]}]
lots: [{id: L, route: r}, {id: M, route: r}]
`

func twoToolsWith(t *testing.T, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("fab.yaml", []byte(twoTools), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFeaturesInUseSayWhere(t *testing.T) {
	const maintenance = "tools.a.maintenance=[{every: 1d, time: 5}]"
	for want, sets := range map[string][]string{
		`maintenance (tool "a")`:   {maintenance},
		`cascading (step "two")`:   {"routes.r.steps.two.cascade=2"},
		`planned stops (tool "b")`: {"stops=[{tool: b, at: 5, duration: 5}]"},
		`lots on hold (lot "M")`:   {"lots.M.hold_until=9"},
		// No lot has that step left.
		"": {maintenance, "lots.L.at_step=two", "lots.M.at_step=two"},
	} {
		var got []string
		for _, use := range twoToolsWith(t, sets...).FeaturesInUse() {
			got = append(got, use.String())
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%v: got %q, want %q", sets, got, want)
		}
	}
}

// A new field must be added to FeaturesInUse, or found not to bear on any plan,
// before it is added here. Otherwise every planner would ignore it.
func TestEveryFieldHasBeenWeighedAsAFeature(t *testing.T) {
	for model, weighed := range map[reflect.Type]string{
		reflect.TypeFor[scenarios.Scenario](): "Name Unit Start Transport Variability Groups Routes Lots Arrivals " +
			"Outages ToolStates Stops Rules Study Optimizer Warnings",
		reflect.TypeFor[scenarios.ToolGroup](): "Name Area Kind Count Capacity Failures OnFailure Maintenance Setups " +
			"QualRun MinRuns Load Unload Ranks WakeLeastSetup Robots Baths Transfers Reactors Boats WIPSlots " +
			"Door Purge WaferMove Cooling FixedOrder",
		reflect.TypeFor[scenarios.Step](): "Name Recipe Options PerWafer PerBatch Baths Reactor Boat Setup SetupTime " +
			"SetupAlways Cascade MinWafers MaxWafers Skip Rework SameToolAs",
		reflect.TypeFor[scenarios.Lot](): "ID Type Route Release Due Weight Wafers Priority AtStep Finished " +
			"ClosedLinks ToolsUsed Running WaitingSince TravellingSince HoldUntil Hold",
		reflect.TypeFor[scenarios.Timelink](): "From To Limit OnMiss",
	} {
		for field := range model.Fields() {
			if field.IsExported() && !slices.Contains(strings.Fields(weighed), field.Name) {
				t.Errorf("%s.%s is new: see FeaturesInUse", model.Name(), field.Name)
			}
		}
	}
}

func TestAsPlannedTakesTheLikelierOutcome(t *testing.T) {
	s := twoToolsWith(
		t,
		"routes.r.steps.one.sample=0.5",
		"routes.r.steps.two.sample=0.4",
		"routes.r.steps.two.rework={to: one, chance: 0.7}",
		"outages=[{tool: a, at: 0, duration: 5}, {tool: b, at: 1, duration: 5}]",
		"lots.M.hold=true",
	)
	planned, warnings := s.AsPlanned()
	steps := planned.Routes[0].Steps
	if steps[0].Skip != 0 || !steps[1].NeverDone() || steps[1].Rework != nil {
		t.Errorf("the steps are %+v", steps)
	}
	if len(planned.Outages) != 1 || planned.Outages[0].At != 0 || len(planned.Lots) != 1 || len(warnings) != 4 {
		t.Errorf("outages %v, %d lots, warnings %q", planned.Outages, len(planned.Lots), warnings)
	}
	if s.Routes[0].Steps[1].Rework == nil || len(s.Outages) != 2 || len(s.Lots) != 2 {
		t.Error("the original has changed")
	}
}
