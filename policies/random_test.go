package policies_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

// everyPolicy is each built-in policy, and the settings that hold lots back most.
func everyPolicy() []string {
	specs := []string{
		"mbs:min=3", "mbs:min=2,max_wait=10", "atc-batc:k=2,dt=2", "gate:load=0.1,cap=1",
		// A small effort keeps the test quick, and leaves the plans rough.
		"rolling:effort=2", "rolling:effort=0,survival=dynamic", "rolling:effort=1,risk=off,horizon=0,replan=20",
	}
	for _, info := range policies.Catalog() {
		if info.Name != "rolling" {
			specs = append(specs, info.Name)
		}
	}
	return specs
}

func try(t testing.TB, s *scenarios.Scenario, spec string) (*sim.Result, error) {
	t.Helper()
	newPolicy, err := policies.Parse(spec, s)
	if err != nil {
		t.Fatal(err)
	}
	return sim.Run(t.Context(), s, newPolicy(), sim.Options{Seed: s.Study.Seed, Replication: 1, Trace: true})
}

func run(t testing.TB, s *scenarios.Scenario, spec string) *sim.Result {
	t.Helper()
	result, err := try(t, s, spec)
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
			const fabs = 200
			endless := 0
			for seed := range uint64(fabs) {
				s := randomFab(seed)
				result, err := try(t, s, spec)
				// Lots can send each other back to rework for ever. That is the
				// fab's doing, and is reported; it has to stay the exception.
				if errors.Is(err, sim.ErrStuck) && strings.Contains(err.Error(), "sent back") && endless < fabs/100 {
					endless++
					continue
				}
				if err != nil {
					t.Fatalf("%s: %v", s.Name, err)
				}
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

func TestRollingDrivesALoneBenchOrFurnaceThroughFailures(t *testing.T) {
	for seed := range uint64(40) {
		kind := []scenarios.Kind{scenarios.WetBench, scenarios.Furnace}[seed%2]
		s := scenariotest.Random(seed, scenariotest.Shape{
			Kinds: []scenarios.Kind{kind}, Lots: 6, Steps: 1, Failures: true, Noise: true,
		})
		s.Groups, s.Outages = s.Groups[:1], nil
		s.Groups[0].Count = 1
		if slices.ContainsFunc(s.Routes, func(r scenarios.Route) bool {
			return len(r.Steps[0].Options) > 1 || r.Steps[0].Options[0].Group > 0
		}) {
			continue
		}
		result := run(t, s, "rolling:effort=1")
		if err := check.Run(s, result.Trace); err != nil || result.Metrics[sim.WIPEnd] != 0 {
			t.Fatalf("%s: %v, %v", s.Name, err, result.Metrics)
		}
	}
}
