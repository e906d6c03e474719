package policies_test

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func checkedRun(t *testing.T, s *scenarios.Scenario, name string) *sim.Result {
	t.Helper()
	policy, err := policies.Parse(name, s)
	if err != nil {
		t.Fatal(err)
	}
	result, err := sim.Run(t.Context(), s, policy(), sim.Options{Seed: 1, Replication: 1, Trace: true})
	if err == nil {
		err = check.Run(s, result.Trace)
	}
	if err != nil {
		t.Fatalf("%s on %s: %v", name, s.Name, err)
	}
	return result
}

func TestRankingsOrderAQueue(t *testing.T) {
	// All lots queue for the oven while "first" has it.
	const fab = `
time_unit: min
tools: [{name: sink, count: 9}, {name: oven, setups: [{time: 1}], rank: [RANK]}]
routes:
  - {name: same, steps: [{name: bake, tool: oven, time: 20}]}
  - {name: other, steps: [{name: dry, tool: oven, time: 20}]}
  - name: short
    steps: [{name: clean, tool: sink, time: 5}, {name: bake, tool: oven, time: 2}]
    timelinks: [{from: clean, to: bake, limit: 200}]
  - name: long
    steps: [{name: clean, tool: sink, time: 6}, {name: bake, tool: oven, time: 20}]
    timelinks: [{from: clean, to: bake, limit: 300}]
lots:
  - {id: first, route: same}
  - {id: other, route: other, release: 1, due: 500}
  - {id: same, route: same, release: 2, due: 600}
  - {id: late, route: same, release: 3, due: 30}
  - {id: hot, route: same, release: 4, priority: 1, due: 700}
  - {id: short, route: short, due: 900}
  - {id: long, route: long, due: 800}
`
	for _, c := range []struct{ policy, rank, want string }{
		{"ranked", "fifo", "other same late hot short long"},
		{"ranked", "priority, fifo", "hot other same late short long"},
		{"ranked", "priority, setup, fifo", "hot same late short long other"},
		{"ranked", "cr, priority", "late other same hot long short"},
		{"qtcr", "priority, setup, cr", "hot long short late same other"},
		{"qts", "priority, setup, cr", "hot short long late same other"},
	} {
		// A step with two groups takes the scenario to the general dispatcher, which must agree.
		for _, sink := range []string{"tool: sink", "tools: [sink, tub]"} {
			text := strings.NewReplacer("RANK", c.rank, "tool: sink", sink, "tools: [{", "tools: [{name: tub}, {").
				Replace(fab)
			s, err := scenarios.Parse("queue.yaml", []byte(text))
			if err != nil {
				t.Fatal(err)
			}
			var order []string
			for _, a := range checkedRun(t, s, c.policy).Trace.Activities {
				if a.Tool == "oven" && a.Kind == schedule.Process {
					order = append(order, a.Lot)
				}
			}
			if got := strings.Join(order[1:], " "); got != c.want {
				t.Errorf("%s by %s with %s: got %s, want %s", c.policy, c.rank, sink, got, c.want)
			}
		}
	}
}

func TestRankedRulesFinishRandomAreas(t *testing.T) {
	for seed := range uint64(60) {
		shape := scenariotest.Shape{Timelinks: true, Failures: true, Noise: true, Arrivals: seed%2 == 0}
		s := scenariotest.Random(seed, shape)
		for _, name := range []string{"ranked", "qtcr", "qts"} {
			if left := checkedRun(t, s, name).Metrics[sim.WIPEnd]; left != 0 {
				t.Errorf("%s on %s leaves %v lots", name, s.Name, left)
			}
		}
	}
}

func TestEveryPolicyDrainsASmallFab(t *testing.T) {
	for _, onMiss := range []string{"count", "scrap", "rework"} {
		s, err := scenarios.Load("../scenarios/testdata/minifab",
			"study.warmup=0", "study.horizon=12d", "study.drain=true", "routes.*.timelinks.*.on_miss="+onMiss)
		if err != nil {
			t.Fatal(err)
		}
		for _, info := range policies.Catalog() {
			m := checkedRun(t, s, info.Name).Metrics
			if m[sim.WIPEnd] != 0 || m[sim.Completed] < m[sim.Released]/2 {
				t.Errorf("%s with %s: of %v lots %v are done and %v left",
					info.Name, onMiss, m[sim.Released], m[sim.Completed], m[sim.WIPEnd])
			}
		}
	}
}

func TestRankedKeepsThePhysicsOfTheTestbed(t *testing.T) {
	s, err := scenarios.Load(scenariotest.Shared(t, "data/smt2020/HVLM"), "study.warmup=0", "study.horizon=2d")
	if err != nil {
		t.Fatal(err)
	}
	// AutoSched does about 24,000 steps a day.
	if steps := checkedRun(t, s, "ranked").Metrics[sim.LotSteps]; steps < 40_000 || steps > 52_000 {
		t.Errorf("%v lot-steps in two days", steps)
	}
}
