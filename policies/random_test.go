package policies_test

import (
	"fmt"
	"os"
	"reflect"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

// everyPolicy is each built-in policy, and the settings that hold lots back most.
func everyPolicy() []string {
	specs := []string{"mbs:min=3", "mbs:min=2,max_wait=10", "atc-batc:k=2,dt=2", "gate:load=0.1,cap=1"}
	for _, info := range policies.Catalog() {
		specs = append(specs, info.Name)
	}
	return specs
}

func run(t testing.TB, s *scenarios.Scenario, spec string) *sim.Result {
	t.Helper()
	newPolicy, err := policies.Parse(spec, s)
	if err != nil {
		t.Fatal(err)
	}
	result, err := sim.Run(t.Context(), s, newPolicy(), sim.Options{Seed: s.Study.Seed, Replication: 1, Trace: true})
	if err != nil {
		t.Fatalf("%s under %s: %v", s.Name, spec, err)
	}
	return result
}

func parse(t testing.TB, yaml string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte(yaml), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// randomFab turns the bits of its seed into what the scenario contains.
func randomFab(seed uint64) *scenarios.Scenario {
	s := scenariotest.Random(seed, scenariotest.Shape{
		Timelinks: seed%8 != 0, Failures: seed&1 != 0, Noise: seed&2 != 0, Arrivals: seed&4 != 0,
	})
	for g := range s.Groups {
		s.Groups[g].FixedOrder = s.Groups[g].Kind == scenarios.Furnace && seed%5 == 0 && len(s.Arrivals) == 0
	}
	return s
}

func TestEveryRunOnRandomFabsObeysThePhysicsAndLosesNoLot(t *testing.T) {
	for _, spec := range everyPolicy() {
		t.Run(spec, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(seeds(spec)) {
				s := randomFab(seed)
				result := run(t, s, spec)
				if err := check.Run(s, result.Trace); err != nil {
					t.Fatalf("%s: %v", s.Name, err)
				}
				m := result.Metrics
				if m[sim.WIPEnd] != 0 || m[sim.WIPStart]+m[sim.Released] != m[sim.Completed]+m[sim.Scrapped] {
					t.Fatalf("%s: lots do not add up: %v", s.Name, m)
				}
			}
		})
	}
}

func TestEqualInputsGiveEqualRuns(t *testing.T) {
	for _, spec := range everyPolicy() {
		for _, seed := range []uint64{7, 15, 23} {
			s := randomFab(seed)
			if !reflect.DeepEqual(run(t, s, spec), run(t, s, spec)) {
				t.Errorf("%s under %s: two runs differ", s.Name, spec)
			}
		}
	}
}

func seeds(string) int { n := 40; fmt.Sscan(os.Getenv("SEEDS"), &n); return n }
