package policies_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// verifiedCase runs one of the made-up scenarios that an earlier planner got wrong, and holds the run to the checker.
func verifiedCase(t *testing.T, name, spec string, sets ...string) *sim.Result {
	t.Helper()
	s := example(t, "testdata/cases/"+name+".yaml", sets...)
	result := run(t, s, spec)
	if err := check.Run(s, result.Trace); err != nil {
		t.Errorf("%s under %s: %v", name, spec, err)
	}
	return result
}

func TestRollingFinishesSmallListsAtTheirBest(t *testing.T) {
	for _, c := range []struct {
		name, unit string
		makespan   float64
	}{
		{"tight-links", "min", 390}, {"max-wafers", "min", 110}, {"zero-deposition", "min", 54},
		{"outage", "min", 41}, {"outage", "s", 41}, {"outage", "h", 41},
	} {
		m := verifiedCase(t, c.name, "rolling", "time_unit="+c.unit).Metrics
		if m[sim.Scrapped] != 0 || m[sim.Makespan] != c.makespan {
			t.Errorf("%s in %s: %v scrapped and a makespan of %v, want none and %v",
				c.name, c.unit, m[sim.Scrapped], m[sim.Makespan], c.makespan)
		}
	}
}

func TestHotLotsAreAsFastAsUnderStrictPriority(t *testing.T) {
	hot := func(spec string) float64 { return verifiedCase(t, "hot-lots", spec).LotTypes[1].CycleTime }
	strict, fifo := hot("ranked"), hot("fifo")
	for _, spec := range []string{"flow", "rolling", "rolling:objective=weighted-cycle-time"} {
		if got := hot(spec); got > 1.01*strict || fifo < 2*strict {
			t.Errorf("hot lots take %.1f under %s, %.1f under ranked and %.1f under fifo", got, spec, strict, fifo)
		}
	}
}

func TestThePlannerSeesMaintenanceAndStopsAhead(t *testing.T) {
	stops := []string{"tools.coater.maintenance=[]", "stops=[{tool: coater, at: 600, duration: 3h, every: 1d}]"}
	for _, sets := range [][]string{nil, stops} {
		blind := verifiedCase(t, "maintenance-ahead", "fifo", sets...).Metrics[sim.ScrapRate]
		for _, spec := range []string{"flow", "rolling"} {
			if got := verifiedCase(t, "maintenance-ahead", spec, sets...).Metrics[sim.ScrapRate]; got > 0.002 ||
				blind < 0.02 {
				t.Errorf("%v: %s scraps %.4f, and fifo %.4f", sets, spec, got, blind)
			}
		}
	}
}

func TestAFurnaceEmptiesForItsMaintenance(t *testing.T) {
	fifo, rolling := verifiedCase(t, "furnace-maintenance", "fifo"), verifiedCase(t, "furnace-maintenance", "rolling")
	if rolling.Metrics[sim.Throughput] < fifo.Metrics[sim.Throughput] || rolling.Groups[0].Maintenance == 0 {
		t.Errorf("rolling gives %v, and fifo %v", rolling.Metrics, fifo.Metrics)
	}
	if m := verifiedCase(t, "furnace-maintenance-one-lot", "rolling").Metrics; m[sim.Completed] != 1 {
		t.Errorf("the one lot is not completed: %v", m)
	}
}

func TestABacklogCostsNoScrap(t *testing.T) {
	if m := verifiedCase(t, "overloaded", "rolling", "study.horizon=5d").Metrics; m[sim.Scrapped] != 0 ||
		m[sim.WIPEnd] < 300 {
		t.Errorf("got %v, want a backlog and no scrap", m)
	}
	lots := make([]string, 4000)
	for n := range lots {
		lots[n] = fmt.Sprintf("{id: L%d, route: %c}", n, 'a'+n%2)
	}
	s := example(t, "testdata/cases/overloaded.yaml", "arrivals=[]", "study={}", "variability=0.05",
		"lots=["+strings.Join(lots, ", ")+"]")
	rolling, fifo := run(t, s, "rolling:effort=2").Metrics, run(t, s, "fifo").Metrics
	if rolling[sim.Scrapped] != 0 || rolling[sim.Makespan] > 1.01*fifo[sim.Makespan] {
		t.Errorf("of 4,000 lots rolling gives %v, and fifo %v", rolling, fifo)
	}
}

func TestWithNothingRandomRollingScrapsNoListThatTheGateGetsThrough(t *testing.T) {
	whole := 0
	for seed := uint64(8); seed < 3000; seed += 64 {
		s := anyFab(seed)
		for r := range s.Routes {
			for i := range s.Routes[r].Steps {
				s.Routes[r].Steps[i].Skip, s.Routes[r].Steps[i].Rework = 0, nil
			}
		}
		if gate := run(t, s, "gate").Metrics; len(s.Lots) == 0 || gate[sim.TimelinkMissRate] > 0 {
			continue
		}
		whole++
		if m := run(t, s, "rolling:effort=1").Metrics; m[sim.TimelinkMissRate] > 0 {
			t.Errorf("%s: rolling misses links: %v", s.Name, m)
		}
	}
	if whole < 20 {
		t.Errorf("the gate got only %d lists through, which shows too little", whole)
	}
}

func TestTheObjectiveDecidesTheOrder(t *testing.T) {
	// Short lots are never late and long ones soon are, so the two objectives want opposite orders.
	s := parse(t, inMinutes+`
tools: [{name: t}]
routes: [{name: short, steps: [{name: s, tool: t, time: 10}]}, {name: long, steps: [{name: s, tool: t, time: 40}]}]
arrivals:
  - {route: short, every: {exponential: 25}, due_after: 5000}
  - {route: long, every: {exponential: 90}, due_after: 60}
study: {horizon: 10d, drain: true}`)
	for _, policy := range []string{"flow", "rolling"} {
		fast := run(t, s, policy+":objective=weighted-cycle-time").Metrics
		prompt := run(t, s, policy+":objective=weighted-tardiness").Metrics
		if fast[sim.WeightedCycleTime] > 0.8*prompt[sim.WeightedCycleTime] ||
			prompt[sim.WeightedTardiness] > 0.5*fast[sim.WeightedTardiness] {
			t.Errorf("%s: for cycle time %v, and for tardiness %v", policy, fast, prompt)
		}
	}
	for _, objective := range scenarios.Objectives() {
		if m := run(t, s, "rolling:effort=3,objective="+string(objective)).Metrics; m[sim.WIPEnd] != 0 {
			t.Errorf("%s leaves lots behind: %v", objective, m)
		}
	}
}

// A tool that fails often, though briefly, leaves a plan only e^-1 of the link: 22 of its 60 minutes. With the risk
// unpriced, only that scaling keeps lots from queueing inside the link for longer.
func TestSurvivalScalingShortensTheWaitInsideLinks(t *testing.T) {
	s := parse(t, inMinutes+`
tools: [{name: entry, count: 4}, {name: exit, failures: {mtbf: 500, mttr: 0.1}}]
routes:
  - name: r
    steps: [{name: in, tool: entry, time: 10}, {name: out, tool: exit, time: 10}]
    timelinks: [{from: in, to: out, limit: 60, on_miss: count}]
arrivals: [{route: r, every: 100, lots: 8}]
optimizer: {lookahead: 500}
study: {horizon: 2000, drain: true}`)
	long := func(survival string) (lots int) {
		for _, count := range run(t, s, "rolling:risk=off,survival="+survival).Links[0].Waits[5:] {
			lots += count
		}
		return lots
	}
	if scaled, unscaled := long("static"), long("off"); 10*scaled >= unscaled {
		t.Errorf("%d lots use over half the link with scaling, and %d without", scaled, unscaled)
	}
}
