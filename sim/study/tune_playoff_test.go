package study

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func loadSearch(t *testing.T, s *scenarios.Scenario) Search {
	return Search{
		Ranges: []Range{{Name: "load", Start: 1, Low: 0.3, High: 3}},
		Policy: func(values []string) (Policy, error) {
			return builtIn(t, s, "gate:load="+cmp.Or(values[0], "1"))[0], nil
		},
		Goal: Goal{Metric: sim.ScrapRate}, Replications: 1, MaxCandidates: 40,
	}
}

// spy tells when a run's first lot comes, which differs from one replication to the next.
type spy struct {
	sim.Policy
	tell func(sim.Time)
}

func (s *spy) Decide(f *sim.Fab) error {
	if f.WIP() > 0 && s.tell != nil {
		s.tell(f.Now())
		s.tell = nil
	}
	return s.Policy.Decide(f)
}

func TestASearchOfRangesHasNoLuckToLearn(t *testing.T) {
	s := parse(t, linkedLine, "study.horizon=600", "study.replications=2")
	search, met := loadSearch(t, s), map[sim.Time][]string{}
	build := search.Policy
	search.Policy = func(values []string) (Policy, error) {
		p, err := build(values)
		return Policy{Name: p.Name, New: func() sim.Policy {
			return &spy{p.New(), func(first sim.Time) { met[first] = append(met[first], p.Name) }}
		}}, err
	}
	tuning, err := Tune(t.Context(), s, search, Options{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	if tuning.Finalists < 2 || len(tuning.Candidates[0].Metrics[sim.ScrapRate].Values) != tuning.PlayoffReplications {
		t.Fatalf("%d finalists met on %d replications", tuning.Finalists, tuning.PlayoffReplications)
	}
	amongFinalists := 0
	for _, names := range met {
		if len(names) > max(populationFor(1), tuning.Finalists) {
			t.Errorf("one replication judged %d settings, more than a generation", len(names))
		}
		if slices.Contains(names, tuning.Best) && slices.Contains(names, tuning.Candidates[1].Name) {
			amongFinalists++
		}
	}
	if amongFinalists < max(tuning.PlayoffReplications, 3) {
		t.Errorf("the best two shared %d replications, in a final of %d", amongFinalists, tuning.PlayoffReplications)
	}
}

// The runs of such a start are those of the reference, so nothing has followed their WIP.
func TestAStartThatIsAlsoTheReferenceGivesUpNoSoundSetting(t *testing.T) {
	s := parse(t, linkedLine, "study={horizon: 1500, replications: 2}",
		"arrivals=[{route: logic, every: 700, lots: 70}]")
	search := loadSearch(t, s)
	search.Goal.Limits, search.Reference = []Limit{{sim.CycleTime, 1}}, builtIn(t, s, "gate:load=1")[0]
	search.MaxCandidates = 10
	for _, c := range mustTune(t, s, search).Candidates {
		if strings.Contains(c.Failure, "given up") {
			t.Errorf("%s: %s", c.Name, c.Failure)
		}
	}
}
