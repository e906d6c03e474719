package policies_test

import (
	"math/rand/v2"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

func TestRollingKeepsAToolsPaceAmongOtherSteps(t *testing.T) {
	const neverDue = "tools.*.maintenance=[{name: clean, every: 100d, first: 100d, time: 60}]"
	for _, c := range []struct {
		name string
		sets []string
		most float64
	}{
		{"bench-then-step", nil, 255},
		{"two-benches", []string{neverDue}, 255},
		{"furnace-then-step", nil, 3180},
		{"furnace-then-step", []string{neverDue}, 3180},
	} {
		s := example(t, "testdata/stations/"+c.name+".json", c.sets...)
		if got := checkedRun(t, s, "rolling").Metrics[sim.Makespan]; got > c.most {
			t.Errorf("%s %v ends at %v, want at most %v", c.name, c.sets, got, c.most)
		}
	}
}

func TestRollingKeepsUpOnAnOpenBench(t *testing.T) {
	s := example(t, "testdata/stations/open-bench.json")
	if m := checkedRun(t, s, "rolling").Metrics; m[sim.CycleTime] > 200 || m[sim.WIPEnd] > 30 {
		t.Errorf("at 90 lots a day the cycle time is %v, and %v lots are left", m[sim.CycleTime], m[sim.WIPEnd])
	}
	s.Study.Horizon = 4 * scenarios.Day
	for i := range s.Arrivals {
		s.Arrivals[i].Every.Mean = s.Arrivals[i].Every.Mean * 90 / 140
	}
	if got := checkedRun(t, s, "rolling").Metrics[sim.Throughput]; got < 100 {
		t.Errorf("at 140 lots a day it delivers %v", got)
	}
}

func TestThePlannerRunsManyBenchesAndFurnacesWithinThePhysics(t *testing.T) {
	for seed := range uint64(48) {
		s := scenariotest.Random(seed, scenariotest.Shape{
			Kinds: []scenarios.Kind{scenarios.WetBench, scenarios.Furnace}, Lots: 20,
			Timelinks: seed&1 != 0, Noise: seed&2 != 0, Failures: true, Arrivals: true,
		})
		random := rand.New(rand.NewPCG(seed, 1))
		s.Outages = nil
		for i := range s.Groups {
			g, every := &s.Groups[i], scenarios.Time(90+random.IntN(200))*scenarios.Minute
			g.Count = 1 + random.IntN(4)
			g.Maintenance = []scenarios.Maintenance{
				{Name: "clean", Every: every, First: every, Time: scenarios.Exactly(every / 10)},
			}
			if g.Kind == scenarios.WetBench {
				g.Robots = 1 + random.IntN(3)
			}
		}
		for _, spec := range []string{"flow", "rolling:effort=7"} {
			if left := checkedRun(t, s, spec).Metrics[sim.WIPEnd]; left != 0 {
				t.Errorf("%s under %s: %v lots are left", s.Name, spec, left)
			}
		}
	}
}
