package policies

import (
	"math"

	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var qtcr = builtin{
	Info{
		Name:    "qtcr",
		Summary: "ranked, with lots inside timelinks first, by time left in the link over work left in it",
	},
	func(_ *spec.Values, s *scenarios.Scenario) maker {
		return func() sim.Policy { return byGroupRanking(s, linkRatio{}) }
	},
}

// linkRatio is the queue-time critical ratio of Kopp, Hassoun, Kalir and Mönch
// (WSC 2020). The work left includes the link's last step.
type linkRatio struct{}

func (linkRatio) of(f *sim.Fab, l sim.Lot) float64 {
	least := math.Inf(1)
	for _, link := range l.Links() {
		left, work := float64(link.Deadline-f.Now()), float64(max(l.WorkLeft()-l.WorkFrom(link.To+1), 1))
		// Among late lots, dividing would put the one with the most work last.
		if left < 0 {
			least = min(least, left*work)
		} else {
			least = min(least, left/work)
		}
	}
	return least
}

func (linkRatio) starting(*sim.Fab, sim.GroupID, sim.Lot) {}
