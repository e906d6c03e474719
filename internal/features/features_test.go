package features_test

import (
	"errors"
	"math"
	"testing"

	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// At 30 min, A is in the oven, B and C wait for it inside their links, D is
// being cleaned, and E and F wait for that.
const smallFab = `
version: 1
time_unit: min
tools:
  - {name: clean, area: wet, setups: [{time: 7}]}
  - {name: oven, kind: batch, capacity: 4}
routes:
  - name: main
    steps:
      - {name: wash, tool: clean, time: 10}
      - {name: bake, tool: oven, time: 60}
    timelinks: [{from: wash, to: bake, limit: 200}]
  - name: short
    steps: [{name: rinse, tool: clean, time: 4}]
lots:
  - {id: A, route: main}
  - {id: B, route: main, weight: 2, due: 300}
  - {id: C, route: main, weight: 3, due: 250, wafers: 10}
  - {id: D, route: main}
  - {id: E, route: main, release: 5, due: 145, priority: 2, type: hot}
  - {id: F, route: short, release: 10, weight: 4}
`

type policyFunc func(*sim.Fab) error

func (p policyFunc) Decide(f *sim.Fab) error { return p(f) }

// watch runs FIFO, and shows the fab after each of its decisions until told to stop.
func watch(t *testing.T, s *scenarios.Scenario, look func(*sim.Fab) (stop bool)) {
	t.Helper()
	newFIFO, err := policies.Parse("fifo", s)
	if err != nil {
		t.Fatal(err)
	}
	fifo, seen := newFIFO(), errors.New("seen")
	_, err = sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		if err := fifo.Decide(f); err != nil || !look(f) {
			return err
		}
		return seen
	}), sim.Options{Seed: 1, Replication: 1})
	if !errors.Is(err, seen) {
		t.Fatalf("the run ended before the test did: %v", err)
	}
}

func TestValuesWorkedOutByHand(t *testing.T) {
	inf := math.Inf(1)
	numbers := map[string]map[string]float64{
		"B": {
			"now": 30, "wait": 10, "age": 30, "due": 300, "slack": 210, "critical_ratio": 4.5, "weight": 2,
			"time": 60, "work_left": 60, "work_done": 10, "steps_left": 1, "step_number": 2, "step_due": 300,
			"started": 1, "in_link": 1, "link_left": 190, "link_slack": 190, "opens_link": 0, "setup": 0,
			"queue_length": 2, "queue_work": 30, "mean_weight": 2.5, "mean_wait": 5, "tools_idle": 0,
			"batch_size": 2, "batch_capacity": 4, "batch_fill": 0.5, "batch_wafers": 35, "batch_weight": 5,
			"batch_wait": 10, "batch_due": 250, "batch_link_left": 190, "recipe_queue": 2,
			"next_arrival": 10, "more_coming": 1, "next_time": 0, "next_queue_length": 0,
			"wip": 6, "wip_started": 4, "route_wip": 4, "link_wip": 3, "quiet": 0,
		},
		"E": {
			"wait": 25, "release": 5, "priority": 2, "work_left": 70, "step_due": 25, "started": 0,
			"link_left": inf, "opens_link": 1, "link_limit": 200, "link_backlog": 45, "link_tools_up": 1,
			"mean_time": 7, "mean_setup": 3.5, "queue_work": 14, "batch_size": 1, "qualified_tools": 1,
			"next_time": 60, "next_queue_length": 2, "next_queue_work": 30, "next_tools_up": 1, "maintenance_in": inf,
		},
		"F": {"setup": 7, "due": inf, "slack": inf, "link_limit": inf, "route_wip": 0, "more_coming": 0},
	}
	texts := map[string]string{
		"lot": "E", "type": "hot", "route": "main", "step": "wash", "recipe": "wash",
		"group": "clean", "area": "wet", "tool": "clean", "tool_setup": "wash", "next_group": "oven",
	}
	s, err := scenarios.Parse("small.yaml", []byte(smallFab))
	if err != nil {
		t.Fatal(err)
	}
	var v features.View
	read := 0
	watch(t, s, func(f *sim.Fab) bool {
		if f.Now() < 30*scenarios.Minute {
			return false
		}
		for g := range s.Groups {
			v.Look(f, sim.GroupID(g))
			for _, v.Lot = range f.Queue(sim.GroupID(g)) {
				for name, want := range numbers[v.Lot.Name()] {
					read++
					feature, _ := features.Find(name)
					if got := feature.Value(&v); got != want && !(math.Abs(got-want) < 1e-9) {
						t.Errorf("%s of lot %s is %g, want %g", name, v.Lot.Name(), got, want)
					}
				}
				for name, want := range texts {
					if feature, _ := features.Find(name); v.Lot.Name() == "E" && feature.Text(&v) != want {
						t.Errorf("%s is %q, want %q", name, feature.Text(&v), want)
					}
				}
			}
		}
		return true
	})
	if want := len(numbers["B"]) + len(numbers["E"]) + len(numbers["F"]); read != want {
		t.Errorf("%d values were read, want %d", read, want)
	}
}

// Written rules keep a value for as long as its Drift allows, so a wrong one would order lots wrongly.
func TestFeaturesDriftOnlyAsTheySay(t *testing.T) {
	type stay struct {
		serial  int
		since   sim.Time
		group   int
		feature string
	}
	const decisions = 600
	for _, example := range []string{"diffusion-area", "timelink-area"} {
		s, err := scenarios.Load(example)
		if err != nil {
			t.Fatal(err)
		}
		var v features.View
		first, left := map[stay]float64{}, decisions
		watch(t, s, func(f *sim.Fab) bool {
			for g := range s.Groups {
				v.Look(f, sim.GroupID(g))
				for _, v.Lot = range f.Queue(sim.GroupID(g)) {
					for _, feature := range features.Numeric() {
						value := feature.Value(&v)
						if math.IsNaN(value) {
							t.Fatalf("%s is not a number", feature.Name)
						}
						slopes := map[features.Drift]float64{features.Fixed: 0, features.Rises: 1, features.Falls: -1}
						slope, steady := slopes[feature.Drift]
						value -= slope * s.Unit.Number(f.Now())
						key := stay{v.Lot.Serial(), v.Lot.Since(), g, feature.Name}
						if was, seen := first[key]; steady && seen && math.Abs(was-value) > 1e-6 {
							t.Fatalf("%s: %s went from %g to %g", example, feature.Name, was, value)
						}
						first[key] = value
					}
				}
			}
			left--
			return left == 0
		})
	}
}
