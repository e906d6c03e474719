package wholefab

import (
	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// New makes a policy for one run of any scenario. The rule may be nil.
func New(s *scenarios.Scenario, rule Urgency) sim.Policy {
	if Fits(s) {
		return newDispatcher(s, rule, nil)
	}
	g := &general{rule: rule}
	for i := range s.Groups {
		g.rankings = append(g.rankings, newRanking(&s.Groups[i], rule != nil))
	}
	return dispatch.New(g)
}

// Planned makes a policy for one run of a scenario that [Fits].
func Planned(s *scenarios.Scenario, planner Planner) sim.Policy {
	return newDispatcher(s, nil, planner)
}

// Fits reports whether a [Dispatcher] can run a scenario: each step has one
// group of single, batch or delay tools, and any tool of a batch group can
// take any lots of one recipe.
func Fits(s *scenarios.Scenario) bool {
	type work struct {
		group  sim.GroupID
		recipe string
	}
	for _, stop := range s.Stops {
		if s.Groups[stop.Group].Kind == scenarios.Batch {
			return false
		}
	}
	setups := map[work]string{}
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			step := &s.Routes[r].Steps[i]
			id := step.Options[0].Group
			switch g := &s.Groups[id]; {
			case len(step.Options) > 1 || g.Kind == scenarios.WetBench || g.Kind == scenarios.Furnace:
				return false
			case g.Kind == scenarios.Batch:
				setup, seen := setups[work{id, step.Recipe}]
				if step.SameToolAs != nil || len(g.MinRuns) > 0 || seen && setup != step.Setup {
					return false
				}
				setups[work{id, step.Recipe}] = step.Setup
			}
		}
	}
	return true
}

// general is a ranking as a dispatch.Rule: a lot's rank is its place in the sorted queue.
type general struct {
	rule     Urgency
	rankings []ranking
	entries  []entry
	places   []float64 // by lot id
	fab      *sim.Fab
}

func (r *general) Prepare(f *sim.Fab, g sim.GroupID) {
	r.fab, r.entries = f, r.entries[:0]
	for _, l := range f.Queue(g) {
		setup := scenarios.Never
		for _, t := range f.Idle(g) {
			if t.Qualified(l) {
				setup = min(setup, t.Changeover(l))
			}
		}
		e := entry{lot: l}
		r.rankings[g].fill(&e.key, f, l, setup, urgencyOf(r.rule, f, l))
		r.entries = append(r.entries, e)
	}
	sortEntries(r.entries)
	for place, e := range r.entries {
		for len(r.places) <= int(e.lot.ID()) {
			r.places = append(r.places, 0)
		}
		r.places[e.lot.ID()] = float64(place)
	}
}

func (r *general) Rank(_ *sim.Fab, g sim.GroupID, l sim.Lot) float64 {
	// Places in two groups' queues cannot be compared, but priorities can.
	if r.rankings[g].priority == 0 {
		return r.places[l.ID()] - float64(l.Priority())*sim.MaxWIP
	}
	return r.places[l.ID()]
}
