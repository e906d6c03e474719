package sim_test

import (
	"reflect"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

const noisyLine = `
variability: 0.3
transport: {uniform: {min: 1, max: 3}}
tools:
  - {name: a, count: 2, on_failure: finish, failures: {mtbf: 300, mttr: 30}}
  - {name: b, on_failure: finish, failures: {mtbf: 500, mttr: 20}}
routes:
  - {name: long, steps: [{name: s1, tool: a, time: 30}, {name: s2, tool: b, time: 15}],
       timelinks: [{from: s1, to: s2, limit: 30, on_miss: count}]}
  - {name: short, steps: [{name: s1, tool: b, time: 5}, {name: s2, tool: a, time: 10}]}
arrivals: [{route: long, every: {exponential: 30}, due_after: 200},
     {route: short, every: {exponential: 30}, due_after: 50}]
study: {horizon: 2d, drain: true}`

// luck is all that chance decided in a run, up to the horizon.
type luck struct {
	releases, processTimes map[string]sim.Time
	failures               []schedule.Activity
}

func luckOf(s *scenarios.Scenario, r *sim.Result, tools ...string) luck {
	l := luck{releases: map[string]sim.Time{}, processTimes: map[string]sim.Time{}}
	for _, lot := range r.Trace.Lots {
		l.releases[lot.ID] = lot.Release
	}
	for _, a := range r.Trace.Activities {
		if a.Kind == schedule.Process {
			l.processTimes[a.Lot+" "+a.Step] = a.End - a.Start
		}
		for _, tool := range tools {
			if a.Kind == schedule.Down && a.End < s.Study.Horizon && a.Tool == tool {
				l.failures = append(l.failures, a)
			}
		}
	}
	return l
}

func TestEveryPolicyMeetsTheSameFailuresArrivalsAndDraws(t *testing.T) {
	s := area(t, noisyLine)
	baseline := traced(t, s, "fifo")
	want := luckOf(s, baseline, "a-1", "a-2", "b")
	if len(want.failures) < 10 || len(want.releases) < 100 {
		t.Fatalf("too little chance to compare: %d failures, %d lots", len(want.failures), len(want.releases))
	}
	for _, policy := range []string{"spt", "edd", "atc-batc", "gate:load=0.5", "rolling"} {
		r := traced(t, s, policy)
		if r.Metrics[sim.CycleTime] == baseline.Metrics[sim.CycleTime] {
			t.Errorf("%s ran the fab just as fifo did", policy)
		}
		if !reflect.DeepEqual(luckOf(s, r, "a-1", "a-2", "b"), want) {
			t.Errorf("%s met another fab than fifo", policy)
		}
	}
}

func TestAddingAToolChangesNoOtherDraw(t *testing.T) {
	s, larger := area(t, noisyLine), area(t, noisyLine, "tools.a.count=3")
	if !reflect.DeepEqual(luckOf(s, traced(t, s, "fifo"), "a-2", "b"),
		luckOf(larger, traced(t, larger, "fifo"), "a-2", "b")) {
		t.Error("the other tools' failures or the lots' draws changed")
	}
}

func TestSeedsAndReplicationsDiffer(t *testing.T) {
	s, seen := area(t, noisyLine), map[float64]sim.Options{}
	for _, o := range []sim.Options{{Seed: 1, Replication: 1}, {Seed: 1, Replication: 2}, {Seed: 2, Replication: 1},
		{Seed: 2, Replication: 2}} {
		r, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), o)
		if err != nil {
			t.Fatal(err)
		}
		if other, same := seen[r.Metrics[sim.CycleTime]]; same {
			t.Errorf("%+v repeats %+v", o, other)
		}
		seen[r.Metrics[sim.CycleTime]] = o
	}
}

func TestAPolicyIsNotToldOfOutagesOrTheSeed(t *testing.T) {
	s := area(t, blockedLink, "study.seed=7")
	fifo := builtIn(t, s, "fifo")
	_, err := sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		if known := f.Scenario(); known.Outages != nil || known.Study.Seed != 0 {
			t.Errorf("the policy sees %v and seed %d", known.Outages, known.Study.Seed)
		}
		return fifo.Decide(f)
	}), sim.Options{Seed: 7})
	if err != nil {
		t.Fatal(err)
	}
}

// TestTimelinkAreaMatchesASeparateImplementation holds FIFO to figures from 400
// runs of a simulator that shares no code with this one.
func TestTimelinkAreaMatchesASeparateImplementation(t *testing.T) {
	s, err := scenarios.Load("timelink-area")
	if err != nil {
		t.Fatal(err)
	}
	const runs = 60
	var scrap, cycle float64
	for replication := 1; replication <= runs; replication++ {
		r, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), sim.Options{Seed: 1, Replication: replication})
		if err != nil {
			t.Fatal(err)
		}
		scrap, cycle = scrap+r.Metrics[sim.ScrapRate]/runs, cycle+r.Metrics[sim.WeightedCycleTime]/runs/3600
	}
	within(t, "scrap rate", scrap, 0.032, 0.11)
	within(t, "weighted cycle time", cycle, 2.63, 0.01)
}
