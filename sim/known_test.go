package sim_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Under FIFO, B misses its link while A has the slow tool.
const missedLink = `
tools:
  - {name: a}
  - {name: slow}
  - {name: bench, kind: wet_bench, baths: [chemical], transfers: [1, 1]}
routes:
  - name: r
    steps: [{name: s1, tool: a, time: 1}, {name: s2, tool: slow, time: 20}]
    timelinks: [{from: s1, to: s2, limit: 5}]
  - {name: wet, steps: [{name: dip, tool: bench, baths: [10]}]}
lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: wet}, {id: D, route: wet}]`

// tampered runs FIFO, with some mischief before each decision.
func tampered(t *testing.T, s *scenarios.Scenario, mischief func(*sim.Fab)) (*sim.Result, error) {
	t.Helper()
	fifo := builtIn(t, s, "fifo")
	return sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		mischief(f)
		return fifo.Decide(f)
	}), sim.Options{Trace: true})
}

func eachLink(f *sim.Fab, change func(*sim.OpenLink)) {
	for l := range f.Lots() {
		for i := range l.Links() {
			change(&l.Links()[i])
		}
	}
}

func TestARunWhosePolicyChangedTheScenarioFails(t *testing.T) {
	for name, mischief := range map[string]func(*sim.Fab){
		"a limit":   func(f *sim.Fab) { f.Scenario().Routes[0].Timelinks[0].Limit = scenarios.Day },
		"a group":   func(f *sim.Fab) { f.Scenario().Groups[2].Transfers[0] = 1 },
		"a setting": func(f *sim.Fab) { f.Scenario().Variability = 0.5 },
		"a link":    func(f *sim.Fab) { eachLink(f, func(link *sim.OpenLink) { link.OnMiss = scenarios.CountMiss }) },
		"a step": func(f *sim.Fab) {
			for l := range f.Lots() {
				l.Step().Options[0].Time = scenarios.Exactly(1)
			}
		},
	} {
		s := area(t, missedLink)
		if _, err := tampered(t, s, mischief); !errors.Is(err, sim.ErrScenarioChanged) {
			t.Errorf("changing %s gave %v", name, err)
		}
		if !reflect.DeepEqual(s, area(t, missedLink)) {
			t.Errorf("changing %s reached the caller's scenario, and so later runs", name)
		}
	}
}

func TestWhatAPolicyWritesDoesNotReachThePhysics(t *testing.T) {
	s := area(t, missedLink)
	want, err := tampered(t, s, func(*sim.Fab) {})
	if err != nil || want.Metrics[sim.Scrapped] != 1 {
		t.Fatalf("an honest run gave %v, %v", want, err)
	}
	for name, mischief := range map[string]func(*sim.Fab){
		"a deadline": func(f *sim.Fab) { eachLink(f, func(link *sim.OpenLink) { link.Deadline = scenarios.Never }) },
		"a limit, put back in time": func(f *sim.Fab) {
			link := &f.Scenario().Routes[0].Timelinks[0]
			link.Limit = s.Routes[0].Timelinks[0].Limit
			if f.Now() < 3*scenarios.Minute {
				link.Limit = scenarios.Day
			}
		},
		"a bench's moves": func(f *sim.Fab) {
			if bench := f.Tools(2)[0]; bench.Visits() > 0 {
				_, moves := bench.Visit(0)
				clear(moves)
			}
		},
	} {
		if got, err := tampered(t, s, mischief); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("changing %s changed the run (error: %v)", name, err)
		}
	}
}

func TestStepsAndLinksPointIntoThePolicysScenario(t *testing.T) {
	_, err := tampered(t, area(t, missedLink), func(f *sim.Fab) {
		for l := range f.Lots() {
			route := &f.Scenario().Routes[l.Route()]
			if l.Step() != &route.Steps[l.At()] || len(l.Links()) > 0 && l.Links()[0].Timelink != &route.Timelinks[0] {
				t.Errorf("lot %s points elsewhere", l.Name())
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}
