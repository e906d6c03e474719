package dispatch_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestRecalledSetupsGiveTheRunOfSoughtOnes(t *testing.T) {
	shape := scenariotest.Shape{Kinds: []scenarios.Kind{scenarios.Single, scenarios.Single}, Lots: 60, WholeFab: true}
	for seed := range uint64(40) {
		s := scenariotest.Random(seed, shape)
		for g := range s.Groups {
			s.Groups[g].WakeLeastSetup = seed%2 == 0
		}
		for _, route := range s.Routes {
			for i := range route.Steps {
				route.Steps[i].Options = route.Steps[i].Options[:1]
			}
		}
		dispatch.RecallFrom(t, math.MaxInt)
		want := traceOf(t, s, "ranked")
		dispatch.RecallFrom(t, 1)
		if got := traceOf(t, s, "ranked"); !slices.Equal(got.Activities, want.Activities) {
			t.Errorf("%s: the runs differ", s.Name)
		}
	}
}
