package policies_test

import (
	"flag"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

var plannerFabs = flag.Uint64("planner-fabs", 128, "the random fabs on which flow and rolling are checked")

// anyFab turns the bits of its seed into what the scenario contains, maintenance and the state at the start too.
func anyFab(seed uint64) *scenarios.Scenario {
	s := scenariotest.Random(seed, scenariotest.Shape{
		Timelinks: seed%7 != 0, Failures: seed&1 != 0, Noise: seed&2 != 0, Arrivals: seed&4 != 0,
		WholeFab: seed&24 != 0, State: seed&32 != 0,
	})
	for g := range s.Groups {
		s.Groups[g].FixedOrder = s.Groups[g].Kind == scenarios.Furnace && seed%5 == 0 && seed&36 == 0
	}
	return s
}

func TestThePlannerFinishesEveryRandomFabWithinThePhysics(t *testing.T) {
	for _, spec := range []string{
		"flow", "rolling:effort=3", "rolling:effort=1,risk=off,horizon=0,replan=20,objective=max-lateness",
		"rolling:effort=2,survival=dynamic,objective=weighted-tardiness",
	} {
		t.Run(spec, func(t *testing.T) {
			t.Parallel()
			for seed := range *plannerFabs {
				s := anyFab(seed)
				result, err := try(t, s, spec)
				if err != nil {
					t.Errorf("%s: %v", s.Name, err)
					continue
				}
				if err := check.Run(s, result.Trace); err != nil {
					t.Errorf("%s: %v", s.Name, err)
				}
				m := result.Metrics
				if m[sim.WIPEnd] != 0 || m[sim.WIPStart]+m[sim.Released] != m[sim.Completed]+m[sim.Scrapped] {
					t.Errorf("%s: lots do not add up: %v", s.Name, m)
				}
			}
		})
	}
}
