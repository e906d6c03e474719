package family_test

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/internal/family"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func TestEachHalfSpansTheRangesAndTheKeys(t *testing.T) {
	for half := range 2 {
		least, most := family.Shape{Tools: 1000, Steps: 1000, Load: 1}, family.Shape{}
		var text strings.Builder
		for number := half; number < family.Size; number += 2 {
			s, shape, err := family.Member(number)
			if err != nil {
				t.Fatal(err)
			}
			least = family.Shape{Tools: min(least.Tools, shape.Tools), Steps: min(least.Steps, shape.Steps),
				Load: min(least.Load, shape.Load)}
			most = family.Shape{Tools: max(most.Tools, shape.Tools), Steps: max(most.Steps, shape.Steps),
				Load: max(most.Load, shape.Load)}
			loads, _ := s.Loads()
			for g, load := range loads {
				if load.Overloaded() {
					t.Errorf("%s: %s is overloaded", s.Name, s.Groups[g].Name)
				}
			}
			yaml, err := s.YAML()
			if err != nil {
				t.Fatal(err)
			}
			text.Write(yaml)
		}
		if least != (family.Shape{Tools: 5, Steps: 3, Load: 0.6}) ||
			most != (family.Shape{Tools: 300, Steps: 300, Load: 0.97}) {
			t.Errorf("half %d spans %+v to %+v", half, least, most)
		}
		for key := range strings.FieldsSeq(`batch wet_bench furnace delay setups qual_run min_runs maintenance failures
			on_failure cascade min_wafers max_wafers sample rework same_tool_as timelinks on_miss priority due_after
			stops tool_states hold_until outages unload at_step`) {
			if !strings.Contains(text.String(), key) {
				t.Errorf("no fab of half %d has %s", half, key)
			}
		}
	}
}

func TestCostAddsTardinessAndMissesToCycleTime(t *testing.T) {
	s, err := scenarios.Parse("test.yaml", []byte(`
time_unit: min
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]
arrivals: [{route: r, every: 20, weight: 2}]
study: {horizon: 1d}`))
	if err != nil {
		t.Fatal(err)
	}
	result := &sim.Result{
		Metrics: map[sim.Metric]float64{sim.WeightedCycleTime: 30, sim.WeightedTardiness: 990, sim.Completed: 99,
			sim.Scrapped: 1},
		Losses: []sim.Loss{{Missed: 5, Scrapped: 1}},
	}
	// A scrapped lot costs 150 steps of 10 minutes, and each of the four other misses a quarter of that.
	if got, want := family.Cost(s, result), 30+5+2*1500.0/100; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
