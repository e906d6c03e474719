package policies

import (
	"math"

	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var qts = builtin{
	Info{
		Name:    "qts",
		Summary: "ranked, with lots inside timelinks first, by a deadline for each step shared out of the limit",
	},
	func(_ *spec.Values, s *scenarios.Scenario) maker {
		return func() sim.Policy {
			return byGroupRanking(s, &linkSlack{scenario: s, waits: make([]meanWait, len(s.Groups))})
		}
	},
}

// linkSlack is the queue-time slack rule of Kopp, Hassoun, Kalir and Mönch
// (WSC 2020). Each step of a link gets a share of the limit in proportion to
// its usual cycle time. The paper takes those from an earlier run; here they
// are the means of this run so far.
type linkSlack struct {
	scenario *scenarios.Scenario
	waits    []meanWait // by group
}

type meanWait struct{ mean, lots float64 }

func (r *linkSlack) starting(f *sim.Fab, g sim.GroupID, l sim.Lot) {
	w := &r.waits[g]
	w.lots++
	w.mean += (float64(f.Now()-l.Since()) - w.mean) / w.lots
}

func (r *linkSlack) of(_ *sim.Fab, l sim.Lot) float64 {
	earliest := math.Inf(1)
	for _, link := range l.Links() {
		earliest = min(earliest, r.startBy(l, link))
	}
	return earliest
}

// startBy is when a lot must start its step to keep within its share of a link.
func (r *linkSlack) startBy(l sim.Lot, link sim.OpenLink) float64 {
	if l.At() == link.To {
		return float64(link.Deadline)
	}
	steps, transport := r.scenario.Routes[l.Route()].Steps, float64(r.scenario.Transport.Expected())
	work := func(from, to scenarios.StepID) float64 { return float64(l.WorkFrom(from) - l.WorkFrom(to)) }
	all, sofar := work(link.From+1, link.To), work(link.From+1, l.At()+1)
	for at := link.From + 1; at <= link.To; at++ {
		wait := (1 - steps[at].Skip) * (transport + r.waits[steps[at].Options[0].Group].mean)
		if all += wait; at <= l.At() {
			sofar += wait
		}
	}
	return float64(link.Deadline-link.Limit) + float64(link.Limit)*sofar/max(all, 1) - work(l.At(), l.At()+1)
}
