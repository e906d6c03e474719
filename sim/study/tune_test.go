package study

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func gateSearch(t *testing.T, s *scenarios.Scenario, goal Goal) Search {
	return Search{
		Params: []Axis{{"load", []string{"0.3", "0.6", "1", "5"}}, {"cap", []string{"1", "3", "50"}}},
		Policy: func(values []string) (Policy, error) {
			return builtIn(t, s, "gate:load="+cmp.Or(values[0], "5")+",cap="+cmp.Or(values[1], "50"))[0], nil
		},
		Goal: goal, Reference: builtIn(t, s, "fifo")[0], Replications: 3, MaxCandidates: 12,
	}
}

func mustTune(t *testing.T, s *scenarios.Scenario, search Search) *Tuning {
	t.Helper()
	tuning, err := Tune(t.Context(), s, search, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return tuning
}

func TestTuneFindsTheLeastScrapWithinTheLimit(t *testing.T) {
	s := parse(t, linkedLine)
	tuning := mustTune(t, s, gateSearch(t, s, Goal{sim.ScrapRate, []Limit{{sim.WeightedCycleTime, 0.6}}}))
	if len(tuning.Candidates) != 12 || tuning.SearchSeed == tuning.Fresh.Seed || tuning.Fresh.Seed != s.Study.Seed {
		t.Fatalf("%d candidates on seed %d, judged on seed %d", len(tuning.Candidates),
			tuning.SearchSeed, tuning.Fresh.Seed)
	}

	practice := *s
	practice.Study.Seed, practice.Study.Replications = tuning.SearchSeed, 3
	limit := 1.6 * mustCompare(t, &practice, Options{}, "fifo").Policies[0].Metrics[sim.WeightedCycleTime].Mean
	best, limitBinds := tuning.Candidates[0], false
	for _, c := range tuning.Candidates {
		within := c.Metrics[sim.WeightedCycleTime].Mean <= limit
		cleaner := c.Metrics[sim.ScrapRate].Mean < best.Metrics[sim.ScrapRate].Mean
		if c.Allowed != within || within && cleaner {
			t.Errorf("%s is misjudged beside %s", c.Name, best.Name)
		}
		limitBinds = limitBinds || cleaner
	}
	if !limitBinds || !best.Allowed {
		t.Error("the limit should rule out the cleanest setting, and not all")
	}

	var names []string
	for _, p := range tuning.Fresh.Policies {
		names = append(names, p.Name)
	}
	if !slices.Equal(names, []string{"gate:load=5,cap=50", best.Name, "fifo"}) || tuning.Best != best.Name {
		t.Errorf("the fresh comparison has %v", names)
	}
}

func TestTuneKeepsToItsBudget(t *testing.T) {
	s := parse(t, linkedLine)
	search := gateSearch(t, s, Goal{Metric: sim.ScrapRate})
	search.MaxCandidates = 5
	tuning := mustTune(t, s, search)
	if len(tuning.Candidates) != 6 || tuning.Best == tuning.Policy || len(tuning.Fresh.Policies) != 2 ||
		!strings.Contains(strings.Join(tuning.Warnings, "\n"), "one parameter at a time") {
		t.Errorf("%d candidates, best %s, warnings %q", len(tuning.Candidates), tuning.Best, tuning.Warnings)
	}
}

func TestTuneSaysWhenNothingIsAllowed(t *testing.T) {
	s := parse(t, linkedLine)
	tuning := mustTune(t, s, gateSearch(t, s, Goal{sim.ScrapRate, []Limit{{sim.CycleTime, -0.9}}}))
	if !strings.Contains(strings.Join(tuning.Warnings, "\n"), "no setting keeps within") {
		t.Errorf("warnings: %q", tuning.Warnings)
	}
	if _, err := Tune(t.Context(), s, gateSearch(t, s, Goal{Metric: sim.Makespan}), Options{}); err == nil {
		t.Error("an open scenario was tuned for makespan")
	}
}
