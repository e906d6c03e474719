package supply_test

import (
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/internal/supply"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/sim"
)

// searchAll is More with nothing kept.
func searchAll(f *sim.Fab, g sim.GroupID, l sim.Lot) bool {
	s := f.Scenario()
	leadsHere := func(route scenarios.RouteID, from scenarios.StepID) bool {
		return slices.ContainsFunc(s.Routes[route].Steps[from:], func(step scenarios.Step) bool {
			return step.Recipe == l.Step().Recipe &&
				slices.ContainsFunc(step.Options, func(o scenarios.Option) bool { return o.Group == g })
		})
	}
	more := f.Arriving()
	for i := range f.Announced() {
		more = more || leadsHere(s.Lots[i].Route, s.Lots[i].AtStep)
	}
	for other := range f.Lots() {
		from := other.At() + 1
		if other.Place() == sim.Travelling {
			from--
		}
		here := slices.Contains(f.Queue(g), other) && other.Recipe() == l.Recipe()
		more = more || !f.Quiet() && !here && leadsHere(other.Route(), from)
	}
	return more
}

func TestKeptAnswersAreThoseOfAFullSearch(t *testing.T) {
	answers := map[bool]int{}
	for seed := range uint64(150) {
		s := scenariotest.Random(seed, scenariotest.Shape{Lots: 20, Timelinks: seed%2 == 0, Arrivals: seed%5 == 0})
		var watch supply.Watch
		asking := policies.Rule(func(f *sim.Fab, l sim.Lot) float64 {
			g := l.Step().Options[0].Group
			got := watch.More(f, g, l)
			answers[got]++
			if got != searchAll(f, g, l) {
				t.Fatalf("%s at %v: More is %v for lot %s", s.Name, f.Now(), got, l.Name())
			}
			return 0
		})
		// Some of these fabs rework for ever, which is no concern here.
		_, _ = sim.Run(t.Context(), s, asking, sim.Options{Replication: 1})
	}
	if answers[true] < 100 || answers[false] < 100 {
		t.Errorf("too few of one answer: %v", answers)
	}
}
