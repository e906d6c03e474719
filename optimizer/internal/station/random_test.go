package station_test

import (
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

var fabs = flag.Uint64("fabs", 160, "how many random fabs each property is tried on")

// randomFab is a fab of benches and furnaces. The bits of its seed say what it contains.
func randomFab(seed uint64) *scenarios.Scenario {
	// Work under way at the start would not fit a tool that is changed afterwards.
	state := seed%13 < 4 && seed%3 != 0 && seed%5 != 0
	s := scenariotest.Random(seed, scenariotest.Shape{
		Kinds:     []scenarios.Kind{scenarios.WetBench, scenarios.Furnace, scenarios.Single},
		Lots:      16,
		Timelinks: seed%8 != 0, Failures: seed&1 != 0, Noise: seed&2 != 0, Arrivals: seed&4 != 0,
		State: state,
	})
	random := rand.New(rand.NewPCG(seed, 1))
	sometimesZero := func(times ...*scenarios.Time) {
		for _, t := range times {
			if seed%3 == 0 && random.IntN(3) == 0 {
				*t = 0
			}
		}
	}
	for i := range s.Groups {
		g := &s.Groups[i]
		if !hasWindow(g) {
			continue
		}
		g.FixedOrder = g.Kind == scenarios.Furnace && seed%5 == 0
		if g.Kind == scenarios.WetBench && !state {
			g.Robots = 1 + random.IntN(3)
		}
		if seed&8 != 0 {
			every := scenarios.Time(60+random.IntN(120)) * scenarios.Minute
			g.Maintenance = []scenarios.Maintenance{
				{Name: "clean", Every: every, First: every / 2, Time: scenarios.Exactly(every / 8)},
				{Name: "refill", Wafers: 150, FirstWafers: 100, Time: scenarios.Exactly(every / 10)},
			}
		}
		if seed%11 < 3 {
			at := scenarios.Time(10+random.IntN(120)) * scenarios.Minute
			s.Stops = append(s.Stops, scenarios.Stop{
				Group: scenarios.GroupID(i), Tool: scenarios.EveryTool, At: at, Duration: at / 2,
				Every: 4 * scenarios.Hour,
			})
		}
		sometimesZero(&g.WaferMove, &g.Cooling)
		// The checker cannot always tell batches apart that both enter and leave at one instant.
		if g.WIPSlots == 1 || g.Capacity == 1 {
			sometimesZero(&g.Door)
		}
		for m := range g.Transfers {
			sometimesZero(&g.Transfers[m])
		}
	}
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			step := &s.Routes[r].Steps[i]
			for b := range step.Baths {
				sometimesZero(&step.Baths[b])
			}
			if s.Groups[step.Options[0].Group].Kind == scenarios.Furnace {
				if seed%3 == 0 && random.IntN(4) == 0 {
					step.Options[0].Time = scenarios.Exactly(0)
				}
			}
		}
		// Lots that send each other back to rework for ever are no fault of a window.
		for i := range s.Routes[r].Timelinks {
			if link := &s.Routes[r].Timelinks[i]; link.OnMiss == scenarios.ReworkLot {
				link.Limit += scenarios.Day
			}
		}
	}
	return s
}

// run simulates a scenario and holds the run to the physics.
func run(t testing.TB, s *scenarios.Scenario, d *driver) *sim.Result {
	t.Helper()
	result, err := sim.Run(t.Context(), s, d, sim.Options{Seed: s.Study.Seed, Replication: 1, Trace: true})
	if err == nil {
		err = check.Run(s, result.Trace)
	}
	if err != nil {
		t.Fatalf("%s with work %d: %v", s.Name, d.work, err)
	}
	return result
}

func TestEveryRunObeysThePhysicsAndEnds(t *testing.T) {
	for seed := range *fabs {
		s := randomFab(seed)
		t.Run(s.Name, func(t *testing.T) {
			for _, work := range []int{0, 30} {
				d := &driver{work: work, makespan: seed&16 != 0, fixedPasses: seed%7 == 0, toolPrice: float64(seed % 2)}
				if left := run(t, s, d).Metrics[sim.WIPEnd]; left != 0 {
					t.Errorf("%v lots are left with work %d", left, work)
				}
			}
		})
	}
}

func TestSearchSharesPurgesAndFillsBatches(t *testing.T) {
	s, err := scenarios.Parse("made-up.yaml", []byte(`
version: 1
time_unit: min
transport: 30
tools:
  - {name: clean, count: 30}
  - {name: cvd, kind: furnace, capacity: 4, reactors: 2, boats: 2, wip_slots: 4, door: 2, purge: 30, wafer_move: 20}
routes:
  - {name: a, steps: [{name: clean, tool: clean, time: 40}, {name: oxide, tool: cvd, time: 130}]}
  - {name: b, steps: [{name: clean, tool: clean, time: 40}, {name: poly, tool: cvd, time: 180}]}
arrivals: [{route: a, every: {exponential: 90}}, {route: b, every: {exponential: 90}}]
study: {horizon: 6d}`))
	if err != nil {
		t.Fatal(err)
	}
	rule, search := run(t, s, &driver{}).Metrics[sim.CycleTime], run(t, s, &driver{work: 100}).Metrics[sim.CycleTime]
	if search > 0.96*rule {
		t.Errorf("the cycle time is %v with search and %v without", search, rule)
	}
}
