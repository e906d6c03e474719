package exact

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Relaxes are the features that [Infeasible] may meet. The shop model holds the first
// three. Without the others a schedule only gets easier, so a proof stands.
var Relaxes = []scenarios.Feature{
	scenarios.FeatureBatchTools, scenarios.FeatureSetups, scenarios.FeatureQualRuns,
	scenarios.FeatureWetBenches, scenarios.FeatureFurnaces, scenarios.FeatureSetupStates, scenarios.FeatureMinRuns,
	scenarios.FeatureMaintenance, scenarios.FeatureStops, scenarios.FeatureOutages, scenarios.FeatureToolStates,
	scenarios.FeatureWaferLimits, scenarios.FeatureDedication, scenarios.FeatureSetupObjective,
}

// Infeasible tries to prove that no schedule meets every link, for a problem of
// any size. Lots that are not yet inside a link can wait for an empty fab, so it
// looks only at those that are: the missed ones, and the most urgent of their
// rivals, with changeovers dropped.
func Infeasible(p *shop.Problem, plan shop.Plan, budget *solver.Budget) bool {
	if slices.ContainsFunc(p.Links, func(l shop.Link) bool { return l.Hopeless }) {
		return true
	}
	var entered []shop.Link
	for _, link := range p.Links {
		if link.From == shop.NoOp {
			entered = append(entered, link)
		}
	}
	slices.SortStableFunc(entered, func(a, b shop.Link) int { return cmp.Compare(a.Opened+a.Limit, b.Opened+b.Limit) })
	for _, missed := range entered {
		if wait, limit := p.Wait(plan, &missed); wait <= limit {
			continue
		}
		core, ops := []shop.Link{missed}, int(missed.To-p.Lots[p.Ops[missed.To].Lot].First)+1
		for next := 0; ops <= MaxOps && !budget.Done(); next++ {
			if s := restrict(p, core); !hasStations(s) {
				if result := Search(shop.New(s), solver.Worst(), budget); result.Complete && result.Plan == nil {
					return true
				}
			}
			for next < len(entered) && (entered[next] == missed || !rivals(p, entered[next], core)) {
				next++
			}
			if next == len(entered) {
				break
			}
			core = append(core, entered[next])
			ops += int(entered[next].To-p.Lots[p.Ops[entered[next].To].Lot].First) + 1
		}
	}
	return false
}

// hasStations reports a wet bench or a furnace, which holds more lots than the shop model would let it.
func hasStations(s *scenarios.Scenario) bool {
	return slices.ContainsFunc(s.FeaturesInUse(), func(use scenarios.FeatureUse) bool {
		return use.Feature == scenarios.FeatureWetBenches || use.Feature == scenarios.FeatureFurnaces
	})
}

// rivals reports whether a link's steps can use a tool that the core's can.
func rivals(p *shop.Problem, link shop.Link, core []shop.Link) bool {
	steps := func(l shop.Link) []shop.Op { return p.Ops[p.Lots[p.Ops[l.To].Lot].First : l.To+1] }
	for _, other := range core {
		for _, a := range steps(other) {
			for _, b := range steps(link) {
				if slices.ContainsFunc(a.Choices, func(c shop.Choice) bool { return b.On(c.Tool) != nil }) {
					return true
				}
			}
		}
	}
	return false
}

// restrict keeps the lots of some entered links, each up to the last such link's
// end. With no weights, the first schedule found ends the search.
func restrict(p *shop.Problem, links []shop.Link) *scenarios.Scenario {
	s := *p.Scenario
	s.Optimizer = scenarios.Optimizer{Objective: scenarios.WeightedCompletion}
	s.Lots, s.Routes, s.Groups = nil, nil, slices.Clone(s.Groups)
	for g := range s.Groups {
		s.Groups[g].Setups, s.Groups[g].QualRun = nil, scenarios.QualRun{}
	}
	for id, lot := range p.Scenario.Lots {
		last := scenarios.NoStep
		for _, link := range links {
			if p.Ops[link.To].Lot == shop.LotID(id) {
				last = max(last, lot.AtStep+scenarios.StepID(link.To-p.Lots[id].First))
			}
		}
		if last == scenarios.NoStep {
			continue
		}
		route := p.Scenario.Routes[lot.Route]
		route.Steps = route.Steps[:last+1]
		route.Timelinks = slices.DeleteFunc(slices.Clone(route.Timelinks), func(l scenarios.Timelink) bool {
			return l.To > last || l.From >= lot.AtStep
		})
		lot.Route, lot.Weight = scenarios.RouteID(len(s.Routes)), 0
		s.Routes, s.Lots = append(s.Routes, route), append(s.Lots, lot)
	}
	return &s
}
