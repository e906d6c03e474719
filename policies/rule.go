package policies

import (
	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Rule makes a dispatch rule for one run. The waiting lot of least rank takes
// the fastest idle qualified tool, with the best-ranked lots of its recipe on
// a batch tool; ties go to the longest wait. Wet benches and furnaces are
// driven as for the built-in rules.
func Rule(rank func(*sim.Fab, sim.Lot) float64) sim.Policy {
	return dispatch.New(ranking(func(f *sim.Fab, _ sim.GroupID, l sim.Lot) float64 { return rank(f, l) }))
}

// ranking is a rule that is nothing but its order.
type ranking func(*sim.Fab, sim.GroupID, sim.Lot) float64

func (r ranking) Rank(f *sim.Fab, g sim.GroupID, l sim.Lot) float64 { return r(f, g, l) }

// fixedRanking is a ranking that a lot keeps while it waits.
type fixedRanking func(sim.GroupID, sim.Lot) float64

func (r fixedRanking) Rank(_ *sim.Fab, g sim.GroupID, l sim.Lot) float64 { return r(g, l) }

// Traits has a long queue keep the rank, so that it need not ask again.
func (r fixedRanking) Traits(g sim.GroupID, l sim.Lot) (none, rank float64) { return 0, r(g, l) }

func (fixedRanking) RankOf(_ *sim.Fab, _, rank float64) float64 { return rank }

// following builds a policy from a rule with no parameters and no memory.
func following(rule dispatch.Rule) func(*spec.Values, *scenarios.Scenario) maker {
	return func(*spec.Values, *scenarios.Scenario) maker {
		return func() sim.Policy { return dispatch.New(rule) }
	}
}
